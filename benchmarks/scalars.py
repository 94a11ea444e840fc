"""Times single calls from Python, and defines the loops that other sections use as peers."""

# mypy: allow-untyped-decorators

import math
from typing import Any

import flint
import gmpy2
import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

import fastgcd

from . import harness as h
from .harness import MILLION

CALLS = 100_000


def _same(found: Any, expected: Any) -> bool:
    return bool(found == expected)


def calls() -> None:
    h.comparison("One call on Python ints", "ns")
    peers: list[tuple[h.Call, h.Call, str, tuple[float | None, ...]]] = [
        (fastgcd.gcd, math.gcd, "`math.gcd`", (2, 3)),
        (fastgcd.gcd, gmpy2.gcd, "`gmpy2.gcd`", (None, None)),
        (fastgcd.lcm, math.lcm, "`math.lcm`", (1, 1)),
        (fastgcd.exgcd, gmpy2.gcdext, "`gmpy2.gcdext`", (3, 2)),
    ]
    for ours, peer, name, targets in peers:
        for size, bound, target in zip(
            ("below 10\\*\\*6", "62 bits"), (MILLION, 2**62), targets, strict=True
        ):
            result = h.compare(h.looped(ours), h.looped(peer), h.int_pairs(bound), _same, 15)
            h.row(f"{ours.__name__}, {size}", name, result, CALLS, target)
    # This peer computes something else. It shows the least time that any call takes to return a
    # tuple of new ints.
    result = h.compare(
        h.looped(fastgcd.exgcd), h.looped(divmod), h.int_pairs(MILLION), lambda *_: True, 15
    )
    h.row("exgcd, below 10\\*\\*6", "`divmod`, for scale", result, CALLS)


@numba.njit
def _binary_gcd(a: int, b: int) -> int:
    if a == 0 or b == 0:
        return a | b
    twos: int = trailing_zeros(a | b)
    a >>= trailing_zeros(a)
    while b:
        b >>= trailing_zeros(b)
        a, b = min(a, b), abs(a - b)
    return a << twos


def _compiled_loop(function: h.Call) -> Any:
    @numba.njit
    def loop(a: Any, b: Any) -> Any:
        out = np.empty_like(a)
        for i in range(a.size):
            out[i] = function(a[i], b[i])
        return out

    return loop


numba_binary_gcd = _compiled_loop(_binary_gcd)


def gmpy2_loop(a: Any, b: Any) -> Any:
    return list(map(gmpy2.gcd, a.tolist(), b.tolist()))


def flint_loop(a: Any, b: Any) -> Any:
    return list(map(flint.fmpz.gcd, map(flint.fmpz, a.tolist()), b.tolist()))
