"""Times gcd, lcm, modinv and exgcd on Python ints of more than 64 bits."""

import json
import math
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from random import getrandbits, randrange
from typing import Any
from unittest.mock import patch

import gmpy2
import numpy as np

import fastgcd
from fastgcd import _integers

from . import builds
from . import harness as h

Pair = Callable[[], tuple[int, int]]

PEERS: dict[str, list[h.Call]] = {
    "gcd": [math.gcd, gmpy2.gcd],
    "lcm": [math.lcm, gmpy2.lcm],
    "modinv": [gmpy2.invert],
    "exgcd": [gmpy2.gcdext],
}
# For each width in bits, the targets in the order of PEERS.
TARGETS: dict[int, tuple[float | None, ...]] = {
    65: (None, None, None, None),
    128: (1.2, 1, 1.5, 1.3),
    **dict.fromkeys([256, 512, 1024], (1.5, 1, 1.6, 1.3)),
    2048: (1.5, 1, 1.25, 1.1),
    4096: (1.5, 1, 1, 0.9),
    8192: (0.9, 0.9, 0.9, 0.9),
    65536: (0.9, 0.9, 0.9, 0.9),
}


def _exactly(bits: int) -> int:
    return getrandbits(bits) | 1 << bits - 1


def _random(bits: int) -> tuple[int, int]:
    return _exactly(bits), _exactly(bits)


def _invertible(bits: int, parity: int = 1) -> tuple[int, int]:
    while True:
        a, m = _exactly(bits), _exactly(bits) & ~1 | parity
        if gmpy2.gcd(a, m) == 1:
            return a, m


def _operands(name: str, bits: int) -> Pair:
    return partial(_invertible if name == "modinv" else _random, bits)


def _inverse_by_pow(a: int, m: int) -> int:
    return pow(a, -1, m)


def _looped(function: h.Call) -> h.Call:
    return lambda first, second: list(map(function, first, second))


def _compare(
    ours: h.Call, peers: list[h.Call], pair: Pair, count: int, rounds: int = 11
) -> h.Result:
    """Returns the time of one call, beside that of the fastest peer."""

    def data() -> Any:
        return list(zip(*(pair() for _ in range(count)), strict=True))

    results = [h.compare(_looped(ours), _looped(peer), data, list.__eq__, rounds) for peer in peers]
    return h.Result(*(seconds / count for seconds in min(results, key=lambda each: each.ratio)))


def _ratios() -> dict[str, list[float]]:
    """Returns, for each function, how many times faster it is at each width."""
    return {
        name: [
            _compare(getattr(fastgcd, name), peers, _operands(name, bits), 1 + 2**19 // bits).ratio
            for bits in TARGETS
        ]
        for name, peers in PEERS.items()
    }


@cache
def ratios_by_build() -> dict[str, dict[str, list[float]]]:
    """Runs `_ratios` on the local build, and on the Linux wheel if there is one."""
    found = {"the local build": _ratios()}
    with builds.unpacked_wheel() as folder:
        if folder:
            folders = [folder, str(Path(__file__).parent.parent)]
            code = (
                f"import json, sys; sys.path[:0] = {folders}; import {__name__} as m; "
                "print(json.dumps(m._ratios()))"
            )
            found["the wheel, by Zig"] = json.loads(
                subprocess.check_output([sys.executable, "-c", code])
            )
    return found


def _by_width() -> None:
    """Prints the ratios. Up to 4,096 bits gmpy2 is never asked, so they hold without it too."""
    for build, ratios in ratios_by_build().items():
        title = f"Long ints with {build}: times faster than the faster of `math` and gmpy2 (target)"
        h.table(title, "bits", *PEERS)
        for i, (bits, targets) in enumerate(TARGETS.items()):
            cells = zip((each[i] for each in ratios.values()), targets, strict=True)
            h.line(
                f"{bits:,}",
                *(f"{h.figure(x)} ({h.verdict(x, goal) or 'none'})" for x, goal in cells),
            )


def _very_long() -> None:
    h.comparison("Very long ints", "ms")
    for name, peers in PEERS.items():
        result = _compare(getattr(fastgcd, name), peers[-1:], _operands(name, 10**6), 1, 3)
        h.row(f"{name}, 10\\*\\*6 bits", "gmpy2", result, 10**6, 0.9)
    cases: list[tuple[str, int, str, h.Call, float]] = [
        ("gcd", 10**6, "`math.gcd`", math.gcd, 1),
        ("gcd", 20_000, "`math.gcd`", math.gcd, 1),
        ("modinv", 100_000, "`pow`", _inverse_by_pow, 10),
        ("modinv", 20_000, "`pow`", _inverse_by_pow, 10),
    ]
    with patch.object(_integers, "_gmpy2", lambda: None):
        for name, bits, peer_name, peer, target in cases:
            result = _compare(getattr(fastgcd, name), [peer], _operands(name, bits), 1, 3)
            h.row(f"{name}, {bits:,} bits, without gmpy2", peer_name, result, 10**6, target)


def _times(bits: int, first: int, second: int) -> tuple[int, int]:
    shared = _exactly(bits)
    return shared * first, shared * second


def _special_pairs() -> None:
    h.comparison("Special pairs of long ints", "ns")
    gcds: list[tuple[str, Pair, float]] = [
        ("Fibonacci pairs", lambda: tuple(map(int, gmpy2.fib2(randrange(1400, 1550)))), 1),  # type: ignore[list-item, return-value]
        ("half the bits shared", lambda: _times(512, *_random(512)), 1),
        ("one a quarter as long", lambda: (_exactly(1024), _exactly(256)), 1),
        ("a and a + 2", lambda: (a := _exactly(1024), a + 2), 0.6),
        ("a \\* 997 and a \\* 641", lambda: _times(1014, 997, 641), 0.6),
    ]
    for work, pair, target in gcds:
        result = _compare(fastgcd.gcd, PEERS["gcd"], pair, 150)
        h.row(f"gcd, 1,024 bits, {work}", "`math` or gmpy2", result, 1, target)

    def exponent_and_totient() -> tuple[int, int]:
        return 65537, 2 * (_exactly(2030) * 65537 + randrange(1, 65537))

    for name, peer in ("`pow`", _inverse_by_pow), ("`gmpy2.invert`", gmpy2.invert):
        result = _compare(fastgcd.modinv, [peer], exponent_and_totient, 300)
        h.row("modinv of 65537, 2,048 bits", name, result, 1)
    result = h.compare(
        _looped(fastgcd.modinv),
        _looped(fastgcd.exgcd),
        lambda: list(zip(*(_invertible(2048, parity=0) for _ in range(100)), strict=True)),
        lambda inverses, triples: all(
            x == y for x, (_, y, _) in zip(inverses, triples, strict=True) if y > 0
        ),
        rounds=21,
    )
    h.row("modinv, an even modulus of 2,048 bits", "`fastgcd.exgcd`", result, 100, 1)

    def arrays() -> Any:
        return [np.array([_exactly(256) for _ in range(5000)], object) for _ in "ab"]

    result = h.compare(fastgcd.gcd, _looped(gmpy2.gcd), arrays)
    h.row("gcd, object arrays of 256 bits", "a `gmpy2.gcd` loop", result, 5000, 0.9)
    result = h.compare(
        fastgcd.exgcd, _looped(gmpy2.gcdext), arrays, lambda x, y: [*zip(*x, strict=True)] == y
    )
    h.row("exgcd, object arrays of 256 bits", "a `gmpy2.gcdext` loop", result, 5000, 1)


def long_ints() -> None:
    _by_width()
    _special_pairs()
    _very_long()
