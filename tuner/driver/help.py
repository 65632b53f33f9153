"""The text of `--help`, from the declarations of the stages and keys."""

from tuner.objectives import OBJECTIVES
from tuner.settings.schema import COMMANDS, EXPERIMENTS, KEYS
from tuner.targets.kinds import KINDS

_USAGE = """\
usage: python -m tuner.run stage=STAGE [key=value ...]      (or: fds-tune ...)

Tunes Failure-Directed Search for shop and project scheduling, CP-SAT or CP Optimizer for those or for your own
models, or any irace scenario.
The same command resumes a study that was stopped."""

_EXAMPLES = """\
examples:
  python -m tuner.run stage=tuning
  python -m tuner.run stage=tuning instances=my/folder budget=30m out=results
  python -m tuner.run stage=tuning instances=my/folder objective=solve budget=10m
  python -m tuner.run stage=tuning instances=my/folder objective=makespan time_limit=5m budget=8h
  python -m tuner.run stage=tuning study=standard problem=jssp 'space.epsilon=[0,0.3]' fixed.strategy=b_greedy
  python -m tuner.run stage=tuning problem=flexible objective=solve
  python -m tuner.run stage=tuning target=cpsat instances=my/folder objective=solve budget=30m
  python -m tuner.run stage=tuning instances=my/models threads=8 gap=1% baseline=mine.txt budget=2h
  python -m tuner.run stage=tuning scenario=scenario.txt out=results
  python -m tuner.run stage=evaluation out=results compare=original,other/best.json
  python -m tuner.run stage=evaluation out=results instances=new/models threads=4
  python -m tuner.run stage=fetch && python -m tuner.run stage=tuning instances=paper
  python -m tuner.run stage=tuning study=paper workers=500 dry_run=true
  python -m tuner.run stage=experiment name=strategies tiers.hard=3e7

exit status: 0 done, 1 the study cannot go on, 2 bad input, 130 interrupted"""

_PARAMETER_KEYS = {
    "space.NAME": "a parameter's range [low,high], or a list of values; `python -m solver --help` names them",
    "fixed.NAME": "one value for a parameter, which is then not tuned",
    "column.FIELD": "the header of a table's column, as in 'column.duration=Proc. time'",
    "calendar.KEY": "a table's start, hours, unit, dates or breaks, as in 'calendar.hours=Mon-Fri 06:00-14:00'",
    "capacity.NAME": "the capacity of a resource in a project table",
}


def help_text() -> str:
    keys = {
        name: f"{key.description}{'' if key.is_required() else _default(key.default)}" for name, key in KEYS.items()
    }
    sections = {
        "stages": COMMANDS,
        "targets": {name: kind.meaning for name, kind in KINDS.items()},
        "objectives": {name: objective.meaning for name, objective in OBJECTIVES.items()},
        "experiments": EXPERIMENTS,
        "keys": {name: text for name, text in keys.items() if "." not in name} | _PARAMETER_KEYS,
        "finer keys": {name: text for name, text in keys.items() if "." in name},
    }
    blocks = [
        "\n".join([f"{title}:", *(f"  {name:<26}{text}" for name, text in rows.items())])
        for title, rows in sections.items()
    ]
    return "\n\n".join([_USAGE, *blocks, _EXAMPLES])


def _default(value: object) -> str:
    return "" if value in (None, ()) else f" (default: {str(value).lower()})"
