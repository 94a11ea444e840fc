"""Opens a file or standard input as a stream of bytes, and of decoded lines."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

MAX_LINE = 10_000_000

_SIGNATURE_BYTES = 8
_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\3\4", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\xfd7zXZ", b"PAR1")


def progress_bar(total: int | None, shown: bool = True) -> Any:
    """Counts bytes, and draws only on a terminal."""
    from tqdm import tqdm

    return tqdm(
        total=total, unit="B", unit_scale=True, leave=False, disable=None if shown else True
    )


class Source(io.RawIOBase):
    """Shows its first bytes in advance, even from a pipe, and reports what is read."""

    def __init__(self, file: Any, progress: Any) -> None:
        self.file, self.progress = file, progress
        self.signature: bytes = file.read(_SIGNATURE_BYTES)
        self._unread = self.signature

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread[: len(buffer)] or self.file.read1(len(buffer))
        self._unread = self._unread[len(data) :]
        buffer[: len(data)] = data
        self.progress.update(len(data))
        return len(data)

    def lines(self) -> Iterator[str]:
        if self.signature.startswith(_ARCHIVES):
            raise ValueError(
                "this is a workbook, an archive or Parquet; save it as CSV, or unpack it"
            )
        encoding = _encoding(self.signature)
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        text = io.TextIOWrapper(io.BufferedReader(self, 1 << 16), encoding, errors)
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE and not line.endswith("\n"):
                raise ValueError(f"line {number} is longer than {MAX_LINE} characters; split it")
            if "\0" in line:
                raise ValueError(f"line {number} has binary data; give a text or .npy file")
            yield line if line.isascii() else _repaired(line)


def _encoding(signature: bytes) -> str:
    for mark, encoding in _MARKS:
        if signature.startswith(mark):
            return encoding
    even, odd = signature[0::2].count(0), signature[1::2].count(0)
    if even != odd:  # UTF-16 with no mark: the high byte of a Latin letter or digit is 0
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def _repaired(line: str) -> str:
    """A line that is not UTF-8 is in a legacy code page. Digits are the same in all of those."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("cp1252", "replace")
    return line


@contextmanager
def open_source(name: str) -> Iterator[Source]:
    """Errors in the content come out with the file's name in front."""
    if name == "-" and sys.stdin is None:
        raise ValueError("standard input is closed; name a file")
    with ExitStack() as stack:
        file = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
        size = os.fstat(file.fileno()).st_size or None
        # Results that scroll by on the terminal are progress enough, and a bar would garble them.
        bar = stack.enter_context(progress_bar(size, not (sys.stdout.isatty() or file.isatty())))
        try:
            yield Source(file, bar)
        except ValueError as error:
            raise ValueError(f"{'standard input' if name == '-' else name}: {error}") from None
