"""Plans the calls of gcd, lcm and exgcd, with a table and without."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError

from . import _query
from ._calls import Plan, integer_type
from ._machine import WORD, finish_reads
from ._site import Site, overflow_message
from ._tables import TablesType

# Emits the gcd of two words.
PairGcd = Callable[[Site, Any, Any], Any]

# A gcd overflows only for -2**63 beside itself or 0. That is too rare to warn every loop about.
_LCM_RISK = "lcm's OverflowError; call fastgcd.numba.lcm(a, b, fill=-1), and look for -1 afterwards"


def gcd_in_c(site: Site, a: Any, b: Any) -> Any:
    return site.call_c("gcd", a, b)


def _binary_gcd_in_c(site: Site, a: Any, b: Any) -> Any:
    return site.call_c("binary_gcd", a, b)


def _gcd_by_table(site: Site, a: Any, b: Any) -> Any:
    result = site.call_compiled(_query.table_gcd, site.table(), a, b)
    finish_reads(site.builder, result)
    return result


def plan_gcd(result_type: Any, pair_gcd: PairGcd) -> Plan:
    def emit(site: Site) -> Any:
        return site.fitted(reduce(partial(pair_gcd, site), site.magnitudes()))

    return Plan(result_type, emit)


def plan_lcm(result_type: Any, pair_gcd: PairGcd) -> Plan:
    def emit(site: Site) -> Any:
        result, wrapped = _emit_lcm(site, pair_gcd, site.magnitudes())
        return site.fitted(result, wrapped=wrapped)

    return Plan(result_type, emit, _LCM_RISK)


def _emit_lcm(site: Site, pair_gcd: PairGcd, words: Sequence[Any]) -> tuple[Any, Any]:
    """Emits the lcm of words, and whether it has wrapped past 64 bits."""
    builder = site.builder
    result, wrapped = words[0], cgutils.false_bit
    for word in words[1:]:
        shared = pair_gcd(site, result, word)
        divisor = builder.select(cgutils.is_null(builder, shared), WORD(1), shared)
        product = builder.umul_with_overflow(builder.udiv(result, divisor), word)
        result = builder.extract_value(product, 0)
        wrapped = builder.or_(wrapped, builder.extract_value(product, 1))
        # A 0 makes the lcm 0, however large it was before.
        wrapped = builder.and_(wrapped, cgutils.is_not_null(builder, word))
    return result, wrapped


def _emit_lcm_or_fill(site: Site) -> Any:
    result, wrapped = _emit_lcm(site, gcd_in_c, [site.magnitude(0), site.magnitude(1)])
    too_large = site.builder.or_(wrapped, site.exceeds(result, site.result_type))
    fill = site.fill(2, too_large, OverflowError, overflow_message(site.result_type))
    return site.builder.select(too_large, fill, result)


def _emit_exgcd(site: Site) -> Any:
    cofactors = cgutils.alloca_once(site.builder, WORD, size=2)
    g = site.call_c("exgcd", *site.magnitudes(), cofactors)
    results = [site.fitted(g, site.result_type[0])]
    for index, position in enumerate((-2, -1)):  # a Tables may come before the two integers
        cofactor = site.builder.load(site.builder.gep(cofactors, [WORD(index)]))
        results.append(site.negated_if(site.is_negative(position), cofactor))
    return site.context.make_tuple(site.builder, site.result_type, results)


def gcd(first: Any, *others: Any) -> Plan:
    return plan_gcd(integer_type(first, *others), gcd_in_c)


def lcm(first: Any, *others: Any) -> Plan:
    return plan_lcm(integer_type(first, *others), gcd_in_c)


def gcd_of_pair(a: Any, b: Any) -> Plan:
    return gcd(a, b)


def lcm_of_pair(a: Any, b: Any, fill: Any = None) -> Plan:
    plain = lcm(a, b)
    return plain if cgutils.is_nonelike(fill) else Plan(integer_type(fill), _emit_lcm_or_fill)


def binary_gcd(a: Any, b: Any) -> Plan:
    return plan_gcd(integer_type(a, b), _binary_gcd_in_c)


def exgcd(a: Any, b: Any) -> Plan:
    return Plan(types.Tuple([integer_type(a, b), types.int64, types.int64]), _emit_exgcd)


def table_gcd(tables: Any, a: Any, b: Any) -> Plan:
    if not isinstance(tables, TablesType):
        raise TypingError(f"the first argument of table_gcd must be fastgcd.Tables, not {tables}")
    return plan_gcd(integer_type(a, b), _gcd_by_table)


def table_lcm(tables: Any, a: Any, b: Any) -> Plan:
    return plan_lcm(integer_type(a, b), _gcd_by_table)


def table_exgcd(tables: Any, a: Any, b: Any) -> Plan:
    return exgcd(a, b)
