"""Local searches that shorten a schedule. They prove nothing, and every schedule that they give is checked."""
