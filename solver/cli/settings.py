"""From the options to the solver's parameters: a preset or a config, then the flags."""

from argparse import Namespace
from collections.abc import Iterator

from instances.text import printable
from solver.config_file import read_config
from solver.declaration import Parameter
from solver.params import PARAMETERS, Params
from solver.presets import DEFAULT_PRESET


def choose_params(options: Namespace, problem: str) -> tuple[Params, list[str]]:
    """The parameters, and a note on each choice that may not do what the user expects."""
    notes = []
    if options.config is None:
        base = Params.preset(DEFAULT_PRESET if options.preset is None else options.preset, problem)
    else:
        base, tuned_for = read_config(options.config)
        if tuned_for not in (None, problem):
            notes.append(f"{printable(options.config)} was tuned for {tuned_for}, but this instance is {problem}")
    given = {name: value for name in PARAMETERS if (value := getattr(options, name)) is not None}
    params = base.replace(**given)
    for parameter in map(PARAMETERS.__getitem__, given):
        if reason := next(_reasons_for_no_effect(parameter, params, problem), None):
            notes.append(f"{parameter.flag} has no effect {reason}")
    return params, notes


def _reasons_for_no_effect(parameter: Parameter, params: Params, problem: str) -> Iterator[str]:
    if problem not in parameter.problems:
        yield f"on {problem}"
    if when := parameter.when:
        if not when.holds(getattr(params, when.parent)):
            yield f"unless {when.text}"
        yield from _reasons_for_no_effect(PARAMETERS[when.parent], params, problem)
