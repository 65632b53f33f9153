"""The first screen in plain words: what to use, how much faster it is, whether to trust that, and why."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dashboards.cautions import cautions_for
from dashboards.reasons import why
from dashboards.tables import Tables
from dashboards.timings import paired_cases
from dashboards.verdict import Verdict
from dashboards.wording import counted, duration, listed, p_value


@dataclass(frozen=True)
class Answers:
    verdict: Verdict
    headline: str
    use: str
    changes: list[dict[Hashable, Any]]  # the rows of `settings` that `use` announces
    speed: str
    longer: str  # the same on longer runs, if they were made
    trust: str
    cautions: list[str]
    why: str


def answer(tables: Tables) -> Answers:
    """The answers for the one problem in `tables`."""
    summary = tables["summary"].iloc[0]
    verdict = Verdict(summary["verdict"])
    headline, use, speed, trust = _WORDS[verdict](summary, tables)
    cautions = [] if verdict in (Verdict.UNFINISHED, Verdict.BASELINE) else cautions_for(summary, tables)
    changes = []
    if summary["recommended"] in ("winner", "finalist"):
        changes = [row for row in tables["settings"].to_dict("records") if row["recommended"] != row["baseline"]]
    if changes and not verdict.is_gain:
        use = f"The best settings found. {_name(summary)} was made up as a start, and needs no beating. Change it so:"
    return Answers(
        verdict,
        headline,
        use,
        changes,
        speed,
        _on_longer_runs(summary, tables),
        trust,
        cautions,
        why(tables, gained=verdict.is_gain),
    )


def _gain(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        f"The new settings {tables.words.claim(summary['speedup'])}",
        f"The preset “{summary['preset']}”, which is {_name(summary)} with these changes:"
        if pd.notna(summary["preset"])
        else f"The baseline {_name(summary)} with these changes:",
        _measured(summary, tables),
        f"Yes, for cases like these: the gain held on {_sample(tables)} ({_tests(summary)}).",
    )


def _preset(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    name, rows, words = f"“{summary['preset']}”", tables["comparisons"], tables.words
    own = rows[rows["configuration"] == summary["preset"]].set_index("against")
    figures = [
        f"{words.against(row['speedup'], f'“{other}”')} ({_bounds(row, tables)})"
        for other, row in own.loc[list(dict.fromkeys([summary["baseline"], summary["winner"]]))].iterrows()
    ]
    is_general = summary["held_out"] and (own["verdict"] != "too_few").any()
    scope = "Yes, for cases like these" if is_general else "Not beyond these instances"
    return (
        f"Use the preset {name}",
        f"The preset {name}, unchanged.",
        f"Measured at {listed(figures)}.",
        f"{scope}: its lead held on {_sample(tables)}, allowing for the number of presets compared.",
    )


def _no_gain(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        "No gain was confirmed",
        _unconfirmed(summary),
        _measured(summary, tables),
        f"No. On {_sample(tables)}, the difference could be chance ({_tests(summary)}). "
        "More instances or a larger budget may settle it.",
    )


def _unproven(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        "No gain was confirmed",
        _unconfirmed(summary),
        _measured(summary, tables),
        f"No. The side that looks {tables.words.better} left some {tables.words.runs} unfinished, "
        "and what those would have taken is not known.",
    )


def _too_few(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        "Too few held-out instances to tell",
        _unconfirmed(summary),
        _measured(summary, tables),
        f"No. The test had {_sample(tables)}, and a verdict takes finished runs on five. Add instances and run again.",
    )


def _unconfirmed(summary: pd.Series) -> str:
    return f"The baseline {_name(summary)}, unchanged. The unconfirmed winner is in export/rank1.json."


def _slower(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        f"Keep {_name(summary)}: this study's settings were {tables.words.worse}",
        f"The baseline {_name(summary)}, unchanged.",
        _measured(summary, tables),
        f"The loss showed on {_sample(tables)} ({_tests(summary)}). "
        "The changes seem to suit only the runs that they were tuned on.",
    )


def _loses_longer(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        f"Keep {_name(summary)}: the gain on short runs does not carry over to longer ones",
        f"The baseline {_name(summary)}, unchanged. The settings for short runs are in export/rank1.json.",
        _measured(summary, tables),
        "Not for longer runs. To tune for those, give their length as time_limit, or instances that take as long.",
    )


def _baseline(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        f"Keep {_name(summary)}: tuning found nothing {tables.words.better}"
        if summary["recommended"] == "baseline"
        else "No gain was confirmed",
        f"The baseline {_name(summary)}, unchanged.",
        f"No candidate was ahead of {_name(summary)} in the final race on fresh seeds.",
        f"No gain is claimed. This covers {counted(len(tables['trials']), 'trial')}; "
        "a larger budget may still find one.",
    )


def _not_held_out(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    if summary.get("on_models") and tables["evaluation"]["instance"].nunique() == 1:
        return (
            f"For this one model, the new settings {tables.words.claim(summary['speedup'])}",
            f"For this very model, the baseline {_name(summary)} with these changes:",
            _measured(summary, tables),
            f"For this model only: the gain held on fresh seeds ({_tests(summary)}). "
            "To tune for others like it, give ten or more.",
        )
    return (
        "Tuned, but not tested on unseen instances",
        f"For these very instances, the baseline {_name(summary)} with these changes:",
        _measured(summary, tables),
        "Not beyond these instances. None was held out for a test, and other instances usually gain less. "
        "Add instances and run again.",
    )


def _these_only(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    return (
        "Tuned, but tested on few unseen instances",
        f"For these very instances, the baseline {_name(summary)} with these changes:",
        _measured(summary, tables),
        f"Not beyond these instances. The gain held on {counted(len(paired_cases(tables)), 'instance')} that tuning "
        "never saw, but a verdict on others takes finished runs on five. Add instances and run again.",
    )


def _compared(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    comparisons = tables["comparisons"]
    wins = comparisons[(comparisons["against"] == summary["baseline"]) & (comparisons["verdict"] == "faster")]
    faster = [f"“{win['configuration']}” ({tables.words.gain(win['speedup'])})" for win in wins.to_dict("records")]
    return (
        f"Nothing was tuned: {counted(len(tables['configurations']), 'configuration')} compared",
        f"There is no winner yet: run stage=tuning. This runs the baseline {_name(summary)}:",
        "Too few instances to tell: a verdict takes five."
        if (comparisons["verdict"] == "too_few").all()
        else f"Significantly {tables.words.better} than {_name(summary)}: {listed(faster or ['none'])}.",
        f"The comparison covers {_instances(tables)}. The table below tests every pair.",
    )


def _unfinished(summary: pd.Series, tables: Tables) -> tuple[str, ...]:
    stages = tables["stages"]
    done = list(stages.loc[stages["status"] == "done", "stage"])
    so_far = f"Finished so far: {listed(done)}." if done else "No stage has finished."
    untested = tables["settings"]["changed"].any()
    return (
        "This study is not finished",
        f"The baseline {_name(summary)} for now. "
        + ("The winner of tuning awaits its test." if untested else "There is no winner yet."),
        f"Not known yet. {_on_dev(summary, tables) if untested else ''}".strip(),
        f"Not yet. {so_far} If the study has stopped, its command with stage=tuning resumes it.",
    )


_WORDS = {
    Verdict.GAIN: _gain,
    Verdict.PRESET: _preset,
    Verdict.NO_GAIN: _no_gain,
    Verdict.UNPROVEN: _unproven,
    Verdict.TOO_FEW: _too_few,
    Verdict.THESE_ONLY: _these_only,
    Verdict.SLOWER: _slower,
    Verdict.LOSES_LONGER: _loses_longer,
    Verdict.COMPARED: _compared,
    Verdict.BASELINE: _baseline,
    Verdict.NOT_HELD_OUT: _not_held_out,
    Verdict.UNFINISHED: _unfinished,
}


def _name(summary: pd.Series) -> str:
    return f"“{summary['baseline']}”"


def _measured(summary: pd.Series, tables: Tables) -> str:
    """The median is given too, since one lucky case can carry the mean."""
    if pd.isna(summary["speedup"]):
        return "Not measured: one side or the other crashed on every case."
    words, speedups = tables.words, paired_cases(tables)["speedup"]
    where = "" if summary["held_out"] else ", on the instances used for tuning"
    return (
        f"Measured at {words.against(summary['speedup'], _name(summary))} ({_bounds(summary, tables)}){where}. "
        f"{words.better.capitalize()} on {(speedups > 1).sum()} of {counted(len(speedups), 'case')}; "
        f"median {words.gain(speedups.median())}."
    ) + _mean_costs(tables)


def _mean_costs(tables: Tables) -> str:
    if tables.words.column != "cost" or tables.words.is_relative:
        return ""
    before, after = paired_cases(tables)[["value_baseline", "value_winner"]].mean()
    return f" The mean cost went from {before:.6g} to {after:.6g}."


def _bounds(row: pd.Series, tables: Tables) -> str:
    if pd.isna(row["low"]):
        return "too few instances for an interval"
    return f"95% interval {tables.words.interval(row['low'], row['high'])}"


def _on_longer_runs(summary: pd.Series, tables: Tables) -> str:
    """Where the test itself had the longer runs, the other figure is that of the final race."""
    words = tables.words
    for _, row in tables["longer"].dropna(subset="speedup").iterrows():
        verdict = "vetoed" if summary["verdict"] == Verdict.LOSES_LONGER else row["verdict"]
        held = {"vetoed": "the signs are of a loss", "faster": "the gain holds", "slower": "the gain turns into a loss"}
        return (
            f"On {counted(row['cases'], 'case')} with runs about {row['times_longer']:.0f} times as long "
            f"({duration(row['seconds'])}): {words.gain(row['speedup'])} ({_bounds(row, tables)}), "
            f"so {held.get(verdict, 'a gain is not confirmed there')}."
        )
    if summary.get("tuned_seconds", math.inf) * 2 <= summary["time_limit"] and Verdict(summary["verdict"]).is_gain:
        return (
            f"That is at the time limit of {duration(summary['time_limit'])}. On the runs of "
            f"{duration(summary['tuned_seconds'])} that it was tuned on, it was {words.gain(1 / summary['dev_cost'])}."
        )
    return ""


def _on_dev(summary: pd.Series, tables: Tables) -> str:
    if not tables.words.is_speed:
        change = tables.words.gain(1 / summary["dev_cost"])
        return f"On the cases used for tuning, the {tables.words.judged} changed by {change}."
    return (
        f"On the cases used for tuning, the changes needed {summary['dev_cost']:.0%} of the work of {_name(summary)}."
    )


def _tests(summary: pd.Series) -> str:
    if pd.isna(summary["p_t_test"]):
        return "too few for a test"
    return f"t-test {p_value(summary['p_t_test'])}, Wilcoxon {p_value(summary['p_wilcoxon'])}"


def _instances(tables: Tables) -> str:
    return counted(tables["evaluation"]["instance"].nunique(), "instance")


def _sample(tables: Tables) -> str:
    held_out = tables["summary"].at[0, "held_out"]
    return f"{_instances(tables)} {'that tuning never saw' if held_out else 'with fresh seeds'}"
