"""Writes the search's trees as a proof that `solver.verify` can check."""
