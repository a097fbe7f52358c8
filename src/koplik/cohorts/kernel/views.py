"""Arrays as the kernel sees them: a pointer and a shape.

Numba's own arrays check every index for a minus sign and carry five more fields into every call, which doubled both
the time of the cohorts' loops and the time to compile them. A view takes whole-number indices from 0, and with fewer
indices than axes gives a view of the rest. NUMBA_BOUNDSCHECK=1 checks them.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, config, types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, make_attribute_wrapper, models, register_model

from koplik.cohorts.kernel.lanes import LanesType

PADDED_TO = 16
"""The bands are padded with zeros to a multiple of this."""


class View(types.Type):  # type: ignore[misc]
    def __init__(self, item: Any, ndim: int, lanes: int) -> None:
        self.item, self.ndim, self.lanes = item, ndim, lanes
        super().__init__(name=f"View({item}, {ndim}, {lanes})")

    def at(self, index: Any) -> Any:
        """The type of self[index]."""
        left = self.ndim - (len(index) if isinstance(index, types.BaseTuple) else 1)
        return View(self.item, left, self.lanes) if left else self.item


@register_model(View)
class _ViewModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: View) -> None:
        members = [("data", types.CPointer(kind.item)), ("shape", types.UniTuple(types.intp, kind.ndim))]
        super().__init__(manager, kind, members)


make_attribute_wrapper(View, "shape", "shape")


def _plain(index: Any) -> Any:
    return types.UniTuple(types.intp, len(index)) if isinstance(index, types.BaseTuple) else types.intp


def _declare(function: Any, signature_for: Any) -> None:
    class Template(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature_for(*arguments) if isinstance(arguments[0], View) else None

    infer_global(function)(Template)


_declare(len, types.intp)
_declare(operator.getitem, lambda view, index: view.at(index)(view, _plain(index)))
_declare(operator.setitem, lambda view, index, value: types.none(view, _plain(index), view.item))


def unaliased(access: Any, kind: object) -> Any:
    """Tell LLVM that a load or store overlaps none of another kind, so that loops need not read their bounds again."""
    module = access.module
    node = module.add_metadata([str(kind), module.add_metadata(["koplik"]), ir.IntType(64)(0)])
    access.set_metadata("tbaa", module.add_metadata([node, node, ir.IntType(64)(0)]))
    return access


def _kind(view: View) -> object:
    """Plain numbers stay of their kind in bundles."""
    if not isinstance(view.item, LanesType):
        return view.item
    return "lanes" if view.item.width > 1 else view.item.number


def _locate(context: Any, builder: Any, kind: View, value: Any, indices: list[Any]) -> tuple[Any, list[Any]]:
    """The address of view[index], and the shape of what lies there."""
    view = context.make_helper(builder, kind, value)
    shape = cgutils.unpack_tuple(builder, view.shape)
    offset = cgutils.intp_t(0)
    for axis, length in enumerate(shape):
        offset = builder.mul(offset, length, flags=["nsw"])
        if axis < len(indices):
            if config.BOUNDSCHECK:
                cgutils.do_boundscheck(context, builder, indices[axis], length, axis)
            offset = builder.add(offset, indices[axis], flags=["nsw"])
    return builder.gep(view.data, [offset], inbounds=True), shape[len(indices) :]


def view_of(context: Any, builder: Any, kind: View, data: Any, shape: list[Any]) -> Any:
    view = context.make_helper(builder, kind)
    view.data, view.shape = builder.bitcast(data, view.data.type), cgutils.pack_array(builder, shape)
    return view._getvalue()


def item_of(context: Any, builder: Any, kind: View, value: Any, indices: list[Any]) -> Any:
    address, shape = _locate(context, builder, kind, value, indices)
    if shape:
        return view_of(context, builder, View(kind.item, len(shape), kind.lanes), address, shape)
    return unaliased(builder.load(address, align=4), _kind(kind))


def _indices(builder: Any, kind: Any, index: Any) -> list[Any]:
    return cgutils.unpack_tuple(builder, index) if isinstance(kind, types.BaseTuple) else [index]


def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    indices = _indices(builder, signature.args[1], arguments[1])
    return item_of(context, builder, signature.args[0], arguments[0], indices)


def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, indices = signature.args[0], _indices(builder, signature.args[1], arguments[1])
    address = _locate(context, builder, kind, arguments[0], indices)[0]
    unaliased(builder.store(arguments[2], address, align=4), _kind(kind))
    return context.get_dummy_value()


def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(context.make_helper(builder, signature.args[0], arguments[0]).shape, 0)


lower_builtin(operator.getitem, View, types.Any)(_get)
lower_builtin(operator.setitem, View, types.Any, types.Any)(_set)
lower_builtin(len, View)(_length)


def _quarter_of_the_registers() -> int:
    return 8 * 512 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 4 * 256


def _bundled(bits: Callable[[], int]) -> Any:
    def typed(context: Any, view: Any) -> Any:
        item = view.item if isinstance(view.item, LanesType) else LanesType(view.item, 1, 1)
        count = min(max(bits() // (view.lanes * item.number.bitwidth), 1), PADDED_TO)
        result = View(LanesType(item.number, count, item.width), view.ndim, view.lanes)

        def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
            given = context.make_helper(builder, view, arguments[0])
            *shape, bands = cgutils.unpack_tuple(builder, given.shape)
            return view_of(context, builder, result, given.data, [*shape, builder.udiv(bands, bands.type(count))])

        return result(view), generate

    return intrinsic(typed)


bundles = _bundled(lambda: 512)
"""A view whose last axis is the padded bands, as `Bands`. They are as wide on every processor, so that sums agree."""
wide_bundles = _bundled(_quarter_of_the_registers)
"""The same, as wide as suits this processor, for work that adds no bands together."""
