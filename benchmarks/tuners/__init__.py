"""This tuner beside irace, SMAC and Optuna."""
