"""Splits a text file into its titles, its header and its rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from . import sniff
from .cells import clean
from .source import MAX_LINE

Row = tuple[int, list[str]]  # line number and cells

_SPACED_CELL = re.compile(r'"[^"]*"|[^ \t\n\r\f\v\u3000]+')


def _top(items: Iterator[str]) -> list[str]:
    """The top of the file: enough lines to judge it by."""
    sample: list[str] = []
    size = kept = 0
    for line in items:
        sample.append(line)
        size, kept = size + len(line), kept + bool(line.strip())
        if kept == sniff.SAMPLE_ROWS or size > 1 << 20:
            break
    return sample


def _rows(lines: Iterable[str], delimiter: str, skipped: int, comments: list[str]) -> Iterator[Row]:
    def uncommented() -> Iterator[str]:
        for line in lines:
            if line[0] == "#" and sniff.is_comment(line):
                comments[:] = [line.lstrip("# ")]
                line = "\n"
            yield line

    if delimiter == " ":
        for number, line in enumerate(uncommented(), skipped + 1):
            if cells := [
                cell for cell in _SPACED_CELL.findall(line) if cell[0] == '"' or clean(cell)
            ]:
                yield number, cells
        return
    csv.field_size_limit(MAX_LINE)
    reader, number = (
        csv.reader(uncommented(), delimiter=delimiter, skipinitialspace=True),
        skipped + 1,
    )
    try:
        for cells in reader:
            if any(map(clean, cells)):
                yield number, cells
            number = skipped + reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {number} opens a quote that is never closed") from None


class Sheet:
    """A text file with its titles and header read, and its data rows still to come."""

    def __init__(self, lines: Iterator[str], delimiter: str | None = None, skip: int = 0) -> None:
        if not 0 <= skip < 2**63:
            raise ValueError(f"--skip-lines takes a count of lines, not {skip}")
        lines = islice(lines, skip, None)
        top = _top(lines)
        self.is_declared = delimiter is not None
        if top and (declared := re.fullmatch(r'"?sep=([,;|\t ])"?\s*', top[0])):  # Excel's hint
            delimiter, top[0] = delimiter or declared[1], "\n"
        self.delimiter = delimiter or sniff.find_delimiter(top)
        comments: list[str] = []
        rest = _rows(chain(top, lines), self.delimiter, skip, comments)
        sample = list(islice(rest, max(1, sum(bool(line.strip()) for line in top))))
        cleaned = [[clean(cell) for cell in cells] for _, cells in sample]
        start = sniff.count_preamble(cleaned)
        self.sample, self.rows = cleaned[start:], chain(sample[start:], rest)
        self.first_line = sample[start][0] if self.sample else 0
        self.preamble = cleaned[:start][::-1]
        # np.savetxt writes its header as a comment.
        self.commented = [
            [*map(clean, cells)]
            for _, cells in _rows(filter(None, comments), self.delimiter, 0, [])
        ]
        if not self.sample and (start > 2 or next(rest, None)):
            raise ValueError(
                f"line {sample[0][0]}, column 1: no row of integers starts here or in the "
                f"{start} rows from here; check the file, or pass --skip-lines"
            )

    def header(self) -> Sequence[str] | None:
        """The row above the data, unless it is only a title."""
        if not self.preamble:
            return None
        above, width = self.preamble[0], len(self.sample[0])
        if self.delimiter == " ":  # names may have spaces in them
            return above if len(above) == width else None
        return above if sniff.filled(above) >= min(2, sniff.filled(self.sample[0])) else None

    def used_columns(self, fewest: int) -> range:
        """All but the margins that a spreadsheet leaves empty in every row."""
        rows = [*self.sample, self.header() or []]
        used = [i for cells in rows for i, cell in enumerate(cells) if cell]
        width = max(len(self.sample[0]), len(rows[-1]))
        inner = range(min(used), min(max(used) + 1, width))
        return inner if len(inner) >= fewest else range(width)
