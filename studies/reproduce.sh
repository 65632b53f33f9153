#!/usr/bin/env bash
# The commands behind docs/results.md: studies/reproduce.sh STEP [key=value ...], in an activated clone after stage=fetch.
# Each step resumes from studies/runs, and copies its small tables to studies/results.
set -euo pipefail
shopt -s nullglob
cd "$(dirname "$0")/.."

step=${1:-}
extra=("${@:2}")
runs=studies/runs/$step
on_proofs=(instances=studies/proofs.csv tiers.hard=6e9 experiment.seeds=1)

keep() { # PROBLEM FILE...
    local file
    for file in "${@:2}"; do
        if [[ -e $file ]]; then install -D -m 644 "$file" "studies/results/$step/$1_${file##*/}"; fi
    done
}

experiment() { # NAME KEY=VALUE...
    local problem
    python -m tuner.run stage=experiment "name=$1" "${@:2}" "out=$runs" "${extra[@]}"
    for problem in jssp rcpsp; do keep $problem "$runs/$problem/$1"/{summary.csv,tests.csv,depths.csv,bounds.csv,about.json}; done
}

bounds() { # KEY=VALUE...
    experiment lower_bounds "$@" experiment.limit=120s experiment.stop_at_paper=true
}

case $step in
proofs)
    # The cases of the next three steps: held-out instances of the paper's suite that take `enhanced` 3e9 to 6e9 of work.
    for keys in "problem=jssp cases.eval=10" "problem=rcpsp cases.eval=18"; do
        python -m tuner.run stage=calibrate instances=paper baseline=enhanced $keys cases.dev=1 max_time=30d \
            tiers.{easy,medium,hard}=6e9 "out=$runs" "${extra[@]}"
    done
    awk -F, 'FNR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
        NR == 1 || ($at["split"] == "eval" && $at["work"] >= 3e9)' "$runs"/{jssp,rcpsp}/cases.csv >studies/proofs.csv
    ;;
presets)
    experiment presets "${on_proofs[@]}" experiment.cap=5
    ;;
strategies)
    experiment strategies "${on_proofs[@]}" experiment.cap=2 cases.eval=6
    ;;
ratings)
    experiment ratings "${on_proofs[@]}" experiment.cap=5 cases.eval=6
    ;;
depth)
    experiment depth experiment.case=ta50:1822 experiment.seeds=5 experiment.limit=30s
    ;;
bounds-jssp)
    bounds problem=jssp experiment.draw=20
    ;;
bounds-jssp-two-threads)
    bounds problem=jssp experiment.draw=20 experiment.threads=2 workers=1
    ;;
bounds-rcpsp)
    bounds problem=rcpsp experiment.draw=30
    ;;
*)
    echo "error: name a step: proofs, presets, strategies, ratings, depth," \
        "bounds-jssp, bounds-jssp-two-threads or bounds-rcpsp" >&2
    exit 2
    ;;
esac
