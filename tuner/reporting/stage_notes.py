"""The note that explains each stage in optuna-dashboard, in Markdown."""

import re
from typing import NamedTuple

from dashboards import Tables, answer
from dashboards.reasons import sensitivity
from dashboards.wording import counted, duration, problem_title
from tuner.findings import STAGES

_DIVIDER = "*The tuner rewrites everything above this line. What you write below it is kept.*"


class Guide(NamedTuple):
    purpose: str
    figures: tuple[str, ...]


STAGE_GUIDES = {
    "preprocessing": Guide(
        "The known presets run, and then each trial moves one parameter of the best configuration so far, on the "
        "shortest runs. This finds the promising values, and the ruinous ones.",
        ("responses",),
    ),
    "exploration": Guide(
        "Each trial moves several parameters at once, to values that the model of all runs finds promising.",
        ("interactions",),
    ),
    "selection": Guide(
        "The same goes on with longer runs, which may judge a parameter differently. It names the key parameters.",
        ("tier_agreement", "candidates_kept"),
    ),
    "tuning": Guide(
        "The study's sampler searches the key parameters, on the longest runs. A trial has few runs, so the best one "
        "here is partly luck: the model weighs them all, and the final race picks the winner.",
        ("importance", "progress"),
    ),
    "final": Guide(
        "The model's best configurations and the best trials race the baseline on fresh seeds.", ("time_saved",)
    ),
    "ablation": Guide(
        "The winner's changes are added to the baseline one at a time, to see what each buys. "
        "There are no trials if the baseline won.",
        ("ablation",),
    ),
    "evaluation": Guide(
        "The winner and the presets are timed on the same cases and seeds, one trial each: `origin` "
        "names it. This stage judges the winner and never chooses it.",
        ("cases_solved", "case_by_case"),
    ),
    "longer": Guide("The advice meets the baseline again on far longer runs, where a loss vetoes it.", ()),
}

_READING = """\
* **The value** of a trial is its {measure} relative to the baseline's. Lower is better, and 1 is the baseline.
* **A trial's attributes** tell more. `changes` is how it differs from the baseline. `origin` is why it was \
tried. `state` is `capped` if a run was stopped early, and then its value is a floor. `leader` is the cost of the \
model's best configuration at that moment.
* **Hyperparameter Importance:** {importance}"""
_IMPORTANCE = (
    "Under `python -m tuner.reporting.dashboard`, the chart shows the report's figures, from every run of the study. "
    "Under plain optuna-dashboard it is Optuna's own estimate from this stage's trials alone, "
    "which are too few to rank so many parameters."
)


def stage_facts(stage: str, tables: Tables) -> dict[str, str]:
    """For the page that a study opens on, which does not show the note."""
    return {
        "stage": f"{_step(stage)} The Note page explains it.",
        "verdict": answer(tables).headline,
        "importance": f"{sensitivity(tables)} {_IMPORTANCE.replace('`', '')}".strip(),
    }


def stage_note(stage: str, tables: Tables) -> str:
    answers, words, is_timed = answer(tables), tables.words, stage in ("evaluation", "longer")
    problem = problem_title(tables.problems[0])
    paragraphs = [
        f"## {problem}: {stage}",
        f"{_step(stage)} {STAGE_GUIDES[stage].purpose}{_extent(stage, tables)}",
        _READING.format(measure=words.judged if is_timed and words.is_speed else words.cost, importance=_IMPORTANCE),
        f"**{_literal(answers.headline)}.** " + _literal(" ".join([answers.speed, answers.longer, *answers.cautions])),
    ]
    return "\n\n".join(paragraphs)


def opening_note(problem: str, stage: str) -> str:
    return f"## {problem_title(problem)}: {stage}\n\n{_step(stage)} {STAGE_GUIDES[stage].purpose}"


def merged_note(ours: str, stored: str) -> str:
    theirs = stored.partition(_DIVIDER)[2] if _DIVIDER in stored else f"\n\n{stored}".rstrip()
    return f"{ours}\n\n{_DIVIDER}{theirs}"


def _step(stage: str) -> str:
    return f"Step {STAGES.index(stage) + 1} of {len(STAGES)}."


def _extent(stage: str, tables: Tables) -> str:
    stages = tables["stages"]
    done = stages[(stages["stage"] == stage) & (stages["status"] == "done")].to_dict("records")
    return "".join(
        f" It tried {counted(int(row['candidates']), 'trial')} in {duration(row['cpu_seconds'])} of run time."
        for row in done
    )


def _literal(text: str) -> str:
    """Configurations may be named after the user's files."""
    return re.sub(r"([\\`*_<>\[\]$&~|!#:@])", r"\\\1", " ".join(text.split()))
