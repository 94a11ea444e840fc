"""Finds where the titles and headers at the top of a file end, and its data begins."""

from __future__ import annotations

from collections.abc import Sequence

from .cells import has_word, meant_as_number


def filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def count_preamble(rows: Sequence[Sequence[str]]) -> int:
    """Counts the leading rows that are titles or headers."""
    start = _first_with_numbers(rows)
    if start < len(rows) and (width := filled(rows[start])) > 1:
        # A row with empty cells just below a complete header may be data with values missing.
        # That depends on which columns are chosen, so the Sheet decides.
        whole = [i for i in range(start) if filled(rows[i]) >= width]
        if whole and len(rows[whole[-1] + 1]) == len(rows[whole[-1]]):
            return whole[-1] + 1
    return start


def _first_with_numbers(rows: Sequence[Sequence[str]]) -> int:
    """Finds the first row with a number in it, however mistyped, that is not a title."""
    numbers = [
        sum(map(meant_as_number, cells[:1000])) or any(map(meant_as_number, cells[1000:]))
        for cells in rows
    ]
    found = (i for i in range(len(rows)) if numbers[i] and not _is_title(rows, numbers, i))
    return next(found, len(rows))


def _is_title(rows: Sequence[Sequence[str]], numbers: Sequence[int], i: int) -> bool:
    """Says whether row i is a title that contains a number. `numbers` has each row's count."""
    cells, later = rows[i], [j for j in range(i + 1, len(rows)) if numbers[j]]
    if not later or not any(has_word(cell) and not meant_as_number(cell) for cell in cells):
        return False
    # "Report,2024": a row without numbers follows, and no row above that has as many as the data.
    is_above_header = not all(numbers[i : later[-1]]) and (
        max(numbers[i : numbers.index(0, i)]) < numbers[later[-1]]
    )
    # "Pairs exported in 2024": mostly words, and no row below has its width.
    is_unlike_data = filled(cells) > 2 * numbers[i] and all(
        len(cells) != len(rows[j]) for j in later
    )
    return is_above_header or is_unlike_data
