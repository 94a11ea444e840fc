"""Opens the tables, calls them, and races NumPy. scripts/quickstart runs this after precompute."""

import math
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

import fastgcd

Result = TypeVar("Result")


def timed(call: Callable[[], Result]) -> tuple[Result, float]:
    start = time.perf_counter()
    return call(), (time.perf_counter() - start) * 1000


def check(correct: bool, what: str) -> None:
    if not correct:
        sys.exit(f"{what} is wrong. Please report this, with the output of `fastgcd info`.")


def race(work: str, numpy: Callable[[], Any], own: Callable[[], Any]) -> None:
    (expected, theirs), (found, ours) = (
        min((timed(call) for _ in range(3)), key=lambda run: run[1]) for call in (numpy, own)
    )
    check(np.array_equal(found, expected), work)
    print(f"{work}:\n  NumPy {theirs:.1f} ms, fastgcd {ours:.2f} ms: {theirs / ours:.0f}x faster")


def main() -> None:
    fastgcd.set_threads(1)
    random = np.random.default_rng()
    tables, elapsed = timed(fastgcd.Tables.default)
    print(f"\n2. Open. Mapped the tables up to {tables.limit:,} in {elapsed:.1f} ms.\n\n3. Call.")
    print("tables.gcd(240, 46)        =", tables.gcd(240, 46))
    print("tables.lcm([4, 6, 15], 10) =", tables.lcm([4, 6, 15], 10))
    print("tables.exgcd(240, 46)      =", tables.exgcd(240, 46))
    print("tables.factorize(756)      =", tables.factorize(756))
    try:
        tables.lcm([219060189739591200], 43)
    except OverflowError as error:
        print(f"Where np.lcm wraps around, fastgcd raises:\n  {error}")

    print("\nWhat a table buys:")
    rows, columns = random.integers(1, 10**6, (2, 1000), dtype=np.int32)
    race(
        "gcd_outer, all pairs of 1000 x 1000",
        lambda: np.gcd.outer(rows, columns),
        lambda: tables.gcd_outer(rows, columns),
    )
    a, b = random.integers(1, 10**6, (2, 5000), endpoint=True)
    sums, elapsed = timed(lambda: tables.gcd_power_sums(a, b))
    modulus = 998_244_353
    last = sum(pow(5000, j, modulus) * math.gcd(a[-1], y) for j, y in enumerate(b, 1)) % modulus
    check(sums[-1] == last, "gcd_power_sums")
    print(f"Weighted gcd sums over 5000 x 5000 pairs (Luogu problem P5435): {elapsed:.0f} ms")

    print("\nWhat needs no table:")
    vectors = list(random.integers(1, 1000, (10_000, 3)))
    race(
        "gcd.reduce on each of 10,000 vectors of 3",
        lambda: list(map(np.gcd.reduce, vectors)),
        lambda: list(map(fastgcd.gcd.reduce, vectors)),
    )
    x, y = random.integers(1, 10**6, (2, 10**6), dtype=np.int32)
    race(
        f"gcd of a million int32 pairs below 10**6, one thread, {fastgcd.isa()}",
        lambda: np.gcd(x, y),
        lambda: fastgcd.gcd(x, y),
    )


if __name__ == "__main__":
    main()
