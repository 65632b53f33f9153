# Every stage in a few seconds, to check an installation. Its runs are too short to learn from.
max_time: 6s
tiers: {easy: 3e6, medium: 3e6, hard: 1e7}
cases: {dev: 6, eval: 5}
