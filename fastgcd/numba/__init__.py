"""gcd, lcm, exgcd and the table query for use inside @njit functions.

They take two integers. Results are int64, or uint64 if an operand is; one that does not fit raises
OverflowError. Numba drops exceptions in parallel loops, so there lcm takes a `fill`.

Importing this package also teaches Numba the scalar functions of fastgcd, the methods of Tables and
the ufuncs of fastgcd.numpy. Numba imports it through an entry point, but too late for some first
uses, so import it yourself before you compile.
"""

from __future__ import annotations

import math
import operator
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

import fastgcd

if find_spec("numba") is None:
    raise ImportError("fastgcd.numba needs Numba; run `pip install numba`")

from numba import extending, types

from .._tables.lifecycle import TableFile
from . import _equations, _factors, _gcds, _lookups, _modular, _refusals, _tables, _ufuncs
from ._calls import Planner, register_attributes, register_function, register_methods

# The caches that Numba wrote for earlier releases look for these two names here.
from ._tables import TablesType as _TablesType
from ._tables import table_bytes as _table_bytes  # noqa: F401

if TYPE_CHECKING:
    from .._types import Integer

__all__ = ["exgcd", "gcd", "lcm", "table_gcd"]


def gcd(a: Integer, b: Integer) -> int:
    """Returns the greatest common divisor."""
    return fastgcd.gcd(a, b)


def lcm(a: Integer, b: Integer, fill: Integer | None = None) -> int:
    """Returns the least common multiple.

    With `fill` it never raises. The result is int64, or uint64 if `fill` is, whatever the operands
    are, and `fill` stands for one that does not fit.
    """
    if fill is None:
        return fastgcd.lcm(a, b)
    result, marker = math.lcm(a, b), operator.index(fill)
    bits = 64 if isinstance(fill, np.uint64) or marker >= 2**63 else 63
    return marker if result >> bits else result


def exgcd(a: Integer, b: Integer) -> tuple[int, int, int]:
    """Returns (g, x, y) with a*x + b*y == g, as fastgcd.exgcd gives."""
    return fastgcd.exgcd(a, b)


def table_gcd(tables: fastgcd.Tables, a: Integer, b: Integer) -> int:
    """Returns the gcd by the O(1) query. Pass `tables` to the compiled function as an argument."""
    return tables.gcd(a, b)


def _register_everything() -> None:
    """Gives Numba the planner of each function and method: see _calls.py."""
    planners: dict[object, Planner] = {
        gcd: _gcds.gcd_of_pair,
        lcm: _gcds.lcm_of_pair,
        exgcd: _gcds.exgcd,
        table_gcd: _gcds.table_gcd,
        fastgcd.gcd: _gcds.gcd,
        fastgcd.lcm: _gcds.lcm,
        fastgcd.exgcd: _gcds.exgcd,
        fastgcd.binary_gcd: _gcds.binary_gcd,
        fastgcd.modinv: _modular.modinv,
        fastgcd.modmul: _modular.modmul,
        fastgcd.modpow: _modular.modpow,
        fastgcd.crt: _equations.crt,
        fastgcd.solve_diophantine: _equations.solve_diophantine,
    }
    methods: dict[str, Planner] = {
        "gcd": _gcds.table_gcd,
        "lcm": _gcds.table_lcm,
        "exgcd": _gcds.table_exgcd,
        "decompose": _lookups.decompose,
    }
    factoring = {"factorize": _factors.factorize, "divisors": _factors.divisors}
    for name, plan in (_lookups.PLANNERS | factoring).items():
        planners[getattr(fastgcd, name)] = _lookups.of_the_package(plan)
        methods[name] = _lookups.of_tables(plan)
    numba_types = {each: register_function(each, planner) for each, planner in planners.items()}
    register_methods(_TablesType, methods)
    attributes = {"limit": types.int64}
    register_attributes(_TablesType, lambda _, name: attributes.get(name))
    _refusals.register(numba_types, {*methods, *attributes})
    _ufuncs.register()
    # These come last. Until now, a thread that passes a Tables has waited for this import in the
    # property _numba_type_. Numba reads that at every call, so a plain value now takes its place.
    extending.typeof_impl.register(fastgcd.Tables, _tables.type_of_tables)
    TableFile._numba_type_ = _TablesType()  # type: ignore[method-assign]


_register_everything()


def _entry_point() -> None:
    """Numba calls this once. Importing the package has done the work."""
