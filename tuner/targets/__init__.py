"""The solvers that can be tuned. No other package of the tuner imports one, or knows what its statuses mean."""
