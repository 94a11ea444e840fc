"""What only the tables give."""

from typing import Any

import flint
import numpy as np
import sympy

import fastgcd

from . import harness as h
from . import textbook
from .harness import MILLION, below

N = 5000


def all_pairs() -> None:
    tables, data = fastgcd.Tables.default(), h.pairs(MILLION, np.int32, N)
    ours, theirs = np.ones((2, N, N), np.int32)
    h.comparison("All pairs, 5000 x 5000 int32", "ns a pair")

    def outer(a: Any, b: Any) -> Any:
        return tables.gcd_outer(a, b, out=ours)

    def broadcast(a: Any, b: Any) -> Any:
        return fastgcd.gcd(a[:, None], b, out=theirs)

    result = h.compare(outer, lambda a, b: np.gcd.outer(a, b, out=theirs), data, rounds=3)
    h.row("`gcd_outer`, below 10\\*\\*6", "`np.gcd.outer`", result, N * N, 70)
    h.row(
        "`gcd_outer`, below 10\\*\\*6",
        "broadcast `fastgcd.gcd`",
        h.compare(outer, broadcast, data),
        N * N,
    )
    result = h.compare(outer, broadcast, lambda: np.full((2, N), 720720, np.int32))
    h.row("`gcd_outer`, all 720720", "broadcast `fastgcd.gcd`", result, N * N, 0.5)

    def solve(a: Any, b: Any) -> Any:
        sums, pointer = np.empty(N, np.int64), textbook.ffi.from_buffer
        textbook.library().textbook_power_sums(
            N, pointer("int[]", a), pointer("int[]", b), pointer("int64_t[]", sums)
        )
        return sums

    textbook.library().textbook_build(MILLION)
    h.row(
        "`gcd_power_sums` (P5435)",
        "the textbook C solution",
        h.compare(tables.gcd_power_sums, solve, data),
        N * N,
        10,
    )
    textbook.library().textbook_free()

    every = np.arange(1, MILLION + 1)
    runs = [h.timed(tables.gcd_histogram, every, every) for _ in range(5)]
    elapsed, (_, counts) = sorted(runs, key=lambda run: run[0])[2]
    if counts[0] != 607927104783:
        raise SystemExit("gcd_histogram is wrong")
    print(f"\n`gcd_histogram` of 1..10\\*\\*6 with itself takes {elapsed:.2f} s (target: 1 s).")


def factoring() -> None:
    tables, count = fastgcd.Tables.default(), 20_000
    h.comparison("Factoring, one call, below 10\\*\\*6", "ns")

    def data() -> Any:
        values = below(MILLION, n=count).tolist()
        return values, list(map(flint.fmpz, values))  # python-flint is spared its conversion

    def agree(found: list[Any], expected: list[Any]) -> bool:
        return found == [
            {int(p): e for p, e in each} if isinstance(each, list) else each for each in expected
        ]

    for name, by_sympy, by_flint in (
        ("factorize", sympy.factorint, flint.fmpz.factor),
        ("is_prime", sympy.isprime, flint.fmpz.is_prime),
        ("totient", sympy.totient, flint.fmpz.euler_phi),
    ):
        ours = _on_column(getattr(tables, name), 0)
        for peer, theirs in (
            ("sympy", _on_column(by_sympy, 0)),
            ("python-flint", _on_column(by_flint, 1)),
        ):
            h.row(f"`{name}`", peer, h.compare(ours, theirs, data, agree), count, 1)
        if name != "factorize":
            whole = getattr(tables, name)
            result = h.compare(
                lambda array, _, whole=whole: whole(array)[:200].tolist(),
                _on_column(by_flint, 1),
                lambda: (lambda values, wrapped: (np.array(values), wrapped))(*data()),
                agree,
            )
            h.row(f"`{name}`, an element of an array", "python-flint", result, count)


def _on_column(function: h.Call, column: int) -> h.Call:
    return lambda *columns: h.looped(function)(columns[column])
