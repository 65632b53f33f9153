"""The manual's page on the parameters: `make docs`, or `python -m solver.cli.manual > docs/parameters.md`."""

from collections.abc import Iterable, Iterator, Sequence

from instances.problems import ALL_PROBLEMS, CLASSIC_PROBLEMS, GENERAL_PROBLEMS
from solver.cli.wording import accepted_values, flags, span, spelled
from solver.declaration import Parameter
from solver.params import PARAMETERS, Params
from solver.presets import DEFAULT_PRESET, PRESETS

_PAGE = """\
# Parameters

<!-- `make docs` writes this page from solver/params.py and solver/presets.py. -->

A run starts from a preset (`--preset`, by default `{default}`) or from a `best.json` (`--config`).
Any parameter can then be changed, under the same name everywhere:

| Where | How |
|---|---|
| the solver's command | `--length-step-ratio 0.5`, or in its [second spelling](#flags), `--fdsLengthStepRatio 0.5` |
| Python | `Params.preset("{default}", "jssp").replace(length_step_ratio=0.5)` |
| `best.json` | `{{"params": {{"length_step_ratio": 0.5}}}}`; what it leaves out is as in `enhanced` |
| the tuner | `fixed.length_step_ratio=0.5` holds it, and `space.length_step_ratio=[0.2,1]` narrows its range |

## Presets

These are the parameters in which the presets differ. Two values are for the job shop / RCPSP.

{presets}

A [general class](models.md#classes) takes every preset from the classic problem that it is most like.
Only `{default}` differs.

{classes}

## Reference

*Default* is the value in `{default}`. A parameter that acts only when minimising is tuned only for the objectives
`solve` and `makespan`.

{reference}

## Flags

Both spellings work for every parameter. The second is OptalCP's name where the last column says that it has one, and
is otherwise only written in its style. Under either spelling a value has the range and meaning on this page. OptalCP
reads some values differently, among them `fixed_alpha` and the propagation levels: see [the translation](optalcp.md).

{flags}
"""


def page() -> str:
    differing = [name for name in PARAMETERS if len({_value(name, preset) for preset in PRESETS}) > 1]
    return _PAGE.format(
        default=DEFAULT_PRESET,
        presets=_table(
            ["Parameter", *(f"`{preset}`" for preset in PRESETS)],
            ([f"`{name}`", *(_value(name, preset) for preset in PRESETS)] for name in differing),
        ),
        classes=_table(["Class", "Follows", f"Changes in `{DEFAULT_PRESET}`"], map(_class_row, GENERAL_PROBLEMS)),
        reference=_table(
            ["Parameter", "Default", "Accepts", "Tuned over", "Meaning"], map(_reference_row, PARAMETERS.values())
        ),
        flags=_table(["Flag", "Second spelling", "A flag of OptalCP"], map(_flag_row, PARAMETERS.values())),
    )


def _value(name: str, preset: str) -> str:
    return " / ".join(
        dict.fromkeys(spelled(getattr(Params.preset(preset, problem), name)) for problem in CLASSIC_PROBLEMS)
    )


def _class_row(problem: str) -> list[str]:
    classic = next(each for each in CLASSIC_PROBLEMS if Params.preset("long", each) == Params.preset("long", problem))
    own, usual = (Params.preset(DEFAULT_PRESET, each).to_dict() for each in (problem, classic))
    changes = (f"`{name}={spelled(value)}`" for name, value in own.items() if value != usual[name])
    return [f"`{problem}`", f"`{classic}`", ", ".join(changes)]


def _reference_row(parameter: Parameter) -> list[str]:
    default, meaning = _value(parameter.name, DEFAULT_PRESET), " ".join(_sentences(parameter))
    return [f"`{parameter.name}`", default, accepted_values(parameter), _tuning_range(parameter), meaning]


def _sentences(parameter: Parameter) -> Iterator[str]:
    yield parameter.meaning
    if parameter.when:
        yield f"Only while {parameter.when.text}."
    if not parameter.in_proofs:
        yield "Only when minimising."
    if parameter.problems != ALL_PROBLEMS:
        yield f"Only for {', '.join(f'`{problem}`' for problem in parameter.problems)}."


def _tuning_range(parameter: Parameter) -> str:
    if parameter.legal and not parameter.tune:
        return "not tuned"
    if not parameter.tune:
        return "all"
    off = "" if parameter.off is None else f", and {spelled(parameter.off)}"
    return span(parameter.tune) + (" (log)" if parameter.log else "") + off


def _flag_row(parameter: Parameter) -> list[str]:
    return [*(f"`{flag}`" for flag in flags(parameter)), "yes" if parameter.optalcp else "no"]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


if __name__ == "__main__":
    print(page(), end="")
