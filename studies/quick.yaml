# Both problems in about five minutes on two cores. Every other study starts from these values.
tiers: {easy: 3e7, medium: 1e8, hard: 3e8}
cases: {dev: 24, eval: 16}
racing: {block: 3}
presets: {runs: 10}
preprocessing: {parameters: 14, points: 4, runs: 5}
exploration: {singles: 12, pairs: 24, triples: 8, runs: 8}
selection: {keep: 10, probes: 2, key_parameters: 8, runs: 6}
tuning: {survey: 100, trials: 16, parallel: 4, runs: 12}
final: {leaders: 3, runs: 24}
ablation: {runs: 10}
evaluation: {seeds: 2, presets: [enhanced], cap: 6}
longer: {cases: 5}
