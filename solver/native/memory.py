"""Teaches numba to read and write records and their buffers: plain pointers, with no reference counts."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import models, register_model

from solver.native.records import BUFFER_KINDS, VECTOR_BYTES, Record

I32, I64 = ir.IntType(32), ir.IntType(64)
BYTES = ir.IntType(8).as_pointer()


class BufferType(types.Type):
    def __init__(self, item: Any, vector_bytes: int = VECTOR_BYTES) -> None:
        self.item, self.vector_bytes = item, vector_bytes
        super().__init__(f"Buffer({item}, {vector_bytes})")


class RecordType(types.Type):
    def __init__(self, record: type[Record], time_bits: int) -> None:
        self.record, self.time_bits = record, time_bits
        super().__init__(f"{record.__module__}.{record.__name__}({time_bits})")

    def field_type(self, name: str) -> Any:
        kind = self.record.layout[name].kind
        if kind in BUFFER_KINDS:
            return BufferType(getattr(types, f"int{self.time_bits}" if kind == "time" else kind))
        if kind in (int, "fixed", float):
            return types.float64 if kind is float else types.int64
        return RecordType(kind, self.time_bits)


def represent(kind: type, llvm_type: Callable[[Any], Any]) -> None:
    class Model(models.PrimitiveModel):
        def __init__(self, manager: Any, numba_type: Any) -> None:
            super().__init__(manager, numba_type, llvm_type(numba_type))

    register_model(kind)(Model)


represent(RecordType, lambda _: I64.as_pointer())
represent(BufferType, lambda _: ir.LiteralStructType([BYTES, I64]))


class Site(NamedTuple):
    """Where a primitive is being compiled."""

    context: Any
    builder: Any
    kinds: tuple[Any, ...]  # the numba types of its arguments
    result: Any


def primitive(result: Any, *overloads: tuple[Any, ...]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make `emit(site, *values)` callable from kernels as `emit(*values)`, or as each (operator, *argument classes).

    `result` is a numba type, or a function from the arguments' types to one. Whole numbers arrive as int64.
    """

    def register(emit: Callable[..., Any]) -> Callable[..., Any]:
        def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
            value = emit(Site(context, builder, call.args, call.return_type), *values)
            return context.get_dummy_value() if value is None else value

        for function, *classes in overloads or [(emit,)]:
            infer_global(function, types.Function(_template(function, result, classes)))
            lower_builtin(function, *(classes or [types.VarArg(types.Any)]))(lower)
        return emit

    return register


def _template(function: Any, result: Any, classes: list[type]) -> type:
    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            whole = (types.Integer, types.Boolean, types.IntEnumMember)
            kinds = [types.int64 if isinstance(kind, whole) else kind for kind in arguments]
            if classes and (len(kinds) != len(classes) or not all(map(isinstance, kinds, classes))):
                return None
            return signature(result if isinstance(result, types.Type) else result(*kinds), *kinds)

    return Template


