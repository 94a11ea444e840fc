"""Measures whether gcd.outer picks the quicker of its two methods."""

from functools import partial
from typing import Any

import fastgcd
from fastgcd._native import available_isas

from . import harness as h
from .harness import MILLION, below

_SHAPES = [(400, 400), (200, 10**5), (600, 10**5), (10**5, 200), (512, 20_000)]


def _sides(bound: int, rows: int, columns: int) -> tuple[Any, Any]:
    return below(bound, n=rows), below(bound, n=columns)


def _slow_to_factor(bits: int, side: int) -> tuple[Any, Any]:
    """Gives two sides of products of two primes that are about equally long."""
    primes = fastgcd.primes(int(2 ** (bits / 2 - 0.5)), int(2 ** (bits / 2)))
    a, b = h.random.choice(primes, (2, 2, side)).prod(axis=0)
    return a, b


def _broadcast(a: Any, b: Any) -> Any:
    return fastgcd.gcd(a[:, None], b)


def choice() -> None:
    tables = fastgcd.Tables.default(MILLION)
    for isa in available_isas()[:2]:
        h.comparison(f"`gcd.outer` of int64, {isa}", "ns a pair")
        with h.instruction_set(isa):
            for bound, values in ((400, "below 400"), (MILLION, "below 10\\*\\*6")):
                data = partial(_sides, bound, 400, 400)
                result = h.compare(fastgcd.gcd.outer, tables.gcd_outer, data, rounds=15)
                h.row(f"400 x 400, {values}", "`Tables.gcd_outer`", result, 400**2, 0.8)
            for bound, values in ((MILLION, "below 10\\*\\*6"), (2**31, "31 bits")):
                for rows, columns in _SHAPES:
                    data = partial(_sides, bound, rows, columns)
                    result = h.compare(
                        fastgcd.gcd.outer,
                        _broadcast,
                        data,
                        rounds=5 if rows * columns > MILLION else 25,
                    )
                    work = f"{rows} x {columns}, {values}"
                    h.row(work, "broadcast `fastgcd.gcd`", result, rows * columns, 0.8)
            for bits, side in ((24, 1000), (27, 600), (32, 600), (32, 2000)):
                data = partial(_slow_to_factor, bits, side)
                result = h.compare(fastgcd.gcd.outer, _broadcast, data, rounds=5)
                work = f"{side} x {side}, {bits}-bit products of two primes"
                h.row(work, "broadcast `fastgcd.gcd`", result, side**2, 0.8)
