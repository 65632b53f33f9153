"""Records: named state that Python and the kernels share.

A record is a C structure, so a kernel receives one pointer however much state there is. Python builds it, owns its
arrays, and reads and writes its fields between calls.
"""

import ctypes
import mmap
from typing import Annotated, Any, ClassVar, NamedTuple, dataclass_transform, get_args

import numpy as np
from numpy.typing import DTypeLike, NDArray

# The same on every CPU, so that results and work are too. LLVM splits a vector that the CPU cannot hold.
VECTOR_BYTES = 32
WIDEST_BYTES = 128  # for a rule whose results and work do not depend on the width
APART_BYTES = 128  # unused after each record and buffer, so that two workers never write to one cache line
LAZY_BYTES = 1 << 17

Fixed = Annotated[int, "fixed"]  # no kernel changes it, so it may stay in a register
Times = Annotated[NDArray[Any], "time"]  # int16 or int32: a kernel is compiled for each
Int32s = Annotated[NDArray[Any], "int32"]
Int64s = Annotated[NDArray[Any], "int64"]
Floats = Annotated[NDArray[Any], "float64"]

BUFFER_KINDS = ("time", "int32", "int64", "float64")


class Field(NamedTuple):
    slot: int  # in units of 8 bytes; a buffer takes two, its address and its length
    kind: Any  # int, float, "fixed", one of BUFFER_KINDS, or a class of record


@dataclass_transform(kw_only_default=True)
class Record:
    """Subclasses declare fields by annotation. Numbers start at their default, or 0; the rest must be given."""

    layout: ClassVar[dict[str, Field]]
    _defaults: ClassVar[dict[str, Any]]
    _structure: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        cls.layout = {}
        cls._defaults = {name: value for name in cls.__annotations__ if (value := vars(cls).get(name))}
        slots: list[tuple[str, Any]] = []
        for name, annotation in cls.__annotations__.items():
            kind = get_args(annotation)[1] if get_args(annotation) else annotation
            cls.layout[name] = Field(len(slots), kind)
            slots.append((name, ctypes.c_double if kind is float else ctypes.c_int64))
            if kind in BUFFER_KINDS:
                slots.append((f"{name}_length", ctypes.c_int64))
            if kind in (int, float, "fixed"):
                setattr(cls, name, property(lambda self, name=name: getattr(self._memory, name)))  # type: ignore[misc]
        cls._structure = type(
            cls.__name__, (ctypes.Structure,), {"_fields_": [*slots, ("_unused", ctypes.c_char * APART_BYTES)]}
        )

    def __init__(self, **values: Any) -> None:
        vars(self)["_memory"] = self._structure()
        for name, value in (self._defaults | values).items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        kind, memory = self.layout[name].kind, vars(self)["_memory"]
        if kind in BUFFER_KINDS:
            assert value.flags.c_contiguous and value.dtype in ((np.int16, np.int32) if kind == "time" else (kind,))
            setattr(memory, name, value.ctypes.data)
            setattr(memory, f"{name}_length", value.size)
        else:
            setattr(memory, name, address_of(value) if isinstance(value, Record) else value)
        vars(self)[name] = value  # keeps it alive


def address_of(record: Record) -> int:
    return ctypes.addressof(vars(record)["_memory"])


def lane_count(dtype: DTypeLike) -> int:
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def whole_vectors(count: int, dtype: DTypeLike) -> int:
    """`count` rounded up to a multiple of the lane count."""
    return count + -count % lane_count(dtype)


def zeros(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """An aligned buffer, with room to load a vector at any of `count` places. Untouched pages cost nothing."""
    size = count * np.dtype(dtype).itemsize + WIDEST_BYTES
    if size >= LAZY_BYTES:
        return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype)
    memory = np.zeros(size + WIDEST_BYTES + APART_BYTES, np.uint8)
    skip = -memory.ctypes.data % WIDEST_BYTES
    return memory[skip : skip + size].view(dtype)


def buffer_of(values: NDArray[Any], dtype: DTypeLike, room: int = 0) -> NDArray[Any]:
    """A flat copy of `values` in a buffer of at least `room` items."""
    buffer = zeros(max(values.size, room), dtype)
    buffer[: values.size] = values.ravel()
    return buffer


def scratch_for(record: type[Record], kind: str, count: int) -> dict[str, Any]:
    """A buffer for each of the record's fields of one kind."""
    return {name: zeros(count, kind) for name, field in record.layout.items() if field.kind == kind}
