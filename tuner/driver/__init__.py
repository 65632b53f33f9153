"""One start of the tuner: checking the input, resuming, running the stages, and what the terminal shows."""
