"""The user's own CP-SAT and CP Optimizer models, as instances."""
