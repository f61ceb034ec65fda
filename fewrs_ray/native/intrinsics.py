"""Single machine operations that Numba does not offer, written as LLVM instructions.

Kernels hold every word as a signed 64-bit integer, because Numba turns mixed signed and unsigned
arithmetic into floats. The operations for which the sign matters are here.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Pointer = Any
"""The address of an array's items. Indexing it skips Numba's test for negative indices."""

LANES = 4
"""Words in a vector. Bitsets are padded to a whole number of vectors."""

LINE_WORDS = 8
"""Words in a cache line."""

LINE_ITEMS = 16
"""32-bit items in a cache line."""

_WORD, _INT32 = ir.IntType(64), ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, LANES)
_LINE = ir.VectorType(_WORD, LINE_WORDS)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)


def _operation(result: Any = types.int64) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make `emit(context, builder, *values)` callable in kernels, its integers widened to words."""

    def decorate(emit: Callable[..., Any]) -> Callable[..., Any]:
        def typer(_: Any, *given: Any) -> Any:
            def generate(context: Any, builder: Any, __: Any, packed: Any) -> Any:
                values = [
                    context.cast(builder, value, kind, types.int64)
                    if isinstance(kind, types.Integer)
                    else value
                    for value, kind in zip(
                        cgutils.unpack_tuple(builder, packed[0]), given, strict=True
                    )
                ]
                return emit(context, builder, *values)

            returned = given[0] if result is Pointer else result
            return returned(types.StarArgTuple.from_types(given)), generate

        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        operation: Callable[..., Any] = intrinsic(typer)
        return operation

    return decorate


def _raw(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, __: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate


raw: Callable[[Any], Pointer] = intrinsic(_raw)


@_operation(Pointer)
def offset(_: Any, builder: Any, pointer: Any, items: Any) -> Any:
    return builder.gep(pointer, [items])


@_operation(types.CPointer(types.int64))
def local_line(_: Any, builder: Any) -> Any:
    """Eight words that nothing else can point to, so that they may live in registers."""
    return cgutils.alloca_once(builder, _WORD, size=LINE_WORDS)


@_operation(types.none)
def prefetch(context: Any, builder: Any, pointer: Any, index: Any) -> Any:
    address = builder.bitcast(builder.gep(pointer, [index]), cgutils.voidptr_t)
    for_reading, keep_close, as_data = _INT32(0), _INT32(3), _INT32(1)
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, for_reading, keep_close, as_data)
    return context.get_dummy_value()


@_operation()
def wrapping_add(_: Any, builder: Any, left: Any, right: Any) -> Any:
    return builder.add(left, right)


@_operation()
def shift_right(_: Any, builder: Any, word: Any, places: Any) -> Any:
    """Shift zeros in, whatever the sign."""
    return builder.lshr(word, places)


@_operation(types.boolean)
def unsigned_less(_: Any, builder: Any, left: Any, right: Any) -> Any:
    return builder.icmp_unsigned("<", left, right)


@_operation()
def unsigned_remainder(_: Any, builder: Any, left: Any, right: Any) -> Any:
    return builder.urem(left, right)


@_operation()
def multiply_high(_: Any, builder: Any, left: Any, right: Any) -> Any:
    """The upper word of the unsigned 128-bit product."""
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(left, wide), builder.zext(right, wide))
    return builder.trunc(builder.lshr(product, wide(64)), _WORD)


@_operation()
def choose(_: Any, builder: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """A conditional without a branch, for conditions that a processor cannot predict."""
    chosen = builder.select(condition, if_true, if_false)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


@_operation()
def popcount(_: Any, builder: Any, word: Any) -> Any:
    return builder.ctpop(word)


@_operation()
def lowest_bit(_: Any, builder: Any, word: Any) -> Any:
    """The position of the lowest set bit."""
    return builder.cttz(word, cgutils.false_bit)


def _load(builder: Any, pointer: Any, vector: Any) -> Any:
    return builder.load(builder.bitcast(pointer, vector.as_pointer()), align=4)


def _broadcast(builder: Any, word: Any, vector: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), word, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, vector.count)(None))


@_operation()
def matching_words(_: Any, builder: Any, line: Any, mask: Any, wanted: Any) -> Any:
    """One bit for each of eight words: whether `word & mask == wanted`."""
    masked = builder.and_(_load(builder, line, _LINE), _broadcast(builder, mask, _LINE))
    equal = builder.icmp_unsigned("==", masked, _broadcast(builder, wanted, _LINE))
    return builder.zext(builder.bitcast(equal, ir.IntType(LINE_WORDS)), _WORD)


