"""The exact algorithms, on Python ints of any size."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

from ._errors import NotInvertibleError, brief

_GMP_BITS = 64  # if either operand is shorter, converting for gmpy2 costs more than it saves


@cache
def _gmpy2() -> Any:
    try:
        import gmpy2
    except ImportError:
        return None
    return gmpy2


def _sign(value: int) -> int:
    return (value > 0) - (value < 0)


def gcd_of_pair(a: int, b: int) -> int:
    if a.bit_length() > _GMP_BITS < b.bit_length() and (gmpy2 := _gmpy2()):
        return int(gmpy2.gcd(a, b))
    return math.gcd(a, b)


def lcm_of_pair(a: int, b: int) -> int:
    if a.bit_length() > _GMP_BITS < b.bit_length() and (gmpy2 := _gmpy2()):
        return int(gmpy2.lcm(a, b))
    return math.lcm(a, b)


def exgcd(a: int, b: int) -> tuple[int, int, int]:
    if gmpy2 := _gmpy2():
        g, x, y = gmpy2.gcdext(a, b)
        return int(g), int(x), int(y)
    if b == 0:
        return abs(a), _sign(a), 0
    g = math.gcd(a, b)
    period = abs(b) // g
    x = pow(abs(a) // g, -1, period)
    x = _sign(a) * (x - period if 2 * x > period else x)
    return g, x, (g - a * x) // b


def modinv(a: int, m: int) -> int:
    if m < 1:
        raise ValueError(f"the modulus must be at least 1, not {brief(m)}")
    gmpy2 = _gmpy2()
    try:
        return int(gmpy2.invert(a, m)) if gmpy2 and m > 1 else pow(a, -1, m)
    except (ValueError, ZeroDivisionError):
        raise NotInvertibleError(
            f"{brief(a)} has no inverse modulo {brief(m)}: their gcd is {brief(math.gcd(a, m))}; "
            "pass fill= to get a placeholder instead"
        ) from None


def reduce_fraction(numerator: int, denominator: int) -> tuple[int, int]:
    if denominator == 0:
        raise ZeroDivisionError(
            f"the fraction {brief(numerator)}/0 has a zero denominator; drop or mask it first"
        )
    divisor = math.gcd(numerator, denominator) * _sign(denominator)
    return numerator // divisor, denominator // divisor


def lcm(*values: int) -> int:
    return lcm_of_pair(*values) if len(values) == 2 else lcm_of(values)


def lcm_of(values: Sequence[int], cap: int | None = None) -> int:
    """The lcm, or `cap` if that is smaller, in which case the rest is not computed."""
    if 0 in values:
        return 0
    if cap is not None:
        running = 1
        for value in values:
            if (running := math.lcm(running, value)) >= cap:
                return cap
        return running
    # A balanced tree keeps operands of like size, where one running value would grow at each step.
    level = [*values, 1]
    while len(level) > 1:
        level = [*map(lcm_of_pair, level[::2], [*level[1::2], 1])]
    return level[0]
