"""A few doubles as one value, which lives in vector registers and has the usual operators.

Each function here is written in NumPy, which says what it means and runs when Numba is switched off.
Kernels get the vector instructions that are registered for it. A number may stand where a vector does, so
one formula serves for both. LLVM splits a vector to fit any processor. Indices are flat, and unchecked.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer, infer_global
from numba.extending import lower_builtin, models, register_model

from ghp.models.arrays import Floats
from ghp.models.compiled.padding import WIDTH

Vector = Any  # or a number
Mask = Any  # or a bool
Function = TypeVar("Function", bound=Callable[..., Any])
_INDEX, _DOUBLE = ir.IntType(32), ir.DoubleType()


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, width: int) -> None:
        self.element, self.width = element, width
        super().__init__(name=f"Vector({element}, {width})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def _shaped(element: Any, kinds: Any) -> Any:
    """A vector of these elements if any of the kinds is one."""
    widths = [kind.width for kind in kinds if isinstance(kind, _VectorType)]
    return _VectorType(element, widths[0]) if widths else element


def _doubles(*kinds: Any) -> Any:
    return _shaped(types.float64, kinds)


def _flags(*kinds: Any) -> Any:
    return _shaped(types.boolean, kinds)


def _pick(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes)))


def _widened(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The operands, with each number as a double, and repeated in all lanes if any operand is a vector."""
    width, operands = getattr(_doubles(*signature.args), "width", 0), []
    for value, kind in zip(values, signature.args, strict=True):
        if isinstance(kind, types.Number):
            value = context.cast(builder, value, kind, types.float64)
        if width and isinstance(kind, types.Number | types.Boolean):
            blank = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
            value = _pick(builder, builder.insert_element(blank, value, _INDEX(0)), blank, [0] * width)
        operands.append(value)
    return operands


def _register(function: Any, result: Callable[..., Any], generate: Any, *overloads: Any) -> None:
    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, kinds: Any, _: Any) -> Any:
            fits = not overloads or any(isinstance(kind, _VectorType) for kind in kinds)
            return result(*kinds)(*map(types.unliteral, kinds)) if fits else None

    infer_global(function, types.Function(infer(Typing)))
    for kinds in overloads or [(types.VarArg(types.Any),)]:
        lower_builtin(function, *kinds)(generate)


def _on_operands(emit: Callable[..., Any]) -> Any:
    return lambda context, builder, *call: emit(builder, *_widened(context, builder, *call))


def _lanewise(result: Callable[..., Any], emit: Callable[..., Any]) -> Callable[[Function], Function]:
    return _compiled_as(result, _on_operands(emit))


def _compiled_as(result: Callable[..., Any], generate: Any) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        _register(function, result, generate)
        return function

    return register


def _operator(function: Any, result: Any, instruction: str, *first: str, **options: Any) -> None:
    pairs = [
        pair for pair in product((_VectorType, types.Number, types.Boolean), repeat=2) if _VectorType in pair
    ]
    emit = _on_operands(lambda builder, a, b: getattr(builder, instruction)(*first, a, b, **options))
    _register(function, result, emit, *pairs)


# `contract` lets a product and a sum fuse.
_operator(operator.add, _doubles, "fadd", flags=["contract"])
_operator(operator.sub, _doubles, "fsub", flags=["contract"])
_operator(operator.mul, _doubles, "fmul", flags=["contract"])
_operator(operator.truediv, _doubles, "fdiv")
_operator(operator.lt, _flags, "fcmp_ordered", "<")
_operator(operator.le, _flags, "fcmp_ordered", "<=")
_operator(operator.gt, _flags, "fcmp_ordered", ">")
_operator(operator.ge, _flags, "fcmp_ordered", ">=")
_operator(operator.and_, _flags, "and_")
_operator(operator.or_, _flags, "or_")
_register(operator.neg, _doubles, _on_operands(lambda builder, a: builder.fneg(a)), (_VectorType,))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        suffix = f"v{a.type.count}f64" if isinstance(a.type, ir.VectorType) else "f64"
        kind = ir.FunctionType(a.type, [a.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), [a]
        )

    return emit


