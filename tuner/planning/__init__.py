"""What a study will cost: the estimate before it starts, the fit to a budget, and the time left while it runs."""
