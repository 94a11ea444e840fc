"""Turns a row of cells into integers for the careful reader, or names the cell that is wrong."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain

from ..batches import check_count, column_names, pick_columns
from . import comments
from .cells import DECIMALS_REMEDY, clean, meant_as_number, parse_integer, quoted
from .sheet import Sheet
from .titles import filled

_LEADING_GROUP, _PADDED_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}"), re.compile(r"0\d\d")
_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")
_SHORT = 18  # a cell of at most this many digits needs none of parse_integer's checks


def cell_value(cell: str, line: int, column: int) -> int:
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
    """Refuses rows such as 1,234 below a single name, which may head a single column."""
    has_one_name = sheet.preamble and len(sheet.preamble[0]) == 1
    if not has_one_name:
        return
    if all(_GROUPS.fullmatch(",".join(cells)) for cells in sheet.sample):
        raise _ambiguous(sheet.first_line, 1, sheet.sample[0], sheet.delimiter)
    is_chosen_by_it = sheet.is_named(sheet.width) and len(sheet.names(sheet.width)) == 1
    # The user chose the column by that name, so the name is a header and not a title.
    if is_chosen_by_it and filled(sheet.sample[0]) > 1:
        raise ValueError(
            f"line {sheet.first_line}, column 2: the header has one column, but the row has more; "
            f"if that is a decimal comma, note that {DECIMALS_REMEDY}"
        )


def _check_lines_up(sheet: Sheet) -> None:
    """Refuses a first row that spaces split otherwise than the header which --columns names."""
    header = sheet.header_with_the_names()
    if sheet.delimiter == " " and header and len(header) != sheet.width:
        raise ValueError(
            f"line {sheet.first_line} does not line up with the header: spaces split it into "
            f"{sheet.width}, and the header into {len(header)}; correct the row, or if a name has "
            "a space in it, give --columns numbers"
        )


def _picked(sheet: Sheet, columns: str, width: int) -> list[int]:
    """Returns the positions that --columns selects.

    If a name is not found but stands in the first row of data, the error suggests that this row is
    the header.
    """
    try:
        return pick_columns(columns, width, sheet.names(width))
    except ValueError as error:
        _check_lines_up(sheet)
        if set(column_names(columns)).isdisjoint(sheet.sample[0]):
            raise
        raise ValueError(
            f"{error} (line {sheet.first_line} is read as a row; if it is a header, also pass "
            f"--skip-lines {sheet.first_line})"
        ) from None


def _check_numeric_header(sheet: Sheet, picked: Sequence[int]) -> None:
    """Refuses a first row such as id,2023,2024, where a word above numbers suggests a header."""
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


def _check_all_named(sheet: Sheet, header: Sequence[str], used: range) -> None:
    for i in used:
        if not header[i] and any(sheet.sample[0][i : i + 1]):
            raise ValueError(
                f"line {sheet.first_line}, column {i + 1}: the header does not name this "
                "column, so it may be a row index; choose with --columns"
            )


def _check_grouping(line: int, cells: Sequence[str], delimiter: str) -> None:
    """Refuses cells such as 1 and 000, which look like one number that the delimiter split."""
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
                f"the file starts with; is there {cause} or a row index? If it starts with a "
                "title, pass --skip-lines"
            )
    if len(cells) < used.stop:
        raise ValueError(
            f"line {line}, column {len(cells) + 1}: the cell is missing: the file starts with "
            f"{len(used)} columns; fill it in or remove the row"
        )


class Plan:
    """Says which cells of each row are read as integers, and checks the rest of the row."""

    def __init__(self, sheet: Sheet, needed: int | None, is_declared: bool) -> None:
        self.delimiter, self.width = sheet.delimiter, sheet.width
        self._sheet, self._needed = sheet, needed
        header, used = sheet.header(), sheet.used_columns(needed or 2)
        if header:
            used = range(used.start, min(used.stop, len(header)))
        self._used, self._header_width = used, len(header or ())
        self.picked: Sequence[int] = used
        if sheet.columns is not None:
            self.picked = _picked(sheet, sheet.columns, used.stop)
            _check_numeric_header(sheet, self.picked)
        elif header:
            _check_all_named(sheet, header, used)
        self._may_be_grouped = self.delimiter in ", " and not is_declared
        if self._may_be_grouped:
            _check_single_column(sheet)

    def may_be_grouped(self, width: int) -> bool:
        """Says whether a row of this width could hold a number like 1,000 that was split in two."""
        return self._may_be_grouped and width != self._header_width

    def may_be_filled(self, width: int) -> range:
        """Returns the positions of the cells that may hold something. The others must be empty.

        With --columns, every cell of a row of the usual width may.
        """
        is_usual = width == self.width and self._header_width in (0, width)
        is_whole = is_usual and self._sheet.columns is not None
        return range(max(width, self._used.stop)) if is_whole else self._used

    def values(self, line: int, cells: Sequence[str]) -> list[int]:
        try:
            return self._values(line, cells)
        except ValueError as error:
            raise ValueError(f"{error}{comments.hint(cells)}") from None

    def _values(self, line: int, cells: Sequence[str]) -> list[int]:
        if self.may_be_grouped(len(cells)):
            _check_grouping(line, cells, self.delimiter)
        if len(cells) != len(self._used) or self._used.start:
            _check_width(line, cells, self.may_be_filled(len(cells)), self.delimiter)
        is_first = line == self._sheet.first_line
        try:
            values = [cell_value(cells[i], line, i) for i in self.picked]
        except ValueError as error:
            if is_first and self._sheet.columns is None and len(self.picked) > (self._needed or 1):
                raise ValueError(f"{error} (--columns can leave a column out)") from None
            raise
        if is_first:
            check_count(len(values), self._needed)
        return values
