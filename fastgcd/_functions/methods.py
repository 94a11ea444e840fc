"""Gives gcd and lcm the methods of a NumPy ufunc, which here raise where NumPy's would wrap."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, cast, overload

import numpy as np

from .. import _interop
from .._engine import scatter
from .._engine.folds import Fold
from .._engine.outer import fold_for_outer
from .._engine.reductions import Reduction
from .._errors import OUT_REMEDY, Misfit, amending_errors
from .._inputs.kinds import has_adapter, is_masked, is_single
from .._inputs.operands import by_position, read_as_array
from .._inputs.options import checked_dtype, checked_out, checked_where, flat_indices
from .._interop.calls import Scan
from .._native import c_entry, entry

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from .._types import (
        AnyValues,
        Array,
        Axes,
        DType,
        DTypeLike,
        Exact,
        Integer,
        Integers,
        Reducible,
        Values,
        Whole,
    )


def _into(out: Any, dtype: DTypeLike, compute: Callable[[DType | None], Any]) -> Any:
    """Calls `compute` with the requested dtype, and stores its result in `out` if that is given.

    `out` is written last, so a call that raises leaves it unchanged.
    """
    wanted = checked_dtype(dtype)
    if out is None:
        return compute(wanted)
    out, wanted = checked_out(out, wanted)
    with amending_errors(Misfit, remedy=OUT_REMEDY):
        result = compute(wanted)
    if has_adapter(result) or is_masked(result):
        raise TypeError("out= works with NumPy arrays only; use the returned value instead")
    if np.shape(result) != out.shape:
        raise ValueError(
            f"out has shape {out.shape}, but the result needs shape {np.shape(result)}"
        )
    out[...] = read_as_array(result, "the result") if out.dtype.kind != "O" else result
    return out


def _cannot_be_paired(value: Any, other: Any) -> bool:
    """Says whether `value` could not be read as an array, and `other` has several values."""
    return has_adapter(value) and (has_adapter(other) or np.ndim(other) > 0)


class FoldFunction:
    """Defines the methods of gcd and lcm, and is their class as far as type checkers know.

    At run time they are instances of a C type, `entry.FoldFunction`. The loop below this class
    copies the methods to that type.
    """

    _fold: Fold
    _reduction: Reduction
    __name__: str
    identity: int

    if TYPE_CHECKING:

        @overload
        def __call__(self, *values: Integer, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
        @overload
        def __call__(
            self,
            *values: Values,
            out: Array | None = None,
            dtype: DTypeLike = None,
            where: Any = True,
        ) -> Array: ...
        @overload
        def __call__(self, *values: AnyValues | Exact, dtype: DTypeLike = None) -> Any: ...
        def __call__(self, *values: Any, **options: Any) -> Any: ...

    @overload
    def reduce(
        self,
        a: Values,
        axis: Axes = 0,
        dtype: DTypeLike = None,
        *,
        keepdims: Literal[True],
        **options: Any,
    ) -> Array: ...
    @overload
    def reduce(self, a: Integers, axis: None, dtype: DTypeLike = None) -> Whole: ...
    @overload
    def reduce(self, a: Array, axis: Axes = 0, dtype: DTypeLike = None) -> Array | Any: ...
    @overload
    def reduce(
        self, a: Iterable[Integer], *, dtype: DTypeLike = None, initial: Integer = ...
    ) -> Whole: ...
    @overload
    def reduce(
        self, a: Sequence[Sequence[Integer]], axis: int = 0, dtype: DTypeLike = None
    ) -> Array: ...
    @overload
    def reduce(
        self,
        a: Reducible,
        axis: Axes = 0,
        dtype: DTypeLike = None,
        out: Array | None = None,
        keepdims: bool = False,
        initial: Any = None,
        where: Any = True,
    ) -> Any: ...
    def reduce(  # type: ignore[misc]
        self,
        a: Any,
        axis: Axes = 0,
        dtype: DTypeLike = None,
        out: Array | None = None,
        keepdims: bool = False,
        initial: Any = None,
        where: Any = True,
    ) -> Any:
        """Returns the gcd or lcm along axis 0, the axes given, or all of them if axis is None.

        `initial` is one more value in every line. Values where `where` is false are skipped.

        >>> gcd.reduce([[12, 18], [-8, 20]], axis=1).tolist()
        [6, 4]
        >>> int(lcm.reduce([4, 6], initial=5))
        60
        """
        if type(axis) is int and axis in (0, -1) and is_single(a):
            axis = None  # as in NumPy
        first, chosen = None if initial is ... else initial, checked_where(where)
        compute = partial(_interop.reduce, self._reduction, a, axis, keepdims)
        return _into(out, dtype, lambda wanted: compute(wanted, first, chosen))

    @overload
    def accumulate(
        self, a: Values, axis: int = 0, dtype: DTypeLike = None, out: Array | None = None
    ) -> Array: ...
    @overload
    def accumulate(self, a: AnyValues, axis: int | str = 0, dtype: DTypeLike = None) -> Any: ...
    def accumulate(
        self, a: Any, axis: int | str = 0, dtype: DTypeLike = None, out: Array | None = None
    ) -> Any:
        """Returns the running gcd or lcm along an axis. Every running value has to fit.

        >>> gcd.accumulate([-24, 36, 10]).tolist()
        [24, 12, 2]
        """
        return _into(out, dtype, lambda wanted: _interop.scan(Scan(self._fold, wanted), a, axis))

    @overload
    def outer(self, a: Integer, b: Integer, *, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def outer(
        self, a: Values, b: Values, *, out: Array | None = None, dtype: DTypeLike = None
    ) -> Array: ...
    @overload
    def outer(
        self,
        a: AnyValues | Exact,
        b: AnyValues | Exact,
        *,
        out: Array | None = None,
        dtype: DTypeLike = None,
    ) -> Any: ...
    def outer(self, a: Any, b: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Returns the gcd or lcm of every pair, in an array of shape a.shape + b.shape.

        >>> lcm.outer([2, 3], [4, 5, 6]).tolist()
        [[4, 10, 6], [12, 15, 6]]
        """
        left, right = by_position(a=a, b=b)
        if _cannot_be_paired(left, right) or _cannot_be_paired(right, left):
            raise TypeError(
                "outer goes by position, so it cannot pair a Polars expression or a Dataset with "
                "more than one value; pass a Series or an array"
            )
        if isinstance(left, np.ndarray):
            left = left.reshape(left.shape + (1,) * getattr(right, "ndim", 0))
        fold = fold_for_outer(self._fold, left, right)
        return _interop.apply(fold, left, right, out=out, dtype=dtype)

    def reduceat(
        self,
        a: AnyValues,
        indices: Values,
        axis: int = 0,
        dtype: DTypeLike = None,
        out: Array | None = None,
    ) -> Array:
        """Returns the gcd or lcm of each a[indices[i]:indices[i + 1]]; the last runs to the end.

        As in NumPy, a segment that would be empty stands for the one element a[indices[i]].

        >>> gcd.reduceat([24, 36, 10, 15], [0, 2]).tolist()
        [12, 5]
        """
        result: Array = _into(out, dtype, partial(_interop.reduceat, self._fold, a, indices, axis))
        return result

    def at(self, a: Array, indices: Any, b: Values) -> None:
        """Replaces a[indices] by its gcd or lcm with b. An index that comes twice counts twice.

        Only the final values have to fit. A call that raises leaves `a` as it was.

        >>> a = np.array([0, 0])
        >>> gcd.at(a, [0, 1, 0], [12, 35, 18])
        >>> a.tolist()
        [6, 35]
        """
        if isinstance(a, tuple):
            raise TypeError("a must be a plain NumPy array, not tuple; work on a NumPy copy")
        target = np.asarray(checked_out(a, None, "a")[0])
        positions, values = flat_indices(target.shape, indices), read_as_array(b, "b")
        try:
            values = np.broadcast_to(values, positions.shape)
        except ValueError:
            raise ValueError(
                f"b has shape {values.shape}, but the indices pick shape {positions.shape}"
            ) from None
        read = partial(read_as_array, name="a")
        with amending_errors(Misfit, remedy="pass an array of dtype {}"):
            scatter.at(self._fold, target, positions.reshape(-1), values.reshape(-1), read)


for _name in ("reduce", "accumulate", "outer", "reduceat", "at"):
    _method = c_entry(owner=entry.FoldFunction)(getattr(FoldFunction, _name))
    setattr(entry.FoldFunction, _name, _method)


def with_methods(fold: Fold) -> Callable[[Callable[..., Any]], FoldFunction]:
    """Makes a decorator that gives gcd or lcm its C entry and the methods of FoldFunction."""

    def wrap(general: Callable[..., Any]) -> FoldFunction:
        builtin = c_entry()(general)
        function = entry.FoldFunction(builtin, fold.is_lcm)
        copied = ("__name__", "__qualname__", "__doc__", "__text_signature__", "__self__")
        vars(function).update({name: getattr(builtin, name) for name in copied})
        reduction = Reduction(fold, f"{fold.name}.reduce")
        vars(function).update(_fold=fold, _reduction=reduction, identity=fold.identity)
        return cast(FoldFunction, function)

    return wrap
