"""Fills the records of the general network for one bound."""
