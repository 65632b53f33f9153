"""The study's database: Optuna's tables and ours. No other package knows SQL."""
