"""Converts arguments to Python ints and integer arrays, without ever passing through floats.

The `read_*` functions take arguments as the user gave them, and do the whole conversion. They are
made of two steps, which the dispatchers of `_interop` call separately: `as_numpy` removes
containers and other libraries' wrappers, and `require_integers` checks the values inside.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import dtypes
from .._engine.memory import allocate
from .._engine.ranges import LongRange, from_range
from .._errors import at_index
from . import foreign
from .containers import from_sequence
from .kinds import are_integers, holds_ints, is_masked, is_of_a_column_library, is_sequence
from .labels import Labels, refuse_mixed_units, units_of
from .refusals import advise_on, not_an_integer, not_integers

if TYPE_CHECKING:
    from .._types import Array, Operand


def as_numpy(value: Any, name: str, labels: Labels | None = None) -> Any:
    """Converts an argument to a plain or masked ndarray of any dtype, or leaves a single value.

    Raises if the conversion would lose something, such as a unit.
    """
    if type(value) is int or type(value) is np.ndarray:
        return value
    if type(value) not in (list, tuple, range):
        value = foreign.unwrapped(value, name)
    if isinstance(value, range):
        return from_range(value)
    if not isinstance(value, np.ndarray) and is_sequence(type(value)):
        return from_sequence(value, name, labels or Labels())
    return value


def by_position(**values: Any) -> list[Any]:
    """Converts each keyword argument with `as_numpy`, and returns the results in order.

    The arguments are matched by position, so their labels may differ. Their units must agree.
    """
    units = units_of(values.values())
    refuse_mixed_units(units)
    return [as_numpy(value, name, Labels(units=units)) for name, value in values.items()]


def _unmasked(value: Any, name: str, given: Any) -> Any:
    """Drops a mask that hides nothing, and raises if it hides a value.

    `given` is the argument as the user passed it, and only chooses the words of the error.
    """
    if not is_masked(value):
        return value
    if np.ma.is_masked(value) and (value.dtype.kind != "f" or value is np.ma.masked):
        kind = "missing" if is_of_a_column_library(given) else "masked"
        raise ValueError(f"{name} has {kind} values, which mean nothing here; drop them first")
    return np.asarray(value)


def to_python_int(value: Any, name: str, takes_arrays: bool = False) -> int:
    """Converts one integer of any class to a Python int, or raises TypeError.

    `takes_arrays` makes the message say that an array would have been accepted too.
    """
    if hasattr(value, "__index__") and getattr(value, "shape", None) == ():
        value = _unmasked(foreign.unwrapped(value, name), name, value)
    elif type(value) is not int:
        foreign.refuse_units(value, name)
    try:
        return int(value) if isinstance(value, np.bool_) else operator.index(value)
    except TypeError:
        raise not_an_integer(name, value, takes_arrays) from None


def read_int_arguments(values: Sequence[Any], name: Callable[[int], str]) -> list[int]:
    """Converts arguments that must each be one integer. `name(i)` names the i-th in an error.

    If one is a float, the remedy in the error is chosen by looking at all of them.
    """
    try:
        return [x if type(x) is int else to_python_int(x, name(i)) for i, x in enumerate(values)]
    except TypeError as error:
        advise_on(error, values, integers_only=True)
        raise


def read_int_argument(value: Any, name: str) -> int:
    """Converts one argument that must be a single integer, as `read_int_arguments` does."""
    return value if type(value) is int else read_int_arguments([value], lambda _: name)[0]


def read_bound(value: Any, name: str) -> int:
    """Converts a limit or a bound to an int. Unlike an operand, it may be a float such as 1e8.

    From 2**53 on, a float may not be the number that was typed, as 1e23 is not 10**23.
    """
    if not isinstance(value, float) or not value.is_integer():
        return read_int_argument(value, name)
    if abs(value) >= 2**53:
        raise TypeError(
            f"{name} is the float {value}, which from 2**53 on may have lost digits; write it as "
            "an int, with 10**n in place of 1en"
        )
    return int(value)


def _integer_array(array: Array, name: str) -> Array:
    """Checks that an array holds integers, and converts any objects in it to Python ints."""
    if array.dtype.kind not in "iubO":
        raise not_integers(name, array)
    if array.dtype.kind != "O" or holds_ints(array):
        return array
    converted = allocate(array.shape, dtypes.OBJECT)
    flat = converted.reshape(-1)
    for position, element in enumerate(array.flat):
        try:
            flat[position] = to_python_int(element, name)
        except TypeError:
            # Fail again, now with the element's index in the message.
            to_python_int(element, name + at_index(position, array.shape))
    return converted


def _checked(value: Any, name: str) -> Operand:
    if isinstance(value, np.ndarray):
        return _integer_array(value, name)
    if isinstance(value, np.generic) and value.dtype.kind in "iub":
        return value  # type: ignore[return-value]  # beside an array, it keeps its dtype
    if type(value) is LongRange:
        return value  # type: ignore[return-value]
    return to_python_int(value, name, takes_arrays=True)


def require_integers(
    values: Sequence[Any], name: Callable[[int], str], integers_only: bool
) -> list[Operand]:
    """Converts values to integers or arrays of integers, or raises TypeError.

    The values must have been through `as_numpy`, and have no mask. `integers_only` says that the
    calling function takes no Fractions or Decimals, so that the error does not suggest them.
    """
    if are_integers(values):
        return list(values)
    try:
        return [_checked(value, name(position)) for position, value in enumerate(values)]
    except TypeError as error:
        advise_on(error, values, integers_only)
        raise


def read_plain_operands(**values: Any) -> list[int | Array]:
    """Converts each keyword argument to an int or a plain array, and refuses masked values.

    An array has an integer dtype, or bool, or holds only Python ints as objects.
    """
    unmasked = list(map(_unmasked, by_position(**values), values, values.values()))
    checked = require_integers(unmasked, list(values).__getitem__, integers_only=True)
    return [each if isinstance(each, np.ndarray) else int(each) for each in checked]


def read_as_array(value: Any, name: str) -> Array:
    """Converts one argument as `read_plain_operands` does, but makes an int into a 0-d array."""
    values = [value] if type(value) is int else read_plain_operands(**{name: value})
    return dtypes.as_arrays(values)[0]
