"""A study's results for people: the report, CSV files, DataFrames, and notes and figures for optuna-dashboard."""
