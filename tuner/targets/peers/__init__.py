"""CP Optimizer and CP-SAT, for comparison. They are optional, and run in an interpreter of their own."""
