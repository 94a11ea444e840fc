"""Adapts durations and timestamps, by converting them to integer counts of a common unit.

NaT is treated as a missing value.
"""

from __future__ import annotations

import datetime
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

# NumPy 2 would otherwise import this on first use, outside the `no_fork` that is held now.
import numpy.ma

from .._engine import blocks
from .._errors import Misfit, amending_errors, make_error
from .._inputs.kinds import is_a, is_masked
from .._integers import gcd_of_ints
from .calls import Call, Down, Elementwise, Primitive, Reduce, Scan
from .outputs import ONLY_FOR_INTEGERS, each_element

_COARSER = "if a coarser unit holds every value exactly, convert to that first"
_NAT = -(2**63)
_SECOND = 10**18
_MICROSECOND = datetime.timedelta(microseconds=1)
# Each dict is a family of units that convert into each other exactly. It gives the size of each
# unit as a multiple of the finest one.
_SCALES = (
    {"W": 604_800 * _SECOND, "D": 86_400 * _SECOND, "h": 3600 * _SECOND, "m": 60 * _SECOND}
    | {
        unit: _SECOND // 1000**i for i, unit in enumerate(("s", "ms", "us", "ns", "ps", "fs", "as"))
    },
    {"Y": 12, "M": 1},
    {"generic": 1},
)

Unit = tuple[str, int]  # as np.datetime_data gives it
Count = tuple[Any, Unit | None]  # a missing value has no unit


class _NoTimeError(Exception):
    """Raised for a value that is not a time. Its argument is the name of the value's type."""


