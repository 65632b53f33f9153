"""Each function here takes the tables of one problem and gives a figure, or None when there is nothing to draw."""
