"""Teaches numba the operations that `vector` declares, as LLVM vector instructions."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from seatrial.numerics import vector_functions

_ARITHMETIC = {
    "fadd": (operator.add, operator.iadd),
    "fsub": (operator.sub, operator.isub),
    "fmul": (operator.mul, operator.imul),
    "fdiv": (operator.truediv, operator.itruediv),
}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class VectorType(types.Type):  # type: ignore[misc]
    pass


class MaskType(types.Type):  # type: ignore[misc]
    pass


VECTOR, MASK = VectorType("lanes"), MaskType("lane_mask")


def _define(
    function: Any,
    patterns: list[tuple[Any, ...]],
    result: Any,
    emit: Callable[..., Any],
    vector: Any,
) -> None:
    """Type and lower `function`. `emit` gets the builder and the arguments, numbers splatted."""

    def fits(arguments: tuple[Any, ...], pattern: tuple[Any, ...]) -> bool:
        return len(arguments) == len(pattern) and all(map(isinstance, arguments, pattern))

    def generic(_: Any, arguments: tuple[Any, ...], __: Any) -> Any:
        if any(fits(arguments, pattern) for pattern in patterns):
            return signature(result, *arguments)
        return None

    def lower(context: Any, builder: Any, called: Any, values: Any) -> Any:
        pairs = zip(values, called.args, strict=True)
        return emit(builder, *(_widen(context, builder, *pair, vector) for pair in pairs))

    _declare(function, generic)
    for pattern in patterns:
        lower_builtin(function, *pattern)(lower)


def _declare(function: Any, generic: Callable[..., Any]) -> None:
    infer_global(function)(type("Template", (AbstractTemplate,), {"generic": generic}))


def _widen(context: Any, builder: Any, value: Any, kind: Any, vector: Any) -> Any:
    if not isinstance(kind, types.Number):
        return value
    return vector_functions.splat(
        builder, context.cast(builder, value, kind, types.float64), vector.count
    )


def _register_memory(load: Any, store: Any, vector: Any) -> None:
    width = vector.count

    def locate(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, Any]:
        """The address, and how many lanes are left in the row (None without a lane index)."""
        array = context.make_array(kinds[0])(context, builder, values[0])
        pairs = zip(values[1:], kinds[1:], strict=True)
        index = [context.cast(builder, value, kind, types.intp) for value, kind in pairs]
        axes = kinds[0].ndim
        full = [*index, index[0].type(0)][:axes]
        address = cgutils.get_item_pointer(context, builder, kinds[0], array, full)
        if len(index) != axes:
            return address, None
        return address, builder.sub(builder.extract_value(array.shape, axes - 1), index[-1])

    def lower_load(context: Any, builder: Any, called: Any, values: Any) -> Any:
        address, left = locate(context, builder, called.args, values)
        if called.args[0].ndim < len(values) - 1:
            return vector_functions.splat(builder, builder.load(address), width)
        return vector_functions.load(builder, address, left, vector)

    def lower_store(context: Any, builder: Any, called: Any, values: Any) -> Any:
        address, left = locate(context, builder, called.args[1:], values[1:])
        value = _widen(context, builder, values[0], called.args[0], vector)
        vector_functions.store(builder, value, address, left)
        return context.get_dummy_value()

    def addressable(array: Any, indices: int) -> bool:
        return (
            isinstance(array, types.Array)
            and (array.dtype, array.layout) == (types.float64, "C")
            and array.ndim == indices
        )

    def type_load(_: Any, arguments: tuple[Any, ...], __: Any) -> Any:
        fits = any(addressable(arguments[0], len(arguments) - less) for less in (0, 1, 2))
        return signature(VECTOR, *arguments) if fits else None

    def type_store(_: Any, arguments: tuple[Any, ...], __: Any) -> Any:
        fits = any(addressable(arguments[1], len(arguments) - less) for less in (1, 2))
        return signature(types.none, *arguments) if fits else None

    _declare(load, type_load)
    _declare(store, type_store)
    lower_builtin(load, types.VarArg(types.Any))(lower_load)
    lower_builtin(store, types.VarArg(types.Any))(lower_store)


def register(width: int, declared: dict[str, Any]) -> None:
    vector, mask = ir.VectorType(ir.DoubleType(), width), ir.VectorType(ir.IntType(1), width)
    register_model(VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, vector))
    register_model(MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, mask))
    _register_memory(declared["load"], declared["store"], vector)

    one, masks = [(VectorType,)], [(MaskType, MaskType)]
    two = [(VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)]
    choices = [(MaskType, *pair) for pair in [*two, (types.Number, types.Number)]]

    def define(function: Any, patterns: list[Any], result: Any, emit: Callable[..., Any]) -> None:
        _define(function, patterns, result, emit, vector)

    def arithmetic(name: str) -> Callable[..., Any]:
        return lambda code, a, b: getattr(code, name)(a, b, flags=("contract",))

    def comparison(sign: str) -> Callable[..., Any]:
        return lambda code, a, b: code.fcmp_ordered(sign, a, b)

    def bound(sign: str) -> Callable[..., Any]:
        return lambda code, a, b: code.select(code.fcmp_ordered(sign, a, b), b, a)

    def any_lane(code: Any, flags: Any) -> Any:
        bits = code.bitcast(flags, ir.IntType(width))
        return code.icmp_unsigned("!=", bits, bits.type(0))

    for name, functions in _ARITHMETIC.items():
        for function in functions:
            define(function, two, VECTOR, arithmetic(name))
    for sign, compare in _COMPARISONS.items():
        define(compare, two, MASK, comparison(sign))
    define(operator.neg, one, VECTOR, lambda code, a: code.fneg(a))
    define(abs, one, VECTOR, vector_functions.absolute)
    define(operator.and_, masks, MASK, lambda code, a, b: code.and_(a, b))
    define(operator.or_, masks, MASK, lambda code, a, b: code.or_(a, b))
    define(operator.invert, [(MaskType,)], MASK, lambda code, a: code.xor(a, mask([1] * width)))
    define(declared["splat"], [(types.Number,)], VECTOR, lambda _, a: a)
    define(declared["where"], choices, VECTOR, lambda code, *parts: code.select(*parts))
    define(declared["minimum"], two, VECTOR, bound(">"))
    define(declared["maximum"], two, VECTOR, bound("<"))
    define(declared["any_lane"], [(MaskType,)], types.boolean, any_lane)
    define(declared["exp"], one, VECTOR, vector_functions.exp)
    define(declared["log"], one, VECTOR, vector_functions.log)