@_lanewise(_doubles, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
def larger(a: Vector, b: Vector) -> Vector:
    return np.maximum(a, b)


@_lanewise(_doubles, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
def smaller(a: Vector, b: Vector) -> Vector:
    return np.minimum(a, b)


@_lanewise(_doubles, lambda builder, condition, a, b: builder.select(condition, a, b))
def where(condition: Mask, a: Vector, b: Vector) -> Vector:
    return np.asarray(np.where(condition, a, b))[()]


@_lanewise(_doubles, _llvm("floor"))
def floor(a: Vector) -> Vector:
    return np.floor(a)


@_lanewise(_doubles, _llvm("fabs"))
def magnitude(a: Vector) -> Vector:
    return np.abs(a)


@_lanewise(_doubles, lambda builder, number, like: number)
def filled(number: float, like: Vector) -> Vector:
    return np.full_like(like, number)[()]


def _emit_any(builder: Any, mask: Any) -> Any:
    bits = builder.bitcast(mask, ir.IntType(mask.type.count))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@_lanewise(lambda _: types.boolean, _emit_any)
def any_of(mask: Mask) -> bool:
    return bool(mask.any())


def _emit_total(builder: Any, vector: Any) -> Any:
    while half := vector.type.count // 2:
        halves = (_pick(builder, vector, vector, range(start, start + half)) for start in (0, half))
        vector = builder.fadd(*halves)
    return builder.extract_element(vector, _INDEX(0))


@_lanewise(lambda _: types.float64, _emit_total)
def total(vector: Vector) -> float:
    return float(vector.sum())


def _ramp(width: int) -> Callable[[], Vector]:
    lanes = ir.Constant(ir.VectorType(_DOUBLE, width), [float(lane) for lane in range(width)])

    @_lanewise(lambda: _VectorType(types.float64, width), lambda builder: lanes)
    def ramp() -> Vector:
        return np.arange(float(width))

    return ramp


# 0, 1, 2 and so on. A vector gets its width from one of these, as the `like` of `filled` and `load`.
ramp, double_ramp, quadruple_ramp = _ramp(WIDTH), _ramp(2 * WIDTH), _ramp(4 * WIDTH)


def _address(context: Any, builder: Any, signature: Any, values: Any, first: int = 0) -> Any:
    """Of an element, from an array and an index that are operands `first` and `first + 1`."""
    (array_kind, index_kind), (array, index) = signature.args[first:][:2], values[first:][:2]
    if array_kind.layout != "C":
        raise TypeError("a flat index needs a contiguous array")
    # LLVM unrolls no loop that holds a call. Ours are short, so unrolling would only add branches.
    builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
    data = context.make_array(array_kind)(context, builder, array).data
    return builder.gep(data, [context.cast(builder, index, index_kind, types.intp)])


def _read(builder: Any, address: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=8, typ=kind)


def _write(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=8)


@_compiled_as(lambda array, _: array.dtype, lambda *call: call[1].load(_address(*call)))
def item(array: Any, index: int) -> Any:
    """Spares the check for a negative index, which counts in the innermost loops."""
    return array.flat[index]


@_compiled_as(_doubles, lambda *call: _read(call[1], _address(*call), call[3][2].type))
def load(array: Floats, index: int, like: Vector) -> Vector:
    return array.flat[np.arange(index, index + len(like))]


@_compiled_as(lambda *_: types.void, lambda *call: _write(call[1], _address(*call), call[3][2]))
def store(array: Floats, index: int, vector: Vector) -> None:
    array.flat[np.arange(index, index + len(vector))] = vector


def _emit_transposed(context: Any, builder: Any, signature: Any, values: Any) -> None:
    source, target = (_address(context, builder, signature, values, first) for first in (0, 3))
    width, kind = values[2].type.count, ir.VectorType(_DOUBLE, WIDTH)
    offsets = builder.fptosi(values[2], ir.VectorType(_INDEX, width))
    for first in range(0, width, WIDTH):
        starts = (builder.extract_element(offsets, _INDEX(first + lane)) for lane in range(WIDTH))
        rows = [_read(builder, builder.gep(source, [start]), kind) for start in starts]
        # Swap the off-diagonal blocks of size 1, 2, 4 and so on.
        for size in (2**power for power in range(WIDTH.bit_length() - 1)):
            low = [WIDTH + lane - size if lane & size else lane for lane in range(WIDTH)]
            for row in (row for row in range(WIDTH) if not row & size):
                pair = rows[row], rows[row + size]
                rows[row] = _pick(builder, *pair, low)
                rows[row + size] = _pick(builder, *pair, [lane + size for lane in low])
        for row, vector in enumerate(rows):
            _write(builder, builder.gep(target, [_INDEX(row * width + first)]), vector)


@_compiled_as(lambda *_: types.void, _emit_transposed)
def copy_transposed(source: Floats, index: int, offsets: Vector, target: Floats, to: int) -> None:
    """Write WIDTH vectors, of which the n-th is `source[index + offsets + n]`. It beats as many gathers."""
    places = (index + offsets.astype(np.int64) + np.arange(WIDTH)[:, None]).ravel()
    target.flat[np.arange(to, to + len(places))] = source.flat[places]
