"""Adapts masked arrays and where=. A value that is masked or not chosen never causes an error."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import blocks, dtypes, threads
from .._engine.elementwise import broadcast, overlaps, result_shape
from .._engine.ranges import LongRange
from .._engine.reductions import Reduction
from .._inputs.kinds import is_masked
from .._inputs.operands import read_as_array, require_integers
from .calls import Down, Elementwise, Reduce, Scan
from .outputs import each_output

if TYPE_CHECKING:
    from .._types import Array, Index


def _holds_objects(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "O"


def _is_array(value: Any) -> bool:
    return isinstance(value, (np.ndarray, LongRange))


def _skipping(call: Elementwise, skipped: Array, values: Sequence[Any]) -> Any:
    """Computes every element. Where `skipped` is true the result is arbitrary, and never raises."""
    # Every operation is defined, and fits, when all its operands are 1.
    values = [np.where(skipped, 1, each) if _holds_objects(each) else each for each in values]
    operands = require_integers(values, call.argument_name, call.integers_only)
    # With out=, the result is an array even if all the operands are ints.
    if call.out is not None:
        call, operands = call.replaced(out=None), [*dtypes.as_arrays(operands)]
    # Try the values as they are. An error may come from a skipped element, so after one, try again
    # with 1 in the place of each of those.
    with suppress(ArithmeticError, ValueError):
        return call.on_integers(*operands)
    arrays = dtypes.as_arrays(operands)
    # Choose the dtype before any values are replaced, so that it does not depend on the mask.
    dtype = call.dtype or call.operation.choose_dtype(arrays)
    arrays = [np.where(skipped, np.ones((), each.dtype), each) for each in arrays]
    return call.operation.on_arrays(arrays, dtype, None)


def _fill_chosen(call: Elementwise, values: Sequence[Any], out: Array, where: Array) -> None:
    """Writes results to `out` where `where` is true.

    If most elements are chosen, it is faster to compute them all than to gather the chosen ones.
    """
    if 0 < np.count_nonzero(where) < where.size * 3 // 4:
        chosen = np.flatnonzero(where)
        picked = [
            np.broadcast_to(each, out.shape).take(chosen) if np.ndim(each) else each
            for each in values
        ]
        # On an error, fall through: the full computation raises it again, with the right index.
        with suppress(ArithmeticError, ValueError, TypeError):
            out.put(chosen, _skipping(call, np.zeros((), bool), picked))
            return
    np.copyto(out, _skipping(call, ~where, values), where=where)


def _fill_by_blocks(call: Elementwise, values: Sequence[Any], out: Array, where: Array) -> None:
    """Does the work of `_fill_chosen` a block at a time, so that its temporaries stay small."""
    workers = threads.threads_for(out.size)
    size = blocks.copied_block(workers)

    def fill(start: int, index: Index) -> None:
        parts = [broadcast(each, out.shape)[index] if _is_array(each) else each for each in values]
        _fill_chosen(call, parts, out[index], where[index])

    # A call that raises must leave its inputs alone, so one that overwrites them is a single block.
    if out.size > size and not overlaps(out, [where, *values]):
        # On an error, fall through: the whole computation raises it again, with the right index.
        with suppress(ArithmeticError, ValueError, TypeError):
            threads.run_blocks(fill, blocks.split(out.shape, size), workers)
            return
    _fill_chosen(call, values, out, where)


def elementwise(down: Down, call: Elementwise, values: Sequence[Any]) -> Any:
    arrays = [*filter(_is_array, values)]
    if call.where is not None and call.out is not None:
        shape = result_shape([call.where, *arrays], call.out)
        _fill_by_blocks(call, values, np.asarray(call.out), np.broadcast_to(call.where, shape))
        return call.out
    mask = np.zeros(result_shape(arrays, None), bool)
    unmasked = []
    for value in values:
        if is_masked(value):
            mask |= np.ma.getmask(value)
            value = np.ones((), np.uint8) if value is np.ma.masked else np.asarray(value)
        unmasked.append(value)
    results = _skipping(call, mask, unmasked)
    return each_output(lambda result: np.ma.MaskedArray(result, mask.copy()), results)


def _can_be_filled(array: Any, gaps: Array) -> bool:
    """Says whether an array has gaps, and a dtype in which they can be filled with integers.

    An array of any other dtype is passed on unchanged, and refused further down.
    """
    return array.dtype.kind in "iubO" and bool(gaps.any())


def reduce(down: Down, call: Reduce, array: Any) -> Any:
    if not isinstance(array, np.ndarray):  # a single value, beside where=
        array = read_as_array(array, "a")
    gaps = np.ma.getmaskarray(array)
    if call.where is not None:
        gaps = gaps | ~call.chosen(array.shape)
    inner, data = call.replaced(where=None), np.asarray(array)
    if _can_be_filled(data, gaps):
        inner, data = inner.without(data, gaps)
    result = down(inner, data)
    if not (is_masked(array) and call.reduction.needs_a_value):
        return result
    if isinstance(result, np.ndarray):
        return np.ma.MaskedArray(result, call.missing(gaps))
    return np.ma.masked if call.missing(gaps) else result


def scan(down: Down, call: Scan, array: Any) -> Any:
    data, gaps = np.asarray(array), np.ma.getmaskarray(array)
    if _can_be_filled(data, gaps):
        data = Reduction(call.fold).filled(data, gaps, (call.axis,))
    return np.ma.MaskedArray(down(call, data), gaps.copy())
