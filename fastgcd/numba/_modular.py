"""Plans the calls of modmul, modpow and modinv. C does the arithmetic on magnitudes."""

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import cgutils

from .._errors import NotInvertibleError
from ._calls import Plan, integer_type, may_be_below
from ._site import Site

_MODULUS_RISK = (
    "the ValueError for a modulus below 1; make the modulus a constant, or check it beforehand"
)
_INVERSE_RISK = "NotInvertibleError; call fastgcd.modinv(a, m, fill=-1), and look for -1 afterwards"


def checked_modulus(site: Site, position: int) -> Any:
    modulus = site.bits(position)
    is_invalid = site.builder.or_(
        site.is_negative(position), cgutils.is_null(site.builder, modulus)
    )
    site.raise_if(is_invalid, ValueError, "the modulus must be at least 1")
    return modulus


def _negated_residue_if(site: Site, condition: Any, residue: Any, modulus: Any) -> Any:
    changes = site.builder.and_(condition, cgutils.is_not_null(site.builder, residue))
    return site.builder.select(changes, site.builder.sub(modulus, residue), residue)


def _inverse(site: Site, modulus: Any) -> tuple[Any, Any]:
    """Emits the inverse of the first operand's magnitude, and whether it has none."""
    inverse = site.call_c("modinv", site.magnitude(0), modulus)
    return inverse, site.builder.icmp_unsigned("==", inverse, modulus)


def _emit_modmul(site: Site) -> Any:
    modulus = checked_modulus(site, 2)
    product = site.call_c("modmul", site.magnitude(0), site.magnitude(1), modulus)
    is_negative = site.builder.xor(site.is_negative(0), site.is_negative(1))
    return _negated_residue_if(site, is_negative, product, modulus)


def _emit_modpow(site: Site) -> Any:
    builder = site.builder
    modulus, exponent = checked_modulus(site, 2), site.magnitude(1)
    base = cgutils.alloca_once_value(builder, site.magnitude(0))
    with cgutils.if_unlikely(builder, site.is_negative(1)):
        inverse, has_none = _inverse(site, modulus)
        message = "a has no inverse modulo m; for a negative exponent, gcd(a, m) must be 1"
        site.raise_if(has_none, NotInvertibleError, message)
        builder.store(inverse, base)
    power = site.call_c("modpow", builder.load(base), exponent, modulus)
    is_odd = builder.trunc(exponent, cgutils.bool_t)
    return _negated_residue_if(site, builder.and_(site.is_negative(0), is_odd), power, modulus)


def _emit_modinv(site: Site) -> Any:
    modulus = checked_modulus(site, 1)
    inverse, has_none = _inverse(site, modulus)
    message = "a has no inverse modulo m; pass fill= to get a placeholder instead"
    fill = site.fill(2, has_none, NotInvertibleError, message)
    inverse = _negated_residue_if(site, site.is_negative(0), inverse, modulus)
    return site.builder.select(has_none, fill, inverse)


def _modulus_risk(m: Any) -> str | None:
    return _MODULUS_RISK if may_be_below(m, 1) else None


def modmul(a: Any, b: Any, m: Any) -> Plan:
    return Plan(integer_type(a, b, m), _emit_modmul, _modulus_risk(m))


def modpow(a: Any, e: Any, m: Any) -> Plan:
    result_type, risk = integer_type(a, e, m), _modulus_risk(m)
    if may_be_below(e, 0):
        risk = (
            "modpow's errors; check beforehand that the modulus is at least 1, and that no "
            "exponent is negative"
        )
    return Plan(result_type, _emit_modpow, risk)


def modinv(a: Any, m: Any, fill: Any = None) -> Plan:
    result_type = integer_type(a, m)
    if cgutils.is_nonelike(fill):
        return Plan(result_type, _emit_modinv, _INVERSE_RISK)
    # The result is below m or is the fill, so the type of a does not matter. It is often the index
    # of a parallel loop, which Numba makes uint64, and fill=-1 has to work there.
    result_type, risk = integer_type(m, fill), _modulus_risk(m)
    if result_type == types.uint64 and may_be_below(fill, 0):
        risk = "the OverflowError for a negative fill beside a uint64 modulus; pass fill=0"
    return Plan(result_type, _emit_modinv, risk)
