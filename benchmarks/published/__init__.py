"""The solver against the published bounds."""
