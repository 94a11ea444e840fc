"""Chooses the dtype of a result, and says which values fit a dtype."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from .._types import Array, DType, DTypeLike, Operand

INT64, UINT64, OBJECT = np.dtype(np.int64), np.dtype(np.uint64), np.dtype(object)
BOOL = np.dtype(bool)
SIGNED: dict[int, DType] = {size: np.dtype(f"i{size}") for size in (1, 2, 4, 8)}
UNSIGNED: dict[int, DType] = {size: np.dtype(f"u{size}") for size in (1, 2, 4, 8)}
RANGES: dict[DType, range] = {
    **{dtype: range(-(2 ** (8 * size - 1)), 2 ** (8 * size - 1)) for size, dtype in SIGNED.items()},
    **{dtype: range(2 ** (8 * size)) for size, dtype in UNSIGNED.items()},
}


def native(dtype: DType) -> DType:
    """Returns the dtype in which the kernels read `dtype`: in native byte order, bool as uint8."""
    if dtype.kind == "O":
        return OBJECT
    return (SIGNED if dtype.kind == "i" else UNSIGNED)[dtype.itemsize]


def fits(value: int, dtype: DType) -> bool:
    return dtype.kind in "Ob" or value in RANGES[dtype]


def holding(low: int, high: int) -> DType:
    """Gives the first of int64, uint64 and object that holds both."""
    return next(each for each in (INT64, UINT64, OBJECT) if fits(low, each) and fits(high, each))


def promote(dtypes: Iterable[DType]) -> DType:
    """Promotes dtypes as NumPy does, except that uint64 with a signed dtype gives uint64.

    NumPy gives float64 there. uint64 is enough, since no result is negative.
    """
    common: DType = np.result_type(*set(map(native, dtypes)))
    return UINT64 if common.kind == "f" else common


def as_arrays(operands: Sequence[Operand]) -> list[Array]:
    """Converts operands to arrays. An int gets the others' common dtype, or a wider one to fit."""
    dtypes = [each.dtype for each in operands if not isinstance(each, int)]
    common = promote(dtypes) if 0 < len(dtypes) < len(operands) else INT64

    def as_array(operand: Any) -> Any:
        if isinstance(operand, int):
            return np.array(operand, common if fits(operand, common) else holding(operand, operand))
        # What is left after NumPy's own classes is a LongRange, which must not be written out.
        return np.asarray(operand) if isinstance(operand, (np.ndarray, np.generic)) else operand

    return list(map(as_array, operands))


def requested(dtype: DTypeLike, name: str = "dtype") -> DType:
    """Checks a dtype that the caller asked for."""
    try:
        chosen = np.dtype(dtype)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an integer dtype or object, not {dtype!r}") from None
    if chosen.kind not in "iuO":
        raise TypeError(f"{name} must be an integer dtype or object, not {chosen}")
    return native(chosen)


def wider(dtype: DType, suffices: Callable[[DType], bool]) -> str:
    """Returns the name of the next wider dtype that `suffices`, for an error message."""
    family = (SIGNED if dtype.kind == "i" else UNSIGNED).values()
    larger = [each for each in family if each.itemsize > dtype.itemsize]
    return next((f"np.{each}" for each in (*larger, INT64, UINT64) if suffices(each)), "object")
