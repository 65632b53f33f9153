# The study that found the `tuned` presets. reproduce.sh runs it, for one problem at a time.
instances: paper
baseline: extended
tiers: {easy: 1e7, medium: 3e7, hard: 1e8}
cases: {dev: 100, eval: 100}
racing: {block: 8}
presets: {runs: 0}
preprocessing: {parameters: 100, points: 6, runs: 24}
exploration: {singles: 24, pairs: 60, triples: 30, runs: 32}
selection: {keep: 20, probes: 2, key_parameters: 14, runs: 32}
tuning: {survey: 4800, trials: 100, parallel: 2, runs: 100}
final: {leaders: 5, runs: 200}
ablation: {runs: 32}
evaluation: {seeds: 1, presets: [enhanced], cap: 10}
longer: {cases: 0}
