"""Defines the dispatcher for each shape of call, and `down`, which chooses the next adapter."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import scatter
from .._engine.ranges import LongRange, from_range
from .._errors import OUT_REMEDY, Misfit, amending_errors
from .._inputs import kinds, labels
from .._inputs.admission import admitted
from .._inputs.axes import axes_of, one_axis
from .._inputs.kinds import Kind, has_adapter, kind_of
from .._inputs.operands import as_numpy, read_as_array, require_integers
from .._inputs.options import checked_dtype, checked_out, checked_where
from .._native import entry
from .._system import no_fork
from .calls import Adapter, Call, Elementwise, Reduce, ReduceAt, Scan

if TYPE_CHECKING:
    from .._engine.elementwise import Operation
    from .._engine.folds import Fold
    from .._engine.reductions import Reduction
    from .._types import Array, Axes, DType, DTypeLike

_SHORT_STREAM = 64  # items


@cache
def _adapter(kind: Kind) -> Adapter:
    """Imports an adapter, and so its library, only once it is needed."""
    with no_fork:
        match kind:
            case Kind.POLARS_EXPRESSION:
                from . import for_polars

                return for_polars
            case Kind.XARRAY:
                from . import for_xarray

                return for_xarray
            case Kind.DASK:
                from . import for_dask

                return for_dask
            case Kind.PANDAS:
                from . import for_pandas

                return for_pandas
            case Kind.TIMES:
                from . import for_times

                return for_times
            case Kind.FRACTIONS:
                from . import for_fractions

                return for_fractions
        from . import for_masked

        return for_masked


def _run(call: Call, values: Sequence[Any], given: Sequence[Any]) -> Any:
    """Passes the values to the adapter of their outermost kind, or computes if they are integers.

    `values` have been through `admitted` or `as_numpy`. `given` are the same operands before that.
    """
    call.require_room(values)
    kind = Kind.INTEGERS if call.where is None else Kind.MASKED
    for value in kinds.samples(values if call.initial is None else (*values, call.initial)):
        kind = max(kind, kind_of(value, call.integers_only))
    if kind is Kind.INTEGERS:
        return call.on_integers(*values)
    if kind is Kind.UNCHECKED:
        return call.on_integers(*require_integers(values, call.argument_name, call.integers_only))
    if kind is not Kind.MASKED:  # the other adapters convert their operands as whole arrays
        values = [from_range(each.values) if type(each) is LongRange else each for each in values]
    result = call.through(_adapter(kind), down, values)
    first = result[0] if isinstance(result, tuple) else result
    if kinds.is_masked(first) and any(map(kinds.is_polars_column, given)):
        with no_fork:
            from .for_polars import warn_if_nulls_would_be_lost

        warn_if_nulls_would_be_lost(first)
    return result


def down(call: Call, *values: Any) -> Any:
    """Runs a call on operands of any kind. An adapter calls this on what it has unwrapped."""
    if call.where is None and call.initial is None and kinds.are_integers(values):
        return call.on_integers(*values)
    return _run(call, admitted(values, call.argument_name), values)


def apply(
    operation: Operation, *given: Any, out: Any = None, dtype: DTypeLike = None, where: Any = True
) -> Any:
    """Runs an element-wise operation."""
    values = admitted(given, operation.argument_name, by_blocks=True)
    chosen = checked_where(where)
    if out is None:
        if chosen is not None:
            raise TypeError("where= needs out=, whose elements stay as they are where it is false")
        return _run(Elementwise(operation, checked_dtype(dtype), None, None), values, given)
    if any(has_adapter(each) or kinds.is_masked(each) for each in values):
        raise TypeError("out= works with NumPy arrays only; use the returned value instead")
    out, wanted = checked_out(out, checked_dtype(dtype))
    with amending_errors(Misfit, remedy=OUT_REMEDY):
        return _run(Elementwise(operation, wanted, out, chosen), values, given)


def _shortened(reduction: Reduction, a: Any, axis: Axes) -> Any:
    """Replaces a range by a short list with the same gcd and step, and returns others unchanged.

    The first two values decide the gcd and the step. The last is kept so that the dtype is the
    same.
    """
    if type(a) is not range or reduction.fold.is_lcm or isinstance(axis, (tuple, list)):
        return a
    return [*a[:2], *a[-1:]] or a


def reduce(
    reduction: Reduction,
    given: Any,
    axis: Axes = None,
    keepdims: bool = False,
    dtype: DTypeLike = None,
    initial: Any = None,
    where: Array | None = None,
) -> Any:
    """Reduces an array along some axes, or else the items of a stream or the groups of pandas."""
    is_plain = dtype is None and initial is None and where is None and keepdims is False
    if is_plain and kinds.is_plain_iterator(type(given)):
        # The C entry answers a short list in less time than it takes to set up a stream.
        head = list(islice(given, 1))
        # Only numbers are read ahead, since many rows could be too large to hold at once.
        if head and isinstance(head[0], (int, np.integer)):
            head += islice(given, _SHORT_STREAM - 1)
            if len(head) < _SHORT_STREAM:
                result = entry.attempt(reduction.function_name, head, axis)
                if result is not NotImplemented:
                    return result
        given = chain(head, given)
    call = Reduce(reduction, (), keepdims, checked_dtype(dtype))
    call.where = where
    if initial is not None:
        labels.refuse_mixed_units(labels.units_of([given, initial]))
        call.initial = _single_value(initial)
    if kinds.is_pandas_groups(given):
        with no_fork:
            from . import groups

        return groups.reduce(down, call, given, axis)
    if where is None:
        given = _shortened(reduction, given, axis)
    seen = labels.Labels([initial])
    array = given if has_adapter(given) else as_numpy(given, "a", seen)
    if not has_adapter(array) and kinds.is_stream(array):
        with no_fork:
            from . import streams

        if where is None:
            return streams.reduce(down, call, array, axis, seen)
        array = as_numpy(list(array), "a", seen)
    if where is not None and has_adapter(array):
        raise TypeError("where= works with NumPy arrays only; select the values first")
    call.axes = axes_of(array, axis)
    if reduction.takes_timestamps and 1 in call.axes:  # across the columns of a table
        labels.refuse_mixed_zones(labels.zones_of(given))
    return _run(call, [array], [given])


def _single_value(initial: Any) -> Any:
    """Unwraps `initial` to one value, so that its library does not affect the result's type."""
    value = as_numpy(initial, "initial")
    if has_adapter(value) or getattr(value, "ndim", 0) > 0:
        raise TypeError(f"initial must be an integer, not {type(initial).__name__}; pass one value")
    single = value[()] if isinstance(value, np.ndarray) else value
    if kinds.is_missing(single):
        raise TypeError("initial is masked or missing; leave it out")
    return single


def reduceat(fold: Fold, given: Any, indices: Any, axis: int, dtype: DType | None) -> Any:
    """Reduces the segments that start at `indices`.

    Labels are dropped, since the segments have none.
    """
    array, starts = as_numpy(given, "a"), read_as_array(indices, "indices")
    if has_adapter(array):  # only a Polars expression or a Dataset is not an ndarray by now
        raise TypeError(
            f"reduceat goes by position, so a cannot be {type(given).__name__}; pass a Series or "
            "an array"
        )
    axis = one_axis(array, axis)
    if starts.ndim != 1:
        raise ValueError(f"indices must be one-dimensional, not of shape {starts.shape}")
    call = ReduceAt(fold, axis, starts, dtype)
    call.require_room([array])
    scatter.check_bounds(starts, 0, array.shape[axis])
    call.starts = starts.astype(np.int64, copy=False)
    return _run(call, [array], [given])


def scan(call: Scan, given: Any, axis: int | str) -> Any:
    """Runs an accumulation or `primitive` along an axis."""
    (array,) = admitted([given], call.argument_name)
    call.axis = one_axis(array, axis)
    return _run(call, [array], [given])
