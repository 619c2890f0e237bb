"""LANES doubles as one value, which lives in vector registers.

Numba's own vectoriser works a loop at a time, through memory, and gives up when arrays may overlap.
With these operations a running maximum stays in registers. LLVM splits them to fit any processor.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

from ghp.models.compiled.padding import DOUBLES_PER_CACHE_LINE, LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


_LANES = _LanesType()
Lanes = Any
Operation = Callable[..., Any]


def intrinsic(plain: Operation) -> Callable[[Operation], Operation]:
    """`plain` does the same in NumPy, and takes its place under NUMBA_DISABLE_JIT.

    The intrinsic is written as a function of types, and called from kernels without its first argument.
    """
    return (lambda _: plain) if numba.config.DISABLE_JIT else extending.intrinsic


def _pick(builder: Any, vector: Any, lanes: range | list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes)))


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Every operand as a vector, a number being repeated in each lane."""
    vectors = []
    for value, kind in zip(values, signature.args, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), number, _INDEX(0))
            value = _pick(builder, first, [0] * LANES)
        vectors.append(value)
    return vectors


def _operation(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_operands(context, builder, signature, values))

    return result(*kinds), generate


def _choose(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _reduce(builder: Any, comparison: str, vector: Any) -> Any:
    while (count := vector.type.count) > 1:
        half = (count + 1) // 2
        low, high = _pick(builder, vector, range(half)), _pick(builder, vector, range(count - half, count))
        vector = _choose(builder, comparison, low, high)
    return builder.extract_element(vector, _INDEX(0))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _is_flat(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.layout == "C")


@intrinsic(lambda array, index: array.reshape(-1)[index : index + LANES].copy())
def load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8, typ=_VECTOR)

    return (_LANES(array, index), generate) if _is_flat(array) else None


@intrinsic(lambda array, index, lanes: np.copyto(array.reshape(-1)[index : index + LANES], lanes))
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return (types.void(array, index, _LANES), generate) if _is_flat(array) else None


@intrinsic(lambda array, index: None)
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring array.flat[index : index + LANES] into the cache. The index may lie outside."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        start = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[_INDEX] * 3])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for lane in range(0, LANES, DOUBLES_PER_CACHE_LINE):
            # For reading, into the second-level cache, as data.
            builder.call(hint, [builder.gep(start, [_INDEX(8 * lane)]), _INDEX(0), _INDEX(2), _INDEX(1)])

    return (types.void(array, index), generate) if _is_flat(array) else None


@intrinsic(lambda number: np.full(LANES, number))
def fill(_: Any, number: Any) -> Any:
    return _operation(_LANES, (number,), lambda builder, a: a)


@intrinsic(np.add)
def add(_: Any, a: Any, b: Any) -> Any:
    return _operation(_LANES, (a, b), lambda builder, a, b: builder.fadd(a, b))


@intrinsic(lambda total, a, b: total + a * b)
def add_product(_: Any, total: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, total: Any, a: Any, b: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f64")
        return builder.call(fused, [a, b, total])

    return _operation(_LANES, (total, a, b), emit)


@intrinsic(np.maximum)
def larger(_: Any, a: Any, b: Any) -> Any:
    return _operation(_LANES, (a, b), lambda builder, a, b: _choose(builder, ">", a, b))


def shifter(count: int) -> Callable[..., Any]:
    """An operation that moves a block `count` lanes up, with the top of the block below coming in."""
    picked = ir.Constant(ir.VectorType(_INDEX, LANES), list(range(LANES - count, 2 * LANES - count)))

    def shift(_: Any, below: Any, block: Any) -> Any:
        return _operation(_LANES, (below, block), lambda builder, a, b: builder.shuffle_vector(a, b, picked))

    return intrinsic(lambda below, block: np.concatenate([below[-count:], block[:-count]]))(shift)


@intrinsic(np.max)
def largest(_: Any, lanes: Any) -> Any:
    return _operation(types.float64, (lanes,), lambda builder, a: _reduce(builder, ">", a))


@intrinsic(lambda a, b: int((a >= b) @ (1 << np.arange(LANES))))
def at_least(_: Any, a: Any, b: Any) -> Any:
    """An integer whose n-th bit says whether a >= b in lane n."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">=", a, b), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return _operation(types.int64, (a, b), emit)


@intrinsic(lambda bits: (bits & -bits).bit_length() - 1)
def lowest_bit(_: Any, bits: Any) -> Any:
    """The index of the lowest bit that is set."""
    return bits(bits), lambda context, builder, signature, values: builder.cttz(values[0], cgutils.true_bit)
