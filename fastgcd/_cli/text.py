"""Streams the rows of a text file, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from . import sniff
from .batches import BATCH_CELLS, Batch, check_count, pick_columns
from .cells import clean, parse_integer
from .source import MAX_LINE

Row = tuple[int, list[str]]  # line number and cells

_SPACED_CELL = re.compile(r'"[^"]*"|[^ \t\n\r\f\v\u3000]+')
_LEADING_GROUP, _PADDED_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}"), re.compile(r"0\d\d")
_SHORT = 18  # digits that need none of parse_integer's care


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


class Table:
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


def _integer(cell: str, line: int, column: int) -> int:
    if len(cell) <= _SHORT and cell.isdecimal():
        return int(cell)
    try:
        return parse_integer(cell)
    except ValueError as error:
        raise ValueError(f"line {line}, column {column + 1}: {error}") from None


def _check_grouping(line: int, cells: Sequence[str], delimiter: str) -> None:
    """1,000 split in two leaves a group that starts with 0."""
    for i in range(1, len(cells)):
        if (
            cells[i][:1] == "0"
            and _PADDED_GROUP.match(cells[i])
            and not cells[i][3:4].isdecimal()
            and _LEADING_GROUP.fullmatch(cells[i - 1].strip())
        ):
            name = "comma" if delimiter == "," else "space"
            raise ValueError(
                f"line {line}, column {i}: '{cells[i - 1].strip()}{delimiter}{cells[i][:3]}' is "
                "ambiguous: one number with a thousands separator, or two; remove the separator, "
                f"or pass --delimiter {name}"
            )


def _check_width(line: int, cells: Sequence[str], used: range, delimiter: str) -> None:
    for i in chain(range(min(used.start, len(cells))), range(used.stop, len(cells))):
        if clean(cells[i]):
            cause = "a thousands separator, as in 1,000?" if delimiter == "," else "a stray value?"
            raise ValueError(
                f"line {line}, column {i + 1}: the row has more than the {len(used)} columns that "
                f"the file starts with; is there {cause}"
            )
    if len(cells) < used.stop:
        raise ValueError(
            f"line {line}, column {len(cells) + 1}: the cell is missing: the file starts with "
            f"{len(used)} columns; fill it in or remove the row"
        )


def _parsed_rows(
    table: Table, columns: str | None, needed: int | None
) -> Iterator[tuple[int, list[int]]]:
    header, used = table.header(), table.used_columns(needed or 2)
    if header:
        used = range(used.start, min(used.stop, len(header)))
    if columns is None:
        picked: Sequence[int] = used
        if header and (
            unnamed := [
                i for i in used if not header[i] and table.sample[0][i:] and table.sample[0][i]
            ]
        ):
            raise ValueError(
                f"line {table.first_line}, column {unnamed[0] + 1}: the header does not name this "
                "column, so it may be a row index; choose with --columns"
            )
    else:
        names = table.preamble + table.commented
        if table.delimiter == " ":
            names = [cells for cells in names if len(cells) == used.stop]
        picked = pick_columns(columns, used.stop, names)
    may_be_grouped = table.delimiter in ", " and not table.is_declared
    for line, cells in table.rows:
        if may_be_grouped and not (header and len(header) == len(cells)):
            _check_grouping(line, cells, table.delimiter)
        if len(cells) != len(used) or used.start:
            _check_width(line, cells, used, table.delimiter)
        values = [_integer(cells[i], line, i) for i in picked]
        if line == table.first_line:
            check_count(len(values), needed)
        yield line, values


def read_batches(table: Table, columns: str | None, needed: int | None) -> Iterator[Batch]:
    """The rows before a bad one still come out, so that output does not depend on batch sizes."""
    lines: list[int] = []
    rows: list[list[int]] = []
    words, failure = 0, None
    try:
        for line, values in _parsed_rows(table, columns, needed) if table.sample else ():
            lines.append(line)
            rows.append(values)
            words += len(values) + (sum(map(int.bit_length, values)) >> 8)
            if words >= BATCH_CELLS:
                yield Batch(list(zip(*rows, strict=True)), "line", lines)
                lines, rows, words = [], [], 0
    except ValueError as error:
        failure = error
    if rows:
        yield Batch(list(zip(*rows, strict=True)), "line", lines)
    if failure:
        raise failure


def read_all(table: Table) -> Iterator[int]:
    """Every integer in reading order, however the rows are broken."""
    for line, cells in table.rows:
        while not clean(cells[-1]) and len(cells) > 1:
            cells.pop()
        for column, cell in enumerate(cells):
            yield _integer(cell, line, column)
