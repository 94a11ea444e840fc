"""Implements the algorithms on Python ints of any size.

The gcds and the inverse come from the C code. gmpy2 is optional, and is used only where it is
faster: on very long ints, and for modpow.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from ._errors import NotInvertibleError, Refusal, brief, make_error
from ._native import entry
from ._system import no_fork

# gmpy2 cannot be interrupted by Ctrl-C, so modpow uses it only while the bits of the exponent times
# the bits of the modulus are below this.
_GMP_POWER = 1 << 28


@cache
def _gmpy2() -> Any:
    try:
        with no_fork:
            import gmpy2
    except ImportError:
        return None
    return gmpy2


def _by_gmpy2(name: str, a: int, b: int) -> Any:
    """Calls gmpy2's function of this name for the C code, which has found a and b very long.

    Returns NotImplemented if gmpy2 is not installed, and None if `invert` has no answer.
    """
    if not (gmpy2 := _gmpy2()):
        return NotImplemented
    if name == "invert" and b < 0:
        return None
    try:
        result = getattr(gmpy2, name)(a, b)
    except ZeroDivisionError:
        return None
    return tuple(map(int, result)) if name == "gcdext" else int(result)


entry.offer_long_ints_to(_by_gmpy2)
gcd_of_ints, lcm_of_ints, exgcd = entry.gcd_of_ints, entry.lcm_of_ints, entry.exgcd_of_ints
# Gives the inverse of an int a modulo an int m, or NotImplemented if there is none.
try_modinv = partial(entry.attempt, "modinv")


def exgcd_of_many(values: Sequence[int]) -> tuple[int, ...]:
    """Returns the gcd g and a coefficient for each value, none above the sum of the magnitudes.

    Let p, the pivot, be the nonzero value of least magnitude. The other values' coefficients matter
    only modulo |p| / g, so each is reduced to the residue that is closest to 0. The coefficient of
    p is then at most 1 plus half the sum of the other magnitudes.
    """
    if not any(values):
        return (0,) * (1 + len(values))
    pivot = min(range(len(values)), key=lambda i: (not values[i], abs(values[i])))
    g, steps = abs(values[pivot]), []
    for value in values:
        g, of_earlier, own = exgcd(g, value) if value % g else (g, 1, 0)
        steps.append((of_earlier, own))
    period, scale, coefficients = abs(values[pivot]) // g, 1, []
    for of_earlier, own in reversed(steps):
        coefficients.append((own * scale + period // 2) % period - period // 2)
        scale = scale * of_earlier % period
    coefficients.reverse()
    rest = g - sum(map(int.__mul__, coefficients, values))
    coefficients[pivot] += rest // values[pivot]
    return g, *coefficients


def _check_modulus(m: int) -> None:
    if m < 1:
        raise ValueError(f"the modulus must be at least 1, not {brief(m)}")


def modinv(a: int, m: int, remedy: str = "pass fill= to get a placeholder instead") -> int:
    _check_modulus(m)
    inverse: int = try_modinv(a, m)
    if inverse is NotImplemented:
        shared = brief(gcd_of_ints(a, m))
        cause = f"{brief(a)} has no inverse modulo {brief(m)}: their gcd is {shared}"
        raise make_error(NotInvertibleError, Refusal(cause, remedy))
    return inverse


def modmul(a: int, b: int, m: int) -> int:
    _check_modulus(m)
    return a * b % m


def modpow(a: int, e: int, m: int) -> int:
    _check_modulus(m)
    if e < 0:
        a, e = modinv(a, m, "a negative exponent needs one, so drop or mask this value"), -e
    if m > 1 and e.bit_length() * m.bit_length() < _GMP_POWER and (gmpy2 := _gmpy2()):
        return int(gmpy2.powmod(a, e, m))
    return pow(a, e, m)


def reduce_fraction(numerator: int, denominator: int) -> tuple[int, int]:
    if denominator == 0:
        cause = f"the fraction {brief(numerator)}/0 has a zero denominator"
        raise make_error(ZeroDivisionError, Refusal(cause, "drop or mask it first"))
    divisor = gcd_of_ints(numerator, denominator) * (-1 if denominator < 0 else 1)
    return numerator // divisor, denominator // divisor


def lcm_of(values: Sequence[int], cap: int | None = None) -> int:
    """Returns the lcm, or `cap` as soon as the lcm is known to be at least that."""
    if cap is None or 0 in values:
        return lcm_of_ints(*values)
    running = 1
    for value in values:
        running = lcm_of_ints(running, value)
        if running >= cap:
            return cap
    return running
