"""Times the functions that read a table."""

import math
import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import flint
import gmpy2
import numba
import numpy as np
import sympy

import fastgcd

from . import harness as h
from . import textbook
from .harness import MILLION, below

N = 5000


def all_pairs() -> None:
    tables, data = fastgcd.Tables.default(MILLION), h.pairs(MILLION, np.int32, N)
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

    def first_integers() -> Any:
        return np.arange(1, 3001), np.arange(1, 3001)

    result = h.compare(fastgcd.gcd.outer, tables.gcd_outer, first_integers, rounds=15)
    h.row("`gcd.outer`, 1 to 3000, int64", "`Tables.gcd_outer`", result, 3000**2, 0.8)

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
        25,
    )
    textbook.library().textbook_free()

    every = np.arange(1, MILLION + 1)
    h.comparison("The gcds of all pairs, counted", "ns a value")
    for name, other, target in (("itself", every, 2), ("a copy", every.copy(), None)):
        result = h.compare(
            lambda *_, other=other: tables.gcd_histogram(every, other),
            np.gcd,
            h.pairs(MILLION),
            lambda found, _: (found[1][0], found[1].sum()) == (607927104783, MILLION**2),
        )
        peer = "one `np.gcd` over 10\\*\\*6 pairs"
        h.row(f"`gcd_histogram` of 1..10\\*\\*6 with {name}", peer, result, MILLION, target)


def factoring() -> None:
    _within_the_table()
    _whole_arrays()
    _past_the_table()


def windows() -> None:
    """Times the functions of the package, with only the default table in the cache."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        with patch.dict(os.environ, FASTGCD_CACHE=cache):
            tables = fastgcd.Tables.default(MILLION)
            fastgcd.is_prime(2)  # maps it
        _package_calls(tables)
        _sieves()
        _ranges()
        _memory_of_ranges()


def _package_calls(tables: fastgcd.Tables) -> None:
    count = 100_000
    h.comparison("With no set-up, one call, below 10\\*\\*6", "ns")

    def by_package(values: list[int]) -> list[bool]:
        return [fastgcd.is_prime(n) for n in values]

    def by_method(values: list[int]) -> list[bool]:
        return [tables.is_prime(n) for n in values]

    def data() -> list[list[int]]:
        values = below(MILLION, n=count).tolist()
        # Warm the CPU's cache, or only the second contender would find the entries there.
        by_package(values)
        return [values]

    result = h.compare(by_package, by_method, data, rounds=15)
    h.row("`fastgcd.is_prime`", "`Tables.is_prime`", result, count, 0.8)


def _sieves() -> None:
    count = 10 * MILLION
    h.comparison("10\\*\\*7 consecutive numbers, with the default table", "ns a number")

    def window() -> tuple[int, int]:
        start = 10**9 + int(h.random.integers(1000))
        return start, start + count

    result = h.compare(fastgcd.primes, _primes_by_numpy, window)
    h.row("`primes`, from 10\\*\\*9", "a NumPy segmented sieve", result, count, 5)
    for name, peer, sieve, target in (
        ("is_prime", "a NumPy sieve", _flags_by_numpy, 1),
        ("totient", "a Numba sieve", numba.njit(_totients), 4),
        ("divisor_sum", "a Numba sieve", numba.njit(_divisor_sums), 2),
        ("divisor_sum", "a Numba sieve of pairs of divisors", numba.njit(_sums_by_pairs), None),
        ("totient", "a Numba linear sieve", numba.njit(_totients_in_linear_time), None),
    ):
        result = h.compare(
            getattr(fastgcd, name),
            lambda values, sieve=sieve: sieve(values.size),
            lambda: [np.arange(count, dtype=np.int64)],
            rounds=5,
        )
        h.row(f"`{name}` of an `arange`", peer, result, count, target)


def _ranges() -> None:
    count = 10 * MILLION
    h.comparison("A `range` of 10\\*\\*7, with the default table", "ns a number")
    ready = np.arange(count, dtype=np.int64)

    def of_arange(values: range) -> Any:
        return fastgcd.totient(np.arange(len(values), dtype=np.int64))

    plain, linear = numba.njit(_radicals), numba.njit(_radicals_in_linear_time)
    for name, peer, theirs, target in (
        ("totient", "the same of `np.arange(n)`", of_arange, 1),
        ("totient", "the same of an array that exists", lambda _: fastgcd.totient(ready), None),
        ("radical", "a Numba sieve", lambda values: plain(len(values)), 3),
        ("radical", "a Numba linear sieve", lambda values: linear(len(values)), None),
    ):
        result = h.compare(getattr(fastgcd, name), theirs, lambda: [range(count)], rounds=5)
        h.row(f"`{name}`", peer, result, count, target)


_MEMORY_OF_A_CALL = """
import re, fastgcd
def resident(field):
    return 1024 * int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
