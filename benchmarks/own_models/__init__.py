"""Tuning on models such as users write for CP-SAT and CP Optimizer."""
