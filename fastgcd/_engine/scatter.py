"""Folds each value into the result that its index selects, for the `at` method and for groups."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .._errors import at_index, brief
from .._native import lib
from . import axis_loops, blocks, dtypes, pointers
from .folds import GCD, Fold
from .reductions import Reduction

if TYPE_CHECKING:
    from .._types import Array, DType


def check_bounds(indices: Array, lowest: int, length: int) -> None:
    for block in blocks.scan(indices):
        for index in int(block.min()), int(block.max()):
            if not lowest <= index < length:
                raise IndexError(
                    f"index {brief(index)} is out of bounds for an axis of length {length}"
                )


def _fold_in_place(fold: Fold, target: Array, indices: Array, values: Array) -> int:
    """Folds the values into `target`. Returns the first that failed, or their count."""
    for start, index in blocks.split(indices.shape, 1 << 16):
        block = np.require(indices[index], np.int64, ("C", "A"))
        arguments = (*pointers.readable(values[index]), target.size, *pointers.writable(target))
        done: int = lib.fg_reduce_at(fold.code, block.size, pointers.int64s(block), *arguments)
        if done < block.size:
            return start + done
    return indices.size


def reduce(
    reduction: Reduction,
    first: Array,
    indices: Array,
    values: Array,
    dtype: DType,
    place: Callable[[int], str],
) -> Array:
    """Returns, for each i, the gcd or lcm of first[i] and all the values whose index is i.

    Only the final results have to fit `dtype`. `place(i)` describes result i in an error.
    """
    fold, call = reduction.fold, f"the {reduction.noun}"
    values = reduction.scattered_terms(values, indices, first.size)

    def fitted(running: Array, dtype: DType) -> Array:
        def error(index: int) -> Exception:
            return axis_loops.overflow_error(call, "", place(index), int(running[index]), dtype)

        return axis_loops.fitted(running, dtype, error)

    def in_c(unboxed: Array, dtype: DType) -> Array:
        running = GCD(first, dtype=dtypes.UINT64)
        # Start from 0 wherever a 0 will come. Any overflow on the way is then that of a final
        # result.
        if fold.is_lcm:
            running[indices[unboxed == 0]] = 0
        done = _fold_in_place(fold, running, indices, unboxed)
        if done < indices.size:
            where = place(int(indices[done]))
            raise axis_loops.overflow_error(call, "", where, axis_loops.TOO_LARGE, dtype)
        return fitted(running, dtype)

    if (found := axis_loops.try_kernel(values, dtype, in_c)) is not None:
        return found
    # Once sorted by index, first[i] and the values whose index is i make one segment.
    owners = np.concatenate([np.arange(first.size), indices.astype(np.int64) % first.size])
    order = np.argsort(owners)
    terms = np.concatenate([axis_loops.magnitudes(first), axis_loops.magnitudes(values)])[order]
    starts = np.searchsorted(owners[order], np.arange(first.size))
    found = axis_loops.reduceat_in_python(fold, terms, starts, axis_loops.cap_for(dtype))
    return fitted(found, dtype)


def at(
    fold: Fold, target: Array, indices: Array, values: Array, read: Callable[[Array], Array]
) -> None:
    """Folds values into `target` at flat indices, which may be negative.

    If it raises, `target` is unchanged. `read` checks and converts the elements that will change,
    since an array of objects may hold anything.
    """
    if not indices.size:
        return
    if np.may_share_memory(target, indices) or np.may_share_memory(target, values):
        indices, values = indices.copy(), values.copy()
    if pointers.is_direct(target) and (unboxed := pointers.unboxed(values)) is not None:
        flat = target.reshape(-1)
        changed = indices if indices.size < flat.size else ...
        before, done = np.array(flat[changed]), 0
        try:
            done = _fold_in_place(fold, flat, indices, unboxed)
        finally:
            if done < indices.size:  # Ctrl-C too
                flat[changed] = before
        if done == indices.size:
            return
    check_bounds(indices, -target.size, target.size)
    # The fast way did not apply or failed. A running value that overflowed may still end up small
    # enough, so compute again in a way that only needs the final results to fit.
    touched, renumbered = np.unique(indices % target.size, return_inverse=True)
    first = read(target.flat[touched])

    def place(index: int) -> str:
        return at_index(int(touched[index]), target.shape)

    dtype = dtypes.native(target.dtype)
    target.flat[touched] = reduce(Reduction(fold), first, renumbered, values, dtype, place)
