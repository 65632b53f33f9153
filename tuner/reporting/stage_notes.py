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
    "presets": Guide(
        "The shipped presets race the baseline, one trial each: `origin` names it. The search starts from the best.", ()
    ),
    "preprocessing": Guide(
        "Each trial moves one parameter and leaves the rest at the baseline, on the easiest cases. "
        "This finds the promising values, and the ruinous ones.",
        ("responses",),
    ),
    "exploration": Guide(
        "The promising values are combined, to find those that help or hinder each other.",
        ("interactions",),
    ),
    "selection": Guide(
        "The best candidates so far race on harder cases, and the key parameters are named.",
        ("tier_agreement", "candidates_kept"),
    ),
    "tuning": Guide(
        "On the hardest cases, the answers of a survey of all parameters race the best combinations so far, and "
        "the study's sampler then refines the key parameters. "
        "The best trial here is the best of many, so it is partly luck: the final race picks the winner.",
        ("importance", "progress"),
    ),
    "final": Guide(
        "The leaders and the baseline race again on fresh seeds. The baseline stays unless one of them "
        "clearly beats it, even if that one is shown here as the best trial.",
        ("time_saved",),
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
    "longer": Guide("What the study advises meets the baseline again, on runs about ten times as long.", ()),
}

_READING = """\
* **The value** of a trial is its {measure} relative to the baseline's. Lower is better, and 1 is the baseline.
* **A trial's attributes** tell more. `changes` is how it differs from the baseline. `state` is `complete` if it \
finished every run, and `raced_out` or `capped` if it was stopped as a loser: then its value is an estimate.
* **Intermediate values** are the value after so many runs.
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


def merged_note(ours: str, stored: str) -> str:
    theirs = stored.partition(_DIVIDER)[2] if _DIVIDER in stored else f"\n\n{stored}".rstrip()
    return f"{ours}\n\n{_DIVIDER}{theirs}"


def _step(stage: str) -> str:
    return f"Step {STAGES.index(stage) + 1} of {len(STAGES)}."


def _extent(stage: str, tables: Tables) -> str:
    stages = tables["stages"]
    done = stages[(stages["stage"] == stage) & (stages["status"] == "done")].to_dict("records")
    return "".join(
        f" It tried {counted(int(row['candidates']), 'candidate')} in {duration(row['cpu_seconds'])} of CPU time."
        for row in done
    )


def _literal(text: str) -> str:
    """Configurations may be named after the user's files."""
    return re.sub(r"([\\`*_<>\[\]$&~|!#:@])", r"\\\1", " ".join(text.split()))
