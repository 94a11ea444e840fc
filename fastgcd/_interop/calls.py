"""Defines one class for each shape of call, and the protocol that adapters follow.

A `Call` holds the operation and its options, but not the operands. It is picklable, so that Dask
can send it to a worker.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias

import numpy as np

from .._engine import axis_loops, dtypes, memory, segments
from .._engine.elementwise import result_shape
from .._engine.ranges import is_array
from .._engine.reductions import Reduction
from .._inputs.kinds import has_adapter
from .._inputs.operands import to_python_int
from .._native import entry

if TYPE_CHECKING:
    from .._engine.elementwise import Operation
    from .._engine.folds import Fold
    from .._types import Array, DType, Shape

Down: TypeAlias = Callable[..., Any]  # down(call, *operands)
_ALWAYS_FITS = 1 << 18  # elements


class Adapter(Protocol):
    """The three functions of a `for_*` module, which handles one library or kind of value.

    Each unwraps the operands of its own kind, passes what is inside to `down`, and wraps the
    result. Operands that have no adapter have already been converted by `as_numpy`.
    """

    def elementwise(self, down: Down, call: Elementwise, values: Sequence[Any]) -> Any: ...
    def reduce(self, down: Down, call: Reduce, array: Any) -> Any: ...
    def scan(self, down: Down, call: Scan, array: Any) -> Any: ...


class Call:
    """The options and methods that all shapes of call have in common."""

    dtype: DType | None = None
    where: Array | None = None
    initial: Any = None  # one more operand of a reduction
    integers_only = False  # True if Fractions and times mean nothing to it

    def replaced(self, **changes: Any) -> Self:
        """Returns a copy of the call with some attributes changed."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **changes)
        return copy

    def argument_name(self, position: int) -> str:
        return "a"

    def require_room(self, values: Sequence[Any]) -> None:
        """Raises MemoryError if the shapes of the operands show that the results cannot fit.

        This comes before any value is read, so it counts the least that the results can take.
        """
        (array,) = values
        if isinstance(array, np.ndarray):
            memory.require_room(self.result_shape(array.shape), [self.dtype or array.dtype])

    def result_shape(self, shape: Shape) -> Shape:
        """Gives the shape of the result of a call on one array."""
        return shape

    def through(self, adapter: Adapter, down: Down, values: Sequence[Any]) -> Any:
        """Calls whichever of the adapter's three functions handles this shape of call."""
        raise NotImplementedError

    def on_integers(self, *operands: Any) -> Any:
        """Computes on ints and integer arrays: in the C entry if it can, or else in the engine."""
        raise NotImplementedError


def _empty_stand_in(value: Any) -> Any:
    """Gives an integer operand whose results are no wider than those of `value`."""
    if not is_array(value):
        return 1
    return np.empty(0, value.dtype if value.dtype.kind in "iubO" else dtypes.INT64)


class Elementwise(Call):
    """A call that has one result for each element of the broadcast operands."""

    def __init__(
        self, operation: Operation, dtype: DType | None, out: Array | None, where: Array | None
    ) -> None:
        self.operation, self.dtype, self.out, self.where = operation, dtype, out, where
        self.integers_only = operation.integers_only

    def argument_name(self, position: int) -> str:
        return self.operation.argument_name(position)

    def require_room(self, values: Sequence[Any]) -> None:
        arrays = [*filter(is_array, values)]
        most = math.prod(map(math.prod, {each.shape for each in arrays}))
        if most < _ALWAYS_FITS or self.out is not None or any(map(has_adapter, values)):
            return
        stand_ins = dtypes.as_arrays([*map(_empty_stand_in, values)])
        types = self.operation.dtypes(self.dtype or self.operation.choose_dtype(stand_ins))
        memory.require_room(result_shape(arrays, None), types)

    def through(self, adapter: Adapter, down: Down, values: Sequence[Any]) -> Any:
        return adapter.elementwise(down, self, values)

    def on_integers(self, *operands: Any) -> Any:
        if self.operation.has_c_entry and self.out is None:
            options = {} if self.dtype is None else {"dtype": self.dtype}
            result = entry.attempt(self.operation.name, *operands, **options)
            if result is not NotImplemented:
                return result
        return self.operation(*operands, out=self.out, dtype=self.dtype)


