"""This tuner beside irace and Optuna's TPE."""
