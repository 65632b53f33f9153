"""scenario.txt: R assignments, of which we read those whose values are plain expressions."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from instances.errors import InputError, did_you_mean
from instances.text import printable, read_text
from tuner.targets.outside.expressions import Expression, as_word

_PATHS = """execDir parameterFile configurationsFile forbiddenFile trainInstancesDir trainInstancesFile testInstancesDir
    testInstancesFile"""
_TEXTS = "targetRunner targetRunnerLauncher targetRunnerLauncherArgs targetCmdline"
_NUMBERS = """maxExperiments minExperiments maxTime boundMax boundDigits boundPar seed parallel digits capping elitist
    deterministic targetRunnerRetries targetRunnerTimeout minMeasurableTime"""
_LISTS = "instances testInstances"
# They steer irace's own search or its log, so the study means the same without them.
_UNUSED = """logFile recoveryFile sampleInstances testNbElites testIterationElites testType firstTest eachTest blockSize
    budgetEstimation loadBalancing mpi quiet debugLevel softRestart softRestartThreshold elitistNewInstances
    elitistLimit cappingAfterFirstTest cappingType boundType boundAsTimeout postselection nbIterations
    nbExperimentsPerIteration minNbSurvival nbConfigurations mu confidence scenarioFile"""
_UNSUPPORTED = {
    "targetEvaluator": "the target runner itself must print the cost",
    "batchmode": "runs are not submitted to a queue; ray_address= spreads them over a cluster",
    "aclib": "put the wrapper's arguments in targetCmdline",
    "repairConfiguration": "it is R code; state the rule under [forbidden]",
    "targetRunnerParallel": "it is R code",
    "targetRunnerData": "only R code can read it",
    "parameters": "give a parameterFile",
    "initConfigurations": "give a configurationsFile",
    "forbiddenExps": "state them under [forbidden]",
}
KNOWN = " ".join([_PATHS, _TEXTS, _NUMBERS, _LISTS, _UNUSED, *_UNSUPPORTED]).split()

_PIECE = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|#[^\n]*|[^"'#()\n;]+|.""", re.DOTALL)
_ASSIGNMENT = re.compile(r"([A-Za-z.][\w.]*)\s*(?:<-|=(?!=))\s*(.*)", re.DOTALL)
_OPEN_END = re.compile(r"([-+*/,=]|<-)\s*$")


def read_options(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The options that we use and that have a value, with paths made absolute; and the names of the others."""
    values: dict[str, Any] = {}
    for line, statement in _statements(read_text(path)):
        try:
            name, value = _assignment(statement, values)
            values[name] = _checked(name, value, path.absolute().parent)
        except InputError as error:
            raise InputError(f"{printable(path)}, line {line}: {error}") from None
    given = {name: value for name, value in values.items() if value is not None and not name.startswith(".")}
    unused = [name for name in given if name in _UNUSED.split()]
    return {name: value for name, value in given.items() if name not in unused}, unused


def _statements(text: str) -> Iterator[tuple[int, str]]:
    statement, depth, line, first = "", 0, 1, 1
    for piece in _PIECE.findall(text + "\n"):
        first = first if statement.strip() else line
        line += piece.count("\n")
        depth += (piece == "(") - (piece == ")")
        if piece in ("\n", ";") and depth <= 0 and not _OPEN_END.search(statement[-20:]):
            if statement.strip() and not statement.lstrip().startswith("```"):
                yield first, statement.strip()
            statement, depth = "", 0
        elif not piece.startswith("#"):
            statement += piece
    if statement.strip():
        yield first, statement.strip()


def _assignment(statement: str, earlier: dict[str, Any]) -> tuple[str, Any]:
    if not (match := _ASSIGNMENT.fullmatch(statement)):
        raise InputError(f"expected `option = value`, found `{printable(statement[:60])}`: R code is never run")
    name, text = match.groups()
    if name not in KNOWN and not name.startswith("."):
        raise InputError(f"unknown option {name}{did_you_mean(name, KNOWN)}")
    if re.match(r"function\s*\(", text):
        raise InputError(f"{name} is an R function, and R code is never run")
    expression = Expression(text)
    for unknown in expression.unknown_names(earlier):
        raise InputError(f"{unknown} has no value: text needs quotes")
    return name, expression.value(earlier)


def _checked(name: str, value: Any, folder: Path) -> Any:
    if value in (None, "", []) or name.startswith(".") or name in _UNUSED.split():
        return None if value in ("", []) and not name.startswith(".") else value
    if name in _UNSUPPORTED:
        if value in (0, "0"):
            return None
        raise InputError(f"{name} is not supported: {_UNSUPPORTED[name]}")
    if name in _LISTS.split():
        return [as_word(item) for item in (value if isinstance(value, list) else [value]) if item is not None]
    if name in _NUMBERS.split():
        return _amount(name, value)
    if not isinstance(value, str):
        raise InputError(f"{name} must be text in quotes")
    return folder / Path(value).expanduser() if name in _PATHS.split() else value


def _amount(name: str, value: Any) -> float:
    try:
        if 0 <= (number := float(value)) < 2**53:
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a number of 0 or more, got {value!r}")
