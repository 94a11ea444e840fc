"""Analyses the top of a text file, as split by one delimiter, into titles, header and data."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ..batches import column_names, pick_columns
from .cells import clean, is_integer, meant_as_number
from .comments import unmarked
from .lines import Lines
from .rows import Row, RowTest, split_line, split_rows
from .titles import count_preamble, filled


def _at(cells: Sequence[str], positions: Sequence[int]) -> list[str]:
    return [cells[i] if i < len(cells) else "" for i in positions]


class Sheet:
    """The first `size` rows of a file, split into cells. Making one consumes no input.

    `preamble` holds the titles and the header, nearest to the data first, and `sample` holds the
    rows of data. `columns` is the value of --columns. Rows whose line numbers are in `aside` are
    left out.
    """

    def __init__(
        self,
        lines: Lines,
        delimiter: str,
        size: int,
        columns: str | None,
        is_row: RowTest | None = None,
        aside: Container[int] = (),
    ) -> None:
        self.delimiter, self.columns, self.is_row = delimiter, columns, is_row
        self.doubts: dict[bool, int] = {}  # the doubts of the Judge that `is_row` belongs to
        rows: list[Row] = []
        self._comments: dict[int, str] = {}  # the last one above each row
        with lines.looking_ahead():
            found = split_rows(
                lines, delimiter, is_row, lambda line: self._comments.update({len(rows): line})
            )
            for line, cells in islice(found, size):
                if line not in aside:
                    rows.append((line, [*map(clean, cells)]))
        self.lines = [line for line, _ in rows]
        self.cells = [cells for _, cells in rows]
        self.start = count_preamble(self.cells)
        # np.savetxt writes its header as a comment.
        likeliest = dict.fromkeys([self.start, max(self._comments, default=0), 0])
        self.commented = [names for i in likeliest if any(names := self._comment_above(i))]
        if columns is not None:
            self._start_below_header(columns)
        self.preamble = self.cells[: self.start][::-1]
        self._start_below_units()
        self.sample = self.cells[self.start :]
        self.first_line = self.lines[self.start] if self.sample else 0
        self.width = len(self.sample[0]) if self.sample else 0

    def _comment_above(self, row: int) -> list[str]:
        """Returns the cells of the comment just above a row. Without one, no cell is filled."""
        return [*map(clean, split_line(unmarked(self._comments.get(row, "")), self.delimiter))]

    def _start_below_header(self, columns: str) -> None:
        """Moves the start of the data to just below the header, which --columns helps to find."""
        by_name = not all(map(str.isdecimal, column_names(columns)))
        width = len(self.cells[self.start]) if self.start < len(self.cells) else 0
        for i, cells in reversed([*enumerate(self.cells[: self.start])]):
            labels_every_column = filled(cells) == width and not any(map(meant_as_number, cells))
            lines_up = self.delimiter != " " or len(cells) == width  # a name may have spaces
            picked = self._picked(len(cells), [cells])
            if picked and lines_up and (by_name or labels_every_column):
                # Below the header, an integer in a chosen column makes a row data, not a title.
                below = range(i + 1, self.start)
                data = (j for j in below if any(map(is_integer, _at(self.cells[j], picked))))
                self.start = next(data, self.start)
                return
        is_named_above = self._picked(width, self.cells[: self.start] + self.commented)
        if by_name and width and not is_named_above:
            # "a,b,2024" passed for data because of its number, but it has the names.
            first_row_is_header = self._picked(width, [self.cells[self.start]])
            if first_row_is_header:
                self.start += 1

    def _start_below_units(self) -> None:
        """Moves the start of the data past rows such as `,ms`, where only some columns have a unit.

        If all its chosen cells are empty, such a row stays data, with its values missing.
        """
        for cells in self.cells[self.start : -1]:
            headers = self.preamble + self.commented
            chosen = _at(cells, self._picked(len(cells), headers)) if self.columns else cells
            if any(map(meant_as_number, cells)) or not any(chosen):
                return
            self.start += 1

    def _picked(self, width: int, headers: Sequence[Sequence[str]]) -> list[int]:
        with suppress(ValueError):
            return pick_columns(self.columns or "", width, headers)
        return []

    def picked(self, width: int) -> list[int]:
        """Returns the positions that --columns gives, or none if it does not fit."""
        return self._picked(width, self.names(width))

    def names(self, width: int) -> list[list[str]]:
        """Returns the rows that may name the columns, likeliest first."""
        rows = self.preamble + self.commented
        return [cells for cells in rows if self.delimiter != " " or len(cells) == width]

    def is_named(self, width: int) -> bool:
        """Says whether --columns gives names and not only numbers, and the file has those names."""
        return bool(self.picked(width)) and not self._picked(width, [])

    def header_with_the_names(self) -> list[str] | None:
        """Returns the likeliest row, of any width, that has the names which --columns gives."""
        rows = [
            cells for cells in self.preamble + self.commented if not self._picked(len(cells), [])
        ]
        return next((cells for cells in rows if self._picked(len(cells), [cells])), None)

    def header(self) -> Sequence[str] | None:
        """Returns the row above the data, unless it is only a title."""
        if not self.preamble:
            return None
        above = self.preamble[0]
        if self.delimiter == " ":  # names may have spaces in them
            return above if len(above) == self.width else None
        return above if filled(above) >= min(2, filled(self.sample[0])) else None

    def numbered_header_line(self) -> int | None:
        """Returns the line of the first row, if it reads 0, 1, 2 and so on below no header."""
        if not self.sample or self.header() or self.is_named(self.width):
            return None
        cells = [cell for cell in self.sample[0] if cell]  # the cell above an index is empty
        is_numbered = all(cell == str(position) for position, cell in enumerate(cells))
        return self.first_line if is_numbered else None

    def skipped_line_below_header(self) -> int | None:
        """Returns the line of the first row that is skipped between the header and the data.

        Such a row may be a second header, such as one of units. But it may as well be data with
        words in place of its numbers, such as `a,about 4`, and nothing in the file says which.
        """
        if not self.sample:
            return None
        if self.is_named(self.width):
            below = self._below_each(lambda cells: bool(self._picked(self.width, [cells])))
            skipped = [*range(max(below, default=0), self.start)]
        else:
            below = self._below_each(self._labels_the_columns)
            skipped = [*range(min(below, default=self.start), self.start)]
            if self.delimiter == " ":
                # Any title with the right number of words looks like a header, so ask for more.
                skipped = [i for i in skipped if any(map(is_integer, self.cells[i]))]
        skipped += range(len(self.preamble), self.start)  # the rows of units
        return self.lines[min(skipped)] if skipped else None

    def _below_each(self, is_header: Callable[[list[str]], bool]) -> list[int]:
        """Returns the position of the row below each header, be that a row or a comment."""
        below_rows = [i + 1 for i in range(self.start) if is_header(self.cells[i])]
        comments = [i for i in self._comments if i <= self.start]
        return below_rows + [i for i in comments if is_header(self._comment_above(i))]

    def _labels_the_columns(self, cells: Sequence[str]) -> bool:
        """Says whether a row has a label for each column. That of a row index may be empty."""
        return len(cells) == self.width and all(cells[1:]) and not any(map(meant_as_number, cells))

    def used_columns(self, fewest: int) -> range:
        """Returns all columns but the margins that a spreadsheet leaves empty in every row."""
        rows = [*self.sample, self.header() or []]
        used = [i for cells in rows for i, cell in enumerate(cells) if cell]
        width = max(self.width, len(rows[-1]))
        inner = range(min(used), min(max(used) + 1, width))
        return inner if len(inner) >= fewest else range(width)

    def has_integers(self, rows: int) -> bool:
        """Says whether the first `rows` rows have integers in the chosen columns."""
        picked = self.picked(self.width)
        chosen = (cell for cells in self.sample[:rows] for cell in _at(cells, picked))
        return bool(picked) and all(map(is_integer, chosen))

    def is_even(self) -> bool:
        """Says whether the data and the row above it all have one width, of two or more cells."""
        widths = {*map(len, self.preamble[:1] + self.sample)}
        return bool(self.sample) and len(widths) == 1 and widths != {1}

    def rows(self, lines: Lines) -> Iterator[Row]:
        """Reads the rows of data."""
        rows = split_rows(lines, self.delimiter, self.is_row)
        top = [line for line, _ in islice(rows, self.start)]
        if not self.sample:
            top += [line for line, _ in islice(rows, 1)]
            if len(top) > min(self.start, 2):
                raise ValueError(
                    f"line {top[0]}, column 1: no row of integers starts here or in the "
                    f"{self.start} rows from here; check the file, or pass --skip-lines"
                )
        return rows
