"""Flexible shops, open shops, multi-mode projects and time lags, beside CP-SAT and CP Optimizer."""
