"""Defines modinv, modmul, modpow and reduce_fraction."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .. import _integers
from .._engine import dtypes
from .._engine.dtypes import INT64, OBJECT, UINT64
from .._engine.elementwise import Operation
from .._errors import Misfit, brief, make_error
from .._inputs.options import checked_fill
from .._interop import apply
from .._native import c_entry, ffi, lib

if TYPE_CHECKING:
    from .._types import AnyValues, Array, DType, DTypeLike, Integer, Values


def check_fill(fill: int | None, dtype: DType | None, signed: bool = False) -> None:
    """Raises OverflowError if the requested dtype cannot hold `fill`.

    With `signed`, the error does not suggest uint64.
    """
    if fill is None or dtype is None or dtypes.fits(fill, dtype):
        return
    enough = dtypes.wider(dtype, lambda x: dtypes.fits(fill, x) and not (signed and x == UINT64))
    remedy = "pass another fill or dtype={}"
    raise make_error(OverflowError, Misfit(f"fill={brief(fill)}", dtype, enough, remedy=remedy))


class _Modinv(Operation):
    name = "modinv"
    arguments = ("a", "m")

    def __init__(self, fill: int | None) -> None:
        self.fill, self.has_c_entry = fill, fill is None

    def exact(self) -> Callable[..., int]:
        return self._inverse

    def _inverse(self, a: int, m: int) -> Any:
        inverse = _integers.try_modinv(a, m)
        if inverse is not NotImplemented:
            return inverse
        if self.fill is not None and m > 0:
            return self.fill
        return _integers.modinv(a, m)  # raises the error

    def kernel(self) -> Callable[..., int]:
        fill = ffi.NULL if self.fill is None else ffi.new("uint64_t *", self.fill % 2**64)
        return partial(lib.fg_modinv, fill)

    def run_block(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> int:
        if self.fill is not None and not dtypes.fits(self.fill, outputs[0].dtype):
            # The result is of objects, and this int64 block cannot hold `fill`. Answer nothing, so
            # that the block is computed on Python ints.
            return 0
        return super().run_block(inputs, outputs)

    def choose_dtype(self, arrays: Sequence[Array]) -> DType:
        common, m = super().choose_dtype(arrays), arrays[1]
        if self.fill is None or dtypes.fits(self.fill, common):
            return common
        largest = int(m) if m.ndim == 0 else dtypes.RANGES[dtypes.native(m.dtype)][-1]
        return dtypes.holding(self.fill, max(0, largest - 1))

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        check_fill(self.fill, dtype)
        return super().on_arrays(arrays, dtype, out)


class _Modular(Operation):
    """The operation behind modmul or modpow."""

    has_c_entry = True

    def __init__(self, name: str, second: str) -> None:
        self.name, self.arguments = name, ("a", second, "m")

    def exact(self) -> Any:
        return getattr(_integers, self.name)

    def kernel(self) -> Any:
        return getattr(lib, f"fg_{self.name}")


class _ReduceFraction(Operation):
    name = "reduce_fraction"
    arguments = ("numerator", "denominator")
    outputs = 2
    has_c_entry = True
    remedy = "convert the operands with .astype({}) first"

    def __init__(self, top: DType | None = None) -> None:
        self.top = top

    def exact(self) -> Callable[..., Any]:
        return _integers.reduce_fraction

    def kernel(self) -> Any:
        return lib.fg_reduce_fraction

    def dtypes(self, chosen: DType) -> tuple[DType, ...]:
        return self.top or chosen, chosen

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        top, bottom = arrays
        if self.choose_dtype(arrays) != UINT64 or "i" not in (top.dtype.kind, bottom.dtype.kind):
            return super().on_arrays(arrays, dtype, out)
        # uint64 beside a signed type: the denominator is uint64, but the numerator needs a sign.
        if top.dtype.kind == "i":
            return Operation.on_arrays(_ReduceFraction(INT64), arrays, dtype, out)
        bottom = np.asarray(bottom)  # it may be a LongRange
        magnitudes = np.asarray(np.abs(bottom.astype(INT64))).view(UINT64)
        numerators, denominators = super().on_arrays([top, magnitudes], dtype, out)
        numerators = numerators.astype(OBJECT)
        return np.negative(numerators, out=numerators, where=bottom < 0), denominators


_MODINV, _REDUCE_FRACTION = _Modinv(None), _ReduceFraction()
_MODMUL, _MODPOW = _Modular("modmul", "b"), _Modular("modpow", "e")


@overload
def modinv(  # type: ignore[overload-overlap]
    a: Integer,
    m: Integer,
    fill: Integer | None = None,
    *,
    out: None = None,
    dtype: DTypeLike = None,
) -> int: ...
@overload
def modinv(
    a: Values,
    m: Values,
    fill: Integer | None = None,
    *,
    out: Array | None = None,
    dtype: DTypeLike = None,
) -> Array: ...
@overload
def modinv(
    a: AnyValues, m: AnyValues, fill: Integer | None = None, *, dtype: DTypeLike = None
) -> Any: ...
@c_entry()
def modinv(
    a: Any,
    m: Any,
    fill: Integer | None = None,
    *,
    out: Array | None = None,
    dtype: DTypeLike = None,
) -> Any:
    """Returns the x in [0, m) with a*x == 1 modulo m, for m >= 1.

    An element with no inverse raises NotInvertibleError, or becomes `fill` if that is given.
    A matrix gives the inverse of each of its elements, and not the inverse matrix.

    >>> modinv([3, 0, 4, 7], 10, fill=-1)
    array([ 7, -1, -1,  3])
    """
    operation = _MODINV if fill is None else _Modinv(checked_fill(fill))
    return apply(operation, a, m, out=out, dtype=dtype)


@overload
def modmul(  # type: ignore[overload-overlap]
    a: Integer, b: Integer, m: Integer, *, out: None = None, dtype: DTypeLike = None
) -> int: ...
@overload
def modmul(
    a: Values, b: Values, m: Values, *, out: Array | None = None, dtype: DTypeLike = None
) -> Array: ...
@overload
def modmul(a: AnyValues, b: AnyValues, m: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
@c_entry()
def modmul(a: Any, b: Any, m: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
    """Returns a * b modulo m, in [0, m), for m >= 1. The product never wraps around.

    >>> modmul([2**60, -3], 4, 2**61 - 1)
    array([                  2, 2305843009213693939])
    """
    return apply(_MODMUL, a, b, m, out=out, dtype=dtype)


@overload
def modpow(  # type: ignore[overload-overlap]
    a: Integer, e: Integer, m: Integer, *, out: None = None, dtype: DTypeLike = None
) -> int: ...
@overload
def modpow(
    a: Values, e: Values, m: Values, *, out: Array | None = None, dtype: DTypeLike = None
) -> Array: ...
@overload
def modpow(a: AnyValues, e: AnyValues, m: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
@c_entry()
def modpow(a: Any, e: Any, m: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
    """Returns a**e modulo m, in [0, m), for m >= 1, as pow(a, e, m) gives it.

    A negative exponent takes the inverse, or raises NotInvertibleError if there is none.

    >>> modpow(3, [4, 0, -1], 10)
    array([1, 1, 7])
    """
    return apply(_MODPOW, a, e, m, out=out, dtype=dtype)


@overload
def reduce_fraction(numerator: Integer, denominator: Integer) -> tuple[int, int]: ...  # type: ignore[overload-overlap]
@overload
def reduce_fraction(numerator: Values, denominator: Values) -> tuple[Array, Array]: ...
@overload
def reduce_fraction(numerator: AnyValues, denominator: AnyValues) -> tuple[Any, Any]: ...
@c_entry(_integers.reduce_fraction)
def reduce_fraction(numerator: Any, denominator: Any) -> Any:
    """Returns (numerator, denominator) in lowest terms, with a positive denominator.

    A zero denominator raises ZeroDivisionError.

    >>> reduce_fraction(6, -8)
    (-3, 4)
    """
    return apply(_REDUCE_FRACTION, numerator, denominator)
