"""The words for a study's objective."""

from dashboards.objectives import Words, words_for
from tuner.findings import MODELS, Findings


def wording(problem: str, findings: Findings) -> dict[str, object]:
    """The fields of a summary that its words depend on."""
    setup, cases = findings["setup"], findings.get("cases")
    nouns = {row["minimised"] for row in cases["rows"] if "minimised" in row} if cases else set()
    return {
        "objective": setup["objective"],
        "cost_unit": cases.get("costs", {}).get("unit") if cases else None,
        "minimised": "cost" if len(nouns) > 1 else next(iter(nouns), None),  # unless that is the makespan
        "on_models": problem == MODELS,
        "threads": setup.get("threads", 1),
        "gap": setup.get("gap"),
    }


def words_of(problem: str, findings: Findings) -> Words:
    return words_for(wording(problem, findings))
