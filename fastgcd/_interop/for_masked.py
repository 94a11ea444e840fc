"""Adapts masked arrays and where=. A value that is masked or not chosen never causes an error."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import dtypes
from .._engine.elementwise import fill_chosen, result_shape
from .._engine.ranges import is_array
from .._engine.reductions import Reduction
from .._inputs.kinds import holds_ints, is_masked
from .._inputs.operands import read_as_array, require_integers
from .calls import Down, Elementwise, Reduce, Scan
from .outputs import each_output

if TYPE_CHECKING:
    from .._types import Array


def _holds_objects(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "O"


def _skipping(call: Elementwise, skipped: Array, values: Sequence[Any]) -> Any:
    """Computes every element. Where `skipped` is true the result is arbitrary, and never raises."""
    # Every operation is defined, and fits, when all its operands are 1.
    values = [np.where(skipped, 1, each) if _holds_objects(each) else each for each in values]
    operands = require_integers(values, call.argument_name, call.integers_only)
    # Try the values as they are. An error may come from a skipped element, so after one, try again
    # with 1 in the place of each of those.
    with suppress(ArithmeticError, ValueError):
        return call.on_integers(*operands)
    arrays = dtypes.as_arrays(operands)
    # Choose the dtype before any values are replaced, so that it does not depend on the mask.
    dtype = call.dtype or call.operation.choose_dtype(arrays)
    arrays = [np.where(skipped, np.ones((), each.dtype), each) for each in arrays]
    return call.operation.on_arrays(arrays, dtype, None)


def _run_with_where(call: Elementwise, values: Sequence[Any], out: Array, where: Array) -> None:
    """Checks the operands of a gcd or lcm, and writes results to `out` where `where` is true."""
    # An object that is not chosen need not be an integer.
    values = [
        np.where(where, each, 1) if _holds_objects(each) and not holds_ints(each) else each
        for each in values
    ]
    operands = require_integers(values, call.argument_name, call.integers_only)
    if not operands:  # gcd() is 0, and lcm() is 1
        operands = [call.operation()]
    fill_chosen(call.operation, dtypes.as_arrays(operands), out, where)


def elementwise(down: Down, call: Elementwise, values: Sequence[Any]) -> Any:
    arrays = [*filter(is_array, values)]
    if call.where is not None and call.out is not None:
        shape = result_shape([call.where, *arrays], call.out)
        _run_with_where(call, values, np.asarray(call.out), np.broadcast_to(call.where, shape))
        return call.out
    mask = np.zeros(result_shape(arrays, None), bool)
    unmasked = []
    for value in values:
        if is_masked(value):
            mask |= np.ma.getmask(value)
            value = np.ones((), np.uint8) if value is np.ma.masked else np.asarray(value)
        unmasked.append(value)
    results = _skipping(call, mask, unmasked)
    # Each result needs a mask of its own. The first takes this one, which saves a copy.
    own_masks = chain([mask], map(np.copy, repeat(mask)))
    return each_output(lambda result: np.ma.MaskedArray(result, next(own_masks)), results)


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
