"""Builds the TypeError for a value that is not an integer, with advice on what to pass instead."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._engine.blocks import scan
from .._errors import Refusal, make_error, report_of, set_report
from .kinds import Kind, is_a, kind_of

if TYPE_CHECKING:
    from .._types import Array

_READ_AGAIN = 'read the data again as integers, as with pd.read_csv(..., dtype="Int64")'
_MAKE_EXACT = (
    'make each value exact: a decimal from its text, as in Decimal("0.15"), and a quotient from '
    "its integers, as in Fraction(1, 60)"
)
_CHOOSE_AN_INTEGER = (
    "choose the integer that you mean, with math.floor or math.ceil, or with math.isqrt for a "
    "square root"
)
_IF_WHOLE = (
    "if all the values are whole and below 2**53 (2**24 in float32), convert them with int() or "
    f".astype(np.int64); if some are larger, {_READ_AGAIN}"
)
_ONLY_FOLDS = "only gcd, lcm, their reductions, primitive and grid_step take {}"
_TIMESTAMPS = "grid_step gives the spacing of timestamps"
_TEXT = "parse text with int() first"
_BY_CLASS = {
    ("builtins.str", "builtins.bytes"): _TEXT,
    ("builtins.NoneType",): "leave it out, or use a masked array",
    ("datetime.date", "numpy.datetime64"): _TIMESTAMPS,
    ("pandas.Period",): "pd.PeriodIndex(values).dropna().asi8 counts periods of one frequency",
    ("pandas.GroupBy",): (
        "for one result a group, pass it to gcd_reduce or lcm_reduce; for one result a value, pass "
        "the function to its .transform"
    ),
    ("pandas.BaseWindow",): "loop over its windows, and pass each",  # its .agg gives floats
    ("polars.GroupBy", "polars.LazyGroupBy"): 'in Polars, write .agg(gcd_reduce(pl.col("x")))',
}


class _FloatRefusal(Refusal):
    """The report of an error about floats.

    The right remedy depends on all the call's values, so `advise_on` fills it in afterwards.
    """

    when_fractional = _MAKE_EXACT

    def for_unseen_values(self) -> Self:
        """Returns this report with a general remedy, which is right whatever the floats are."""
        return self._replace(remedy=f"{_IF_WHOLE}; if some are not whole, {self.when_fractional}")


class _IntegerOnlyRefusal(_FloatRefusal):
    """The refusal of floats by a function that would refuse Fractions and Decimals too."""

    when_fractional = _CHOOSE_AN_INTEGER


def _float_blocks(values: Sequence[Any]) -> Iterator[Array]:
    """Gives every float among single values and arrays, a block at a time."""
    for value in values:
        if isinstance(value, np.ndarray) and value.dtype.kind == "O":
            floats = [
                each for block in scan(np.asarray(value)) for each in block.flat if _is_float(each)
            ]
            for cls in set(map(type, floats)):
                yield np.array([each for each in floats if type(each) is cls])
        elif _is_float(value) or (isinstance(value, np.ndarray) and value.dtype.kind == "f"):
            yield from scan(np.asarray(value))


def _is_float(value: Any) -> bool:
    return isinstance(value, (float, np.floating))


def _float_remedy(report: _FloatRefusal, values: Sequence[Any]) -> str:
    """Chooses the remedy for the floats among `values`.

    It suggests converting them only if every one is whole, and too small to have been rounded.
    """
    seen = rounded = fractional = missing = False
    for block in _float_blocks(values):
        finite = block[np.isfinite(block)]
        seen = True
        rounded |= bool((np.abs(finite) >= 2.0 ** min(np.finfo(block.dtype).nmant + 1, 63)).any())
        fractional |= bool((finite != np.trunc(finite)).any())
        missing |= finite.size < block.size
    if not seen or any(isinstance(x, Iterable) and not isinstance(x, np.ndarray) for x in values):
        return report.for_unseen_values().remedy
    if rounded:
        return (
            f"a float this large may have lost digits already, so do not convert it: {_READ_AGAIN}"
        )
    if fractional:
        return f"a float that is not whole cannot be converted, so {report.when_fractional}"
    dtypes = {each.dtype.kind for each in values if isinstance(each, np.ndarray)}
    if "f" not in dtypes or "O" in dtypes:  # astype would also change the other objects
        return "leave out what is not finite" if missing else "convert the floats with int()"
    if missing:
        return (
            'keep the gaps and convert the rest: .astype("Int64") in pandas, or '
            "np.ma.fix_invalid(a, fill_value=0).astype(np.int64)"
        )
    return "these are all whole, so convert them with .astype(np.int64)"


def advise_on(error: TypeError, values: Sequence[Any], integers_only: bool) -> None:
    """Changes the remedy of an error about floats to suit `values`, which are all the call's data.

    `integers_only` says that the function takes no Fractions or Decimals either.
    """
    report = report_of(error)
    if isinstance(report, _FloatRefusal):
        report = _IntegerOnlyRefusal(*report) if integers_only else _FloatRefusal(*report)
        set_report(error, report._replace(remedy=_float_remedy(report, values)))


@contextmanager
def partly_seen() -> Iterator[None]:
    """Makes any error about floats in the `with` block give the general remedy.

    Use it around a call on only a part of the user's data, such as one column or chunk. Advice like
    "these are all whole" could be false for the other parts.
    """
    try:
        yield
    except TypeError as error:
        report = report_of(error)
        if isinstance(report, _FloatRefusal):
            set_report(error, report.for_unseen_values())
        raise


def _remedy(value: Any, takes_arrays: bool) -> str:
    """Returns the advice for a value that is neither an integer nor a float, or "" for none."""
    for names, remedy in _BY_CLASS.items():
        if is_a(value, *names):
            return remedy
    if not isinstance(value, np.ndarray) and kind_of(value) in (Kind.FRACTIONS, Kind.TIMES):
        return _ONLY_FOLDS.format("one")
    if not (takes_arrays and hasattr(value, "__iter__")):
        return ""
    items = "its .values()" if isinstance(value, Mapping) else "it"
    return (
        f"for the gcd or lcm of all, pass {items} to gcd_reduce or lcm_reduce; for anything else, "
        f"make a list of {items} first"
    )


def not_an_integer(name: str, value: object, takes_arrays: bool = False) -> TypeError:
    """Makes the error for a single value that is not an integer."""
    wanted = "an integer or an array of integers" if takes_arrays else "an integer"
    cause = f"{name} must be {wanted}, not {type(value).__name__}"
    if _is_float(value):
        return make_error(TypeError, _FloatRefusal(cause).for_unseen_values())
    return make_error(TypeError, Refusal(cause, _remedy(value, takes_arrays)))


def not_integers(name: str, array: Array) -> TypeError:
    """Makes the error for an array whose dtype is not an integer one."""
    cause = f"{name} must hold integers, not {array.dtype}"
    if array.dtype.kind == "f":
        return make_error(TypeError, _FloatRefusal(cause).for_unseen_values())
    remedies = {"m": _ONLY_FOLDS.format("durations"), "M": _TIMESTAMPS, "U": _TEXT}
    return make_error(TypeError, Refusal(cause, remedies.get(array.dtype.kind, "")))
