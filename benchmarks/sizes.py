"""Measures whether an element costs the same at every length, in a process that has done no more.

malloc keeps more memory for reuse once a process has freed a large array. A long benchmark run
therefore never sees the page faults that a user's program may meet, so each figure here comes from
a new process.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np

import fastgcd

from . import harness as h
from .harness import MILLION

_LENGTHS = (30_000, 100_000, 260_000, MILLION, 3 * MILLION, 10 * MILLION)
_TARGET = 1.7
_PRIME = 1_000_003


@cache
def _tables() -> fastgcd.Tables:
    return fastgcd.Tables.default(MILLION)


@cache
def _counting(stop: int, step: int) -> Any:
    return np.arange(0, stop, step)


# Each call takes three int64 arrays of values from 1 to 10**6.
_CALLS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "gcd": lambda a, b, c: fastgcd.gcd(a, b),
    "gcd of three": fastgcd.gcd,
    "gcd, strided": lambda a, b, c: fastgcd.gcd(a[::-1], b[::-1]),
    "gcd, with out=": lambda a, b, c: fastgcd.gcd(a, b, out=c),
    "lcm": lambda a, b, c: fastgcd.lcm(a, b),
    "lcm of three": fastgcd.lcm,
    "binary_gcd": lambda a, b, c: fastgcd.binary_gcd(a, b),
    "exgcd": lambda a, b, c: fastgcd.exgcd(a, b),
    "reduce_fraction": lambda a, b, c: fastgcd.reduce_fraction(a, b),
    "modinv": lambda a, b, c: fastgcd.modinv(a, _PRIME),
    "modmul": fastgcd.modmul,
    "modpow": lambda a, b, c: fastgcd.modpow(a, 5, _PRIME),
    "solve_diophantine": partial(fastgcd.solve_diophantine, fill=-1),
    "crt, shared moduli": lambda a, b, c: fastgcd.crt([a, b], [_PRIME, 999_983]),
    "crt, shared moduli, with fill=": lambda a, b, c: fastgcd.crt([a, b], [600, 1000], fill=-1),
    "crt, moduli for each system": lambda a, b, c: fastgcd.crt([a, a], [b, c]),
    "gcd_reduce": lambda a, b, c: fastgcd.gcd_reduce(a.reshape(-1, 4), axis=1),
    "lcm_reduce": lambda a, b, c: fastgcd.lcm_reduce(a.reshape(2, -1), axis=0),
    "gcd_accumulate": lambda a, b, c: fastgcd.gcd_accumulate(a.reshape(-1, 4), axis=1),
    "gcd.reduceat": lambda a, b, c: fastgcd.gcd.reduceat(a, _counting(a.size, 4)),
    "gcd.at": lambda a, b, c: fastgcd.gcd.at(c, _counting(a.size, 1), b),
    "gcd.outer": lambda a, b, c: fastgcd.gcd.outer(a[: a.size // 20], b[:20]),
    "primitive": lambda a, b, c: fastgcd.primitive(a.reshape(-1, 4)),
    "primitive, of columns": lambda a, b, c: fastgcd.primitive(a.reshape(4, -1), axis=0),
    "grid_step": lambda a, b, c: fastgcd.grid_step(a.reshape(-1, 4), axis=1),
    "is_prime": lambda a, b, c: fastgcd.is_prime(a),
    "totient": lambda a, b, c: fastgcd.totient(a),
    "prime_factors": lambda a, b, c: fastgcd.prime_factors(a),
    "decompose": lambda a, b, c: _tables().decompose(a),
}


def _cost_here(name: str, length: int) -> float:
    """Returns the nanoseconds for one element: the median of some calls, after three to warm up."""
    fastgcd.set_threads(1)
    arrays = [h.below(MILLION, n=length) for _ in range(3)]
    times = []
    for _ in range(3 + max(2, 2 * MILLION // length)):
        start = time.perf_counter()
        _CALLS[name](*arrays)
        times.append(time.perf_counter() - start)
    return statistics.median(times[3:]) * 1e9 / length


def _cost_in_a_new_process(name: str, length: int) -> float:
    command = [sys.executable, "-m", __name__, name, str(length)]
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def sweep(names: Iterable[str] = _CALLS) -> None:
    title = "The cost of an element in a new process, against that at 10\\*\\*6"
    h.table(title, "call", "ns at 10\\*\\*6", *(f"{n:,}" for n in _LENGTHS), "target, at most")
    _tables()
    for name in names:
        costs = {length: _cost_in_a_new_process(name, length) for length in _LENGTHS}
        if max(costs.values()) > _TARGET * costs[MILLION]:
            # The processes ran under different loads, so check a miss by measuring the row again.
            costs = {n: min(cost, _cost_in_a_new_process(name, n)) for n, cost in costs.items()}
        ratios = [cost / costs[MILLION] for cost in costs.values()]
        verdict = f"{_TARGET}" + (" **missed**" if max(ratios) > _TARGET else "")
        h.line(name, *map(h.figure, [costs[MILLION], *ratios]), verdict)


if __name__ == "__main__":
    print(_cost_here(sys.argv[1], int(sys.argv[2])))
