"""Reads the list of lookups from csrc/tables/lookups.h, into one record for each.

A lookup is a function of one number, such as the totient, that follows from its prime factors.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from .._engine.dtypes import BOOL, INT64, OBJECT, SIGNED, UINT64
from .._native import ffi, lib

if TYPE_CHECKING:
    from .._types import DType

# For each member of fg_answers, the dtype of the result, given that of the operand.
_RESULT_DTYPES: dict[int, Callable[[DType], DType]] = {
    lib.FG_TRUTH: lambda given: BOOL,
    lib.FG_SIGN: lambda given: SIGNED[given.itemsize] if given.kind == "u" else given,
    lib.FG_UP_TO_N: lambda given: given,
    lib.FG_PAST_N: lambda given: given if given in (UINT64, OBJECT) else INT64,
}


class Record(NamedTuple):
    """Describes one lookup. The first three fields are those of fg_lookup."""

    answers: int
    kernel: Callable[..., int]
    word: Any
    result_dtype: Callable[[DType], DType]


def _read_records() -> dict[str, Record]:
    records: dict[str, Record] = {}
    while each := lib.fg_lookup_at(len(records)):
        name = str(ffi.string(each.name), "ascii")
        records[name] = Record(each.answers, each.kernel, each.word, _RESULT_DTYPES[each.answers])
    return records


LOOKUPS = _read_records()
