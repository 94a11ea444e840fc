"""Cuts arrays into blocks.

np.nditer does the same, but it copies with the GIL held and takes a limited number of operands.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .._types import Array, Index, Shape

# The most elements in a block that a kernel reads in place. The slowest kernel needs some 0.3 s for
# this many, so Ctrl-C is still prompt.
DIRECT_BLOCK = 1 << 20
# The most values of ranges that are written out at one time, by all threads together. A range gets
# long blocks too, because a lookup sieves a long stretch of large numbers faster than a short one.
VALUES_OF_RANGES = 1 << 22
OBJECT_BLOCK = 1 << 10
UNPACKED_BLOCK = 1 << 13  # few enough objects that they and their int64 copies stay in the cache


def direct_block(elements: int, threads: int) -> int:
    """Returns the block size for arrays that the kernels use in place, without copies.

    It is the largest size up to DIRECT_BLOCK that gives each thread the same number of blocks.
    Large blocks keep threads from first touching the same huge page of the result at once. When
    they do, the operating system clears a separate page for each of them, and all but one are
    thrown away.
    """
    rounds = max(1, -(-elements // (threads * DIRECT_BLOCK)))
    return max(1, -(-elements // (threads * rounds)))


def copied_block(threads: int) -> int:
    """Gives a block size whose copies stay in the cache, and within a few MB for all threads."""
    return min(1 << 15, (1 << 18) // threads)


def split(shape: Shape, size: int) -> Iterator[tuple[int, Index]]:
    """Cuts a shape into blocks of at most `size` elements, in C order.

    Yields the flat position of each block's first element, and the index that selects the block.
    """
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


def unrepeated(array: Array) -> Array:
    """Returns a view in which each axis that broadcasting has stretched has one element again."""
    if all(array.strides):
        return array
    return array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]


def scan(array: Array) -> Iterator[Array]:
    """Yields blocks that together hold each value of an array at least once.

    Every check of an operand's values goes through this. A broadcast array may be far larger than
    memory, and one NumPy call on the whole of it could run for hours without noticing Ctrl-C.
    """
    stored = unrepeated(array)
    return (stored[index] for _, index in split(stored.shape, 1 << 16))


def largest_magnitude(array: Array) -> int:
    return max((max(-int(block.min()), int(block.max())) for block in scan(array)), default=0)
