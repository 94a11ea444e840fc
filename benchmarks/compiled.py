"""Times Numba loops that call fastgcd, against what a user would write in them instead."""

# Numba ships no type information.
# mypy: allow-untyped-decorators

import math
from ctypes.util import find_library
from functools import partial
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.extending import intrinsic

import fastgcd.numba

from . import harness as h
from .harness import MILLION

SIDE = 2000  # values on each side of an all-pairs loop
MERSENNE = 2**61 - 1


def _textbook_tables(tables: fastgcd.Tables) -> tuple[Any, Any]:
    """Builds plain arrays of the three factors of each number, and of the gcds up to the root."""
    factors = np.ones((tables.limit + 1, 3), np.uint32)
    factors[1:] = np.stack(tables.decompose(np.arange(1, tables.limit + 1, dtype=np.int32)), 1)
    small = np.arange(math.isqrt(tables.limit) + 1, dtype=np.uint32)
    return factors, np.gcd.outer(small, small)


@numba.njit(forceinline=True, error_model="numpy")
def _textbook_query(factors: Any, small_gcds: Any, x: int, y: int) -> int:
    """Works in uint32, so that it divides in 32 bits and no index is checked for a sign."""
    result, rest = np.uint32(1), np.uint32(y)
    for k in range(3):
        f = factors[np.uint32(x), k]
        remainder = np.uint32(rest % f)
        if f < len(small_gcds):
            shared = small_gcds[f, remainder]
        else:
            shared = f if remainder == 0 else np.uint32(1)
        result = np.uint32(result * shared)
        rest = np.uint32(rest // shared)
    return int(result)


@numba.njit(forceinline=True)
def _by_table(tables: Any, _: Any, x: int, y: int) -> Any:
    return tables.gcd(x, y)


@numba.njit(forceinline=True)
def _by_math(_: Any, __: Any, x: int, y: int) -> int:
    return math.gcd(x, y)


@numba.njit(forceinline=True)
def _by_package(_: Any, __: Any, x: int, y: int) -> int:
    return fastgcd.gcd(x, y)


def _loop(shape: str, gcd: Any, first: Any = 0, second: Any = 0) -> h.Call:
    """Compiles a sum of gcd(first, second, x, y) over two arrays, in one of three orders."""

    def all_pairs(first: Any, second: Any, a: Any, b: Any) -> int:
        total = 0
        for x in a:
            for y in b:
                total += gcd(first, second, x, y)
        return total

    def swapped(first: Any, second: Any, a: Any, b: Any) -> int:
        total = 0
        for x in a:
            for y in b:
                total += gcd(first, second, y, x)
        return total

    def random_pairs(first: Any, second: Any, a: Any, b: Any) -> int:
        total = 0
        for i in range(a.size):
            total += gcd(first, second, a[i], b[i])
        return total

    loops = {"all pairs": all_pairs, "all pairs, swapped": swapped, "random pairs": random_pairs}
    return partial(numba.njit(loops[shape]), first, second)


def _queries() -> None:
    h.comparison("The table query in a Numba loop", "ns a pair")
    small, large = fastgcd.Tables.default(MILLION), fastgcd.Tables.default(10**8)
    peers = {
        "the textbook query": (_textbook_query, *_textbook_tables(small)),
        "`math.gcd`": (_by_math,),
    }
    textbook, plain = peers
    for shape, size, tables, peer, target in (
        ("all pairs", SIDE, small, textbook, 1.1),
        ("all pairs", SIDE, small, plain, 3),
        ("all pairs, swapped", SIDE, small, textbook, 1),
        ("all pairs, swapped", SIDE, small, plain, None),
        # Drawing the data empties the CPU's cache, and a short loop pays more for refilling it.
        ("random pairs", MILLION, small, plain, 1.5),
        ("random pairs", 10 * MILLION, small, plain, 1.5),
        ("all pairs", SIDE, large, plain, 3.5),
        ("random pairs", MILLION, large, plain, None),
    ):
        count = size if shape == "random pairs" else size**2
        ours, theirs = _loop(shape, _by_table, tables), _loop(shape, *peers[peer])
        result = h.compare(ours, theirs, h.pairs(tables.limit, n=size))
        h.row(f"{shape}: {count:,} pairs, values to {tables.limit:,}", peer, result, count, target)
    ours, theirs = (_loop("random pairs", gcd) for gcd in (_by_package, _by_math))
    result = h.compare(ours, theirs, h.pairs(MILLION))
    h.row("`fastgcd.gcd`, with no table: random pairs", "`math.gcd`", result, MILLION)


@numba.njit
def _factor_by_table(tables: Any, values: Any) -> int:
    total = 0
    for n in values:
        while n > 1:
            p = tables.smallest_prime_factor(n)
            total += p
            n //= p
    return total


@numba.njit
def _factor_by_array(smallest: Any, values: Any) -> int:
    total = 0
    for n in values:
        while n > 1:
            p = smallest[n]
            total += p
            n //= p
    return total


@intrinsic
def _exact_product(_: Any, a: Any, b: Any, m: Any) -> Any:
    """Gives a * b % m through a product of 128 bits, which is the peer's fastest exact way."""

    def emit(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        a, b, m = (builder.zext(each, ir.IntType(128)) for each in words)
        return builder.trunc(builder.urem(builder.mul(a, b), m), words[0].type)

    return numba.int64(numba.int64, numba.int64, numba.int64), emit


@numba.njit
def _square_and_multiply(a: int, e: int, m: int) -> int:
    result = 1
    while e:
        if e & 1:
            result = _exact_product(result, a, m)
        a = _exact_product(a, a, m)
        e >>= 1
    return result


@numba.njit
def _inverse_by_euclid(a: int, m: int) -> int:
    rest, cofactor, next_cofactor = m, 0, 1
    while a:
        quotient = rest // a
        rest, a = a, rest - quotient * a
        cofactor, next_cofactor = next_cofactor, cofactor - quotient * next_cofactor
    return cofactor % m


def _powers(modpow: Any) -> Any:
    return numba.njit(lambda a, e, m: [modpow(a[i], e[i], m) for i in range(a.size)])


def _inverses(modinv: Any) -> Any:
    return numba.njit(lambda a, m: [modinv(each, m) for each in a])


def _number_functions() -> None:
    # The peer's remainder of 128 bits is a function of the C compiler's library.
    binding.load_library_permanently(find_library("gcc_s") or find_library("System"))
    h.comparison("Factors and modular arithmetic in a Numba loop", "ns a value")
    tables, count = fastgcd.Tables.default(10**7), 50_000
    smallest = tables.smallest_prime_factor(np.arange(10**7, dtype=np.int32))
    ours, theirs = partial(_factor_by_table, tables), partial(_factor_by_array, smallest)
    result = h.compare(ours, theirs, lambda: [h.below(10**7)])
    h.row("factoring to 10\\*\\*7", "an int32 array of smallest factors", result, MILLION, 1)
    ours, theirs = _powers(fastgcd.modpow), _powers(_square_and_multiply)
    result = h.compare(ours, theirs, lambda: [*h.pairs(MERSENNE, n=count)(), MERSENNE])
    h.row("`modpow`, modulo 2\\*\\*61 - 1", "square and multiply", result, count, 1)
    ours, theirs = _inverses(fastgcd.modinv), _inverses(_inverse_by_euclid)
    for name, m in (("2\\*\\*61 - 1", MERSENNE), ("10\\*\\*9 + 7", 10**9 + 7)):
        result = h.compare(ours, theirs, lambda m=m: [h.below(m, n=count), m])  # type: ignore[misc]
        h.row(f"`modinv`, modulo {name}", "Euclid's loop", result, count, 1)


@numba.njit
def _factor_by_dict(tables: Any, values: Any) -> int:
    total = 0
    for n in values:
        for p, e in tables.factorize(n).items():
            total += p * e
    return total


@numba.njit
def _divisors_by_array(smallest: Any, n: int) -> Any:
    """Counts the divisors, multiplies them out prime by prime, and sorts them."""
    count, rest = 1, n
    while rest > 1:
        p, earlier = smallest[rest], count
        while smallest[rest] == p:
            rest //= p
            count += earlier
    found = np.empty(count, np.int64)
    found[0] = size = 1
    while n > 1:
        p, earlier = smallest[n], size
        while smallest[n] == p:
            n //= p
            for i in range(size, size + earlier):
                found[i] = found[i - earlier] * p
            size += earlier
    found.sort()
    return found


@numba.njit
def _divisors_by_table(tables: Any, n: int) -> Any:
    return tables.divisors(n)


def _middle_divisors(divisors: Any, source: Any) -> h.Call:
    """Compiles a sum that depends on the order of the divisors of every n below a stop."""

    def total(source: Any, stop: int) -> int:
        result = 0
        for n in range(1, stop):
            found = divisors(source, n)
            result += found[found.size // 2]
        return result

    return partial(numba.njit(total), source)


@numba.njit(error_model="numpy")
def _extended_euclid(a: int, b: int) -> tuple[int, int]:
    """Returns g = gcd(a, b), and an x with a * x == g modulo b, for positive a and b."""
    x, next_x = 1, 0
    while b:
        quotient: Any = np.int64(np.uint32(a) // np.uint32(b))
        a, b = b, a - quotient * b
        x, next_x = next_x, x - quotient * next_x
    return a, x


@numba.njit(error_model="numpy")
def _crt_by_euclid(residues: Any, moduli: Any, fill: int) -> tuple[int, int]:
    (r, s), (m, n) = residues, moduli
    g, inverse = _extended_euclid(m, n)
    growth = n // g
    if (s - r) % g:
        return fill, m * growth
    return (r + (s - r) // g * inverse % growth * m) % (m * growth), m * growth


@numba.njit(error_model="numpy")
def _diophantine_by_euclid(a: int, b: int, c: int, fill: int) -> tuple[int, int, int, int]:
    g, of_a = _extended_euclid(a, b)
    if c % g:
        return fill, fill, fill, fill
    x = c // g * of_a % (b // g)
    return x, (c - a * x) // b, b // g, -(a // g)


def _systems(crt: Any) -> Any:
    def total(rows: Any) -> int:
        result = 0
        for r, s, m, n in rows:
            x, lcm = crt((r, s), (m, n), fill=-1)
            result ^= x + lcm
        return result

    return numba.njit(total)


def _equations(solve: Any) -> Any:
    def total(rows: Any) -> int:
        result = 0
        for a, b, c, _ in rows:
            x, y, dx, dy = solve(a, b, c, fill=-1)
            result ^= x + y + dx + dy
        return result

    return numba.njit(total)


def _whole_solutions() -> None:
    h.comparison("Factors, divisors and equations in a Numba loop", "ns a call")
    tables, count = fastgcd.Tables.default(MILLION), 200_000
    ours, theirs = partial(_factor_by_dict, tables), partial(_factor_by_table, tables)
    result = h.compare(ours, theirs, lambda: [h.below(MILLION)])
    h.row("`factorize` to 10\\*\\*6", "dividing out `smallest_prime_factor`", result, MILLION, 0.8)
    smallest = tables.smallest_prime_factor(np.arange(MILLION + 1, dtype=np.int32))
    result = h.compare(
        _middle_divisors(_divisors_by_table, tables),
        _middle_divisors(_divisors_by_array, smallest),
        lambda: [MILLION + 1],
        rounds=3,
    )
    peer = "sorting, from an int32 array of smallest factors"
    h.row("`divisors` of every n to 10\\*\\*6", peer, result, MILLION, 1)
    for work, loop, function, by_euclid in (
        ("`crt` of two congruences", _systems, fastgcd.crt, _crt_by_euclid),
        ("`solve_diophantine`", _equations, fastgcd.solve_diophantine, _diophantine_by_euclid),
    ):
        ours, theirs = loop(function), loop(by_euclid)
        result = h.compare(ours, theirs, lambda: [h.below(2**31, n=4 * count).reshape(count, 4)])
        h.row(f"{work}, below 2\\*\\*31", "the extended Euclid in 32 bits", result, count, 1.5)


def compiled() -> None:
    _queries()
    _number_functions()
    _whole_solutions()
