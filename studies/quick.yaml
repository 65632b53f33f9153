# The default study.
budget: 4m
