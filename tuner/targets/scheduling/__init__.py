"""What all scheduling solvers share: choosing their cases, and checking their answers."""
