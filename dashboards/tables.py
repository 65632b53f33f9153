"""The tables that a report is drawn from. docs/report.md says what their columns mean."""

from collections.abc import Iterator, Mapping

import pandas as pd

from dashboards.objectives import Words, words_for

_COLUMNS = {
    "summary": "verdict baseline winner held_out speedup low high p_t_test p_wilcoxon unit dev_cost command "
    "objective time_limit preset target solver cost_unit recommended threads release checks",
    "settings": "parameter baseline value changed tuned_over meaning recommended",
    "finalists": "rank cost low high changes flags",
    "evaluation": "configuration instance bound seed status seconds branches work makespan lower_bound cost",
    "longer": "configuration against cases seconds times_longer speedup low high p_t_test verdict",
    "configurations": "configuration runs proved seconds branches work",
    "comparisons": "configuration against speedup low high p_t_test p_wilcoxon verdict",
    "importance": "parameter importance low high swing clear key at_least",
    "ablation": "step parameter before after cost speedup low high state figure",
    "responses": "parameter value cost low high state is_baseline context log_scale",
    "interactions": "first second ratio low high pairs",
    "evidence": "parameter key score reason",
    "trials": "stage number origin state cost runs cpu_seconds spent_seconds changes",
    "stages": "stage status tier candidates kept runs cpu_seconds cache_saved_seconds racing_saved_seconds",
    "tiers": "easier harder easier_cost harder_cost",
    "agreement": "easier harder configurations spearman",
    "cases": "instance split tier bound",
    "notes": "note",
    "provenance": "item value",
}


class Tables(Mapping[str, pd.DataFrame]):
    """Every table by name. One that was not given is there too, empty, so an unfinished study needs no special case.

    The first column is `problem`. It is blank in a row that concerns the whole study.
    """

    def __init__(self, frames: Mapping[str, pd.DataFrame]) -> None:
        unknown = sorted(frames.keys() - _COLUMNS.keys())
        if unknown:
            raise ValueError(f"unknown tables: {unknown}")
        self._frames = {name: _conform(name, frames.get(name)) for name in _COLUMNS}

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        return "Tables(" + ", ".join(f"{name}: {len(frame)} rows" for name, frame in self.items()) + ")"

    @property
    def problems(self) -> list[str]:
        return list(self["summary"]["problem"])

    @property
    def words(self) -> Words:
        """Those of the first problem's objective."""
        first = next(iter(self["summary"].head(1).dropna(axis="columns").to_dict("records")), {})
        return words_for(first)

    def of(self, problem: str) -> "Tables":
        """The rows of one problem."""
        return Tables({name: frame[frame["problem"] == problem] for name, frame in self.items()})


def _conform(name: str, frame: pd.DataFrame | None) -> pd.DataFrame:
    columns = ["problem", *_COLUMNS[name].split()]
    if frame is None or frame.empty:
        return pd.DataFrame(columns=columns)
    extra = [column for column in frame if column not in columns]
    frame = frame.reindex(columns=columns + extra)  # an older release may have stored fewer
    # A column that holds only None would not do arithmetic.
    blank = {column: float("nan") for column in columns if frame[column].isna().all()}
    return frame.assign(**blank).reset_index(drop=True)
