"""Times the inputs on which NumPy is known to be faster."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

import fastgcd.numpy

from . import harness as h
from .libraries import frame, masked, repeated, values


class _Case(NamedTuple):
    work: str
    use: h.Call  # takes either contender's gcd, and gives the function to time
    arguments: h.Data  # of one call
    calls: int = 200


def _itself(gcd: Any) -> Any:
    return gcd


def _reduce(gcd: Any) -> Any:
    return gcd.reduce


def _where(gcd: Any) -> Any:
    return lambda a, b, chosen: gcd(a, b, out=a.copy(), where=chosen)


def _wrapped_values() -> Iterator[_Case]:
    yield _Case("a Series of 10 and an int", _itself, lambda: (pd.Series(values(10)), 360))
    yield _Case("the same, nullable", _itself, lambda: (pd.Series(values(10), dtype="Int64"), 360))
    yield _Case("an Index of 10 and an int", _itself, lambda: (pd.Index(values(10)), 360))
    yield _Case("an Arrow array of 10 and an int", _itself, lambda: (pa.array(values(10)), 360))
    yield _Case("a masked array of 10 and an int", _itself, lambda: (masked(10), 360))
    yield _Case("reduce a masked array of 10", _reduce, lambda: [np.ma.MaskedArray(values(10))])
    yield _Case(
        "a 100 x 100 DataFrame of two dtypes",
        _itself,
        lambda: (frame(100, 100).astype({0: np.int32}), 360),
        10,
    )


def _options() -> Iterator[_Case]:
    def one_in_a_hundred(n: int, dtype: Any) -> h.Data:
        return lambda: (*values(2, n).astype(dtype), values(n) <= 10)

    yield _Case("`where=` that chooses 1% of 3,000", _where, one_in_a_hundred(3000, np.int64))
    yield _Case("`where=` on 100 objects", _where, one_in_a_hundred(100, object))
    yield _Case("`where=` on 100 big-endian values", _where, one_in_a_hundred(100, ">i4"))


def _ufunc_runs() -> Iterator[_Case]:
    def constant() -> Any:
        return np.full((100_000, 3), h.random.integers(1, 1000)), 1

    yield _Case("`fastgcd.numpy`: reduce 10\\*\\*5 constant rows of 3", _reduce, constant, 1)


def _row(case: _Case, ours: Any, peer: Any, peer_name: str) -> None:
    result = h.compare(
        repeated(case.use(ours)),
        repeated(case.use(peer)),
        lambda: [case.arguments() for _ in range(case.calls)],
        np.ma.allequal,
    )
    h.row(case.work, peer_name, result, case.calls * 1000)


def losses() -> None:
    h.comparison("Known losses", "µs")
    for case in (*_wrapped_values(), *_options()):
        _row(case, fastgcd.gcd, np.gcd, "NumPy")
    for case in _ufunc_runs():
        _row(case, fastgcd.numpy.gcd, np.gcd, "NumPy")
