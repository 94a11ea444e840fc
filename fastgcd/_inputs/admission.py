"""Converts the operands of one call together, so that they broadcast as in their own library."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .._engine.ranges import LongRange, is_long_range
from .kinds import are_bare_numbers, has_adapter, is_awkward, is_polars_column
from .labels import Labels
from .operands import as_numpy


def _refuse_awkward_broadcast(values: Sequence[Any], arrays: Sequence[Any]) -> None:
    """Raises if Awkward and NumPy would broadcast these operands differently.

    NumPy lines up the last axes. Awkward lines up the first ones as soon as one operand is made of
    nested lists of variable length.
    """
    ndims = [getattr(each, "ndim", 0) for each in arrays]
    if len(set(ndims) - {0}) > 1 and any(
        ndim > 1 and (isinstance(each, (list, tuple)) or "var" in str(getattr(each, "type", "")))
        for each, ndim in zip(values, ndims, strict=True)
    ):
        raise ValueError(
            "Awkward and NumPy broadcast these shapes differently; call ak.broadcast_arrays first"
        )


def _line_up_polars_rows(values: Sequence[Any], arrays: list[Any]) -> None:
    """Adds axes at the end of Polars columns, since Polars lines up the rows of its operands."""
    positions = [i for i, each in enumerate(values) if is_polars_column(each)]
    ndim = max(arrays[i].ndim for i in positions)
    for i in positions:
        arrays[i] = arrays[i].reshape(arrays[i].shape + (1,) * (ndim - arrays[i].ndim))


def admitted(
    values: Sequence[Any], name: Callable[[int], str], by_blocks: bool = False
) -> list[Any]:
    """Converts each operand with `as_numpy`, except those whose library has an adapter.

    `name(i)` names the i-th operand in an error. With `by_blocks`, a long range is not written out,
    but becomes a LongRange.
    """
    if are_bare_numbers(values):
        return list(values)
    arrays, labels = list(values), Labels(values)
    for position, value in enumerate(values):
        if by_blocks and is_long_range(value):
            arrays[position] = LongRange(value)
        elif not has_adapter(value):
            arrays[position] = as_numpy(value, name(position), labels)
    if any(map(is_awkward, values)):
        _refuse_awkward_broadcast(values, arrays)
    if any(map(is_polars_column, values)):
        _line_up_polars_rows(values, arrays)
    return arrays
