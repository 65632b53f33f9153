"""Measurements, run by hand as `python -m benchmarks.NAME`."""
