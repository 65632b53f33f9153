budget: 1h
