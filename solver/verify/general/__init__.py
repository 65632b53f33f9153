"""Checks proofs on the general model. The trusted files are `problem`, `implied` and `rules`."""
