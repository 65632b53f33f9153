"""Targets that report their own cost, on instances that we do not read: irace scenarios and Python functions."""
