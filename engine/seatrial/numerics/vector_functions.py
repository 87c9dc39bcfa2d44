"""LLVM instruction sequences for vectors: memory access, and exp and log, which libm lacks."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_LN2_HIGH, _LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10
# Adding 1.5 * 2^52 rounds to a whole number, which then stands in the lowest bits.
_ROUNDER = 1.5 * 2.0**52
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


def _constant(like: Any, value: float) -> Any:
    return like.type([value] * like.type.count)


def _call(code: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return code.call(cgutils.get_or_insert_function(code.module, kind, name), arguments)


def splat(code: Any, scalar: Any, width: int) -> Any:
    empty = ir.VectorType(scalar.type, width)(ir.Undefined)
    first = code.insert_element(empty, scalar, _INT32(0))
    return code.shuffle_vector(first, empty, ir.VectorType(_INT32, width)([0] * width))


def _first_lanes(code: Any, count: Any, width: int) -> Any:
    positions = ir.VectorType(count.type, width)(list(range(width)))
    return code.icmp_signed("<", positions, splat(code, count, width))


def load(code: Any, address: Any, left: Any, vector: Any) -> Any:
    pointer = code.bitcast(address, vector.as_pointer())
    if left is None:
        return code.load(pointer, align=8)
    mask = _first_lanes(code, left, vector.count)
    name = f"llvm.masked.load.v{vector.count}f64.p0"
    return _call(code, name, vector, pointer, _INT32(8), mask, vector([0.0] * vector.count))


def store(code: Any, value: Any, address: Any, left: Any) -> None:
    pointer = code.bitcast(address, value.type.as_pointer())
    if left is None:
        code.store(value, pointer, align=8)
        return
    mask = _first_lanes(code, left, value.type.count)
    name = f"llvm.masked.store.v{value.type.count}f64.p0"
    _call(code, name, ir.VoidType(), value, pointer, _INT32(8), mask)


def absolute(code: Any, value: Any) -> Any:
    return _call(code, f"llvm.fabs.v{value.type.count}f64", value.type, value)


def _multiply_add(code: Any, a: Any, b: Any, c: Any) -> Any:
    return _call(code, f"llvm.fmuladd.v{a.type.count}f64", a.type, a, b, c)


def _polynomial(code: Any, x: Any, coefficients: list[float]) -> Any:
    """Even and odd powers are summed apart, which halves the chain of dependent operations."""
    square, halves = code.fmul(x, x), []
    for terms in (coefficients[0::2], coefficients[1::2]):
        total = _constant(x, terms[-1])
        for term in reversed(terms[:-1]):
            total = _multiply_add(code, total, square, _constant(x, term))
        halves.append(total)
    return _multiply_add(code, halves[1], x, halves[0])


def exp(code: Any, x: Any) -> Any:
    """exp(x) = 2^k exp(r) with |r| <= ln(2)/2, where 13 Taylor terms reach double precision."""
    for sign, bound in (("<", -700.0), (">", 700.0)):
        x = code.select(code.fcmp_ordered(sign, x, _constant(x, bound)), _constant(x, bound), x)
    shifted = _multiply_add(code, x, _constant(x, 1 / math.log(2)), _constant(x, _ROUNDER))
    k = code.fsub(shifted, _constant(x, _ROUNDER))
    r = _multiply_add(code, k, _constant(x, -_LN2_HIGH), x)
    r = _multiply_add(code, k, _constant(x, -_LN2_LOW), r)
    bits = code.bitcast(shifted, ir.VectorType(_INT64, x.type.count))
    power = code.shl(code.add(bits, _constant(bits, 1023)), _constant(bits, 52))
    series = _polynomial(code, r, [1 / math.factorial(n) for n in range(13)])
    return code.fmul(series, code.bitcast(power, x.type))


def log(code: Any, x: Any) -> Any:
    """log(x) = k ln(2) + 2 atanh(s), with x = 2^k m, m near 1, and s = (m - 1)/(m + 1)."""
    bits = code.bitcast(x, ir.VectorType(_INT64, x.type.count))
    k = code.ashr(code.sub(bits, _constant(bits, _SQRT_HALF_BITS)), _constant(bits, 52))
    m = code.bitcast(code.sub(bits, code.shl(k, _constant(bits, 52))), x.type)
    s = code.fdiv(code.fsub(m, _constant(x, 1.0)), code.fadd(m, _constant(x, 1.0)))
    series = _polynomial(code, code.fmul(s, s), [2 / (2 * n + 1) for n in range(11)])
    exponent = code.sitofp(code.trunc(k, ir.VectorType(_INT32, x.type.count)), x.type)
    result = _multiply_add(code, exponent, _constant(x, math.log(2)), code.fmul(s, series))
    valid = code.and_(
        code.fcmp_ordered(">", x, _constant(x, 0.0)),
        code.fcmp_ordered("<", x, _constant(x, math.inf)),
    )
    return code.select(valid, result, _constant(x, math.nan))
