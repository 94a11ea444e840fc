"""Reads a range as an array: whole, or a block at a time."""

from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from . import dtypes, memory

if TYPE_CHECKING:
    from .._types import Array, DType, Index, Shape

_LONG = 1 << 18  # a range of up to this many values takes at most 2 MB, and is written out whole
# Values are made in rows of this length, each by one vector addition, which np.arange does not use.
_ROW = 1 << 13


def length_of(values: range) -> int:
    """Gives the length, also of a range past 2**63, which len() refuses."""
    return (values[-1] - values[0]) // values.step + 1 if values else 0


def _dtype_of(values: range) -> DType:
    return dtypes.holding(*sorted([values[0], values[-1]])) if values else dtypes.INT64


def _written_out(values: range, dtype: DType) -> Array:
    if dtype.kind == "O":
        return np.fromiter(values, dtype, len(values))
    # This arithmetic wraps modulo 2**64, and is still exact because every value fits the dtype.
    start, step = np.uint64(values.start % 2**64), np.uint64(values.step % 2**64)
    offsets = np.arange(min(len(values), _ROW), dtype=np.uint64) * step
    firsts = np.arange(0, len(values), _ROW, dtype=np.uint64) * step + start
    rows: Array = np.add.outer(firsts, offsets)
    return rows.reshape(-1)[: len(values)].view(dtype)


def from_range(values: range) -> Array:
    """Converts a range to an array of the first of int64, uint64 and object that holds it."""
    array = memory.allocate((length_of(values),), _dtype_of(values))
    for start in range(0, array.size, 1 << 16):
        part = slice(start, start + (1 << 16))
        array[part] = _written_out(values[part], array.dtype)
    return array


def is_long_range(value: Any) -> bool:
    return type(value) is range and _LONG < length_of(value) <= sys.maxsize


class LongRange:
    """Stands for `from_range(values)` in an element-wise call, and writes out one block at a time.

    With a `shape`, it stands for that array broadcast to the shape.
    """

    def __init__(self, values: range, shape: Shape | None = None) -> None:
        self.values, self.dtype = values, _dtype_of(values)
        self.shape = shape or (len(values),)
        self.ndim = len(self.shape)
        self.size = math.prod(self.shape)

    def __getitem__(self, index: Index) -> Array:
        """Writes out a block, for an index that `blocks.split` gave."""
        part: slice = index[-1] if len(index) == self.ndim else slice(None)
        block_shape = np.broadcast_to(False, self.shape)[index].shape
        return np.broadcast_to(_written_out(self.values[part], self.dtype), block_shape)

    def __array__(self, dtype: DType | None = None, copy: bool | None = None) -> Array:
        return np.broadcast_to(from_range(self.values), self.shape)


def is_array(value: Any) -> bool:
    """Says whether this is a NumPy array, or a LongRange that stands for one."""
    return isinstance(value, (np.ndarray, LongRange))
