"""The parameters as the kernels read them. A word becomes its position among the parameter's options."""

from typing import TYPE_CHECKING, Any

from solver.native.records import Fixed, Record
from solver.params import PARAMETERS, Params

if TYPE_CHECKING:
    Settings = Any
else:
    _FIELDS = {name: float if parameter.kind is float else Fixed for name, parameter in PARAMETERS.items()}
    Settings = type("Settings", (Record,), {"__annotations__": _FIELDS, "__module__": __name__})


def option(name: str, word: str) -> int:
    return PARAMETERS[name].options.index(word)


def build_settings(params: Params) -> Settings:
    values = params.to_dict().items()
    return Settings(**{name: option(name, value) if isinstance(value, str) else value for name, value in values})
