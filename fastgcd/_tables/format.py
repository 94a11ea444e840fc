"""Defines the layout and header of a table file. docs/table-format.md is the specification."""

from __future__ import annotations

import math
import struct
import zlib

from .._errors import TableError, brief, byte_size
from .._inputs.operands import read_bound

VERSION = 1
MAX_LIMIT = 2**32 - 1
DEFAULT_LIMIT = 1_000_000
HEADER_SIZE = 192

_NPY_MAGIC, _NPY_SIZE = b"\x93NUMPY", 128
_MAGIC = b"FASTGCD\0"
_FIELDS = struct.Struct("<8sIIQQQQQI")
_ALIGNMENT = 64


class Layout:
    """The offsets and sizes of the sections of a table file with a given limit."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.root = math.isqrt(limit)
        self.triangle_offset = HEADER_SIZE
        self.triangle_entries = ((self.root + 1) // 2) ** 2
        triangle_end = self.triangle_offset + 2 * self.triangle_entries
        self.factors_offset = triangle_end + -triangle_end % _ALIGNMENT
        self.factors_entries = (limit + 1) // 2
        self.size = self.factors_offset + 4 * self.factors_entries

    def header(self, checksum: int) -> bytes:
        shape = (self.size - _NPY_SIZE,)
        text = f"{{'descr': '|u1', 'fortran_order': False, 'shape': {shape}, }}".encode()
        npy = _NPY_MAGIC + struct.pack("<BBH", 1, 0, _NPY_SIZE - 10) + text
        fields = _FIELDS.pack(
            _MAGIC,
            VERSION,
            self.root,
            self.limit,
            self.triangle_offset,
            self.triangle_entries,
            self.factors_offset,
            self.factors_entries,
            checksum,
        )
        checked = npy.ljust(_NPY_SIZE - 1) + b"\n" + fields
        return checked + struct.pack("<I", zlib.crc32(checked))


def checked_limit(value: object) -> int:
    limit = read_bound(value, "limit")
    if 1 <= limit <= MAX_LIMIT:
        return limit
    size = f", whose table would need {byte_size(Layout(limit).size)}" if limit > 0 else ""
    raise ValueError(f"limit must be from 1 to {MAX_LIMIT} (2**32 - 1), not {brief(limit)}{size}")


def is_table(start: bytes) -> bool:
    """Says whether these first bytes are those of a table of any version, even a damaged one."""
    return start.startswith(_NPY_MAGIC) and start.startswith(_MAGIC, _NPY_SIZE)


def table_error(path: str | None, problem: str, first: str = "") -> TableError:
    return TableError(
        f"{path or 'the table in memory'} {problem}; {first}rebuild it with "
        "`fastgcd precompute --limit N --output FILE` or Tables.build(path, limit)"
    )


def parse_header(start: bytes, size: int, path: str | None) -> tuple[Layout, int]:
    """Checks a file's first bytes and size, and returns its layout and its body's checksum."""
    if not is_table(start):
        raise table_error(
            path, "is not a fastgcd table", "check the path; if it was a table, remove it and "
        )
    if len(start) < HEADER_SIZE:
        raise table_error(path, "is truncated within its header")
    _, version, _, limit, *_, checksum = _FIELDS.unpack_from(start, _NPY_SIZE)
    if version > VERSION:
        problem = f"has format version {version}, newer than this release's {VERSION}"
        raise table_error(path, problem, "upgrade fastgcd, or ")
    layout = Layout(limit)
    # The limit and the checksum determine every other byte.
    if not 1 <= limit <= MAX_LIMIT or start[:HEADER_SIZE] != layout.header(checksum):
        raise table_error(path, "has a damaged header")
    if size != layout.size:
        problem = "is truncated" if size < layout.size else "is too long"
        raise table_error(path, f"{problem}: it has {size} bytes and should have {layout.size}")
    return layout, checksum
