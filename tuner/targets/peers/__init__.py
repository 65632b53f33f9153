"""CP-SAT and CP Optimizer, as targets and for comparisons. They are optional, and run in a process of their own."""
