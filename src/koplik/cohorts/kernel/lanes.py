"""Many draws as one number.

`Lanes` is one of LLVM's vectors, taught to Numba: sixteen singles, or four doubles, or one. Arithmetic on it is vector
arithmetic on every processor, whatever the auto-vectoriser makes of a loop, and the kernel reads like the equations for
a single draw. A plain number stands for the same number in every lane.

`Bands` is the lanes of several bands at once, which fill a register even when the lanes are few. Lanes stand for the
same in every band.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeAlias

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

# These exist only in compiled code, where Numba checks their use.
Lanes: TypeAlias = Any
Bands: TypeAlias = Any
LaneArray: TypeAlias = Annotated[Any, "an array whose last axis is the lanes"]

_INDEX = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    """[band, lane] numbers. As in NumPy, an axis that is 1 long is repeated to match another's."""

    def __init__(self, number: Any, bands: int, width: int) -> None:
        self.number, self.bands, self.width = number, bands, width
        super().__init__(name=f"Lanes({number}, {bands}, {width})")

    def unify(self, context: Any, other: Any) -> Any:
        return _common(self, other) if isinstance(other, types.Number | LanesType) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return numba.core.typeconv.Conversion.safe if self.unify(context, other) == self else None


def _vector(kind: LanesType) -> Any:
    number, count = ir.DoubleType() if kind.number.bitwidth == 64 else ir.FloatType(), kind.bands * kind.width
    return ir.VectorType(number, count) if count > 1 else number


def _count(value: Any) -> int:
    return int(getattr(value.type, "count", 1))


def _as_vector(builder: Any, value: Any) -> Any:
    return value if _count(value) > 1 else builder.insert_element(ir.VectorType(value.type, 1)(None), value, _INDEX(0))


register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _vector(kind)))


def _shuffled(builder: Any, value: Any, source: Callable[[int], int], count: int = 0) -> Any:
    places = [source(place) % _count(value) for place in range(count or _count(value))]
    value = _as_vector(builder, value)
    if len(places) == 1:
        return builder.extract_element(value, _INDEX(places[0]))
    return builder.shuffle_vector(value, value, ir.VectorType(_INDEX, len(places))(places))


def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    if isinstance(source, types.Number):
        value, source = context.cast(builder, value, source, target.number), LanesType(target.number, 1, 1)

    def origin(place: int) -> int:
        band, lane = divmod(place, target.width)
        return int(band % source.bands * source.width + lane % source.width)

    return _shuffled(builder, value, origin, target.bands * target.width)


lower_cast(types.Number, LanesType)(_broadcast)
lower_cast(LanesType, LanesType)(_broadcast)


def _common(*kinds: Any) -> Any:
    if not (own := [kind for kind in kinds if isinstance(kind, LanesType)]):
        return types.float64
    return LanesType(own[0].number, max(kind.bands for kind in own), max(kind.width for kind in own))


def _instruction(emit: Callable[..., Any], *, reduces: bool = False) -> Any:
    """An operation on one or two Lanes, which gives Lanes or else `reduces` them to one number."""

    def typed(*kinds: Any) -> Any:
        kind = _common(*kinds)
        result = kind.number if reduces else kind
        return result(*[kind] * len(kinds)), lambda _, builder, __, arguments: emit(builder, *arguments)

    def unary(context: Any, a: Any) -> Any:
        return typed(a)

    def binary(context: Any, a: Any, b: Any) -> Any:
        return typed(a, b)

    return intrinsic(unary if emit.__code__.co_argcount == 2 else binary)


def _define(symbols: tuple[Any, Any], name: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # "contract" lets a multiplication and an addition fuse; nothing is reordered.
        return getattr(builder, name)(*arguments, flags=("contract",))

    for symbol in symbols:

        class Template(AbstractTemplate):  # type: ignore[misc]
            key = symbol

            def generic(self, arguments: Any, keywords: Any) -> Any:
                kind = _common(*arguments)
                return kind(kind, kind) if isinstance(kind, LanesType) else None

        infer_global(symbol)(Template)
        lower_builtin(symbol, LanesType, LanesType)(generate)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv, operator.itruediv), "fdiv")


def _library(builder: Any, name: str, value: Any) -> Any:
    kind = value.type
    suffix = f"v{kind.count}{kind.element.intrinsic_name}" if isinstance(kind, ir.VectorType) else kind.intrinsic_name
    function = ir.FunctionType(kind, [kind])
    return builder.call(cgutils.get_or_insert_function(builder.module, function, f"llvm.{name}.{suffix}"), [value])


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _constant(like: Any, value: float) -> Any:
    kind = like.type
    return kind([kind.element(value)] * kind.count if isinstance(kind, ir.VectorType) else value)


def _above(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), _constant(a, 1.0), _constant(a, 0.0))


def _share(builder: Any, part: Any, whole: Any) -> Any:
    ratio = builder.fdiv(
        _greater(builder, part, _constant(part, 0.0)), _greater(builder, whole, _constant(part, 1e-30))
    )
    return _lesser(builder, ratio, _constant(part, 1.0))


def _over_groups(builder: Any, a: Any) -> Any:
    pairs = builder.fadd(a, _shuffled(builder, a, lambda lane: lane ^ 1))
    return builder.fadd(pairs, _shuffled(builder, pairs, lambda lane: lane ^ 2))


def _halved(builder: Any, a: Any, join: Callable[..., Any], count: int) -> Any:
    """Join the two halves, until so many numbers are left."""
    while (half := _count(a) // 2) >= count:
        a = join(builder, *(_shuffled(builder, a, partial(operator.add, start), half) for start in (0, half)))
    return a


def _reduction(join: Callable[..., Any]) -> Any:
    return _instruction(lambda builder, a: _halved(builder, a, join, 1), reduces=True)


maximum = _instruction(_greater)
minimum = _instruction(_lesser)
above = _instruction(_above)
"""1 in the lanes where a > b, else 0."""
share = _instruction(_share)
"""part / whole, held within 0 and 1 against rounding, and 0 where there is neither."""
over_groups = _instruction(_over_groups)
"""In each lane, the sum over the access groups of its draw, which lie in four lanes side by side."""
sqrt = _instruction(lambda builder, a: _library(builder, "sqrt", a))
exp = _instruction(lambda builder, a: _library(builder, "exp", a))
absolute = _instruction(lambda builder, a: _library(builder, "fabs", a))
total_of, largest, smallest = _reduction(ir.IRBuilder.fadd), _reduction(_greater), _reduction(_lesser)


def _like(context: Any, lanes: Any, value: Any) -> Any:
    return lanes(lanes, lanes), lambda _, __, ___, arguments: arguments[1]


def _lane_of(context: Any, lanes: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(_as_vector(builder, arguments[0]), arguments[1])

    return lanes.number(lanes, types.intp), generate


def _with_lane(context: Any, lanes: Any, value: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.insert_element(*arguments) if lanes.width > 1 else arguments[1]

    return lanes(lanes, lanes.number, types.intp), generate


def _over_bands(context: Any, bands: Any) -> Any:
    signature = LanesType(bands.number, 1, bands.width)(bands)
    return signature, lambda _, builder, __, a: _halved(builder, a[0], ir.IRBuilder.fadd, bands.width)


like = intrinsic(_like)
"""A plain number as Lanes of the same kind as the first argument."""
over_bands = intrinsic(_over_bands)
"""The Lanes to which Bands add up."""
lane_of, with_lane = intrinsic(_lane_of), intrinsic(_with_lane)
