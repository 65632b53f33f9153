"""This tuner beside plain Optuna, random search and irace."""