class Reduce(Call):
    """A call that has one result for each line, which is all the values along `axes`."""

    def __init__(
        self, reduction: Reduction, axes: tuple[int, ...], keepdims: bool, dtype: DType | None
    ) -> None:
        self.reduction, self.axes, self.keepdims, self.dtype = reduction, axes, keepdims, dtype

    def result_shape(self, shape: Shape) -> Shape:
        return tuple(length for axis, length in enumerate(shape) if axis not in self.axes)

    def through(self, adapter: Adapter, down: Down, values: Sequence[Any]) -> Any:
        return adapter.reduce(down, self, *values)

    def on_integers(self, *operands: Any) -> Any:
        (array,), fold = operands, self.reduction.fold
        first = [] if self.initial is None else [to_python_int(self.initial, "initial")]
        if not isinstance(array, np.ndarray):
            return fold(self.reduction.terms(int(array), int(array)), *first, dtype=self.dtype)
        if not first:
            options: dict[str, Any] = {"keepdims": True} if self.keepdims else {}
            name = self.reduction.function_name
            result = entry.attempt(name, array, self.axes, dtype=self.dtype, **options)
            if result is not NotImplemented:
                return result
        dtype = self.dtype or dtypes.native(array.dtype)
        if first:
            result = axis_loops.reduce_from(self.reduction, first[0], array, self.axes, dtype)
        else:
            result = axis_loops.reduce(self.reduction, array, self.axes, dtype)
        return np.expand_dims(result, self.axes) if self.keepdims else result[()]

    def without(self, array: Array, gaps: Array) -> tuple[Self, Array]:
        """Returns a call and an array that reduce as if the values in the gaps were not there."""
        return self, self.reduction.filled(array, gaps, self.axes)

    def origins(self, array: Array) -> Any:
        """Gives one value of each line, in an array that broadcasts to that line's elements."""
        return array[tuple(slice(1 if axis in self.axes else None) for axis in range(array.ndim))]

    def missing(self, gaps: Array) -> Any:
        """Says, for each result, whether every value of its line is missing according to `gaps`."""
        keepdims: Any = self.keepdims  # the annotations of NumPy 2.5 take only a literal
        return gaps.all(self.axes, keepdims=keepdims) & (gaps.size > 0)

    def for_non_integers(self, array: Any) -> Self:
        """Returns the call to use on Fractions or times, and raises for an lcm of no values.

        The lcm of no integers is 1, but no fraction or duration divides all the others.
        """
        needs_values = self.reduction.fold.is_lcm and self.initial is None
        if needs_values and not self.chosen(np.shape(array)).any(self.axes).all():
            raise ValueError("an lcm of no values is 1 for integers only; pass initial=")
        return self

    def chosen(self, shape: tuple[int, ...]) -> Array:
        """Returns `where`, broadcast to the given shape."""
        where = np.True_ if self.where is None else self.where
        try:
            return np.broadcast_to(where, shape)
        except ValueError:
            raise ValueError(
                f"where has shape {where.shape}, which does not broadcast to {shape}"
            ) from None


class ReduceAt(Reduce):
    """A reduction whose lines are the segments of one axis."""

    def __init__(self, fold: Fold, axis: int, starts: Array, dtype: DType | None) -> None:
        super().__init__(Reduction(fold, f"{fold.name}.reduceat"), (axis,), False, dtype)
        self.starts = starts

    def result_shape(self, shape: Shape) -> Shape:
        (axis,) = self.axes
        return (*shape[:axis], self.starts.size, *shape[axis + 1 :])

    def on_integers(self, *operands: Any) -> Any:
        (array,), (axis,) = operands, self.axes
        dtype = self.dtype or dtypes.native(array.dtype)
        return segments.reduceat(self.reduction, array, self.starts, axis, dtype)

    def missing(self, gaps: Array) -> Any:
        return np.logical_and.reduceat(gaps, self.starts, self.axes[0])

    def for_non_integers(self, array: Any) -> Self:
        return self  # no segment is empty


class Scan(Call):
    """A call that has one result for each element, computed from its line along `axis`.

    This class computes the running gcd or lcm, and a subclass may compute something else.
    """

    def __init__(self, fold: Fold, dtype: DType | None = None) -> None:
        self.fold, self.dtype, self.axis = fold, dtype, 0

    def through(self, adapter: Adapter, down: Down, values: Sequence[Any]) -> Any:
        return adapter.scan(down, self, *values)

    def on_integers(self, *operands: Any) -> Any:
        (array,) = operands
        result = entry.attempt(f"{self.fold.name}_accumulate", array, self.axis, dtype=self.dtype)
        if result is not NotImplemented:
            return result
        dtype = self.dtype or dtypes.native(array.dtype)
        return axis_loops.accumulate(self.fold, array, self.axis, dtype)


class Primitive(Scan):
    """A scan that divides each line by its gcd."""

    def on_integers(self, *operands: Any) -> Any:
        (array,) = operands
        result = entry.attempt("primitive", array, self.axis)
        return segments.primitive(array, self.axis) if result is NotImplemented else result
