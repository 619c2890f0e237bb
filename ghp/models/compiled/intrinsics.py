"""Teach Numba a vector type, and give Python functions the instructions that kernels run in their place."""

from collections.abc import Callable
from itertools import product
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer, infer_global
from numba.extending import lower_builtin, models, register_model

Function = TypeVar("Function", bound=Callable[..., Any])
INDEX, DOUBLE = ir.IntType(32), ir.DoubleType()


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, width: int) -> None:
        self.element, self.width = element, width
        super().__init__(name=f"Vector({element}, {width})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def _shaped(element: Any, kinds: Any) -> Any:
    """A vector of these elements if any of the kinds is one."""
    widths = [kind.width for kind in kinds if isinstance(kind, VectorType)]
    return VectorType(element, widths[0]) if widths else element


def doubles(*kinds: Any) -> Any:
    return _shaped(types.float64, kinds)


def flags(*kinds: Any) -> Any:
    return _shaped(types.boolean, kinds)


def pick(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INDEX, len(lanes)), list(lanes)))


def _widened(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The operands, with each number as a double, and repeated in all lanes if any operand is a vector."""
    width, operands = getattr(doubles(*signature.args), "width", 0), []
    for value, kind in zip(values, signature.args, strict=True):
        if isinstance(kind, types.Number):
            value = context.cast(builder, value, kind, types.float64)
        if width and isinstance(kind, types.Number | types.Boolean):
            blank = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
            value = pick(builder, builder.insert_element(blank, value, INDEX(0)), blank, [0] * width)
        operands.append(value)
    return operands


def register(function: Any, result: Callable[..., Any], generate: Any, *overloads: Any) -> None:
    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, kinds: Any, _: Any) -> Any:
            fits = not overloads or any(isinstance(kind, VectorType) for kind in kinds)
            return result(*kinds)(*map(types.unliteral, kinds)) if fits else None

    infer_global(function, types.Function(infer(Typing)))
    for kinds in overloads or [(types.VarArg(types.Any),)]:
        lower_builtin(function, *kinds)(generate)


def on_operands(emit: Callable[..., Any]) -> Any:
    return lambda context, builder, *call: emit(builder, *_widened(context, builder, *call))


def lanewise(result: Callable[..., Any], emit: Callable[..., Any]) -> Callable[[Function], Function]:
    return compiled_as(result, on_operands(emit))


def compiled_as(result: Callable[..., Any], generate: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        register(function, result, generate)
        return function

    return decorate


def define_operator(function: Any, result: Any, instruction: str, *first: str, **options: Any) -> None:
    pairs = [
        pair for pair in product((VectorType, types.Number, types.Boolean), repeat=2) if VectorType in pair
    ]
    emit = on_operands(lambda builder, a, b: getattr(builder, instruction)(*first, a, b, **options))
    register(function, result, emit, *pairs)


def address_of(context: Any, builder: Any, signature: Any, values: Any, first: int = 0) -> Any:
    """Of an element, from an array and an index that are operands `first` and `first + 1`."""
    (array_kind, index_kind), (array, index) = signature.args[first:][:2], values[first:][:2]
    if array_kind.layout != "C":
        raise TypeError("a flat index needs a contiguous array")
    # LLVM unrolls no loop that holds a call. Ours are short, so unrolling would only add branches.
    builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
    data = context.make_array(array_kind)(context, builder, array).data
    return builder.gep(data, [context.cast(builder, index, index_kind, types.intp)])


def read_vector(builder: Any, address: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=8, typ=kind)


def write_vector(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=8)
