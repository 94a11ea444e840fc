"""Converts nested sequences to arrays.

np.array cannot be used for this: it rounds some large ints to floats, and drops the masks and
labels of the items.
"""

from __future__ import annotations

import math
import operator
from datetime import UTC, datetime
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import dtypes
from .._engine.memory import allocate
from .._engine.pointers import TYPE_CODES
from .._engine.ranges import length_of
from .._native import entry
from .._system import require_memory
from . import columns, foreign
from .kinds import is_masked, is_number_or_time, is_sequence
from .labels import Labels

if TYPE_CHECKING:
    from .._types import Array

_MAX_DEPTH = 32
_BY_CODE = {code: dtype for dtype, code in TYPE_CODES.items()}
_SEQUENCES = {list, tuple, range}


def _length(values: Any) -> int:
    return length_of(values) if isinstance(values, range) else len(values)


def _too_deep(name: str) -> ValueError:
    return ValueError(f"{name} is nested more than {_MAX_DEPTH} deep, or contains itself")


def _unpacked(values: Any, name: str) -> Array | None:
    """Reads nested lists and tuples of 64-bit integers in C. Gives None for anything else."""
    shape: list[int] = []
    first = values
    while type(first) in (list, tuple) and (length := len(first)):
        if len(shape) == _MAX_DEPTH:
            raise _too_deep(name)
        shape.append(length)
        first = next(iter(first), None)  # another thread may have emptied it by now
    if not shape or not isinstance(first, (int, np.integer)):
        return None
    room = allocate(tuple(shape), dtypes.INT64)
    code = entry.unpack_list(values, room)
    if not code:
        return None
    dtype = _BY_CODE[code]
    return room.view(dtype) if dtype.itemsize == 8 else room.astype(dtype)


def _opened(item: Any, name: str, labels: Labels) -> Any:
    """Checks the labels of one item of a sequence, and unwraps it.

    Returns a plain ndarray, a sequence or a single value.
    """
    labels.check(item, name)
    # Use naive UTC, which is also how a column with a time zone is converted.
    if isinstance(item, datetime) and item.tzinfo:
        return item.astimezone(UTC).replace(tzinfo=None)
    item = foreign.unwrapped(item, f"an item of {name}")
    if is_masked(item):
        if np.ma.is_masked(item):
            raise TypeError(
                f"{name} holds masked arrays or columns with nulls; drop the missing values or, "
                "for a function that takes them, join the items into one array or frame first, as "
                "np.ma.stack and pd.concat do"
            )
        item = np.asarray(item)
    return item[()] if isinstance(item, np.ndarray) and not item.ndim else item


def _narrowed(array: Array) -> Array:
    """Converts an array of objects or uint64 to the first of int64, uint64 and object that fits.

    Any other array, and one that holds something other than integers, is returned as it is.
    """
    if array.dtype.kind == "O":
        kinds = set(map(type, array.flat))
        if any(hasattr(kind, "__array_function__") for kind in kinds):
            return array  # another library's objects: they must be checked for units first
        try:
            ints = [int(x) if type(x) is np.bool_ else operator.index(x) for x in array.flat]
        except TypeError:
            return array
        array = columns.objects(ints).reshape(array.shape)
    elif array.dtype != dtypes.UINT64:
        return array
    return array.astype(dtypes.holding(int(array.min(initial=0)), int(array.max(initial=0))))


def _from_leaves(leaves: list[Any], kinds: set[type]) -> Array:
    """Makes a flat array of the innermost items, whose classes are `kinds`."""
    integers = (kind in (int, bool, np.bool_) or issubclass(kind, np.integer) for kind in kinds)
    if leaves and all(integers) and np.timedelta64 not in kinds:
        array = np.array(leaves)
        if int in kinds and array.dtype.kind == "i":  # NumPy 1.26 on Windows chooses int32
            return array.astype(np.int64, copy=False)
        if array.dtype.kind in "iub":
            return array
    return columns.objects(leaves)


def from_sequence(values: Any, name: str, labels: Labels) -> Array:
    """Converts a nested sequence to an array, one level of nesting at a time.

    If any value is not an integer, the array holds objects, for the caller to convert or refuse.
    """
    if (array := _unpacked(values, name)) is not None:
        return array
    level: list[Any] = [values]
    shape: list[int] = []
    kinds: set[Any] = {list}
    while rows := sum(kind is np.ndarray or is_sequence(kind) for kind in kinds):
        lengths = set(map(_length, level)) if rows == len(kinds) else set()
        if len(lengths) != 1:
            raise ValueError(f"{name} is ragged; give every row the same length")
        if kinds == {np.ndarray} or (labels.zones and np.ndarray in kinds):
            # Stack the arrays whole. Their time zones have been checked and removed, so their items
            # would be mistaken for timestamps that never had a zone.
            level = [x if type(x) is np.ndarray else from_sequence(x, name, labels) for x in level]
            return _narrowed(_stacked(level, shape, name))
        shape += lengths
        if len(shape) > _MAX_DEPTH:
            raise _too_deep(name)
        require_memory(8 * math.prod(shape), name, "work in pieces")
        level = list(chain.from_iterable(level))
        if len(level) != math.prod(shape):
            raise ValueError(f"{name} changed its length while it was being read; pass a copy")
        kinds = set(map(type, level))
        if labels.zones or not all(map(is_number_or_time, kinds - _SEQUENCES)):
            level = [each if type(each) is int else _opened(each, name, labels) for each in level]
            kinds = set(map(type, level))
    return _narrowed(_from_leaves(level, kinds)).reshape(shape)


def _stacked(arrays: list[Array], shape: list[int], name: str) -> Array:
    if len({each.shape for each in arrays}) > 1:
        raise ValueError(f"{name} is ragged; give every row the same length")
    require_memory(len(arrays) * max(each.nbytes for each in arrays), name, "work in pieces")
    stacked: Array = columns.stack(arrays, 0)
    return stacked.reshape(*shape, *arrays[0].shape)