def _apart(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that accesses under different names never touch the same memory."""
    module = builder.module
    kind = module.add_metadata([name, module.add_metadata(["records"]), I64(0)])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, I64(0)]))
    return access


def _slot(builder: Any, record: Any, slot: int, llvm_type: Any) -> Any:
    return builder.bitcast(builder.gep(record, [I64(slot)], inbounds=True), llvm_type.as_pointer())


def _load_fixed(builder: Any, record: Any, slot: int, llvm_type: Any) -> Any:
    return _apart(builder, builder.load(_slot(builder, record, slot, llvm_type)), "fixed")


@infer_getattr
class _RecordFields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:
        return record.field_type(name) if name in record.record.layout else None


@lower_getattr_generic(RecordType)
def _read_field(context: Any, builder: Any, owner: RecordType, record: Any, name: str) -> Any:
    slot, kind = owner.record.layout[name]
    llvm_type = context.get_value_type(owner.field_type(name))
    if kind in (int, float):
        return _apart(builder, builder.load(_slot(builder, record, slot, llvm_type)), f"{owner}.{name}")
    if kind in BUFFER_KINDS:
        parts = [_load_fixed(builder, record, slot, BYTES), _load_fixed(builder, record, slot + 1, I64)]
        return cgutils.make_anonymous_struct(builder, parts)
    return _load_fixed(builder, record, slot, llvm_type)


@lower_setattr_generic(RecordType)
def _write_field(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    owner, (record, value) = call.args[0], values
    slot, kind = owner.record.layout[name]
    assert kind in (int, float), f"kernels cannot change {owner}.{name}"
    value = context.cast(builder, value, call.args[1], owner.field_type(name))
    _apart(builder, builder.store(value, _slot(builder, record, slot, value.type)), f"{owner}.{name}")


def _place(site: Site, buffer: Any, index: Any, llvm_type: Any, items: int) -> Any:
    builder = site.builder
    if config.BOUNDSCHECK:
        past = builder.icmp_signed(">", builder.add(index, I64(items)), builder.extract_value(buffer, 1))
        with builder.if_then(builder.or_(past, builder.icmp_signed("<", index, I64(0))), likely=False):
            trap = cgutils.get_or_insert_function(builder.module, ir.FunctionType(ir.VoidType(), []), "llvm.trap")
            builder.call(trap, [])
    first = builder.bitcast(builder.extract_value(buffer, 0), _item_type(site).as_pointer())
    return builder.bitcast(builder.gep(first, [index], inbounds=True), llvm_type.as_pointer())


def _item_type(site: Site) -> Any:
    return site.context.get_value_type(site.kinds[0].item)


def read_items(site: Site, buffer: Any, index: Any, llvm_type: Any, items: int) -> Any:
    """Load `items` items of the buffer that is the site's first argument, as one value."""
    item = site.kinds[0].item
    place = _place(site, buffer, index, llvm_type, items)
    return _apart(site.builder, site.builder.load(place, align=item.bitwidth // 8), str(item))


def write_items(site: Site, buffer: Any, index: Any, value: Any, items: int) -> None:
    item = site.kinds[0].item
    place = _place(site, buffer, index, value.type, items)
    _apart(site.builder, site.builder.store(value, place, align=item.bitwidth // 8), str(item))


def _widened(buffer: BufferType, index: Any) -> Any:
    return types.int64 if isinstance(buffer.item, types.Integer) else types.float64


@primitive(_widened, (operator.getitem, BufferType, types.Integer))
def _read_item(site: Site, buffer: Any, index: Any) -> Any:
    value = read_items(site, buffer, index, _item_type(site), 1)
    return site.context.cast(site.builder, value, site.kinds[0].item, site.result)


@primitive(types.none, (operator.setitem, BufferType, types.Integer, types.Number))
def _write_item(site: Site, buffer: Any, index: Any, value: Any) -> None:
    write_items(site, buffer, index, site.context.cast(site.builder, value, site.kinds[2], site.kinds[0].item), 1)


@primitive(lambda buffer, index: buffer)
def skip(site: Site, buffer: Any, count: Any) -> Any:
    """The buffer without its first `count` items."""
    builder = site.builder
    rest = builder.bitcast(_place(site, buffer, count, _item_type(site), 0), BYTES)
    return cgutils.make_anonymous_struct(builder, [rest, builder.sub(builder.extract_value(buffer, 1), count)])


@primitive(types.int64)
def call(site: Site, code: Any, record: Any) -> Any:
    """Run the entry kernel at address `code` on the record at address `record`."""
    return site.builder.call(site.builder.inttoptr(code, ir.FunctionType(I64, [I64]).as_pointer()), [record])


def record_reader(record: type[Record], time_bits: int) -> Callable[..., Any]:
    """A primitive that turns an address into a record."""

    @primitive(RecordType(record, time_bits))
    def read(site: Site, address: Any) -> Any:
        return site.builder.inttoptr(address, I64.as_pointer())

    return read
