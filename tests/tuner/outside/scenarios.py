"""Scenarios whose runners are shell scripts, which start in a millisecond."""

import shlex

PARAMETERS = """\
method  "--method "  c      (greedy, beam, anneal)
width   "--width "   i,log  (1, 64)       | method == "beam"
keep    "--keep="    i      (1, "width")  | method == "beam"
heat    "--heat "    r      (0, 1)        | method %in% c("anneal") & noise != "off"
noise   "--noise "   o      (off, low, high)
rate    "--rate "    r      (0, 10)
[forbidden]
method == "beam" & rate > 8
noise == "high" & width < 4
[global]
digits = 2
"""
# The optimum is beam, width 16, noise low and rate 7.5, beside the forbidden region.
PLANTED = r"""awk 'BEGIN {
    for (i = 5; i < ARGC; i++) { given[ARGV[i]] = ARGV[i + 1] }
    cost = 100 + 20 * (given["--method"] != "beam") + 10 * (given["--noise"] != "low") + (given["--rate"] - 7.5) ^ 2
    if (given["--method"] == "beam") cost += 3 * (log(given["--width"] / 16)) ^ 2
    srand(ARGV[3] % 100000 + ARGV[1] % 1000); print cost * (1 + ARGV[2] / 10) * (1 + rand() / 100) - OFFSET
}' "$@"
"""


def write_scenario(folder, body, options="maxExperiments = 400", parameters=PARAMETERS, instances=12):
    """The runner logs its arguments, a line for each run with tabs between them, and then runs `body`."""
    (folder / "instances").mkdir(parents=True, exist_ok=True)
    for number in range(instances):
        (folder / "instances" / f"case {number}'s.txt").write_text(str(number))
    (folder / "parameters.txt").write_text(parameters)
    (folder / "scenario.txt").write_text(f'trainInstancesDir = "instances"\n{options}\n')
    log = shlex.quote(str(folder / "calls"))
    (folder / "target-runner").write_text(f"#!/bin/sh\n(IFS='\t'; echo \"$*\") >> {log}\n{body}\n")
    (folder / "target-runner").chmod(0o755)
    return folder / "scenario.txt"


def planted(offset=0):
    return PLANTED.replace("OFFSET", str(offset))


def calls(folder):
    return [line.split("\t") for line in (folder / "calls").read_text().splitlines()]
