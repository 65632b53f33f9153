"""Our own solver as a target."""
