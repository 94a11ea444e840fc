"""Defines solve_diophantine, which solves a*x + b*y == c for ints and for arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, overload

from .._engine import dtypes, pointers
from .._engine.dtypes import INT64, OBJECT, UINT64
from .._engine.elementwise import Operation
from .._errors import NoSolutionError, Refusal, brief, make_error
from .._inputs.operands import read_int_arguments
from .._inputs.options import checked_dtype, checked_fill
from .._interop import apply
from .._native import ffi, lib
from .gcd import exgcd
from .modular import check_fill

if TYPE_CHECKING:
    from .._types import AnyValues, Array, DType, DTypeLike, Integer, Values


def _solve_ints(a: int, b: int, c: int, fill: int | None) -> tuple[int, int, int, int]:
    """Solves one equation. This defines the results and the errors for arrays too."""
    if a == b == c == 0:
        raise ValueError("every (x, y) solves 0*x + 0*y = 0; handle this case before the call")
    g, x, _ = exgcd(a, b)
    if g == 0 or c % g:
        if fill is not None:
            return fill, fill, fill, fill
        cause = (
            f"{brief(a)}*x + {brief(b)}*y = {brief(c)} has no integer solution: {brief(c)} is not "
            f"a multiple of their gcd, {brief(g)}"
        )
        raise make_error(NoSolutionError, Refusal(cause, "pass fill= to get a placeholder instead"))
    if b == 0:
        return c // a, 0, 0, 1
    dx = abs(b) // g
    x = x * (c // g) % dx
    return x, (c - a * x) // b, dx, -a * dx // b


class _Diophantine(Operation):
    name = "solve_diophantine"
    arguments = ("a", "b", "c")
    outputs = 4

    def __init__(self, fill: int | None) -> None:
        self.fill = fill

    def exact(self) -> Callable[..., Any]:
        return partial(_solve_ints, fill=self.fill)

    def dtypes(self, chosen: DType) -> tuple[DType, ...]:
        # An overflow error searches for a dtype that would fit. Treating uint64 as int64 keeps it
        # from suggesting uint64, which this function refuses.
        return super().dtypes(INT64 if chosen == UINT64 else chosen)

    def choose_dtype(self, arrays: Sequence[Array]) -> DType:
        has_objects = any(array.dtype.kind == "O" for array in arrays)
        return INT64 if dtypes.fits(self.fill or 0, INT64) and not has_objects else OBJECT

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        check_fill(self.fill, dtype, signed=True)
        return super().on_arrays(arrays, dtype, out)

    def run_block(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> int:
        # Without a fill that fits int64, the kernel stops at an equation that needs it.
        has_fill = self.fill is not None and dtypes.fits(self.fill, INT64)
        fill = ffi.new("int64_t *", self.fill) if has_fill else ffi.NULL
        operands = [part for block in inputs for part in pointers.readable(block)]
        targets, codes = zip(*map(pointers.writable, outputs), strict=True)
        return int(lib.fg_diophantine(fill, outputs[0].size, *operands, targets, codes[0]))


def _is_one_integer(value: Any) -> bool:
    return hasattr(value, "__index__") and getattr(value, "shape", ()) == ()


@overload
def solve_diophantine(  # type: ignore[overload-overlap]
    a: Integer, b: Integer, c: Integer, *, fill: Integer | None = None, dtype: DTypeLike = None
) -> tuple[int, int, int, int]: ...
@overload
def solve_diophantine(
    a: Values, b: Values, c: Values, *, fill: Integer | None = None, dtype: DTypeLike = None
) -> tuple[Array, Array, Array, Array]: ...
@overload
def solve_diophantine(
    a: AnyValues,
    b: AnyValues,
    c: AnyValues,
    *,
    fill: Integer | None = None,
    dtype: DTypeLike = None,
) -> tuple[Any, Any, Any, Any]: ...
def solve_diophantine(
    a: Any, b: Any, c: Any, *, fill: Integer | None = None, dtype: DTypeLike = None
) -> Any:
    """Returns (x, y, dx, dy): a*x + b*y == c has the solutions (x + k*dx, y + k*dy), k an integer.

    Where b is not 0, 0 <= x < dx. Where only b is 0, the result is (c // a, 0, 0, 1). An equation
    with no solution raises NoSolutionError, or gets `fill` in all four results if that is given.
    a == b == c == 0 raises ValueError: every pair solves it, and no single step reaches them all.

    Arrays broadcast, and give four arrays of one signed dtype: by default int64, or object if an
    operand is.

    >>> solve_diophantine(6, 10, 8)
    (3, -1, 5, -3)
    >>> solve_diophantine([6, 6], 10, [8, 7], fill=-1)
    (array([ 3, -1]), array([-1, -1]), array([ 5, -1]), array([-3, -1]))
    """
    filler = checked_fill(fill)
    if dtype is None and type(a) is type(b) is type(c) is int:
        return _solve_ints(a, b, c, filler)
    if (wanted := checked_dtype(dtype)) is not None and wanted.kind == "u":
        raise TypeError(f"dtype must be signed or object, not {wanted}: y and dy may be negative")
    if all(map(_is_one_integer, (a, b, c))):  # here an array with no axes gives ints too
        a, b, c = read_int_arguments((a, b, c), "abc".__getitem__)
    return apply(_Diophantine(filler), a, b, c, dtype=wanted)
