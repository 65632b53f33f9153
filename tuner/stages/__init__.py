"""The stages. Each runs until its share of the budget is spent, and passes on what it leaves."""
