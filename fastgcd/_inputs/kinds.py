"""Classifies values. A library's classes are recognised by name, so no library is imported.

"Unwrapped" here means that the value has been through `foreign.unwrapped`.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine.blocks import scan, unrepeated
from .._engine.memory import require_room
from .._engine.ranges import LongRange
from .._native import entry

if TYPE_CHECKING:
    from .._types import Array


class Kind(IntEnum):
    """The conversion that a value needs before the engine can take it.

    The order matters: a value of a later kind may contain one of an earlier kind, as an xarray
    array may hold a Dask array. A call deals with the latest kind among its operands first.
    """

    INTEGERS = 0
    UNCHECKED = 1  # to be converted to integers, or refused
    MASKED = 2
    FRACTIONS = 3  # and Decimals
    TIMES = 4
    PANDAS = 5
    DASK = 6
    XARRAY = 7
    POLARS_EXPRESSION = 8


_LIBRARY_CLASSES = {
    Kind.POLARS_EXPRESSION: ["polars.Expr"],
    Kind.XARRAY: ["xarray.DataArray", "xarray.Dataset", "xarray.Variable"],
    Kind.DASK: ["dask.Array"],
    Kind.PANDAS: [
        *("pandas.Series", "pandas.DataFrame", "pandas.Index"),
        *("pandas.IntegerArray", "pandas.BooleanArray", "pandas.ArrowExtensionArray"),
    ],
}
_TIME_CLASSES = ("datetime.timedelta", "datetime.date", "numpy.timedelta64", "numpy.datetime64")
_COLUMN_LIBRARIES = ("pandas", "polars", "pyarrow")


@lru_cache(256)
def _lineage(cls: Any) -> frozenset[str]:
    """Names a class and its bases, each as "package" and as "package.Class"."""
    names = [(str(base.__module__).partition(".")[0], base.__name__) for base in cls.__mro__]
    return frozenset(each for package, name in names for each in (package, f"{package}.{name}"))


def is_a(value: Any, *names: str) -> bool:
    """Says whether a value is of any of these, each a "package" or a "package.Class"."""
    cls: Any = type(value)
    return not _lineage(cls).isdisjoint(names)


def _remembered(predicate: Callable[[Any], bool]) -> Callable[[Any], bool]:
    """Makes a predicate on classes remember its answers."""
    return lru_cache(256)(predicate)


def _instance_of(*names: str) -> Callable[[Any], bool]:
    """Makes a predicate like `is_a`, which remembers its answer for each class."""
    matches = _remembered(lambda cls: not _lineage(cls).isdisjoint(names))
    return lambda value: matches(type(value))


is_masked = _instance_of("numpy.MaskedArray")
is_series = _instance_of("pandas.Series")
is_index = _instance_of("pandas.Index")
is_frame = _instance_of("pandas.DataFrame")
is_pandas_groups = _instance_of("pandas.BaseGroupBy")  # this includes the result of .resample()
is_polars_column = _instance_of("polars.Series", "polars.DataFrame")
is_columnar_table = _instance_of("polars.DataFrame", "pyarrow.Table", "pyarrow.RecordBatch")
is_xarray_array = _instance_of("xarray.DataArray", "xarray.Variable")
is_awkward = _instance_of("awkward.Array", "awkward.ArrayBuilder")
is_of_a_column_library = _instance_of(*_COLUMN_LIBRARIES)
is_labelled_or_columnar = _instance_of(*_COLUMN_LIBRARIES, "xarray")
has_adapter = _instance_of(*(name for names in _LIBRARY_CLASSES.values() for name in names))


def are_integers(values: Iterable[Any]) -> bool:
    """Says whether the engine can take these as they are: integers, and plain arrays of them."""
    for each in values:
        is_numpy = type(each) is np.ndarray or isinstance(each, np.generic)
        if not (each.dtype.kind in "iub" if is_numpy else type(each) is int):
            return False
    return True


def is_missing(value: Any) -> bool:
    """Says whether a single value is the masked constant, NA or NaT."""
    if isinstance(value, (np.timedelta64, np.datetime64)):
        return bool(np.isnat(value))
    return is_a(value, "numpy.MaskedConstant", "pandas.NAType", "pandas.NaTType")


def is_sequence(cls: Any) -> bool:
    """Says whether the class of an unwrapped value is a sequence, whose items should be read."""
    return issubclass(cls, tuple) or (  # the rows of itertuples are a class of pandas
        hasattr(cls, "__len__")
        and hasattr(cls, "__getitem__")
        and not hasattr(cls, "__index__")
        and not issubclass(cls, (str, bytes, Mapping, np.generic))
        and _lineage(cls).isdisjoint(_COLUMN_LIBRARIES)
    )


def is_stream(value: Any) -> bool:
    """Says whether an unwrapped value is an iterable other than an array, such as a set.

    A dict does not count, since it could mean its keys or its values.
    """
    return (
        not isinstance(value, (np.ndarray, str, bytes, Mapping))
        and isinstance(value, Iterable)
        and not (is_labelled_or_columnar(value) or is_a(value, "dask"))
    )


@_remembered
def is_plain_iterator(cls: Any) -> bool:
    """Says whether a class is one of Python's own iterators, which hold nothing but their items."""
    return cls.__module__ in ("builtins", "itertools") and issubclass(cls, Iterator)


