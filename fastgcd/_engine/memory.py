"""Allocates results and temporaries, in such a way that a repeated call meets few page faults.

glibc's malloc keeps freed memory up to twice the largest buffer that the process has freed, and
returns the rest to the system. A call that needs several buffers of one size would therefore fault
their pages in every time, which takes longer than most kernels do. So the results of a call share
one buffer, and temporaries come from a pool.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from .._native import ffi
from .._system import require_memory

if TYPE_CHECKING:
    from .._types import Array, DType, Shape

_HUGE_PAGE = 1 << 21
_ALWAYS_KEPT = 1 << 16  # malloc never gives buffers back that are this small together
_POOLED = 1 << 19  # the bytes in each buffer of the pool
_pool: deque[Any] = deque(maxlen=16)  # the buffers that are not in use


def require_room(shape: Shape, types: Sequence[DType]) -> None:
    """Raises MemoryError unless arrays of this shape, one for each dtype, can fit together."""
    require_memory(
        math.prod(shape) * sum(dtype.itemsize for dtype in types),
        "the array" if len(types) == 1 else "the results",
        "work in pieces, or pass a memory map as out= where there is one",
    )


def temporary(shape: Shape, dtype: DType) -> Array:
    """Allocates an array for use within one block. Its memory is reused once nothing views it."""
    size = math.prod(shape) * dtype.itemsize
    if dtype.kind == "O" or not _ALWAYS_KEPT // 2 < size <= _POOLED:
        return np.empty(shape, dtype)
    try:
        room = _pool.pop()
    except IndexError:
        room = ffi.from_buffer(np.empty(_POOLED, np.uint8))
    # The destructor runs no Python code, in which a Ctrl-C would be raised and then lost.
    loan = ffi.gc(room, _pool.append)
    return np.frombuffer(ffi.buffer(loan, size), dtype).reshape(shape)


def allocate(shape: Shape, dtype: DType) -> Array:
    size = math.prod(shape) * dtype.itemsize
    require_room(shape, [dtype])
    if dtype.kind == "O" or not _HUGE_PAGE <= size <= 32 * _HUGE_PAGE:
        return np.empty(shape, dtype)
    # NumPy asks for huge pages, but the two unaligned ends of an array get small pages. At these
    # sizes, the page faults of those take as long as a kernel does. So start the array on a
    # huge-page boundary, and allocate enough to reach the boundary after its end.
    room = np.empty(size + -size % _HUGE_PAGE + _HUGE_PAGE, np.uint8)
    start = -room.ctypes.data % _HUGE_PAGE
    return room[start : start + size].view(dtype).reshape(shape)


def allocate_several(shape: Shape, types: Sequence[DType]) -> list[Array]:
    """Allocates one array of this shape for each dtype, in a shared buffer if that is faster."""
    if len(types) == 1:
        return [allocate(shape, types[0])]
    require_room(shape, types)
    sizes = [math.prod(shape) * dtype.itemsize for dtype in types]
    rooms = [size + -size % 64 for size in sizes]
    shared = _ALWAYS_KEPT <= sum(rooms) <= 14 * _HUGE_PAGE
    if not shared or any(dtype.kind == "O" for dtype in types):
        return [allocate(shape, dtype) for dtype in types]
    whole = allocate((sum(rooms),), np.dtype(np.uint8))
    starts = accumulate(rooms, initial=0)
    return [
        whole[start : start + size].view(dtype).reshape(shape)
        for start, size, dtype in zip(starts, sizes, types, strict=False)
    ]
