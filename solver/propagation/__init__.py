"""Rules that shrink the domains, and the networks that run them to a fixpoint."""