@_operation()
def matching_items(_: Any, builder: Any, items: Any, wanted: Any) -> Any:
    """One bit for each of sixteen 32-bit items: whether it is `wanted`."""
    vector = ir.VectorType(_INT32, LINE_ITEMS)
    everywhere = _broadcast(builder, builder.trunc(wanted, _INT32), vector)
    equal = builder.icmp_unsigned("==", _load(builder, items, vector), everywhere)
    return builder.zext(builder.bitcast(equal, ir.IntType(LINE_ITEMS)), _WORD)


@_operation()
def count_common(
    _: Any, builder: Any, left: Any, right: Any, shifts: Any, start: Any, stop: Any
) -> Any:
    """The sum of `popcount(left[w] & right[w]) << shifts[w]`, a vector at a time."""
    total = cgutils.alloca_once_value(builder, _VECTOR(None))
    with cgutils.for_range_slice(builder, start, stop, _WORD(LANES)) as (word, __):
        a, b, by = (_load(builder, builder.gep(p, [word]), _VECTOR) for p in (left, right, shifts))
        counts = _call(builder, f"llvm.ctpop.v{LANES}i64", _VECTOR, builder.and_(a, b))
        builder.store(builder.add(builder.load(total), builder.shl(counts, by)), total)
    return _call(builder, f"llvm.vector.reduce.add.v{LANES}i64", _WORD, builder.load(total))


@_operation(types.none)
def count_columns(
    context: Any, builder: Any, matrix: Any, triples: Any, start: Any, stop: Any, totals: Any
) -> Any:
    """For eight columns c, the sum of `popcount(matrix[row + c] & mask) << shift`.

    The sum is over those of the (row, mask, shift) triples from `start` to `stop`.
    """
    total = cgutils.alloca_once_value(builder, _LINE(None))
    first, last = (builder.mul(index, _WORD(3)) for index in (start, stop))
    with cgutils.for_range_slice(builder, first, last, _WORD(3)) as (index, __):
        triple = builder.gep(triples, [index])
        row, mask, shift = (builder.load(builder.gep(triple, [_WORD(i)])) for i in range(3))
        words = _load(builder, builder.gep(matrix, [row]), _LINE)
        common = builder.and_(words, _broadcast(builder, mask, _LINE))
        counts = _call(builder, f"llvm.ctpop.v{LINE_WORDS}i64", _LINE, common)
        weighted = builder.shl(counts, _broadcast(builder, shift, _LINE))
        builder.store(builder.add(builder.load(total), weighted), total)
    builder.store(builder.load(total), builder.bitcast(totals, _LINE.as_pointer()), align=8)
    return context.get_dummy_value()


def _move_bits(context: Any, builder: Any, word: Any, mask: Any, gather: bool) -> Any:
    """BMI2's `pext` or `pdep`; on other processors, a loop over the mask's bits."""
    if "+bmi2" in context.codegen().magic_tuple()[2]:
        return _call(builder, f"llvm.x86.bmi.{'pext' if gather else 'pdep'}.64", _WORD, word, mask)
    result = cgutils.alloca_once_value(builder, _WORD(0))
    remaining = cgutils.alloca_once_value(builder, mask)
    with cgutils.for_range(builder, builder.ctpop(mask)) as loop:
        rest = builder.load(remaining)
        place = builder.cttz(rest, cgutils.false_bit)
        source, target = (place, loop.index) if gather else (loop.index, place)
        bit = builder.shl(builder.and_(builder.lshr(word, source), _WORD(1)), target)
        builder.store(builder.or_(builder.load(result), bit), result)
        builder.store(builder.and_(rest, builder.sub(rest, _WORD(1))), remaining)
    return builder.load(result)


@_operation()
def gather_bits(context: Any, builder: Any, word: Any, mask: Any) -> Any:
    """The bits of `word` that `mask` selects, packed at the low end."""
    return _move_bits(context, builder, word, mask, gather=True)


@_operation()
def scatter_bits(context: Any, builder: Any, word: Any, mask: Any) -> Any:
    """The low bits of `word`, spread over the places that `mask` selects."""
    return _move_bits(context, builder, word, mask, gather=False)
