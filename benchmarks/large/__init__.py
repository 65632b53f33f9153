"""The solver on large instances."""
