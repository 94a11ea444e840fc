"""Checks the arguments that are not operands: out, where, dtype, fill and indices."""

from __future__ import annotations

import math
import operator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import dtypes, scatter
from .._engine.ranges import from_range
from .foreign import refuse_units
from .kinds import has_adapter, is_masked
from .operands import as_numpy, read_int_argument

if TYPE_CHECKING:
    from .._types import Array, DType, DTypeLike, Index, Shape


def checked_fill(fill: Any) -> int | None:
    if isinstance(fill, (float, np.floating)) and not math.isfinite(fill):
        raise TypeError(f"fill must be an integer, not {fill}; pass a marker, such as -1")
    return None if fill is None else read_int_argument(fill, "fill")


def checked_dtype(dtype: DTypeLike) -> DType | None:
    return None if dtype is None else dtypes.requested(dtype)


def checked_out(out: Any, dtype: DType | None, name: str = "out") -> tuple[Array, DType]:
    """Checks `out`, and returns the array to write to and its dtype in native byte order."""
    if isinstance(out, tuple) and len(out) == 1:
        (out,) = out
    if not isinstance(out, np.ndarray) or hasattr(out, "mask"):
        remedy = "use the returned value" if name == "out" else "work on a NumPy copy"
        raise TypeError(f"{name} must be a plain NumPy array, not {type(out).__name__}; {remedy}")
    refuse_units(out, name)
    own = dtypes.requested(out.dtype, f"the dtype of {name}")
    if dtype is not None and dtype != own:
        raise TypeError(f"dtype={dtype} differs from the dtype of out, {own}; give only out")
    if not out.flags.writeable:
        raise ValueError(f"{name} is read-only; pass a writable array")
    return out, own


def checked_where(where: Any) -> Array | None:
    """Converts `where` to an array of bools, or to None if it is simply True."""
    if where is True or where is np.True_:
        return None
    chosen = as_numpy(where, "where")
    if has_adapter(where) or is_masked(chosen) or np.asarray(chosen).dtype != bool:
        raise TypeError(
            "where must be a plain array of bools, beside NumPy operands; convert it with "
            "np.asarray(_, bool), or select the values first"
        )
    return np.asarray(chosen)


def flat_indices(shape: Shape, indices: Any) -> Array:
    """Gives the flat position of each element that any NumPy index picks from a shape."""
    parts = indices if isinstance(indices, tuple) else (indices,)
    parts = tuple(as_numpy(part, "indices") if hasattr(part, "__len__") else part for part in parts)
    if any(is_masked(part) and np.ma.is_masked(part) for part in parts):
        raise ValueError("indices has masked values, which mean nothing here; drop them first")
    # NumPy would wrap a uint64 index of 2**63 or more to a negative one, and accept it.
    for part in parts:
        if getattr(part, "dtype", None) == np.uint64:
            scatter.check_bounds(np.asarray(part), 0, max(shape, default=0))
    if len(shape) == len(parts) == 1 and getattr(parts[0], "dtype", dtypes.OBJECT).kind in "iu":
        return np.asarray(parts[0], np.int64)
    # Index an array that takes no memory, so that NumPy raises its own error for a bad index.
    picked = np.broadcast_to(np.int64(0), shape)[parts]
    return _positions(shape, parts) if picked.size else np.asarray(picked)


def _one_part_an_axis(ndim: int, parts: Index) -> list[Any]:
    """Rewrites a valid index so that it has one slice or one array of integers for each axis.

    The parts that take no axis stay, since they decide the result's shape: None, single bools, and
    the Ellipsis, which is left with no axes to stand for.
    """
    spelled: list[Any] = []
    for part in parts:
        if part is None or part is ... or isinstance(part, slice):
            spelled.append(part)
        elif not isinstance(part, (bool, np.bool_, np.ndarray)):
            spelled.append(np.array(operator.index(part), np.int64))
        elif (array := np.asarray(part)).dtype != bool:
            spelled.append(array.astype(np.int64, copy=False))
        else:
            spelled.extend(array.nonzero() if array.ndim else [bool(array)])
    missing = ndim - sum(isinstance(part, (slice, np.ndarray)) for part in spelled)
    gap = next((i for i, part in enumerate(spelled) if part is ...), len(spelled))
    return [*spelled[:gap], *[slice(None)] * missing, *spelled[gap:]]


def _positions(shape: Shape, parts: Index) -> Array:
    """Returns the flat positions that a valid index picks.

    The time is proportional to the number picked, and not to the size of the shape. A flat position
    is the sum of one offset for each axis, so each axis is cut down to the offsets that the index
    picks from it. The arrays in an index pick together, element by element, so their offsets are
    added up and kept on the first of their axes. NumPy then arranges the sums as it would have
    arranged the elements.
    """
    index = _one_part_an_axis(len(shape), parts)
    places = [i for i, part in enumerate(index) if isinstance(part, (slice, np.ndarray))]
    offsets: list[Array] = []
    of_arrays: dict[int, Array] = {}
    for axis, (place, size) in enumerate(zip(places, shape, strict=True)):
        stride = math.prod(shape[axis + 1 :])
        part = index[place]
        if isinstance(part, slice):
            offsets.append(from_range(range(size)[part]) * stride)
            index[place] = slice(None)
        else:
            of_arrays[axis] = part % np.int64(size) * np.int64(stride)
            offsets.append(np.zeros(1, np.int64))
            index[place] = 0
    if of_arrays:
        first, together = min(of_arrays), np.asarray(sum(of_arrays.values()))
        offsets[first] = together.reshape(-1)
        index[places[first]] = np.arange(together.size).reshape(together.shape)
    return np.asarray(np.asarray(sum(np.ix_(*offsets)), np.int64)[tuple(index)])
