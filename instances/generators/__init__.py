"""Instances made from seeds, identical on every platform, so that the builtin suite needs no download."""
