"""The named tuples of `layout` as the kernel sees them: a pointer to their views.

Numba would copy every field into every call, which took a tenth of the kernel's time.
"""

import functools
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from koplik.cohorts.kernel.lanes import LaneArray, LanesType
from koplik.cohorts.kernel.views import View, item_of, unaliased, view_of


class _Record(types.Type):  # type: ignore[misc]
    def __init__(self, fields: Any, *, part: bool = False) -> None:
        self.fields, self.part = fields, part
        super().__init__(name=f"{'Part' if part else 'Record'}({fields})")


@register_model(_Record)
class _RecordModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Record) -> None:
        super().__init__(manager, kind, [("fields", types.CPointer(kind.fields)), ("index", types.intp)])


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Record

    def generic_resolve(self, record: _Record, name: str) -> Any:
        kind = record.fields[record.fields.fields.index(name)]
        return kind.at(types.intp) if record.part else kind


def _field(context: Any, builder: Any, record: _Record, value: Any, name: str) -> Any:
    own, place = context.make_helper(builder, record, value), record.fields.fields.index(name)
    stored = unaliased(builder.load(cgutils.gep_inbounds(builder, own.fields, 0, place)), "field")
    kind = record.fields[place]
    found = context.data_model_manager[kind].from_data(builder, stored)
    return item_of(context, builder, kind, found, [own.index]) if record.part else found


lower_getattr_generic(_Record)(_field)


def _record_of(context: Any, group: Any, block: Any, lanes: Any) -> Any:
    declared, skipped = group.instance_class.__annotations__, int(block != types.none)

    def convert(name: str, kind: Any) -> Any:
        if isinstance(kind, types.BaseNamedTuple):
            return _record_of(context, kind, block, lanes)[0].return_type
        if not isinstance(kind, types.Array):
            return kind
        if kind.layout != "C":
            raise TypeError(f"{name} is not contiguous")
        if declared[name] is LaneArray:
            return View(LanesType(kind.dtype, 1, len(lanes)), kind.ndim - skipped - 1, len(lanes))
        return View(kind.dtype, kind.ndim - skipped, len(lanes))

    fields = types.NamedTuple([convert(*each) for each in zip(group.fields, group, strict=True)], group.instance_class)

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[0])
        for index, (source, target) in enumerate(zip(group, fields, strict=True)):
            if isinstance(target, _Record):
                inner, generate_inner = _record_of(context, source, block, lanes)
                values[index] = generate_inner(context, builder, inner, [values[index], *arguments[1:]])
            elif isinstance(target, View):
                array = context.make_array(source)(context, builder, values[index])
                data, shape = array.data, cgutils.unpack_tuple(builder, array.shape)[skipped:]
                if skipped:
                    data = builder.gep(data, [functools.reduce(builder.mul, shape, arguments[1])])
                values[index] = view_of(context, builder, target, data, shape[: target.ndim])
        stored = context.data_model_manager[fields].as_data(builder, context.make_tuple(builder, fields, values))
        record = context.make_helper(builder, signature.return_type)
        record.fields = cgutils.alloca_once_value(builder, stored)
        return record._getvalue()

    return _Record(fields)(group, types.intp if skipped else block, lanes), generate


record_of = intrinsic(_record_of)
"""A named tuple with its arrays as views: of one block on their first axis, or whole if the block is None.

Where the tuple declares a LaneArray, the last axis becomes the lanes, as many as the last argument has items. The
record lasts until its caller returns, or asks for it again.
"""


def _part(context: Any, whole: Any, index: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        return builder.insert_value(arguments[0], arguments[1], 1)

    return _Record(whole.fields, part=True)(whole, types.intp), generate


part = intrinsic(_part)
"""A record of views, with each taken at one index of its first axis."""
