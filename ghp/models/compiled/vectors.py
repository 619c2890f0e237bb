"""A few doubles as one value, which lives in vector registers and has the usual operators.

Each function here is written in NumPy, which says what it means and runs when Numba is switched off.
Kernels get the vector instructions that are registered for it. A number may stand where a vector does, so
one formula serves for both. LLVM splits a vector to fit any processor. Indices are flat, and unchecked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features

from ghp.models.arrays import Floats
from ghp.models.compiled.intrinsics import (
    DOUBLE,
    INDEX,
    VectorType,
    address_of,
    compiled_as,
    define_operator,
    doubles,
    flags,
    lanewise,
    on_operands,
    pick,
    read_vector,
    register,
    write_vector,
)
from ghp.models.compiled.padding import WIDTH

# Doubles in one of this processor's registers. A loop that holds many vectors must not outgrow them.
REGISTER = WIDTH if "+avx512f" in get_host_cpu_features() else WIDTH // 2

Vector = Any  # or a number
Mask = Any  # or a bool
# `contract` lets a product and a sum fuse.
define_operator(operator.add, doubles, "fadd", flags=["contract"])
define_operator(operator.sub, doubles, "fsub", flags=["contract"])
define_operator(operator.mul, doubles, "fmul", flags=["contract"])
define_operator(operator.truediv, doubles, "fdiv")
define_operator(operator.lt, flags, "fcmp_ordered", "<")
define_operator(operator.le, flags, "fcmp_ordered", "<=")
define_operator(operator.gt, flags, "fcmp_ordered", ">")
define_operator(operator.ge, flags, "fcmp_ordered", ">=")
define_operator(operator.and_, flags, "and_")
define_operator(operator.or_, flags, "or_")
register(operator.neg, doubles, on_operands(lambda builder, a: builder.fneg(a)), (VectorType,))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        suffix = f"v{a.type.count}f64" if isinstance(a.type, ir.VectorType) else "f64"
        kind = ir.FunctionType(a.type, [a.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), [a]
        )

    return emit


@lanewise(doubles, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
def larger(a: Vector, b: Vector) -> Vector:
    return np.maximum(a, b)


@lanewise(doubles, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
def smaller(a: Vector, b: Vector) -> Vector:
    return np.minimum(a, b)


@lanewise(doubles, lambda builder, condition, a, b: builder.select(condition, a, b))
def where(condition: Mask, a: Vector, b: Vector) -> Vector:
    return np.asarray(np.where(condition, a, b))[()]


@lanewise(doubles, _llvm("floor"))
def floor(a: Vector) -> Vector:
    return np.floor(a)


@lanewise(doubles, _llvm("fabs"))
def magnitude(a: Vector) -> Vector:
    return np.abs(a)


@lanewise(doubles, lambda builder, number, like: number)
def filled(number: float, like: Vector) -> Vector:
    return np.full_like(like, number)[()]


def shifter(count: int) -> Callable[[Vector, Vector], Vector]:
    """An operation that moves a vector `count` lanes up, with the top of the vector below coming in."""

    def emit(builder: Any, below: Any, above: Any) -> Any:
        return pick(builder, below, above, range(below.type.count - count, 2 * below.type.count - count))

    @lanewise(doubles, emit)
    def shift(below: Vector, above: Vector) -> Vector:
        return np.concatenate([below[-count:], above[:-count]])

    return shift


def _emit_any(builder: Any, mask: Any) -> Any:
    bits = builder.bitcast(mask, ir.IntType(mask.type.count))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@lanewise(lambda _: types.boolean, _emit_any)
def any_of(mask: Mask) -> bool:
    return bool(mask.any())


def _emit_total(builder: Any, vector: Any) -> Any:
    while half := vector.type.count // 2:
        halves = (pick(builder, vector, vector, range(start, start + half)) for start in (0, half))
        vector = builder.fadd(*halves)
    return builder.extract_element(vector, INDEX(0))


@lanewise(lambda _: types.float64, _emit_total)
def total(vector: Vector) -> float:
    return float(vector.sum())


def _ramp(width: int) -> Callable[[], Vector]:
    lanes = ir.Constant(ir.VectorType(DOUBLE, width), [float(lane) for lane in range(width)])

    @lanewise(lambda: VectorType(types.float64, width), lambda builder: lanes)
    def ramp() -> Vector:
        return np.arange(float(width))

    return ramp


# 0, 1, 2 and so on. A vector gets its width from one of these, as the `like` of `filled` and `load`.
ramp, quadruple_ramp = _ramp(WIDTH), _ramp(4 * WIDTH)
one_register, two_registers = _ramp(REGISTER), _ramp(2 * REGISTER)


@compiled_as(lambda array, _: array.dtype, lambda *call: call[1].load(address_of(*call)))
def item(array: Any, index: int) -> Any:
    """Spares the check for a negative index, which counts in the innermost loops."""
    return array.flat[index]


def _emit_put(context: Any, builder: Any, signature: Any, values: Any) -> None:
    value = context.cast(builder, values[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, address_of(context, builder, signature, values))


@compiled_as(lambda *_: types.void, _emit_put)
def put(array: Any, index: int, value: float) -> None:
    array.flat[index] = value


@compiled_as(doubles, lambda *call: read_vector(call[1], address_of(*call), call[3][2].type))
def load(array: Floats, index: int, like: Vector) -> Vector:
    return array.flat[np.arange(index, index + len(like))]


@compiled_as(lambda *_: types.void, lambda *call: write_vector(call[1], address_of(*call), call[3][2]))
def store(array: Floats, index: int, vector: Vector) -> None:
    array.flat[np.arange(index, index + len(vector))] = vector


def _emit_transposed(context: Any, builder: Any, signature: Any, values: Any) -> None:
    source, target = (address_of(context, builder, signature, values, first) for first in (0, 3))
    width, kind = values[2].type.count, ir.VectorType(DOUBLE, WIDTH)
    offsets = builder.fptosi(values[2], ir.VectorType(INDEX, width))
    for first in range(0, width, WIDTH):
        starts = (builder.extract_element(offsets, INDEX(first + lane)) for lane in range(WIDTH))
        rows = [read_vector(builder, builder.gep(source, [start]), kind) for start in starts]
        # Swap the off-diagonal blocks of size 1, 2, 4 and so on.
        for size in (2**power for power in range(WIDTH.bit_length() - 1)):
            low = [WIDTH + lane - size if lane & size else lane for lane in range(WIDTH)]
            for row in (row for row in range(WIDTH) if not row & size):
                pair = rows[row], rows[row + size]
                rows[row] = pick(builder, *pair, low)
                rows[row + size] = pick(builder, *pair, [lane + size for lane in low])
        for row, vector in enumerate(rows):
            write_vector(builder, builder.gep(target, [INDEX(row * width + first)]), vector)


@compiled_as(lambda *_: types.void, _emit_transposed)
def copy_transposed(source: Floats, index: int, offsets: Vector, target: Floats, to: int) -> None:
    """Write WIDTH vectors, of which the n-th is `source[index + offsets + n]`. It beats as many gathers."""
    places = (index + offsets.astype(np.int64) + np.arange(WIDTH)[:, None]).ravel()
    target.flat[np.arange(to, to + len(places))] = source.flat[places]
