"""Tells the user what to write in place of a function or a method that cannot be compiled."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import Any, NoReturn

from numba.core.errors import TypingError

import fastgcd

from ._calls import Plan, Planner, register_attributes, register_function
from ._tables import TablesType

_OUTSIDE = "call it outside the compiled function, and pass the result in"
_GCD_LOOP = "write a loop over `g = fastgcd.gcd(g, x)`, from g = 0"
_LCM_LOOP = "write a loop over `m = fastgcd.lcm(m, x)`, from m = 1"
_REMEDIES = {
    "prime_factors": "write `for p, e in fastgcd.factorize(n).items()` for each value",
    "gcd_reduce": _GCD_LOOP,
    "gcd_accumulate": _GCD_LOOP,
    "lcm_reduce": _LCM_LOOP,
    "lcm_accumulate": _LCM_LOOP,
    "reduce_fraction": "divide two int64 by their fastgcd.gcd, if the denominator is positive",
}


def refuse(name: str, remedy: str = _OUTSIDE) -> NoReturn:
    raise TypingError(f"{name} cannot be compiled, so {remedy}")


def refusing(name: str, remedy: str = _OUTSIDE) -> Planner:
    """Makes a planner that refuses every call."""

    def planner(*operands: Any, **keywords: Any) -> Plan:
        refuse(name, remedy)

    return planner


def _refuse_attributes(
    numba_type: Any, owner: Any, shown_as: str, compiled: Container[str] = ()
) -> None:
    """Refuses each public attribute of `owner` whose name is not in `compiled`."""

    def resolve(_: Any, name: str) -> None:
        if hasattr(owner, name) and not name.startswith("_") and name not in compiled:
            refuse(f"{shown_as}.{name}", _REMEDIES.get(name, _OUTSIDE))

    register_attributes(numba_type, resolve)


def register(functions: Mapping[Any, Any], of_tables: Container[str]) -> None:
    """Refuses all of the package but what compiles.

    `functions` maps each function that compiles to its Numba type, and `of_tables` names the
    methods and attributes of Tables that do.
    """
    for name in fastgcd.__all__:
        member = getattr(fastgcd, name)
        if isinstance(member, type) and issubclass(member, Exception):
            continue
        shown_as = f"fastgcd.{name}"
        numba_type = functions.get(member) or register_function(
            member, refusing(shown_as, _REMEDIES.get(name, _OUTSIDE))
        )
        _refuse_attributes(numba_type, member, shown_as)
    _refuse_attributes(TablesType, fastgcd.Tables, "Tables", of_tables)
