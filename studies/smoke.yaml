# Every stage in a few seconds, to check an installation. Its proofs are too short to learn from.
tiers: {easy: 3e6, medium: 3e6, hard: 1e7}
cases: {dev: 6, eval: 5}
racing: {block: 2}
presets: {runs: 4}
preprocessing: {parameters: 100, points: 2, runs: 2}
exploration: {singles: 5, pairs: 6, triples: 2, runs: 4}
selection: {keep: 4, probes: 1, key_parameters: 4, runs: 3}
tuning: {survey: 24, trials: 12, parallel: 3, runs: 6}
final: {leaders: 2, runs: 6}
ablation: {runs: 4}
evaluation: {seeds: 1, presets: [enhanced]}
longer: {cases: 0}
