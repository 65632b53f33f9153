"""The solver beside CP Optimizer and CP-SAT."""
