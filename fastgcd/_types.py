"""Defines the type aliases for annotations. Only type checkers import this module."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import DTypeLike as _DTypeLike
from numpy.typing import NDArray


class Integer(Protocol):
    """An int, a NumPy integer, an mpz. Arrays have __index__ too, but no numerator."""

    def __index__(self) -> int: ...
    @property
    def numerator(self) -> Any: ...


class _Labelled(Protocol):
    @property
    def loc(self) -> Any: ...


class _Lazy(Protocol):
    def __dask_graph__(self) -> Any: ...


class _Convertible(Protocol):
    def __array__(self) -> Any: ...


class _Expression(Protocol):
    @property
    def map_batches(self) -> Any: ...


Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]
DTypeLike: TypeAlias = _DTypeLike | None
Operand: TypeAlias = int | np.integer[Any] | np.bool_ | Array  # what the engine takes
Shape: TypeAlias = tuple[int, ...]
Index: TypeAlias = tuple[Any, ...]
Axes: TypeAlias = int | str | tuple[int | str, ...] | None
Bound: TypeAlias = Integer | float  # a limit, which may be written as 1e8
Values: TypeAlias = Integer | Array | Sequence[Any]
AnyValues: TypeAlias = Values | _Labelled | _Lazy | _Convertible | _Expression
Reducible: TypeAlias = AnyValues | Iterable[Any]
Integers: TypeAlias = NDArray[np.integer[Any]] | Iterable[Integer] | Sequence[Sequence[Integer]]
Whole: TypeAlias = int | np.integer[Any]  # an int where no 64-bit dtype is in use
Exact: TypeAlias = Fraction | Decimal | timedelta | np.timedelta64
