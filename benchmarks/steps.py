"""Times the last of the three steps (precompute, open, call) on a small and a large table."""

import math
import tempfile
from pathlib import Path

import fastgcd

from . import harness as h

CALLS = 100_000


def _calls_on(tables: fastgcd.Tables, size: str) -> None:
    for name in ("gcd", "lcm"):
        method, ints = getattr(tables, name), h.int_pairs(tables.limit, CALLS)
        result = h.compare(h.looped(method), h.looped(getattr(math, name)), ints, rounds=15)
        h.row(f"`tables.{name}`, two ints to {size}", f"`math.{name}`", result, CALLS, 1.2)
        result = h.compare(method, getattr(fastgcd, name), h.pairs(tables.limit), rounds=15)
        h.row(f"`tables.{name}`, arrays to {size}", f"`fastgcd.{name}`", result, h.MILLION, 0.9)


def calls() -> None:
    h.comparison("A table's gcd and lcm, on random values up to its limit", "ns a pair")
    with tempfile.TemporaryDirectory() as folder:
        for power in (6, 8):
            with fastgcd.Tables.build(Path(folder) / f"{power}.npy", 10**power) as tables:
                _calls_on(tables, f"10\\*\\*{power}")
