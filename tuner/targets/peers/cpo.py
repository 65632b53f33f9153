"""IBM's CP Optimizer. Only the methods that ask the solver import it, so a stored study opens without it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from instances.errors import InputError, did_you_mean
from instances.text import printable, read_text
from instances.writing import write_atomically
from tuner.findings import Value, Values
from tuner.parameter import Parameter
from tuner.targets.peers import cpo_space
from tuner.targets.peers.models import quietly
from tuner.targets.peers.peer import HUGE, OBJECTIVE, Native, Peer, Stated, Traits
from tuner.targets.peers.process import CP_OPTIMIZER, is_refusal

_COMMENT = re.compile(r"/\*.*?\*/|(?://|#|^```)[^\n]*", re.DOTALL | re.MULTILINE)
_SECTION = re.compile(r"^[ \t]*parameters\s*\{([^}]*)(\}?)", re.MULTILINE)
_SETTING = re.compile(r"""(\w+)\s*[=:]\s*(["']?)([\w.+-]+)\2""")
_PRESOLVE_SECONDS = 60  # it checks a model's size only after that


class CpOptimizer(Peer):
    name, title, program, packages, suffix = "cpo", "CP Optimizer", CP_OPTIMIZER, ("cplex", "docplex"), ".cpo"
    needs = "a docplex CpoModel named model"
    reserved: Mapping[str, str] = {
        "Workers": "threads",
        "TimeLimit": "time_limit",
        "RelativeOptimalityTolerance": "gap",
        "RandomSeed": "seed",
    }
    stops = ("OptimalityTolerance", "ObjectiveLimit", "BranchLimit", "ChoicePointLimit", "FailLimit", "SolutionLimit")
    exact: Native = {"RelativeOptimalityTolerance": 0}  # noqa: RUF012 (by default, within 0.01% is optimal)
    every_trait = cpo_space.TRAITS
    class_traits: Mapping[str, Traits] = {
        "jssp": ("intervals", "noOverlap"),
        "rcpsp": ("intervals", "pulse"),
        "": ("intervals", "noOverlap", "pulse"),
    }

    def catalogue(self) -> dict[str, Parameter]:
        return _catalogue()

    def space(self, traits: Traits, threads: int) -> list[Parameter]:
        return cpo_space.space(traits, threads)

    def presets(self, traits: Traits, threads: int) -> dict[str, Values]:
        return cpo_space.presets(traits, threads)

    def native(self, values: Values, others: Native) -> Native:
        """A list of words may hold numbers, which the solver wants as such."""
        return {name: _typed(own) if isinstance(own, str) else own for name, own in values.items()} | others

    def text(self, native: Native, title: str = "") -> str:
        lines = [f"  {name} = {value};\n" for name, value in native.items()]
        return "".join([*([f"// {title}\n"] if title else []), "parameters {\n", *lines, "}\n"])

    def parse(self, text: str) -> Native:
        """The section of a model, lines of `Name = value`, or the settings file of IBM's studio."""
        names, found = {name.lower(): name for name in self.catalogue()}, dict[str, Any]()
        for where, key, value in _from_studio(text) if text.lstrip().startswith("<") else _from_lines(text):
            if (name := names.get(key.lower())) is None:
                raise InputError(f"{where}CP Optimizer has no parameter {key!r}{did_you_mean(key, names.values())}")
            try:
                checked = self.native({name: self.catalogue()[name].check(value)}, {})[name]
            except InputError as error:
                raise InputError(f"{where}{error}") from None
            if found.setdefault(name, checked) != checked:
                raise InputError(f"{where}{name} is given twice")
        return found

    def flags(self, native: Native) -> str:
        return ", ".join(f"{name}={value!r}" for name, value in native.items())

    def snippet(self, native: Native) -> str:
        return f"model.solve({self.flags(native)})"

    def read_model(self, path: Path) -> Stated:
        """Only the solver itself knows what its edition takes, so it is started on the model up to its first branch."""
        from docplex.cp.model import CpoModel

        text, model = read_text(path), CpoModel()
        try:
            model.import_model_string(text)
            model.set_parameters(None)
            counts = model.get_statistics()
            if not counts.nb_integer_vars + counts.nb_interval_vars + counts.nb_float_vars:
                raise ValueError("it has no variables")
            quietly(model, Workers=1, BranchLimit=0, TimeLimit=_PRESOLVE_SECONDS)
        except Exception as error:  # its parser raises whatever a damaged file leads it to
            cause = printable(" ".join(str(error).split())[:200])
            fault = f"CP Optimizer does not take this model, which may be damaged or cut off ({cause})"
            too_large = "this model is larger than the free edition of CP Optimizer takes"
            raise InputError(f"{printable(path)}: {too_large if is_refusal(str(error)) else fault}") from None
        sense = 0 if model.is_satisfaction() else -1 if model.is_maximization() else 1
        counted = {"intervals": counts.nb_interval_vars, "integers": counts.nb_integer_vars, OBJECTIVE: sense}
        traits = {name for name, count in (counts.operation_usage | counted).items() if count}
        return Stated(_plain_text(model), frozenset(traits & set(self.every_trait)), sense)

    def held_parameters(self, path: Path) -> Native:
        text = read_text(path)
        try:
            held = self.parse(text) if _SECTION.search(text) else {}
        except InputError as error:
            raise error.within(printable(path)) from None
        return {name: value for name, value in held.items() if self.reserved.get(name) != "seed"}

    def save_model(self, model: Any, path: Path) -> None:
        write_atomically(path, [_plain_text(model).encode()])


@cache
def _catalogue() -> dict[str, Parameter]:
    """The engine tells its parameters and their defaults, some of which docplex has wrong. Docplex has the ranges."""
    from docplex.cp.model import CpoModel
    from docplex.cp.parameters import ALL_PARAMETER_DESCRIPTORS_DICT as KNOWN

    model, found = CpoModel(), {}
    model.add(model.integer_var(0, 1))
    for name, default in (quietly(model, Workers=1).get_parameters() | {"LogVerbosity": "Normal"}).items():
        shape: Any = KNOWN[name].type if name in KNOWN else ("On", "Off") if default in ("On", "Off") else (-HUGE, None)
        if isinstance(shape[0], str):
            found[name] = Parameter(name, default, options=tuple(dict.fromkeys([default, *shape])))
        elif isinstance(default, str):  # a word such as Auto, or else a number
            found[name] = Parameter(name, default)
        else:
            is_real = name in KNOWN and isinstance(shape[0], float)
            found[name] = Parameter(name, float(default) if is_real else default, legal=(shape[0], shape[1] or HUGE))
    return found | {"Workers": Parameter("Workers", "Auto"), "WarningLevel": Parameter("WarningLevel", 2, legal=(0, 3))}


def _plain_text(model: Any) -> str:
    """Without the comments that say when and where it was made."""
    return re.sub(r"^//.*\n", "", model.get_cpo_string(add_source_location=False), flags=re.MULTILINE)


def _typed(word: str) -> Value:
    with suppress(ValueError):
        return int(word) if word.isdecimal() else float(word) if word[:1].isdigit() else word
    return word


def _from_lines(text: str) -> list[tuple[str, str, str]]:
    """Each setting's place in words, its name and its value."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    if (section := _SECTION.search(text)) and not section[2]:
        raise InputError("the section of parameters has no end: the file seems cut off")
    start, end = section.span(1) if section else (0, len(text))
    found = []
    for number, line in enumerate(text[start:end].split("\n"), text.count("\n", 0, start) + 1):
        for part in filter(None, (own.strip() for own in re.split(r"[;,]", line))):
            if not (setting := _SETTING.fullmatch(part)):
                raise InputError(f"line {number}: expected a setting such as `Presolve = Off`, found {part[:60]!r}")
            found.append((f"line {number}: ", setting[1], setting[3]))
    return found


def _from_studio(text: str) -> list[tuple[str, str, str]]:
    try:
        settings = ElementTree.fromstring(text.strip()).findall("category[@name='cp']/setting")
    except ElementTree.ParseError as error:
        raise InputError(f"not a settings file of IBM's studio: {error}") from None
    return [("", own.get("name", ""), own.get("value", "")) for own in settings]
