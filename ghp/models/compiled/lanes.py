"""Blocks: vectors of LANES doubles, and the operations that work across the lanes of a vector."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.intrinsics import INDEX, address_of, compiled_as, lanewise, pick
from ghp.models.compiled.padding import DOUBLES_PER_CACHE_LINE, LANES
from ghp.models.compiled.vectors import Mask, Vector, filled, load, quadruple_ramp


@step
def block(array: Floats, index: int) -> Vector:
    return load(array, index, quadruple_ramp())


@step
def block_of(number: float) -> Vector:
    return filled(number, quadruple_ramp())


def _emit_prefetch(context: Any, builder: Any, signature: Any, values: Any) -> None:
    start = builder.bitcast(address_of(context, builder, signature, values), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[INDEX] * 3])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for lane in range(0, LANES, DOUBLES_PER_CACHE_LINE):
        # For reading, into the second-level cache, as data.
        builder.call(hint, [builder.gep(start, [INDEX(8 * lane)]), INDEX(0), INDEX(2), INDEX(1)])


@compiled_as(lambda *_: types.void, _emit_prefetch)
def prefetch(array: Floats, index: int) -> None:
    """Start to bring a block into the cache. The index may lie outside."""


def _emit_largest(builder: Any, vector: Any) -> Any:
    while half := vector.type.count // 2:
        low, high = (pick(builder, vector, vector, range(start, start + half)) for start in (0, half))
        vector = builder.select(builder.fcmp_ordered(">", low, high), low, high)
    return builder.extract_element(vector, INDEX(0))


@lanewise(lambda _: types.float64, _emit_largest)
def largest(vector: Vector) -> float:
    return float(vector.max())


@lanewise(
    lambda _: types.int64,
    lambda builder, mask: builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), ir.IntType(64)),
)
def as_bits(mask: Mask) -> int:
    return int(mask @ (1 << np.arange(len(mask))))


@compiled_as(lambda bits: bits, lambda _, builder, __, values: builder.cttz(values[0], cgutils.true_bit))
def lowest_bit(bits: int) -> int:
    """The index of the lowest bit that is set."""
    return (bits & -bits).bit_length() - 1
