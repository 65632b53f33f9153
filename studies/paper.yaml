# The scale of Heinz, Vilím and Hanzálek: proofs of 10, 30 and 150 s, 200 candidates kept, 11 key parameters and
# seven seeds. It is meant for a cluster, and for the instances that stage=fetch downloads.
instances: paper
tiers: {easy: 1e10, medium: 3e10, hard: 1.5e11}
cases: {dev: 100, eval: 100}
racing: {block: 12}
presets: {runs: 96}
preprocessing: {parameters: 100, points: 10, runs: 80}
exploration: {singles: 50, pairs: 1000, triples: 500, runs: 80}
selection: {keep: 200, probes: 3, key_parameters: 11, runs: 80}
tuning: {survey: 20000, trials: 2000, parallel: 256, runs: 96}
final: {leaders: 10, runs: 300}
ablation: {runs: 100}
evaluation: {seeds: 7, presets: [all], cap: 20}
longer: {cases: 24}
