"""Vectors of whole numbers for the kernels, as generic LLVM that runs on any CPU.

Lanes take `+ - *`, `min`, `max` and comparisons, with each other or with a number. Sums wrap. A comparison gives a
mask, which takes `& | ~`. A *pair* is an even lane and the odd lane after it.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features

from solver.native.memory import I32, I64, BufferType, Site, primitive, read_items, represent, write_items
from solver.native.records import VECTOR_BYTES, WIDEST_BYTES

Lanes = Any
Mask = Any

EVEN_BITS = 0x5555555555555555

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
# Two vectors side by side pay only with the 32 registers of AVX-512.
_NATIVE_BYTES, _DOUBLED_BYTES = (WIDEST_BYTES // 2, WIDEST_BYTES) if "+avx512bw" in _FEATURES else (VECTOR_BYTES,) * 2


class LanesType(types.Type):
    def __init__(self, bits: int, vector_bytes: int) -> None:
        self.bits, self.vector_bytes, self.count = bits, vector_bytes, 8 * vector_bytes // bits
        self.llvm = ir.VectorType(ir.IntType(bits), self.count)
        super().__init__(f"Lanes({bits}, {vector_bytes})")


class MaskType(types.Type):
    def __init__(self, lanes: LanesType) -> None:
        self.lanes, self.count = lanes, lanes.count
        super().__init__(f"Mask({lanes})")


represent(LanesType, lambda lanes: lanes.llvm)
represent(MaskType, lambda mask: ir.VectorType(ir.IntType(1), mask.count))


def _lanes_of(*kinds: Any) -> LanesType:
    """The lanes that go with the first argument that tells."""
    for kind in kinds:
        if isinstance(kind, BufferType):
            return LanesType(kind.item.bitwidth, kind.vector_bytes)
        if isinstance(kind, MaskType):
            return kind.lanes
        if isinstance(kind, LanesType):
            return kind
    raise TypeError("expected lanes, a mask or a buffer")


def _mask_of(*kinds: Any) -> MaskType:
    return MaskType(_lanes_of(*kinds))


def _shuffle(site: Site, vector: Any, sources: list[int]) -> Any:
    return site.builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(I32, len(sources)), sources))


def _repeat(site: Site, number: Any, count: int) -> Any:
    vector = ir.Constant(ir.VectorType(number.type, count), ir.Undefined)
    return _shuffle(site, site.builder.insert_element(vector, number, I32(0)), [0] * count)


def _spread(site: Site, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    lanes = _lanes_of(*site.kinds)
    return _repeat(site, site.builder.trunc(value, lanes.llvm.element), lanes.count)


def _intrinsic(site: Site, name: str, result: Any, *vectors: Any) -> Any:
    kind, signature = vectors[0].type, ir.FunctionType(result, [vector.type for vector in vectors])
    function = cgutils.get_or_insert_function(
        site.builder.module, signature, f"llvm.{name}.v{kind.count}{kind.element}"
    )
    return site.builder.call(function, vectors)


def _extreme(builder: Any, sign: str, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed(sign, left, right), left, right)


def _define(functions: list[Any], result: Any, build: Callable[..., Any]) -> None:
    shapes = [(LanesType, LanesType), (LanesType, types.Integer), (types.Integer, LanesType)]

    @primitive(result, *[(function, *shape) for function in functions for shape in shapes])
    def emit(site: Site, left: Any, right: Any) -> Any:
        return build(site.builder, _spread(site, left), _spread(site, right))


_define([operator.add, operator.iadd], _lanes_of, ir.IRBuilder.add)
_define([operator.sub, operator.isub], _lanes_of, ir.IRBuilder.sub)
_define([operator.mul], _lanes_of, ir.IRBuilder.mul)
_define([max], _lanes_of, lambda builder, left, right: _extreme(builder, ">", left, right))
_define([min], _lanes_of, lambda builder, left, right: _extreme(builder, "<", left, right))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define([getattr(operator, _name)], _mask_of, lambda builder, a, b, sign=_sign: builder.icmp_signed(sign, a, b))


@primitive(_mask_of, (operator.and_, MaskType, MaskType), (operator.iand, MaskType, MaskType))
def _both(site: Site, left: Any, right: Any) -> Any:
    return site.builder.and_(left, right)


@primitive(_mask_of, (operator.or_, MaskType, MaskType), (operator.ior, MaskType, MaskType))
def _either(site: Site, left: Any, right: Any) -> Any:
    return site.builder.or_(left, right)


@primitive(lambda buffer: BufferType(buffer.item, _NATIVE_BYTES))
def wide(site: Site, buffer: Any) -> Any:
    """The same buffer, with vectors as wide as this CPU has. No result and no work may depend on that width."""
    return buffer


@primitive(lambda buffer: BufferType(buffer.item, _DOUBLED_BYTES))
def doubled(site: Site, buffer: Any) -> Any:
    """Likewise, with two of those in a vector where that pays: the CPU works on one while it waits for the other."""
    return buffer


@primitive(lambda buffer, like: BufferType(buffer.item, _lanes_of(like).vector_bytes))
def matching(site: Site, buffer: Any, like: Any) -> Any:
    """The same buffer, with vectors as wide as those of `like`."""
    return buffer


@primitive(types.int64)
def width(site: Site, like: Any) -> Any:
    """How many lanes a vector of this buffer has."""
    return I64(_lanes_of(*site.kinds).count)


@primitive(_lanes_of)
def load(site: Site, buffer: Any, index: Any) -> Any:
    return read_items(site, buffer, index, site.result.llvm, site.result.count)


@primitive(types.none)
def store(site: Site, buffer: Any, index: Any, value: Any) -> None:
    write_items(site, buffer, index, _spread(site, value), _lanes_of(*site.kinds).count)


@primitive(_lanes_of)
def pair(site: Site, buffer: Any, index: Any) -> Any:
    """The items at `index` and `index + 1`, in every pair."""
    both = read_items(site, buffer, index, ir.IntType(2 * site.result.bits), 2)
    return site.builder.bitcast(_repeat(site, both, site.result.count // 2), site.result.llvm)


@primitive(types.none)
def store_twice(site: Site, buffer: Any, index: Any, value: Any) -> None:
    """Write a number that is not negative at `index` and `index + 1`, from where `pair` loads it fastest."""
    size = _lanes_of(*site.kinds).bits
    both = site.builder.or_(value, site.builder.shl(value, I64(size)))
    write_items(site, buffer, index, site.builder.trunc(both, ir.IntType(2 * size)), 2)


@primitive(_lanes_of)
def excess(site: Site, left: Any, right: Any) -> Any:
    """`max(left - right, 0)` in one instruction, for numbers that are not negative."""
    return _intrinsic(site, "usub.sat", site.result.llvm, _spread(site, left), _spread(site, right))


@primitive(_lanes_of)
def running_sums(site: Site, lanes: Any) -> Any:
    count = site.result.count
    for power in range(count.bit_length() - 1):
        sources = ir.Constant(ir.VectorType(I32, count), list(range(count - (1 << power), 2 * count - (1 << power))))
        lanes = site.builder.add(lanes, site.builder.shuffle_vector(site.result.llvm(None), lanes, sources))
    return lanes


@primitive(types.int64)
def total(site: Site, lanes: Any) -> Any:
    wide = site.builder.sext(lanes, ir.VectorType(ir.IntType(2 * site.kinds[0].bits), site.kinds[0].count))
    return site.builder.sext(_intrinsic(site, "vector.reduce.add", wide.type.element, wide), I64)


@primitive(_lanes_of)
def filled(site: Site, like: Any, value: Any) -> Any:
    return _spread(site, value)


@primitive(_lanes_of)
def paired(site: Site, like: Any, even: Any, odd: Any) -> Any:
    is_odd = ir.Constant(ir.VectorType(ir.IntType(1), site.result.count), [0, 1] * (site.result.count // 2))
    return site.builder.select(is_odd, _spread(site, odd), _spread(site, even))


@primitive(_lanes_of)
def lane_numbers(site: Site, like: Any) -> Any:
    return ir.Constant(site.result.llvm, list(range(site.result.count)))


@primitive(_lanes_of)
def swapped(site: Site, lanes: Any) -> Any:
    """Each pair the other way round."""
    return _shuffle(site, lanes, [lane ^ 1 for lane in range(site.result.count)])


@primitive(_lanes_of)
def backwards(site: Site, lanes: Any) -> Any:
    return _shuffle(site, lanes, list(reversed(range(site.result.count))))


@primitive(_lanes_of)
def pair_max(site: Site, lanes: Any) -> Any:
    """The largest even lane and the largest odd lane, in every pair."""
    count = site.result.count
    for power in range(1, count.bit_length() - 1):
        lanes = _extreme(site.builder, ">", lanes, _shuffle(site, lanes, [lane ^ 1 << power for lane in range(count)]))
    return lanes


@primitive(types.int64)
def least(site: Site, lanes: Any) -> Any:
    return site.builder.sext(_intrinsic(site, "vector.reduce.smin", lanes.type.element, lanes), I64)


@primitive(types.int64)
def lane(site: Site, lanes: Any, number: Any) -> Any:
    return site.builder.sext(site.builder.extract_element(lanes, number), I64)


@primitive(_lanes_of)
def where(site: Site, mask: Any, chosen: Any, other: Any) -> Any:
    return site.builder.select(mask, _spread(site, chosen), _spread(site, other))


@primitive(types.int64)
def bits(site: Site, mask: Any) -> Any:
    """One bit for each lane, lane 0 lowest."""
    return site.builder.zext(site.builder.bitcast(mask, ir.IntType(site.kinds[0].count)), I64)


@primitive(types.int64)
def low_bits(site: Site, count: Any) -> Any:
    """The `count` lowest bits, or enough to cover any vector. `count` is not negative."""
    builder = site.builder
    return builder.select(
        builder.icmp_signed("<", count, I64(64)), builder.sub(builder.shl(I64(1), count), I64(1)), I64(-1)
    )


@primitive(types.int64)
def count_bits(site: Site, word: Any) -> Any:
    return site.builder.ctpop(word)


@primitive(types.int64)
def lowest_bit(site: Site, word: Any) -> Any:
    return site.builder.cttz(word, cgutils.true_bit)


@primitive(types.int64)
def highest_bit(site: Site, word: Any) -> Any:
    return site.builder.sub(I64(63), site.builder.ctlz(word, cgutils.true_bit))
