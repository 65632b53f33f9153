# Both problems in about an hour on two cores.
tiers: {easy: 1e8, medium: 3e8, hard: 1e9}
cases: {dev: 32, eval: 24}
racing: {block: 4}
presets: {runs: 32}
preprocessing: {parameters: 40, points: 6, runs: 12}
exploration: {singles: 20, pairs: 80, triples: 30, runs: 16}
selection: {keep: 30, probes: 2, key_parameters: 11, runs: 16}
tuning: {survey: 1200, trials: 80, parallel: 6, runs: 32}
final: {leaders: 4, runs: 64}
ablation: {runs: 24}
evaluation: {seeds: 3, presets: [all], cap: 10}
longer: {cases: 12}
