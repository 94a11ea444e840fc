"""Plans the calls of factorize and divisors. `table_at` emits the address of their table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils

from ._calls import Plan, integer_type, may_be_below
from ._factor_dict import FactorDictType
from ._machine import WORD
from ._site import Site


def _factor(site: Site, table: Any, integer: Any) -> tuple[Any, list[Any]]:
    """Emits the factoring of the last operand. Gives the dict, and the addresses of its arrays."""
    builder, n = site.builder, site.bits(-1)
    message = "n must be positive, not 0; every prime divides it, so leave it out"
    site.raise_if(cgutils.is_null(builder, n), ValueError, message)
    site.raise_if(site.is_negative(-1), ValueError, "n must be positive; pass its absolute value")
    factors = site.context.make_helper(builder, FactorDictType(integer))
    arrays = [factors._get_ptr_by_name(name) for name in ("primes", "exponents")]
    factors.count = site.call_c("factorize", table, n, *arrays)
    return factors, arrays


def _risk(name: str, n: Any) -> str | None:
    risk = f"the ValueError of {name}; check beforehand that every n is positive"
    return risk if may_be_below(n, 1) else None


def factorize(n: Any, table_at: Callable[[Site], Any]) -> Plan:
    integer = integer_type(n)

    def emit(site: Site) -> Any:
        factors, _ = _factor(site, table_at(site), integer)
        return factors._getvalue()

    return Plan(FactorDictType(integer), emit, _risk("factorize", n))


def divisors(n: Any, table_at: Callable[[Site], Any]) -> Plan:
    integer = integer_type(n)

    def emit(site: Site) -> Any:
        context, builder = site.context, site.builder
        factors, (primes, exponents) = _factor(site, table_at(site), integer)
        size = cgutils.alloca_once_value(builder, WORD(1))
        with cgutils.for_range(builder, factors.count) as loop:
            exponent = builder.load(builder.gep(exponents, [WORD(0), loop.index]))
            builder.store(builder.mul(builder.load(size), builder.add(exponent, WORD(1))), size)
        array = context.compile_internal(
            builder,
            lambda size: np.empty(size, integer),
            site.result_type(types.intp),
            [builder.load(size)],
        )
        room = context.make_array(site.result_type)(context, builder, array).data
        site.call_c("divisors", factors.count, primes, exponents, room)
        return array

    return Plan(types.Array(integer, 1, "C"), emit, _risk("divisors", n))
