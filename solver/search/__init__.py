"""Failure-Directed Search over any network."""
