"""Converts blocks of arrays to the pointers and type codes that the kernels take."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from .._native import entry, ffi, lib
from .blocks import split
from .dtypes import BOOL, INT64, RANGES, native
from .memory import allocate, temporary

if TYPE_CHECKING:
    from .._types import Array, DType

TYPE_CODES: dict[DType, int] = {
    dtype: dtype.itemsize | (lib.FG_SIGNED if dtype.kind == "i" else 0) for dtype in RANGES
}
REPEAT: int = lib.FG_REPEAT


def is_direct(array: Array) -> bool:
    """Says whether a kernel can read an array in place, without a copy."""
    return array.flags.c_contiguous and array.dtype in TYPE_CODES


def is_direct_target(array: Array) -> bool:
    """Says whether a kernel can write straight into an array. A bool takes one byte."""
    return is_direct(array) or (array.flags.c_contiguous and array.dtype == BOOL)


def is_repeated(array: Array) -> bool:
    return array.size == 1 or not any(array.strides)


def contiguous(block: Array) -> tuple[Any, int]:
    """Returns a pointer and a type code. If a copy was needed, the pointer keeps it alive."""
    if not is_direct(block):
        copy = temporary(block.shape, native(block.dtype))
        copy[...] = block
        block = copy
    return ffi.from_buffer(block), TYPE_CODES[block.dtype]


def readable(block: Array) -> tuple[Any, int]:
    """Does what `contiguous` does, but passes a broadcast value as one element flagged REPEAT."""
    if not is_repeated(block):
        return contiguous(block)
    pointer, code = contiguous(block[(0,) * block.ndim + (...,)])
    return pointer, code | REPEAT


def writable(block: Array) -> tuple[Any, int]:
    return ffi.from_buffer(block), 1 if block.dtype == BOOL else TYPE_CODES[block.dtype]


@contextmanager
def staged(block: Array) -> Iterator[Array]:
    """Yields a contiguous array to write `block` through, and copies it to `block` afterwards.

    If the block is contiguous already, it is yielded itself.
    """
    stage = block if block.flags.c_contiguous else temporary(block.shape, block.dtype)
    yield stage
    if stage is not block:
        block[...] = stage


def python_ints(block: Array) -> list[int]:
    values: list[int] = block.astype(native(block.dtype), copy=False).ravel().tolist()
    return values


def unboxed(array: Array) -> Array | None:
    """Converts objects to int64, or gives None if one does not fit. Other dtypes stay."""
    if array.dtype.kind != "O":
        return array
    result = allocate(array.shape, INT64)
    for _, index in split(array.shape, 1 << 14):
        values, misfits = entry.unpack_objects(array[index].reshape(-1))
        if misfits.any():
            return None
        result[index] = values.reshape(result[index].shape)
    return result


def int64s(array: Array) -> Any:
    return ffi.from_buffer("int64_t[]", array)
