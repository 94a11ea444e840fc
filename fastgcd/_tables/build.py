"""Computes a table, and puts its file in place all at once."""

from __future__ import annotations

import errno
import mmap
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from .. import _system
from .._errors import byte_size
from .._native import ffi, lib
from .format import HEADER_SIZE, Layout, is_table
from .mapping import Mapping

if TYPE_CHECKING:
    from .._types import Array

_PREFIX, _SUFFIX = ".fastgcd-", ".tmp"
_TRIANGLE_ROWS = 32  # at most 4 MB at a time


def _body(layout: Layout, written: mmap.mmap) -> Iterator[Array]:
    """The body, piece by piece. Each must show in `written` before the next is asked for."""
    rows = (layout.root + 1) // 2
    for first in range(0, rows, _TRIANGLE_ROWS):
        last = min(rows, first + _TRIANGLE_ROWS)
        piece = np.empty(last**2 - first**2, np.uint16)
        pointer = ffi.from_buffer("uint16_t[]", piece)
        for row in range(first, last):
            lib.fg_triangle_row(2 * row + 1, pointer + (row**2 - first**2))
        yield piece
    yield np.zeros(layout.factors_offset - HEADER_SIZE - 2 * layout.triangle_entries, np.uint8)
    segment = np.empty(lib.FG_SIEVE_HEAD, np.uint32)
    pointer, base = ffi.from_buffer("uint32_t[]", segment), ffi.from_buffer(written)
    for start in range(0, layout.factors_entries, segment.size):
        count = min(segment.size, layout.factors_entries - start)
        if start == 0:
            lib.fg_sieve_head(count, pointer)
        else:
            earlier = ffi.cast("uint32_t *", base + layout.factors_offset)
            lib.fg_sieve_segment(earlier, start, count, pointer)
        yield segment[:count]


def _write(
    layout: Layout,
    sink: BinaryIO | mmap.mmap,
    written: mmap.mmap,
    progress: Callable[[int], object] | None = None,
) -> None:
    checksum = 0
    flush: Callable[[], object] = (lambda: None) if sink is written else sink.flush
    sink.seek(HEADER_SIZE)
    for piece in _body(layout, written):
        sink.write(piece.data)
        flush()
        checksum = zlib.crc32(piece.data, checksum)
        if progress:
            progress(piece.nbytes)
    sink.seek(0)
    sink.write(layout.header(checksum))
    flush()


def build_in_memory(limit: int) -> Mapping:
    layout = Layout(limit)
    _system.require_memory(layout.size, "the table", "set FASTGCD_CACHE to a writable folder")
    memory = mmap.mmap(-1, layout.size)
    _write(layout, memory, memory)
    return Mapping(memory, None)


def build_file(
    path: str,
    limit: int,
    progress: Callable[[], AbstractContextManager[Callable[[int], object] | None]] = nullcontext,
    *,
    force: bool = False,
) -> Mapping:
    """The old file is replaced, never written to, so whoever has it mapped is not disturbed.

    `progress` is entered once the work is sure to start, and gives a counter of bytes written.
    `force` is for the cache, where a file of this name is ours whatever it holds.
    """
    layout, target = Layout(limit), os.path.realpath(path)
    folder = os.path.dirname(target)
    if not force:
        _check_replaceable(target)
    os.makedirs(folder, exist_ok=True)
    remove_leftovers(folder)
    with _temporary_file(folder) as (file, temporary):
        try:
            _system.reserve(file.fileno(), layout.size)
        except OSError as error:
            message = (
                f"{error.strerror}: the table needs {byte_size(layout.size)}; free some space, or "
                "choose another folder or a smaller limit"
            )
            raise OSError(error.errno, message, path) from None
        # Writes go through the file, where a failure is an OSError and not a bus error.
        memory = mmap.mmap(file.fileno(), layout.size, access=mmap.ACCESS_READ)
        with progress() as advance:
            _write(layout, file, memory, advance)
            os.fsync(file.fileno())
        if not force:
            _check_replaceable(target)
        os.replace(temporary, target)
    return Mapping(memory, path)


def _check_replaceable(path: str) -> None:
    try:
        descriptor = _system.open_regular(path)
    except FileNotFoundError:
        return
    if descriptor is not None:
        with open(descriptor, "rb") as file:
            if is_table(file.read(HEADER_SIZE)):
                return
    message = "Will not overwrite what is not a fastgcd table; remove it or choose another path"
    raise FileExistsError(errno.EEXIST, message, path)


@contextmanager
def _temporary_file(folder: str) -> Iterator[tuple[BinaryIO, str]]:
    """Locked while in use, which tells it from the leftover of a killed build."""
    while True:
        path = os.path.join(folder, _PREFIX + os.urandom(8).hex() + _SUFFIX)
        try:
            with open(path, "xb+") as file:
                with suppress(OSError):  # a file system without locks: nobody cleans up there
                    _system.lock(file.fileno())
                if os.path.exists(path):  # else another build took it for a leftover just now
                    yield file, path
                    return
        finally:
            with suppress(OSError):
                os.unlink(path)


def remove_leftovers(folder: str) -> None:
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(_PREFIX) and name.endswith(_SUFFIX):
                _remove_if_unlocked(os.path.join(folder, name))


def _remove_if_unlocked(path: str) -> None:
    with suppress(OSError):
        if (descriptor := _system.open_regular(path)) is not None:
            with open(descriptor, "rb"):
                _system.lock(descriptor, wait=False)
                os.unlink(path)
