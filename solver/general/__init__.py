"""The general model, with modes, set-ups and time lags, and the network that searches it."""
