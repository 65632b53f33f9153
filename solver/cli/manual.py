"""The manual's page on the parameters: `make docs`, or `python -m solver.cli.manual > docs/parameters.md`."""

from collections.abc import Iterable, Iterator, Sequence

from instances.problems import ALL_PROBLEMS, CLASSIC_PROBLEMS
from solver.cli.wording import accepted_values, span, spelled
from solver.declaration import Parameter
from solver.params import PARAMETERS, Params
from solver.presets import DEFAULT_PRESET, PAPER_PRESETS, PRESETS

_PAGE = """\
# Parameters

<!-- `make docs` writes this page from solver/params.py and solver/presets.py. -->

A run starts from a preset (`--preset`) or from a `best.json` (`--config`). Any parameter can then be changed:

| Where | How |
|---|---|
| the solver's command | `--length-step-ratio 0.5`, or in OptalCP's spelling, `--fdsLengthStepRatio 0.5` |
| Python | `Params.preset("{default}", instance.problem).replace(length_step_ratio=0.5)` |
| `best.json` | `{{"params": {{"length_step_ratio": 0.5}}}}`; what it leaves out is as in `enhanced` |
| the tuner | `fixed.length_step_ratio=0.5` holds it, and `space.length_step_ratio=[0.2,1]` narrows its range |

## Presets

The default preset, `{default}`, has its own values for each [class of problem](models.md#classes).
`Params.preset(name, problem)` shows any preset's values, which never change.
Our other presets, {earlier}, are its forerunners.

We reconstructed the paper's presets from its text. They differ in these parameters.

{presets}

## Reference

*Default* is the value for job shops, and after a slash that for projects if it differs.
A parameter is tuned only where it can act: for its classes, and while the parameters that it depends on let it.
Those of minimising are tuned only for the objectives `solve` and `makespan`.

{reference}
"""


def page() -> str:
    values = {preset: Params.preset(preset, "jssp").to_dict() for preset in PAPER_PRESETS}
    differing = [name for name in PARAMETERS if len({own[name] for own in values.values()}) > 1]
    return _PAGE.format(
        default=DEFAULT_PRESET,
        earlier=", ".join(f"`{name}`" for name in PRESETS if name not in (*PAPER_PRESETS, DEFAULT_PRESET)),
        presets=_table(
            ["Parameter", *(f"`{preset}`" for preset in PAPER_PRESETS)],
            ([f"`{name}`", *(spelled(own[name]) for own in values.values())] for name in differing),
        ),
        reference=_table(
            ["Parameter", "Default", "Accepts", "Tuned over", "Meaning"], map(_reference_row, PARAMETERS.values())
        ),
    )


def _reference_row(parameter: Parameter) -> list[str]:
    meaning = " ".join(_sentences(parameter))
    defaults = (spelled(getattr(Params.preset(DEFAULT_PRESET, own), parameter.name)) for own in CLASSIC_PROBLEMS)
    return [
        f"`{parameter.name}`",
        " / ".join(dict.fromkeys(defaults)),
        accepted_values(parameter),
        _tuning_range(parameter),
        meaning,
    ]


def _sentences(parameter: Parameter) -> Iterator[str]:
    yield parameter.meaning
    if parameter.when:
        yield f"Only while {parameter.when.text}."
    if not parameter.in_proofs:
        yield "Only when minimising."
    others = [problem for problem in ALL_PROBLEMS if problem not in parameter.problems]
    if others:
        word, named = ("Not", others) if len(others) < len(parameter.problems) else ("Only", parameter.problems)
        yield f"{word} for {', '.join(f'`{problem}`' for problem in named)}."


def _tuning_range(parameter: Parameter) -> str:
    if parameter.legal and not parameter.tune:
        return "not tuned"
    if not parameter.tune:
        return "all"
    off = "" if parameter.off is None else f", and {spelled(parameter.off)}"
    return span(parameter.tune) + (" (log)" if parameter.log else "") + off


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


if __name__ == "__main__":
    print(page(), end="")
