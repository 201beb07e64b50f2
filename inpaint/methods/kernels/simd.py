"""Vectors of 16 floats for kernels.

Numba vectorises a simple loop, but cannot keep a block of sums in registers, which is what makes
small matrix products and patch distances fast. These few operations let a kernel say so itself.
LLVM maps a vector to what the processor has: one AVX-512 register, two AVX or four NEON.

An index counts float32 entries from the start of a C-contiguous array, and is not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
QUAD = 4  # lanes that hold one pixel, for kernels that cannot work on neighbours together
# Whether a vector is one register, of which there are 32. Otherwise, eight vectors would not fit in them.
# It follows the processor that Numba compiles for, which NUMBA_CPU_NAME=generic makes a narrow one.
HAS_WIDE_REGISTERS = "+avx512f" in (
    binding.get_host_cpu_features().flatten() if config.CPU_FEATURES is None else config.CPU_FEATURES
)

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_QUAD = ir.VectorType(ir.FloatType(), QUAD)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Vector")


_vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _holds_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    start = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(start, [index]), _VECTOR.as_pointer())


@intrinsic
def borrowed(_: Any, array: Any) -> Any:
    """``array``, which is a kernel's own argument, without its count of references.

    Passing an array to a `kernel_part` changes that count twice, under a lock, which takes longer than
    the work on one pixel.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = context.data_model_manager[array].get_field_position("meminfo")
        return builder.insert_value(values[0], values[0].type.elements[place](None), place)

    return array(array), generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The 16 entries of ``array`` from ``index`` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return (_vector(array, types.intp), generate) if _holds_floats(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write ``vector`` over the 16 entries of ``array`` from ``index`` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)

    return (types.void(array, types.intp, _vector), generate) if _holds_floats(array) else None


@intrinsic
def load_quad(_: Any, array: Any, index: Any) -> Any:
    """The 4 entries of ``array`` from ``index`` on, and then zeros. Unused lanes cost nothing."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *values), _QUAD.as_pointer())
        lanes = _INTEGERS([min(each, QUAD) for each in range(LANES)])
        return builder.shuffle_vector(builder.load(address, align=4), _QUAD([0.0] * QUAD), lanes)

    return (_vector(array, types.intp), generate) if _holds_floats(array) else None


@intrinsic
def store_quad(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write the first 4 lanes of ``vector`` over the entries of ``array`` from ``index`` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *values[:2]), _QUAD.as_pointer())
        lanes = ir.VectorType(ir.IntType(32), QUAD)(list(range(QUAD)))
        builder.store(builder.shuffle_vector(values[2], values[2], lanes), address, align=4)

    return (types.void(array, types.intp, _vector), generate) if _holds_floats(array) else None


@intrinsic
def mix_quads(_: Any, vector: Any, weights: Any) -> Any:
    """The four pixels of ``vector``, times the tuple of ``weights``, summed in the first 4 lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factors = _VECTOR(ir.Undefined)
        for index in range(QUAD):
            factors = builder.insert_element(
                factors, builder.extract_value(values[1], index), ir.IntType(32)(index)
            )
        factors = builder.shuffle_vector(factors, factors, _INTEGERS([each // QUAD for each in range(LANES)]))
        return _folded(builder, builder.fmul(values[0], factors), (8, 4))

    return _vector(_vector, types.UniTuple(types.float32, QUAD)), generate


def _folded(builder: Any, sums: Any, halves: tuple[int, ...]) -> Any:
    """Add to each lane the one that is each of ``halves`` away."""
    for half in halves:
        swapped = builder.shuffle_vector(sums, sums, _INTEGERS([each ^ half for each in range(LANES)]))
        sums = builder.fadd(sums, swapped)
    return sums


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    """One lane of ``vector``."""
    return types.float32(_vector, types.intp), lambda context, builder, _, values: builder.extract_element(
        *values
    )


def _spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS([0] * LANES))


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """``number`` in every lane."""
    return _vector(types.float32), lambda context, builder, signature, values: _spread(builder, values[0])


@intrinsic
def splat_at(_: Any, array: Any, index: Any) -> Any:
    """The entry of ``array`` at ``index``, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = context.make_array(array)(context, builder, values[0]).data
        return _spread(builder, builder.load(builder.gep(start, [values[1]])))

    return (_vector(array, types.intp), generate) if _holds_floats(array) else None


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(_folded(builder, values[0], (8, 4, 2, 1)), ir.IntType(32)(0))

    return types.float32(_vector), generate


@intrinsic
def count_below(_: Any, vector: Any, limit: Any) -> Any:
    """How many lanes of ``vector`` are less than those of ``limit``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *values), ir.IntType(LANES))
        return builder.zext(builder.ctpop(bits), cgutils.intp_t)

    return types.intp(_vector, _vector), generate


def _define(operation: Callable[..., Any], instruction: str) -> None:
    """Make the arithmetic ``operation`` work on two vectors, lane by lane."""

    @intrinsic
    def lanewise(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=("contract",))

        return _vector(_vector, _vector), generate

    @overload(operation)
    def on_vectors(left: Any, right: Any) -> Any:
        def apply(left: Any, right: Any) -> Any:
            return lanewise(left, right)

        return apply if left == right == _vector else None


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
