"""What all solvers of job shops and projects share: choosing their cases, and checking their answers."""
