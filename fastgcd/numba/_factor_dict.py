"""Defines what factorize gives in compiled code: a read-only dict of primes that needs no heap.

It is a count and two arrays of fixed size, and Numba copies it as it does a tuple. The views that
keys(), values() and items() give are the same data under another type.
"""

# Numba ships no type information.
# mypy: allow-untyped-decorators, allow-subclassing-any

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numba import extending, types
from numba.core import cgutils, imputils

from .._native import lib
from ._calls import Plan, Planner, integer_type, register_methods
from ._machine import WORD
from ._site import is_integer, plain_type
from ._tables import call_python

_VIEWS = ("keys", "values", "items")


class FactorDictType(types.SimpleIterableType):
    """The dict, or one of its views. Primes and exponents have the type `integer`."""

    def __init__(self, integer: Any, view: str | None = None) -> None:
        self.integer, self.view = integer, view
        name = f"fastgcd.factorize({integer})" + (f".{view}()" if view else "")
        super().__init__(name, _IteratorType(name, self))


class _IteratorType(types.SimpleIteratorType):
    def __init__(self, name: str, source: FactorDictType) -> None:
        self.source, integer = source, source.integer
        element = types.UniTuple(integer, 2) if source.view == "items" else integer
        super().__init__(f"iter({name})", element)


def _fields(integer: Any) -> dict[str, Any]:
    array = types.UniTuple(integer, lib.FG_MOST_PRIMES)
    return {"count": types.intp, "primes": array, "exponents": array}


@extending.register_model(FactorDictType)
class _FactorDictModel(extending.models.StructModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, list(_fields(numba_type.integer).items()))


@extending.register_model(_IteratorType)
class _IteratorModel(extending.models.StructModel):
    """Both members are on the stack, where an array can be indexed and the index can advance."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        members = {"factors": numba_type.source, "index": types.intp}
        pointers = [(name, types.EphemeralPointer(kind)) for name, kind in members.items()]
        super().__init__(manager, numba_type, pointers)


@extending.lower_builtin("getiter", FactorDictType)
def _emit_iter(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.factors = cgutils.alloca_once_value(builder, values[0])
    iterator.index = cgutils.alloca_once_value(builder, WORD(0))
    return iterator._getvalue()


@extending.lower_builtin("iternext", _IteratorType)
@imputils.iternext_impl(imputils.RefType.UNTRACKED)
def _emit_next(context: Any, builder: Any, signature: Any, values: Sequence[Any], out: Any) -> None:
    source = signature.args[0].source
    iterator = context.make_helper(builder, signature.args[0], values[0])
    factors = context.make_helper(builder, source, ref=iterator.factors)
    index = builder.load(iterator.index)
    has_more = builder.icmp_signed("<", index, factors.count)
    out.set_valid(has_more)
    with builder.if_then(has_more):
        prime, exponent = (
            builder.load(builder.gep(factors._get_ptr_by_name(name), [WORD(0), index]))
            for name in ("primes", "exponents")
        )
        elements = {"values": exponent, "items": cgutils.pack_array(builder, [prime, exponent])}
        out.yield_(elements.get(source.view, prime))
        builder.store(builder.add(index, WORD(1)), iterator.index)


def _is_dict(kind: Any) -> bool:
    return isinstance(kind, FactorDictType) and kind.view is None


def _viewing(view: str) -> Planner:
    return lambda factors: Plan(FactorDictType(factors.integer, view), lambda site: site.values[0])


register_methods(FactorDictType, {view: _viewing(view) for view in _VIEWS})
extending.make_attribute_wrapper(FactorDictType, "count", "_count")


@extending.overload(len, strict=False)
def _len(factors: Any) -> Any:
    return (lambda factors: factors._count) if isinstance(factors, FactorDictType) else None


@extending.overload(bool, strict=False)
def _bool(factors: Any) -> Any:
    return (lambda factors: factors._count > 0) if isinstance(factors, FactorDictType) else None


@extending.overload(operator.not_, strict=False)
def _not(factors: Any) -> Any:
    return (lambda factors: factors._count == 0) if isinstance(factors, FactorDictType) else None


@extending.overload(sum, strict=False)
def _sum(factors: Any) -> Any:
    def add_up(factors: Any) -> Any:
        total = integer(0)
        for each in factors:
            total += each
        return total

    if not isinstance(factors, FactorDictType):
        return None
    integer = factors.integer
    return add_up


@extending.intrinsic
def _as_plain(_: Any, number: Any) -> Any:
    """Gives the number in an Optional, since Numba converts an argument to its parameter's type."""
    plain = plain_type(number)
    return plain(plain), lambda context, builder, signature, values: values[0]


@extending.register_jitable
def _are_equal(a: Any, b: Any) -> Any:
    # Numba compares an int64 with a uint64 as floats, which tells only their signs apart exactly.
    return np.uint64(a) == np.uint64(_as_plain(b)) and a == b


@extending.overload(operator.contains, strict=False)
def _contains(factors: Any, wanted: Any) -> Any:
    def contains(factors: Any, wanted: Any) -> bool:
        for each in factors:  # noqa: SIM110 (Numba cannot compile a generator expression)
            if _are_equal(each, wanted):
                return True
        return False

    return contains if isinstance(factors, FactorDictType) and is_integer(wanted) else None


@extending.overload_method(FactorDictType, "get", strict=False)
def _get(factors: Any, prime: Any, default: Any = None) -> Any:
    # The exponent takes the type of an integer default: a uint64 and a 0 would merge into a float.
    integer = integer_type(default) if is_integer(default) else factors.integer

    def get(factors: Any, prime: Any, default: Any = None) -> Any:
        for each, exponent in factors.items():
            if _are_equal(each, prime):
                return integer(exponent)
        return default

    return get if _is_dict(factors) and is_integer(prime) else None


@extending.overload(operator.getitem, strict=False)
def _getitem(factors: Any, prime: Any) -> Any:
    def getitem(factors: Any, prime: Any) -> Any:
        for each, exponent in factors.items():
            if _are_equal(each, prime):
                return exponent
        raise KeyError(prime)

    return getitem if _is_dict(factors) and is_integer(prime) else None


def to_python(view: str | None, fields: tuple[int, Sequence[int], Sequence[int]]) -> Any:
    """Makes the dict, or a view of it. Cached code finds this function by its name."""
    count, primes, exponents = fields
    factors = dict(zip(primes[:count], exponents, strict=False))
    return getattr(factors, view)() if view else factors


@extending.box(FactorDictType)
def _box(numba_type: Any, factors: Any, c: Any) -> Any:
    # A tuple of the fields has the same layout as the dict.
    fields = c.box(types.Tuple(list(_fields(numba_type.integer).values())), factors)
    result = call_python(c.pyapi, partial(to_python, numba_type.view), fields)
    c.pyapi.decref(fields)
    return result
