"""Plans the calls of is_prime and the other lookups, in a Tables or in the package's own table."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import types
from numba.core import cgutils

from .._native import lib
from .._tables.lookups import LOOKUPS
from ._calls import Plan, Planner, integer_type, may_be_below
from ._machine import WORD, load_field, publish
from ._site import Site
from ._tables import package_table_address

# Plans a call on one integer, given a function that emits the address of the table to read.
TablePlanner = Callable[[Any, Callable[[Site], Any]], Plan]

for _name, _record in LOOKUPS.items():
    publish(f"fg_word_{_name}", _record.word)


def of_tables(plan: TablePlanner) -> Planner:
    return lambda tables, n: plan(n, Site.table)


def of_the_package(plan: TablePlanner) -> Planner:
    return lambda n: plan(n, lambda site: package_table_address(site.context, site.builder))


def _plan(name: str, n: Any, table_at: Callable[[Site], Any]) -> Plan:
    """Plans one lookup. n is the last operand, and table_at emits the table's address."""
    result_type, answers = integer_type(n), LOOKUPS[name].answers

    def emit_truth(site: Site) -> Any:
        value = site.builder.select(site.is_negative(-1), WORD(0), site.bits(-1))
        return cgutils.is_not_null(site.builder, site.call_c(name, table_at(site), value))

    def emit(site: Site) -> Any:
        message = f"{name}: n must be positive or 0; pass its absolute value"
        site.raise_if(site.is_negative(-1), ValueError, message)
        return site.call_c(name, table_at(site), site.bits(-1))

    def emit_checked(site: Site) -> Any:
        answer, builder = emit(site), site.builder
        is_positive = cgutils.is_not_null(builder, site.bits(-1))
        # The C function returns 0 for an answer that does not fit 64 bits.
        wrapped = builder.and_(is_positive, cgutils.is_null(builder, answer))
        return site.fitted(answer, wrapped=wrapped)

    if answers == lib.FG_TRUTH:
        return Plan(types.boolean, emit_truth)
    if answers == lib.FG_PAST_N:
        risk = f"{name}'s errors; check beforehand that every n is from 0 to 10**18"
        return Plan(result_type, emit_checked, risk)
    risk = f"{name}'s ValueError; check beforehand that no n is negative, and pass np.uint64(n)"
    result_type = types.int64 if answers == lib.FG_SIGN else result_type
    return Plan(result_type, emit, risk if may_be_below(n, 0) else None)


PLANNERS: dict[str, TablePlanner] = {name: partial(_plan, name) for name in LOOKUPS}


def _emit_decompose(site: Site) -> Any:
    builder, table, n = site.builder, site.table(), site.bits(1)
    limit = load_field(builder, table, "limit")
    is_outside = builder.icmp_unsigned(">=", builder.sub(n, WORD(1)), limit)
    message = "decompose: n must be from 1 to tables.limit; a table can reach 2**32 - 1 at most"
    site.raise_if(is_outside, ValueError, message)
    room = cgutils.alloca_once(builder, WORD, size=2)
    largest = site.call_c("decompose", table, n, room)
    smaller = [builder.load(builder.gep(room, [WORD(i)])) for i in range(2)]
    return site.context.make_tuple(builder, site.result_type, [*smaller, largest])


def decompose(tables: Any, n: Any) -> Plan:
    risk = "decompose's ValueError; check beforehand that every n is from 1 to tables.limit"
    return Plan(types.UniTuple(integer_type(n), 3), _emit_decompose, risk)
