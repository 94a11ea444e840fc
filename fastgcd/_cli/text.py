"""Turns the rows of a text file into integers, or names the cell that prevents it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from .batches import BATCH_CELLS, Batch, check_count, pick_columns
from .cells import clean, meant_as_number, parse_integer, quoted
from .sheet import Sheet

_LEADING_GROUP, _PADDED_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}"), re.compile(r"0\d\d")
_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")
_SHORT = 18  # digits that need none of parse_integer's care


def _integer(cell: str, line: int, column: int) -> int:
    if len(cell) <= _SHORT and cell.isdecimal():
        return int(cell)
    try:
        return parse_integer(cell)
    except ValueError as error:
        raise ValueError(f"line {line}, column {column + 1}: {error}") from None


def _ambiguous(line: int, column: int, groups: Sequence[str], delimiter: str) -> ValueError:
    return ValueError(
        f"line {line}, column {column}: '{delimiter.join(groups)}' is ambiguous: one number with a "
        "thousands separator, or several; remove the separator, or pass --delimiter "
        + ("comma" if delimiter == "," else "space")
    )


def _check_single_column(sheet: Sheet) -> None:
    """One name above rows that could all be one number each may be a header, not a title."""
    if (
        sheet.preamble
        and len(sheet.preamble[0]) == 1
        and all(_GROUPS.fullmatch(",".join(cells)) for cells in sheet.sample)
    ):
        raise _ambiguous(sheet.first_line, 1, sheet.sample[0], sheet.delimiter)


def _check_numeric_header(sheet: Sheet, picked: Sequence[int]) -> None:
    """In `id,2023,2024`, only a column that was left out shows that the row is a header."""
    first, *others = sheet.sample
    for i, cell in enumerate(first if others and not sheet.header() else ()):
        if (
            i not in picked
            and cell.isalpha()
            and not meant_as_number(cell)
            and all(i < len(cells) and cells[i].isdecimal() for cells in others)
        ):
            raise ValueError(
                f"line {sheet.first_line}, column {i + 1}: {quoted(cell)} stands above numbers, so "
                f"this row may be a header; if it is, pass --skip-lines {sheet.first_line}"
            )


def _check_grouping(line: int, cells: Sequence[str], delimiter: str) -> None:
    """1,000 split in two leaves a group that starts with 0."""
    for i in range(1, len(cells)):
        if (
            cells[i][:1] == "0"
            and _PADDED_GROUP.match(cells[i])
            and not cells[i][3:4].isdecimal()
            and _LEADING_GROUP.fullmatch(cells[i - 1].strip())
        ):
            raise _ambiguous(line, i, [cells[i - 1].strip(), cells[i][:3]], delimiter)


def _check_width(line: int, cells: Sequence[str], used: range, delimiter: str) -> None:
    for i in chain(range(min(used.start, len(cells))), range(used.stop, len(cells))):
        if clean(cells[i]):
            cause = "a thousands separator, as in 1,000," if delimiter == "," else "a stray value"
            raise ValueError(
                f"line {line}, column {i + 1}: the row has more than the {len(used)} columns that "
                f"the file starts with; is there {cause} or a row index?"
            )
    if len(cells) < used.stop:
        raise ValueError(
            f"line {line}, column {len(cells) + 1}: the cell is missing: the file starts with "
            f"{len(used)} columns; fill it in or remove the row"
        )


def _parsed_rows(
    sheet: Sheet, columns: str | None, needed: int | None
) -> Iterator[tuple[int, list[int]]]:
    header, used = sheet.header(), sheet.used_columns(needed or 2)
    if header:
        used = range(used.start, min(used.stop, len(header)))
    if columns is None:
        picked: Sequence[int] = used
        if header and (
            unnamed := [
                i for i in used if not header[i] and sheet.sample[0][i:] and sheet.sample[0][i]
            ]
        ):
            raise ValueError(
                f"line {sheet.first_line}, column {unnamed[0] + 1}: the header does not name this "
                "column, so it may be a row index; choose with --columns"
            )
    else:
        names = sheet.preamble + sheet.commented
        if sheet.delimiter == " ":
            names = [cells for cells in names if len(cells) == used.stop]
        picked = pick_columns(columns, used.stop, names)
        _check_numeric_header(sheet, picked)
    may_be_grouped = sheet.delimiter in ", " and not sheet.is_declared
    if may_be_grouped:
        _check_single_column(sheet)
    for line, cells in sheet.rows:
        if may_be_grouped and not (header and len(header) == len(cells)):
            _check_grouping(line, cells, sheet.delimiter)
        if len(cells) != len(used) or used.start:
            _check_width(line, cells, used, sheet.delimiter)
        try:
            values = [_integer(cells[i], line, i) for i in picked]
        except ValueError as error:
            if columns is None and line == sheet.first_line and len(picked) > (needed or 1):
                raise ValueError(f"{error} (--columns can leave a column out)") from None
            raise
        if line == sheet.first_line:
            check_count(len(values), needed)
        yield line, values


def read_batches(sheet: Sheet, columns: str | None, needed: int | None) -> Iterator[Batch]:
    """The rows before a bad one still come out, so that output does not depend on batch sizes."""
    lines: list[int] = []
    rows: list[list[int]] = []
    words, failure = 0, None
    try:
        for line, values in _parsed_rows(sheet, columns, needed) if sheet.sample else ():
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


def read_all(sheet: Sheet) -> Iterator[int]:
    """Every integer in reading order, however the rows are broken."""
    for line, cells in sheet.rows:
        while not clean(cells[-1]) and len(cells) > 1:
            cells.pop()
        for column, cell in enumerate(cells):
            yield _integer(cell, line, column)
