"""Counts the pairs of two arrays that have each gcd. csrc/tables/histogram.c explains the method.

The dense way keeps a count for every number up to the largest value. The sparse way keeps counts
only for the divisors of the values that occur.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import blocks, pointers
from .._engine.outer import magnitudes, out_of_memory, uint32s
from .._errors import Refusal, make_error, operand_changed
from .._native import ffi, lib
from .._system import require_memory
from .pairs import check_limit, read_sides
from .primes import primes_between

if TYPE_CHECKING:
    from .._types import Array
    from .mapping import Mapping

    Side = tuple[Array, Array]  # distinct magnitudes, ascending, and how often each occurs

_VALUES_PER_BLOCK = 1 << 14
_STEPS_PER_CALL = 1 << 24  # a step takes a few ns, so Ctrl-C is prompt
# The sparse way spends more time and memory on one distinct value than the dense way spends on this
# many numbers.
_NUMBERS_PER_VALUE = 16


def gcd_histogram(mapping: Mapping, a: Any, b: Any) -> tuple[Array, Array]:
    a, b = read_sides(a, b)
    if a.size * b.size >= 2**63:
        cause = f"{a.size * b.size} pairs are more than int64 can count"
        raise make_error(OverflowError, Refusal(cause, "split a or b"))
    # Broadcasting repeats every value equally often, so it only multiplies the counts.
    left, right = blocks.unrepeated(a), blocks.unrepeated(b)
    values, counts = _count_pairs(mapping, left, right)
    counts *= a.size * b.size // max(1, left.size * right.size)
    return values, counts


def _count_pairs(mapping: Mapping, a: Array, b: Array) -> tuple[Array, Array]:
    largest = check_limit(mapping, a, b)
    if largest > a.size + b.size:  # then sorting is cheaper than a count for every number
        left, right = (np.unique(magnitudes(each), return_counts=True) for each in (a, b))
        if largest > _NUMBERS_PER_VALUE * (left[0].size + right[0].size):
            return _sparse(mapping, left, right)
    return _dense(a, b, largest)


def _multiples(array: Array, largest: int, primes: Array) -> Array:
    """Counts, for each d from 0 to `largest`, the values that are multiples of it."""
    counts = np.zeros(largest + 1, np.int64)
    pointer = ffi.from_buffer("uint64_t[]", counts)
    for _, index in blocks.split(array.shape, 1 << 16):
        block = magnitudes(array[index]) if array.dtype.kind == "O" else array[index]
        if lib.fg_tally(pointer, largest, block.size, *pointers.contiguous(block)) < block.size:
            raise operand_changed()
    _gather_multiples(counts, primes, undo=False)
    if counts[0]:
        counts[1:] += counts[0]
    return counts


def _dense(a: Array, b: Array, largest: int) -> tuple[Array, Array]:
    require_memory(24 * largest, "the counts", "split a or b, and add up the histograms")
    primes = primes_between(0, largest + 1)
    pairs = _multiples(a, largest, primes)
    pairs *= pairs if a is b else _multiples(b, largest, primes)
    if pairs[0]:
        pairs[1:] -= pairs[0]
    _gather_multiples(pairs, primes, undo=True)
    values = np.flatnonzero(pairs != 0)
    return values, pairs[values]


def _gather_multiples(counts: Array, primes: Array, *, undo: bool) -> None:
    pointer, done = ffi.from_buffer("uint64_t[]", counts), 0
    while done < primes.size:
        some = primes[done : done + 1 + _STEPS_PER_CALL * int(primes[done]) // counts.size]
        listed = ffi.from_buffer("uint64_t[]", some)
        lib.fg_gather_multiples(pointer, counts.size - 1, some.size, listed, undo)
        done += some.size


def _sparse(mapping: Mapping, *sides: Side) -> tuple[Array, Array]:
    left, right = ((values[values > 0], repeats[values > 0]) for values, repeats in sides)
    left_zeros, right_zeros = (int(repeats[values == 0].sum()) for values, repeats in sides)
    parts = [
        _positive_histogram(mapping, *sorted([left, right], key=lambda side: side[0].size)),
        (left[0], left[1] * right_zeros),  # gcd(x, 0) is x
        (right[0], right[1] * left_zeros),
        (np.zeros(1, np.int64), np.array([left_zeros * right_zeros], np.int64)),
    ]
    gcds, counts = (np.concatenate(each, dtype=np.int64) for each in zip(*parts, strict=True))
    values, positions = np.unique(gcds[counts != 0], return_inverse=True)
    totals = np.zeros(values.size, np.int64)
    np.add.at(totals, positions, counts[counts != 0])
    return values, totals


def _positive_histogram(mapping: Mapping, *sides: Side) -> tuple[Array, Array]:
    if sides[0][0].size == 0:
        return sides[0]
    table, histogram = mapping.pointer(), ffi.new("fg_histogram *")
    histogram.largest = int(sides[0][0][-1])
    try:
        for side, (values, repeats) in enumerate(sides):
            for _, index in blocks.split(values.shape, _VALUES_PER_BLOCK):
                block, counts = values[index], ffi.from_buffer("int64_t[]", repeats[index])
                if not lib.fg_histogram_count(
                    histogram, table, side, block.size, uint32s(block), counts
                ):
                    raise out_of_memory()
        for start in range(0, histogram.capacity, 1 << 18):
            lib.fg_histogram_invert(
                histogram, table, start, min(histogram.capacity, start + (1 << 18))
            )
        memory = ffi.buffer(histogram.slots, histogram.capacity * ffi.sizeof("fg_divisor"))
        *_, pairs, divisors = np.frombuffer(memory, np.int64).reshape(histogram.capacity, -1).T
        found = np.flatnonzero(pairs)
        return divisors[found], pairs[found]
    finally:
        lib.fg_histogram_free(histogram)
