"""The tables that the page shows, as rows of text."""

from dataclasses import dataclass

from dashboards.tables import Tables
from dashboards.verdict import SIGNIFICANT
from dashboards.wording import MISSING, duration, setting, whole

_STARS = ((0.005, "**"), (SIGNIFICANT, "*"))  # the paper's two levels


@dataclass(frozen=True)
class Grid:
    header: list[str]
    rows: list[list[str]]


def configuration_grid(tables: Tables) -> Grid:
    """The paper's main table: sums over the cases, and the speed against the baseline."""
    baseline, words = tables["summary"].at[0, "baseline"], tables.words
    comparisons = tables["comparisons"]
    against = comparisons[comparisons["against"] == baseline].set_index("configuration")
    rows = []
    for total in tables["configurations"].to_dict("records"):
        name = total["configuration"]
        speed = ["baseline" if name == baseline else MISSING, ""]
        if name in against.index:
            pair = against.loc[name].to_dict()
            speed = [words.gain(pair["speedup"]), words.interval(pair["low"], pair["high"])]
        sums = [
            f"{total['seconds']:,.3f}".replace("nan", MISSING),
            whole(total["branches"]),
            whole(total["work"] / 1e6),
        ]
        rows.append([name, f"{total['proved']:,} of {total['runs']:,}", *sums, *speed])
    finished = "Runs proved" if words.runs == "proofs" else "Runs solved"
    compared = "Speed" if words.is_speed else words.judged.capitalize()
    header = [
        "Configuration",
        finished,
        f"{words.clock[0].upper()}{words.clock[1:]} seconds",
        "Branches",
        "Work (millions)",
        compared,
        "95% interval",
    ]
    if words.cost in ("cost", "time"):  # an outside program counts neither branches nor work
        header[1:5] = ["Runs finished", "Seconds"]
        rows = [row[:3] + row[5:] for row in rows]
    return Grid(header, rows)


def significance_grid(tables: Tables) -> Grid:
    comparisons = tables["comparisons"].to_dict("records")
    cells = {
        (pair["configuration"], pair["against"]): f"{tables.words.gain(pair['speedup'])} "
        f"({stars(pair['p_t_test'])}/{stars(pair['p_wilcoxon'])})"
        for pair in comparisons
    }
    names = list(tables["configurations"]["configuration"]) if comparisons else []
    return Grid(["", *names], [[row, *(cells.get((row, column), "") for column in names)] for row in names])


def stars(p: float) -> str:
    return next((mark for level, mark in _STARS if p < level), MISSING)


def settings_grid(tables: Tables) -> Grid:
    rows = []
    for row in tables["settings"].sort_values("changed", ascending=False, kind="stable").to_dict("records"):
        change = setting(row["value"]) if row["changed"] else ""
        rows.append([row["parameter"], setting(row["baseline"]), change, row["tuned_over"], row["meaning"]])
    return Grid(["Parameter", "Baseline", "Changed to", "Tuned over", "Meaning"], rows)


def evidence_grid(tables: Tables) -> Grid:
    evidence = tables["evidence"].to_dict("records")
    rows = [[row["parameter"], "yes" if row["key"] else "no", row["reason"]] for row in evidence]
    return Grid(["Parameter", "Key", "Why"], rows)


def finalist_grid(tables: Tables) -> Grid:
    rows = []
    for row in tables["finalists"].to_dict("records"):
        cost, low, high = (f"{row[key]:.{2 if tables.words.is_speed else 4}f}×" for key in ("cost", "low", "high"))
        spread = f"{low} to {high}".replace("nan×", MISSING) if row["changes"] else ""
        rows.append([str(row["rank"]), cost, spread, row["changes"] or "none: the baseline"])
    return Grid(["", "Cost", "95% interval", "Changes"], rows)


def stage_grid(tables: Tables) -> Grid:
    rows = [
        [row["stage"], row["status"]]
        + [whole(row[column]) for column in ("candidates", "kept", "runs")]
        + [duration(row[column]) for column in ("cpu_seconds", "cache_saved_seconds", "racing_saved_seconds")]
        for row in tables["stages"].to_dict("records")
    ]
    return Grid(["Stage", "Status", "Tried", "Kept", "Runs", "Run time", "Saved by the cache", "Saved by racing"], rows)


def instance_grid(tables: Tables) -> Grid:
    uses = {"dev": "Tuned on", "eval": "Held out"}
    names = {split: list(cases["instance"].unique()) for split, cases in tables["cases"].groupby("split")}
    rows = [
        [f"{use} ({len(names[split]):,})", ", ".join(names[split])] for split, use in uses.items() if split in names
    ]
    return Grid([], rows)
