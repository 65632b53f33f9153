"""The statistics of tuning: the model of all runs, what it proposes and explains, and the paired tests."""
