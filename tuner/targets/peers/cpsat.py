"""OR-Tools' CP-SAT. Only the methods that ask the solver import it, so a stored study opens without it."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from instances.errors import InputError, did_you_mean
from instances.text import printable, read_bytes, read_text
from tuner.findings import Values
from tuner.parameter import Parameter, show
from tuner.targets.peers import cpsat_space
from tuner.targets.peers.peer import HUGE, OBJECTIVE, Native, Peer, Stated, Traits
from tuner.targets.peers.process import CP_SAT

_LISTS = ("subsolvers", "extra_subsolvers", "ignore_subsolvers", "filter_subsolvers", "restart_algorithms")
_TEXTS = ("name", "log_prefix", "default_restart_algorithms")  # these are quoted even if they look like a constant
_CONSTANT = re.compile(r"[A-Z][A-Z0-9_]*")
_NOT_PARAMETERS = re.compile(r"^(```.*|Parameters:)", re.MULTILINE)  # the second starts their line in the solver's log
_CONSTRAINT = re.compile(r"^  (\w+) \{", re.MULTILINE)
_UNKNOWN = re.compile(r'has no field named "(.*)"')


class CpSat(Peer):
    name, title, program, packages, suffix = "cpsat", "CP-SAT", CP_SAT, ("ortools",), ".pb"
    needs = "a cp_model.CpSolver named solver"
    reserved: Mapping[str, str] = {
        "num_workers": "threads",
        "num_search_workers": "threads",
        "max_time_in_seconds": "time_limit",
        "relative_gap_limit": "gap",
        "random_seed": "seed",
    }
    stops = (
        *("absolute_gap_limit", "max_deterministic_time", "max_num_deterministic_batches", "max_number_of_conflicts"),
        *("stop_after_first_solution", "stop_after_presolve", "stop_after_root_propagation", "enumerate_all_solutions"),
        "fix_variables_to_their_hinted_value",
    )
    made_up = cpsat_space.PLACES
    unsafe = ("new_linear_propagation",)  # without it, dynamic precedences make release 9.15 abort
    exact: Native = {}  # noqa: RUF012 (it never changes)
    every_trait = cpsat_space.TRAITS
    class_traits: Mapping[str, Traits] = {
        "jssp": (OBJECTIVE, "no_overlap"),
        "rcpsp": (OBJECTIVE, "no_overlap", "cumulative"),
        "": (OBJECTIVE, "no_overlap", "cumulative", "circuit"),
    }

    def catalogue(self) -> dict[str, Parameter]:
        return _catalogue()

    def space(self, traits: Traits, threads: int) -> list[Parameter]:
        return cpsat_space.space(traits, threads)

    def presets(self, traits: Traits, threads: int) -> dict[str, Values]:
        return cpsat_space.presets(traits, threads)

    def kind(self, traits: Traits) -> str:
        return next((kind for kind, own in cpsat_space.KINDS.items() if set(own) & set(traits)), "linear")

    def native(self, values: Values, others: Native) -> Native:
        """The portfolio's places go first among `extra_subsolvers`, so the solver's own order fills the rest."""
        native: Native = {
            name: re.findall(r"[\w*?]+", str(value)) if name in _LISTS else value
            for name, value in values.items()
            if name not in cpsat_space.PLACES and not (name in _LISTS and value == cpsat_space.NONE)
        } | others
        chosen = [values[name] for name in cpsat_space.PLACES if values.get(name, "default") != "default"]
        return native | ({"extra_subsolvers": [*chosen, *native.get("extra_subsolvers", ())]} if chosen else {})

    def values(self, native: Native, parameters: Mapping[str, Parameter]) -> tuple[Values, Native]:
        native = {name: "+".join(own) if name in _LISTS and name in parameters else own for name, own in native.items()}
        extra, full = native.get("extra_subsolvers", ()), {"num_full_subsolvers": native.get("num_full_subsolvers", 0)}
        places = [own for name in cpsat_space.PLACES if (own := parameters.get(name))]
        places = [own for own in places if not own.when or own.when.is_met(full)]
        if extra and isinstance(extra, list) and len(extra) <= len(places) and set(extra) <= set(places[0].options):
            native |= {place.name: name for place, name in zip(places, native.pop("extra_subsolvers"), strict=False)}
        return super().values(native, parameters)

    def text(self, native: Native, title: str = "") -> str:
        return "".join(f"{line}\n" for line in (*([f"# {title}"] if title else []), *_fields(native, ": ")))

    def parse(self, text: str) -> Native:
        from google.protobuf import text_format
        from ortools.sat.sat_parameters_pb2 import SatParameters

        try:
            return _as_native(text_format.Parse(_NOT_PARAMETERS.sub("", text).replace("\xa0", " "), SatParameters()))
        except (text_format.ParseError, RecursionError) as error:
            if unknown := _UNKNOWN.search(str(error)):
                cause = f"CP-SAT has no parameter {unknown[1]!r}{did_you_mean(unknown[1], self.catalogue())}"
            else:
                cause = f"expected CP-SAT's text format, such as `linearization_level: 0` ({_cause(error)})"
            raise InputError(_line(error) + cause) from None

    def flags(self, native: Native) -> str:
        return " ".join(_fields(native, ":"))

    def snippet(self, native: Native) -> str:
        return f"solver.parameters.merge_text_format({self.flags(native)!r})"

    def read_model(self, path: Path) -> Stated:
        from ortools.sat.python.cp_model import CpModel

        text, model = _model_text(path), CpModel()
        if not model.proto.parse_text_format(text):
            raise InputError(f"{printable(path)}: {_fault_in(text)}")
        if fault := model.validate() if len(model.proto.variables) else "it has no variables":
            raise InputError(f"{printable(path)}: CP-SAT does not take this model: {' '.join(fault.split())[:200]}")
        proto, sense = model.proto, 0
        if proto.has_floating_point_objective():
            sense = -1 if proto.floating_point_objective.maximize else 1
        elif proto.has_objective():
            sense = -1 if proto.objective.scaling_factor < 0 else 1
        proto.clear_name()
        traits = set(_CONSTRAINT.findall(text := str(proto))) & set(self.every_trait)
        return Stated(text, frozenset(traits | ({OBJECTIVE} if sense else set())), sense)

    def save_model(self, model: Any, path: Path) -> None:
        if not model.export_to_file(str(path)):
            raise InputError(f"cannot write {printable(path)}")


@cache
def _catalogue() -> dict[str, Parameter]:
    from ortools.sat.sat_parameters_pb2 import SatParameters

    found = {}
    for field in SatParameters.DESCRIPTOR.fields:
        name, default, most = field.name, field.default_value, 2 ** (31 if field.type == field.TYPE_INT32 else 63) - 1
        if name in _LISTS:
            found[name] = Parameter(name, cpsat_space.NONE)
        elif field.enum_type and not field.is_repeated:
            options = tuple(own.name for own in field.enum_type.values)
            found[name] = Parameter(name, field.enum_type.values_by_number[default].name, options=options)
        elif not field.is_repeated:
            legal = {int: (-most, most), float: (-HUGE, HUGE)}.get(type(default))
            found[name] = Parameter(name, HUGE if default == math.inf else default, legal=legal)
    return found


def _as_native(message: Any) -> Native:
    def plain(field: Any, value: Any) -> Any:
        if field.message_type:
            return _as_native(value)
        return field.enum_type.values_by_number[value].name if field.enum_type else value

    return {
        field.name: [plain(field, own) for own in value] if field.is_repeated else plain(field, value)
        for field, value in message.ListFields()
        if value != math.inf  # no limit, as by default
    }


def _fields(native: Native, colon: str) -> Iterator[str]:
    for name, values in native.items():
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, dict):
                yield f"{name} {{ {' '.join(_fields(value, colon))} }}"
            elif isinstance(value, str) and (name in _TEXTS or not _CONSTANT.fullmatch(value)):
                yield f"{name}{colon}{json.dumps(value, ensure_ascii=False)}"
            else:
                yield f"{name}{colon}{repr(value) if isinstance(value, float) else show(value)}"


def _model_text(path: Path) -> str:
    """The solver's Python interface reads only the text format."""
    from google.protobuf.message import DecodeError
    from ortools.sat.cp_model_pb2 import CpModelProto

    if not path.name.lower().removesuffix(".gz").endswith(".pb"):
        return read_text(path)
    try:
        return str(CpModelProto.FromString(read_bytes(path)))
    except DecodeError:
        cause = "it is damaged or cut off, or it is text and must be named .pbtxt"
        raise InputError(f"{printable(path)}: not a CP-SAT model: {cause}") from None


def _fault_in(text: str) -> str:
    """The solver's own reader is far quicker, but does not say what is wrong."""
    from google.protobuf import text_format
    from ortools.sat.cp_model_pb2 import CpModelProto

    try:
        text_format.Parse(text, CpModelProto())
    except (text_format.ParseError, RecursionError) as error:
        return f"{_line(error)}not a CP-SAT model of this release, or a damaged one ({_cause(error)})"
    return "not a CP-SAT model of this release, or a damaged one"


def _line(error: Any) -> str:
    return f"line {error.GetLine()}: " if hasattr(error, "GetLine") and error.GetLine() else ""


def _cause(error: Exception) -> str:
    return printable(re.sub(r"^[\d:]+ : ('.*': )?", "", str(error)).rstrip(".")[:160])