before = resident("VmRSS") - resident("RssFile")
result = fastgcd.{call}
print(result.nbytes, resident("VmHWM") - resident("RssFile") - before - result.nbytes)
"""


def _memory_of_ranges() -> None:
    """Measures the peak memory of each call in a new process, where Linux reports it.

    The pages of a mapped table do not count, since they are the system's cache of its file.
    """
    if sys.platform != "linux":
        return
    title = "Memory for a `range` of 10\\*\\*8, with all threads"
    h.table(title, "call", "the result, MB", "beyond the result, MB", "target")
    for call in ("is_prime(n)", "mobius(n)", "mobius(n, dtype='int8')", "gcd(n, 720720)"):
        code = _MEMORY_OF_A_CALL.format(call=call.replace("(n", "(range(10**8)"))
        output = subprocess.check_output([sys.executable, "-c", code])
        result, beyond = (int(each) // MILLION for each in output.split())
        h.line(f"`{call}`", result, beyond, "under 64" + (" **missed**" if beyond >= 64 else ""))


def _flags_by_numpy(stop: int) -> Any:
    is_prime = np.ones(stop, bool)
    is_prime[:2] = False
    for p in range(2, math.isqrt(stop - 1) + 1):
        if is_prime[p]:
            is_prime[p * p :: p] = False
    return is_prime


def _primes_by_numpy(start: int, stop: int) -> Any:
    """Lists the primes from `start` to `stop` with a NumPy sieve. It needs start > sqrt(stop)."""
    is_prime = np.ones(stop - start, bool)
    for p in np.flatnonzero(_flags_by_numpy(math.isqrt(stop) + 1)).tolist():
        is_prime[-start % p :: p] = False
    return start + np.flatnonzero(is_prime)


def _totients(stop: int) -> Any:
    totients = np.arange(stop, dtype=np.int64)
    for p in range(2, stop):
        if totients[p] == p:
            for multiple in range(p, stop, p):
                totients[multiple] -= totients[multiple] // p
    return totients


def _totients_in_linear_time(stop: int) -> Any:
    totients, primes, found = np.zeros(stop, np.int64), np.empty(stop // 2, np.int32), 0
    totients[1] = 1
    for n in range(2, stop):
        if totients[n] == 0:
            totients[n], primes[found] = n - 1, n
            found += 1
        for p in primes[:found]:
            if n * p >= stop:
                break
            if n % p == 0:
                totients[n * p] = totients[n] * p
                break
            totients[n * p] = totients[n] * (p - 1)
    return totients


def _radicals(stop: int) -> Any:
    radicals = np.ones(stop, np.int64)
    radicals[0] = 0
    for p in range(2, stop):
        if radicals[p] == 1:
            for multiple in range(p, stop, p):
                radicals[multiple] *= p
    return radicals


def _radicals_in_linear_time(stop: int) -> Any:
    radicals, primes, found = np.zeros(stop, np.int64), np.empty(stop // 2, np.int32), 0
    radicals[1] = 1
    for n in range(2, stop):
        if radicals[n] == 0:
            radicals[n] = primes[found] = n
            found += 1
        for p in primes[:found]:
            if n * p >= stop:
                break
            if np.uint32(n) % np.uint32(p) == 0:
                radicals[n * p] = radicals[n]
                break
            radicals[n * p] = radicals[n] * p
    return radicals


def _divisor_sums(stop: int) -> Any:
    sums = np.zeros(stop, np.int64)
    for divisor in range(1, stop):
        for multiple in range(divisor, stop, divisor):
            sums[multiple] += divisor
    return sums


def _sums_by_pairs(stop: int) -> Any:
    """Computes the sum of divisors of each n below `stop`, adding d and n // d in one step."""
    sums = np.zeros(stop, np.int64)
    for low in range(1, int(math.sqrt(stop - 1)) + 1):
        sums[low * low] += low
        for high in range(low + 1, (stop - 1) // low + 1):
            sums[low * high] += low + high
    return sums


def _same_answers(found: list[Any], expected: list[Any]) -> bool:
    return found == [
        {int(p): e for p, e in each} if isinstance(each, list) else each for each in expected
    ]


def _within_the_table() -> None:
    tables, count = fastgcd.Tables.default(MILLION), 20_000
    h.comparison("Factoring, one call, below 10\\*\\*6", "ns")

    def data() -> Any:
        return _with_fmpz(lambda n: below(MILLION, n=n).tolist(), count)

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
            h.row(f"`{name}`", peer, h.compare(ours, theirs, data, _same_answers), count, 1)
        if name != "factorize":
            whole = getattr(tables, name)
            result = h.compare(
                lambda array, _, whole=whole: whole(array)[:200].tolist(),
                _on_column(by_flint, 1),
                lambda: (lambda values, wrapped: (np.array(values), wrapped))(*data()),
                _same_answers,
            )
            h.row(f"`{name}`, an element of an array", "python-flint", result, count)

    def sums_by_flint(_: Any, wrapped: list[Any]) -> list[Any]:
        return [n.divisor_sigma(1) for n in wrapped]

    def sums(values: list[int], _: Any) -> list[int]:
        return [fastgcd.divisor_sum(n) for n in values]

    h.row("`divisor_sum`", "python-flint", h.compare(sums, sums_by_flint, data), count, 2)


def _whole_arrays() -> None:
    tables = fastgcd.Tables.default(MILLION)
    totient, mobius = np.arange(MILLION, dtype=np.int32), np.ones(MILLION, np.int32)
    for p in sympy.sieve.primerange(MILLION):
        totient[::p] -= totient[::p] // p
        mobius[::p] *= -1
        mobius[:: p * p] = 0
    h.comparison("10\\*\\*6 random values below 10\\*\\*6", "ns a value")
    for name, ready in (("totient", totient), ("mobius", mobius)):
        result = h.compare(
            getattr(tables, name), ready.__getitem__, lambda: [below(MILLION)], rounds=15
        )
        h.row(f"`{name}`", "indexing a ready int32 array", result, MILLION, 0.333)


def _past_the_table() -> None:
    tables = fastgcd.Tables.default(MILLION)
    h.comparison("Factoring, one call, past the table", "ns")

    def primes(low: int, high: int, count: int) -> list[int]:
        starts = h.random.integers(low, high, count, np.uint64).tolist()
        return [int(gmpy2.prev_prime(each)) for each in starts]

    def randoms(count: int) -> list[int]:
        return list(below(2**64, np.uint64, count).tolist())

    def semiprimes(count: int) -> list[int]:
        return [math.prod(primes(2**31, 2**32, 2)) for _ in range(count)]

    for name, kind, draw, count, target in (
        ("factorize", "random 64-bit values", randoms, 10_000, 1.5),
        ("factorize", "products of two 32-bit primes", semiprimes, 200, None),
        ("is_prime", "64-bit primes", partial(primes, 2**63, 2**64), 5000, 1),
    ):
        method = getattr(tables, name)
        by_flint = flint.fmpz.factor if name == "factorize" else flint.fmpz.is_prime
        result = h.compare(
            lambda values, _, ours=method: list(map(ours, values)),
            lambda _, wrapped, theirs=by_flint: list(map(theirs, wrapped)),
            partial(_with_fmpz, draw, count),
            _same_answers,
        )
        h.row(f"`{name}`, {kind}", "python-flint", result, count, target)


def _with_fmpz(draw: h.Call, count: int) -> tuple[list[int], list[Any]]:
    values = draw(count)
    return values, list(map(flint.fmpz, values))  # python-flint is spared its conversion


def _on_column(function: h.Call, column: int) -> h.Call:
    return lambda *columns: h.looped(function)(columns[column])
