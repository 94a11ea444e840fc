"""Defines gcd, lcm, exgcd and binary_gcd."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, overload

from .._engine.elementwise import Operation
from .._engine.folds import GCD, LCM
from .._errors import brief
from .._interop import apply, extended_gcd
from .._interop.extended import _Exgcd  # noqa: F401 (pickles of Dask arrays name it here)
from .._native import c_entry, lib
from .methods import with_methods

if TYPE_CHECKING:
    from .._types import AnyValues, Array, DTypeLike, Integer, Values


class _BinaryGcd(Operation):
    name = "binary_gcd"
    outputs_with_unit = 1
    has_c_entry = True
    remedy = "convert an operand with .astype({}) first"

    def exact(self) -> Callable[..., Any]:
        return binary_gcd

    def kernel(self) -> Any:
        return lib.fg_binary_gcd


_BINARY_GCD = _BinaryGcd()


@with_methods(GCD)
def gcd(*values: Any, out: Array | None = None, dtype: DTypeLike = None, where: Any = True) -> Any:
    """Returns the greatest common divisor, never negative. gcd() is 0.

    Integers give an int of any size. Arrays broadcast and give an array, of `dtype` or in `out`
    if given. A result that does not fit raises OverflowError. Fractions, Decimals and durations
    give their own kind. The methods are NumPy's: reduce, accumulate, outer, reduceat and at.

    >>> gcd([12, -30, 0], 18)
    array([ 6,  6, 18])
    """
    return apply(GCD, *values, out=out, dtype=dtype, where=where)


@with_methods(LCM)
def lcm(*values: Any, out: Array | None = None, dtype: DTypeLike = None, where: Any = True) -> Any:
    """Returns the least common multiple, never negative. lcm() is 1.

    Takes what gcd takes. A result that does not fit raises OverflowError, which names a dtype
    that holds it; dtype=object always does.

    >>> lcm([4, -6, 0], 10)
    array([20, 30,  0])
    """
    return apply(LCM, *values, out=out, dtype=dtype, where=where)


@overload
def exgcd(a: Integer, b: Integer, *, dtype: DTypeLike = None) -> tuple[int, int, int]: ...  # type: ignore[overload-overlap]
@overload
def exgcd(a: Values, b: Values, *, dtype: DTypeLike = None) -> tuple[Array, Array, Array]: ...
@overload
def exgcd(a: AnyValues, b: AnyValues, *, dtype: DTypeLike = None) -> tuple[Any, Any, Any]: ...
@overload
def exgcd(
    a: Integer, b: Integer, c: Integer, /, *more: Integer, dtype: DTypeLike = None
) -> tuple[int, ...]: ...
@c_entry()
def exgcd(a: Any, b: Any, *more: Any, dtype: DTypeLike = None) -> Any:
    """Returns (g, x, y) with a*x + b*y == g == gcd(a, b), and the same x and y as GMP gives.

    For arrays, x and y are signed and as wide as g. Three or more ints give g and one coefficient
    each, none larger than the sum of their magnitudes.

    >>> exgcd(240, 46)
    (2, -9, 47)
    """
    return extended_gcd((a, b, *more), dtype)


def _binary_gcd_of_large(a: int, b: int) -> int:
    largest = max(a, b, key=abs)
    if abs(largest) >> 64:
        raise OverflowError(
            f"binary_gcd takes magnitudes below 2**64, not {brief(largest)}; use gcd for any size"
        )
    return binary_gcd(abs(a), abs(b))


@overload
def binary_gcd(a: Integer, b: Integer) -> int: ...  # type: ignore[overload-overlap]
@overload
def binary_gcd(a: Values, b: Values) -> Array: ...
@overload
def binary_gcd(a: AnyValues, b: AnyValues) -> Any: ...
@c_entry(_binary_gcd_of_large)
def binary_gcd(a: Any, b: Any) -> Any:
    """Returns the gcd by the binary (ctz) algorithm alone, for magnitudes below 2**64.

    gcd gives the same values, and is faster on arrays.
    """
    return apply(_BINARY_GCD, a, b)
