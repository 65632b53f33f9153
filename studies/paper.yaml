# The scale of Heinz, Vilím and Hanzálek: proofs of 10, 30 and 150 s. It is half a day on 500 cores, and is meant for
# the instances that stage=fetch downloads.
instances: paper
max_time: 250d
tiers: {easy: 1e10, medium: 3e10, hard: 1.5e11}
cases: {dev: 100, eval: 100}
evaluation: {presets: [all]}
