"""Cuts arrays into blocks, and presents a block as the kernels want it.

np.nditer does the same, but it copies with the GIL held and takes a limited number of operands.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ._dtypes import BOOL, RANGES, plain
from ._native import ffi, lib
from ._system import require_memory

if TYPE_CHECKING:
    from ._types import Array, DType, Index, Shape

# The slowest kernel needs some 0.3 s for this many elements, so Ctrl-C is prompt.
DIRECT_BLOCK = 1 << 20
OBJECT_BLOCK = 1 << 10
_HUGE_PAGE = 1 << 21

TYPE_CODES: dict[DType, int] = {
    dtype: dtype.itemsize | (lib.FG_SIGNED if dtype.kind == "i" else 0) for dtype in RANGES
}
REPEAT: int = lib.FG_REPEAT


def direct_block(elements: int, threads: int) -> int:
    """As large as a fair share allows: threads that fault on one huge page each clear a copy."""
    rounds = max(1, -(-elements // (threads * DIRECT_BLOCK)))
    return max(1, -(-elements // (threads * rounds)))


def copied_block(threads: int) -> int:
    """Copies should stay in the cache, and all threads' copies together within a few MB."""
    return min(1 << 15, (1 << 18) // threads)


def split(shape: Shape, size: int) -> Iterator[tuple[int, Index]]:
    """Covers a shape in C order with blocks of up to `size` elements: (flat start, index)."""
    if 0 in shape:
        return
    if not shape:
        yield 0, (...,)
        return
    axis, inner = len(shape) - 1, 1
    while axis > 0 and inner * shape[axis] <= size:
        inner *= shape[axis]
        axis -= 1
    step = max(1, size // inner)
    for row in range(math.prod(shape[:axis])):
        outer = np.unravel_index(row, shape[:axis]) if axis else ()
        for low in range(0, shape[axis], step):
            yield (row * shape[axis] + low) * inner, (*outer, slice(low, low + step))


def allocate(shape: Shape, dtype: DType) -> Array:
    size = math.prod(shape) * dtype.itemsize
    require_memory(
        size, "the array", "work in pieces, or pass a memory map as out= where there is one"
    )
    if dtype.kind == "O" or not _HUGE_PAGE <= size <= 32 * _HUGE_PAGE:
        return np.empty(shape, dtype)
    # NumPy asks for huge pages, but an array's two ends get small ones, and at these sizes their
    # faults take as long as a kernel. So start on a boundary, with room to end on one.
    room = np.empty(size + -size % _HUGE_PAGE + _HUGE_PAGE, np.uint8)
    start = -room.ctypes.data % _HUGE_PAGE
    return room[start : start + size].view(dtype).reshape(shape)


def is_direct(array: Array) -> bool:
    return array.flags.c_contiguous and array.dtype in TYPE_CODES


def is_repeated(array: Array) -> bool:
    return array.size == 1 or not any(array.strides)


def contiguous(block: Array) -> tuple[Any, int]:
    """A pointer that keeps its memory alive, and the type code."""
    if not is_direct(block):
        block = block.astype(plain(block.dtype), order="C")
    return ffi.from_buffer(block), TYPE_CODES[block.dtype]


def readable(block: Array) -> tuple[Any, int]:
    """Like `contiguous`, for the kernels that take one element in place of many equal ones."""
    if not is_repeated(block):
        return contiguous(block)
    pointer, code = contiguous(block[(0,) * block.ndim + (...,)])
    return pointer, code | REPEAT


def writable(block: Array) -> tuple[Any, int]:
    return ffi.from_buffer(block), 1 if block.dtype == BOOL else TYPE_CODES[block.dtype]


def python_ints(block: Array) -> list[int]:
    values: list[int] = block.astype(plain(block.dtype), copy=False).ravel().tolist()
    return values