@_remembered
def is_ratio(cls: Any) -> bool:
    """Says whether a class is a rational type, such as Fraction, and not an integer type."""
    return issubclass(cls, numbers.Rational) and not hasattr(cls, "__index__")


def holds_ints(objects: Array) -> bool:
    """Says whether every element of an object array is a Python int."""
    # Overlapping windows can make a view that takes hours to read, and that no result would fit.
    require_room(unrepeated(objects).shape, [objects.dtype])
    return all(entry.holds_ints(block.reshape(-1)) for block in scan(objects))


@lru_cache(256)
def _kind_of_class(cls: Any) -> Kind:
    lineage = _lineage(cls)
    for kind, names in _LIBRARY_CLASSES.items():
        if not lineage.isdisjoint(names):
            return kind
    if not lineage.isdisjoint(_TIME_CLASSES):
        return Kind.TIMES
    if is_ratio(cls) or "decimal.Decimal" in lineage:
        return Kind.FRACTIONS
    is_integer = cls in (int, LongRange) or issubclass(cls, (np.integer, np.bool_))
    return Kind.INTEGERS if is_integer else Kind.UNCHECKED


def is_number_or_time(cls: Any) -> bool:
    """Says whether a class is one of integers, fractions or times, which need no unwrapping."""
    return cls is bool or _kind_of_class(cls) in (Kind.INTEGERS, Kind.FRACTIONS, Kind.TIMES)


def are_bare_numbers(values: Iterable[Any]) -> bool:
    """Says whether all are ints, Fractions or Decimals, and of no subclass that may have a unit."""
    return all(map(_is_bare_number, set(map(type, values))))


@_remembered
def _is_bare_number(cls: Any) -> bool:
    names = ("builtins.int", "fractions.Fraction", "decimal.Decimal")
    return f"{cls.__module__}.{cls.__name__}" in names


def is_single(value: Any) -> bool:
    """Says whether a value is one number or time, or an array without axes."""
    if hasattr(type(value), "ndim"):
        return bool(value.ndim == 0)
    return hasattr(value, "__index__") or is_number_or_time(type(value))


def _kind_of_objects(array: Any) -> Kind:
    data = np.asarray(array)
    if holds_ints(data):
        return Kind.INTEGERS
    if is_masked(array):
        data = array.compressed()
    classes = {cls for block in scan(data) for cls in map(type, block.flat)}
    exact = {Kind.FRACTIONS, Kind.TIMES}.intersection(map(_kind_of_class, classes))
    return max(exact, default=Kind.UNCHECKED)


def samples(values: Sequence[Any]) -> Iterable[Any]:
    """Returns enough of the values to include every kind among them.

    Of many plain numbers, one of each class is enough, which saves classifying them all.
    """
    if len(values) > 3 and are_bare_numbers(values):
        return dict(zip(map(type, values), values, strict=True)).values()
    return values


def kind_of(value: Any, integers_only: bool = False) -> Kind:
    """Returns the Kind of an unwrapped value, or of an object whose library has an adapter.

    With `integers_only`, fractions and times count as UNCHECKED, so that they are refused later.
    """
    cls: Any = type(value)
    if not isinstance(value, np.ndarray):
        kind = _kind_of_class(cls)
    elif value.dtype.kind == "O":
        kind = _kind_of_objects(value)
    else:
        kind = _kind_of_class(value.dtype.type)
    if integers_only and kind in (Kind.FRACTIONS, Kind.TIMES):
        kind = Kind.UNCHECKED
    return Kind.MASKED if kind < Kind.MASKED and is_masked(value) else kind
