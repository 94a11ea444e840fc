"""Computes the gcds of all pairs of two arrays, from an index of their primes where that pays.

A panel is a range of the result's columns, with the index that csrc/tables/pairs.c makes of their
values.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import Refusal, make_error
from .._native import entry, ffi, lib
from . import blocks, memory, pointers, threads
from .elementwise import overlaps, result_shape
from .folds import GCD, Fold

if TYPE_CHECKING:
    from .._types import Array, DType, Index

_PAIRS_PER_BLOCK = 1 << 21
_VALUES_PER_BLOCK = 1 << 14
# Tables.gcd_outer promises the index, and does without it only where a side is shorter than this.
_FEWEST_WITH_TABLE = 32

# How many pairs each factored value must serve for the index to pay, for values up to each bound.
# These hold for the values that are slowest to factor: primes up to 2**24, which trial division
# factors, and above that the products of two primes, which need Pollard's rho.
_PAIRS_PER_VALUE = {2**20: 190, 2**24: 500, 2**32 - 1: 4000}


class OuterGcd(Fold):
    """The gcd of all pairs, which uses panels if that is faster than the element-wise loop.

    It expects `a` to end with an axis of length 1 for each axis of `b`.
    """

    integers_only = False
    has_c_entry = False  # the C entry would use Euclid's algorithm for every pair

    def __init__(self, table: Any = ffi.NULL) -> None:
        super().__init__("gcd")
        self.table = table  # an fg_table pointer that covers the values, if there is one

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        a, b = arrays
        dtype = dtype or self.choose_dtype(arrays)
        shape = result_shape(arrays, out)
        # An adapter may have picked elements out, and `out` may have more axes.
        is_outer = (
            a.shape[a.ndim - b.ndim :] == (1,) * b.ndim and math.prod(shape) == a.size * b.size
        )
        if is_outer and dtype.kind != "O" and self._pays(a, b):
            result = memory.allocate(shape, dtype) if out is None else out
            if pointers.is_direct(result) and not overlaps(result, arrays):
                try:
                    self._fill(magnitudes(a), magnitudes(b), np.asarray(result).reshape(-1))
                    return result
                except OverflowError:
                    # Free the result. The element-wise loop finds the first pair that overflows,
                    # for the error.
                    del result
        elif out is None:
            # The C entry may have declined this call only so that the index could be considered.
            result = entry.attempt("gcd", a, b, dtype=dtype)
            if result is not NotImplemented:
                return result
        return super().on_arrays(arrays, dtype, out)

    def _pays(self, a: Array, b: Array) -> bool:
        if self.table:
            return min(a.size, b.size) >= _FEWEST_WITH_TABLE
        largest = max(map(blocks.largest_magnitude, (a, b)))
        return _is_index_faster(a.size, b.size, largest)

    def _fill(self, a: Array, b: Array, flat: Array) -> None:
        def work(panel: Any, column: int, row: int, index: Index) -> None:
            rows, room = a[index], ffi.new("fg_row *")
            target = pointers.writable(flat[row * b.size + column :])
            done = lib.fg_panel_outer(panel, room, rows.size, uint32s(rows), *target, b.size)
            if done < rows.size:
                raise OverflowError

        for_each_panel(self.table, a, b, work)


def _is_index_faster(rows: int, columns: int, largest: int) -> bool:
    """Says whether there are enough pairs to repay factoring the values, whatever they are."""
    # One thread indexes the columns while the others wait. Each row is factored for every panel.
    factored = columns * threads.threads_for(rows * columns)
    if columns > blocks.copied_block(1):
        factored *= 3  # the element-wise kernel is faster too, since it factors each row's value
    factored += rows * math.ceil(columns / lib.FG_PANEL)
    return any(
        largest <= bound and rows * columns >= factored * pairs
        for bound, pairs in _PAIRS_PER_VALUE.items()
    )


def fold_for_outer(fold: Fold, a: Any, b: Any) -> Fold:
    """Returns the operation for `fold.outer`: an OuterGcd for a large gcd, or else `fold`."""
    rows, columns = (each.size if isinstance(each, np.ndarray) else 1 for each in (a, b))
    is_large = min(rows, columns) >= lib.FG_INDEXED_SIDE and rows * columns >= lib.FG_INDEXED_PAIRS
    return OuterGcd() if fold is GCD and is_large else fold


def magnitudes(array: Array) -> Array:
    """Gives the absolute values, which are below 2**32, as a flat uint32 array."""
    result = memory.allocate(array.shape, np.dtype(np.uint32))
    for _, index in blocks.split(array.shape, 1 << 16):
        result[index] = np.abs(array[index].astype(np.int64))
    return result.reshape(-1)


def uint32s(array: Array) -> Any:
    return ffi.from_buffer("uint32_t[]", array)


def out_of_memory() -> MemoryError:
    refusal = Refusal("no memory is left to index the values", "work in smaller pieces")
    return make_error(MemoryError, refusal)


def for_each_panel(table: Any, a: Array, b: Array, work: Callable[..., None]) -> None:
    """Calls work(panel, first column, first row, row index), from the last panel to the first."""
    for column in reversed(range(0, b.size, lib.FG_PANEL)):
        columns = b[column : column + lib.FG_PANEL]
        panel = lib.fg_panel_new(table, columns.size, uint32s(columns))
        if not panel:
            raise out_of_memory()
        # Free the panel only with its last reference, since a thread may still be using it after a
        # second Ctrl-C has ended this call.
        panel = ffi.gc(panel, lambda each, keep_alive=table: lib.fg_panel_free(each))
        rows = blocks.split(a.shape, min(_VALUES_PER_BLOCK, _PAIRS_PER_BLOCK // columns.size))
        workers = threads.threads_for(a.size * columns.size // 4)
        threads.run_blocks(partial(work, panel, column), rows, workers)