class _Counter:
    """Converts one call's times to counts of a common unit, and its result back to a duration.

    It remembers which libraries the times came from, so that the result has a matching type.
    """

    def __init__(self, takes_timestamps: bool) -> None:
        self._takes_timestamps = takes_timestamps
        self._units: set[Unit] = set()
        self._meanings: set[str] = set()
        self._libraries: set[str] = set()
        self._keeps_mask = False
        self.unit: Unit = ("us", 1)

    def _note(self, meaning: str, unit: Unit) -> Unit:
        if meaning != "durations" and not self._takes_timestamps:
            raise TypeError(
                "a timestamp is no integer and no duration; subtract a start from it, or use "
                "grid_step for the spacing"
            )
        self._meanings.add(meaning)
        self._units.add(unit)
        return unit

    def _from_numpy(self, value: Any, zoned: bool = False) -> Count:
        self._libraries.add("numpy")
        counts = np.asarray(value).view(value.dtype.byteorder + "i8")
        unit = np.datetime_data(value.dtype)
        if any(block.min() == _NAT for block in blocks.scan(counts)) or is_masked(value):
            counts = np.ma.MaskedArray(counts, (counts == _NAT) | np.ma.getmask(value))
            if unit[0] == "generic" and counts.mask.all():
                return counts, None
        meaning = "durations" if value.dtype.kind == "m" else _timestamps(zoned)
        return counts, self._note(meaning, unit)

    def _from_object(self, value: Any) -> Count:
        if value is None or is_a(value, "pandas.NaTType", "pandas.NAType"):
            self._libraries.add("numpy" if value is None else "pandas")
            return 1, None
        zoned = isinstance(value, datetime.datetime) and value.utcoffset() is not None
        if is_a(value, "pandas.Timedelta", "pandas.Timestamp"):
            self._libraries.add("pandas")
            value = value.asm8
        if isinstance(value, (np.timedelta64, np.datetime64)):
            counts, unit = self._from_numpy(value, zoned)
            if is_masked(counts):
                return 1, None
            return int(counts), unit
        if isinstance(value, datetime.timedelta):
            return value // _MICROSECOND, self._note("durations", ("us", 1))
        if not isinstance(value, datetime.date):
            raise _NoTimeError(type(value).__name__)
        if not isinstance(value, datetime.datetime):
            value = datetime.datetime.combine(value, datetime.time())
        epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC if zoned else None)
        return (value - epoch) // _MICROSECOND, self._note(_timestamps(zoned), ("us", 1))

    def _read(self, value: Any) -> Any:
        """Returns one Count for a NumPy array of times, or else a Count for each value."""
        self._keeps_mask |= is_masked(value)
        if not isinstance(value, np.ndarray) or value.dtype.kind == "O" or value is np.ma.masked:
            return each_element(self._from_object, value)
        if value.dtype.kind in "mM":
            return self._from_numpy(value)
        if is_masked(value) and np.ma.getmaskarray(value).all() and value.size:
            return value.astype(np.int8), None  # a column that alignment added
        raise _NoTimeError(str(value.dtype))

    def _choose_unit(self) -> dict[Unit, int]:
        """Sets the common unit, and returns the size of each unit seen as a multiple of it."""
        if len(self._meanings) > 1:
            raise TypeError(f"{' and '.join(sorted(self._meanings))} do not mix; convert one kind")
        names = {name for name, _ in self._units}
        scale = next((each for each in _SCALES if names <= each.keys()), None)
        if scale is None:
            raise TypeError(
                f"the units {', '.join(sorted(names))} have no common measure, since months, years "
                "and bare counts have no fixed length; convert all the values to one unit first"
            )
        sizes = {unit: scale[unit[0]] * unit[1] for unit in self._units}
        if sizes:
            common = gcd_of_ints(*sizes.values())
            finest = min(names, key=scale.__getitem__)
            self.unit = finest, common // scale[finest]
        return {unit: size // common for unit, size in sizes.items()}

    @property
    def dtype(self) -> Any:
        name, count = self.unit
        return np.dtype("m8" if name == "generic" else f"m8[{count}{name}]")

    def _scaled(self, count: Count, factors: dict[Unit, int]) -> Any:
        counts, unit = count
        factor = factors[unit] if unit else 1
        if factor == 1 and isinstance(counts, np.ndarray):
            return counts
        if isinstance(counts, np.ndarray):
            largest = blocks.largest_magnitude(np.ma.filled(counts, 0))
        else:
            largest = abs(counts)
        if self._libraries and largest * factor >= 2**63:
            raise OverflowError(
                f"a time in {unit[0] if unit else ''} does not fit {self.dtype}, the unit that all "
                f"the values share; {_COARSER}"
            )
        return counts * factor if largest else counts

    def counts(self, values: Sequence[Any]) -> list[Any]:
        """Chooses the common unit, and gives each value as counts of it."""
        read, others = [], {}
        for position, value in enumerate(values, 1):
            try:
                read.append(self._read(value))
            except _NoTimeError as error:
                others[position] = str(error)
        if others:
            times = [f" in argument {i}" for i in range(1, len(values) + 1) if i not in others]
            raise TypeError(
                f"the time{''.join(times[:1])} does not mix with {others[min(others)]}; give each "
                "number a unit, as in np.timedelta64(5, 's')"
            )
        factors = self._choose_unit()
        results = []
        for each in read:
            if isinstance(each, tuple):
                is_missing = each[1] is None and not isinstance(each[0], np.ndarray)
                results.append(np.ma.masked if is_missing else self._scaled(each, factors))
                continue
            counts = each_element(lambda count: self._scaled(count, factors), each)
            missing = np.asarray(each_element(lambda count: count[1] is None, each), bool)
            if self._libraries and counts is not np.ma.masked:
                counts = counts.astype(np.int64)
            results.append(np.ma.MaskedArray(counts, missing) if missing.any() else counts)
        return results

    def duration(self, counts: Any, is_single: bool) -> Any:
        """Converts counts of the common unit to a duration, or to an array of durations."""
        if not self._libraries:
            return each_element(_timedelta, counts)
        if isinstance(counts, int) and counts >= 2**63:
            raise make_error(OverflowError, Misfit(str(counts), "int64", "", "the result"))
        is_single |= counts is np.ma.masked or not isinstance(counts, np.ndarray)
        if is_masked(counts):
            counts = np.where(counts.mask, _NAT, np.asarray(counts).astype(np.int64))
        result = np.asarray(counts, np.int64).view(self.dtype)
        if is_single:
            single = result[()]
            return (
                sys.modules["pandas"].Timedelta(single) if "pandas" in self._libraries else single
            )
        return np.ma.MaskedArray(result, np.isnat(result)) if self._keeps_mask else result


def _timestamps(zoned: bool) -> str:
    return f"timestamps {'with' if zoned else 'without'} a time zone"


def _timedelta(microseconds: int) -> datetime.timedelta:
    try:
        return int(microseconds) * _MICROSECOND
    except OverflowError as error:
        raise OverflowError(f"the result is too long for a timedelta: {error}") from None


def _in_counts(
    call: Call, values: Sequence[Any], run: Callable[..., Any], takes_timestamps: bool = False
) -> Any:
    """Calls `run` on the counts of the values, and gives its result as durations."""
    if call.dtype is not None:
        raise TypeError(ONLY_FOR_INTEGERS)
    counter = _Counter(takes_timestamps)
    counts = counter.counts(values)
    is_single = not any(isinstance(each, np.ndarray) for each in values)
    with amending_errors(Misfit, remedy=f"these are counts of {counter.dtype}, so {_COARSER}"):
        return counter.duration(run(*counts), is_single)


def elementwise(down: Down, call: Elementwise, values: Sequence[Any]) -> Any:
    return _in_counts(call, values, lambda *counts: down(call, *counts))


def reduce(down: Down, call: Reduce, array: Any) -> Any:
    inner = call.for_non_integers(array)

    def run(counts: Any, initial: Any = None) -> Any:
        return down(inner.replaced(initial=initial), counts)

    values = [array] if call.initial is None else [array, call.initial]
    return _in_counts(call, values, run, call.reduction.takes_timestamps)


def scan(down: Down, call: Scan, array: Any) -> Any:
    if isinstance(call, Primitive):
        return down(call, *_Counter(takes_timestamps=False).counts([array]))
    return _in_counts(call, [array], lambda counts: down(call, counts))
