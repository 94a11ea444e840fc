"""Modular arithmetic and the lookups under @njit, and what cannot be compiled."""

import itertools
import math
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy
from catalogue import ELEMENTWISE
from support import edges, fits

import fastgcd
from fastgcd import NotInvertibleError
from fastgcd._tables.lookups import LOOKUPS

numba = pytest.importorskip("numba")

import fastgcd.numba  # noqa: E402


def compiled(source, **names):
    return numba.njit(eval(source, {"fastgcd": fastgcd, "np": np, **names}))


def check(function, name, before, dtypes, values, result_type):
    """Holds each call to the oracle's value, and to the class of the exception outside Numba."""
    for operands in itertools.product(*values):
        typed = [dtype(each) for dtype, each in zip(dtypes, operands, strict=True)]
        try:
            expected = ELEMENTWISE[name].oracle(*operands)
        except ValueError:
            with pytest.raises(ValueError) as outside:
                getattr(*before or [fastgcd], name.removeprefix("Tables."))(*operands)
            with pytest.raises(ValueError) as inside:
                function(*before, *typed)
            assert inside.type is outside.type
            continue
        if name.endswith("divisor_sum") and not fits(expected, result_type):
            with pytest.raises(OverflowError, match=f"does not fit {result_type}"):
                function(*before, *typed)
        else:
            assert function(*before, *typed) == expected, operands
    found = function.nopython_signatures[-1].return_type
    assert str(getattr(found, "dtype", found)) == result_type


def integer_type(*dtypes):
    return "uint64" if np.uint64 in dtypes else "int64"


@pytest.mark.parametrize("name", ["modmul", "modpow", "modinv"])
@pytest.mark.parametrize(
    "dtypes",
    [
        (np.int64,) * 3,
        (np.uint64,) * 3,
        (np.int8, np.uint64, np.int32),
        (np.uint8, np.int64, np.uint32),
    ],
)
def test_modular_arithmetic(name, dtypes):
    names = "a, m" if name == "modinv" else "a, b, m"
    dtypes = dtypes[1:] if name == "modinv" else dtypes
    values = [edges(dtype, (32, 63, 64)) for dtype in dtypes]
    values[-1] = [m for m in values[-1] if m >= -1 or m == np.iinfo(dtypes[-1]).min]
    function = compiled(f"lambda {names}: fastgcd.{name}({names})")
    check(function, name, (), dtypes, values, integer_type(*dtypes))


def test_modinv_with_a_fill():
    filled = compiled("lambda a, m, fill: fastgcd.modinv(a, m, fill=fill)")
    for a, m in itertools.product(range(-12, 13), range(1, 13)):
        assert filled(a, m, -1) == fastgcd.modinv(a, m, fill=-1)
    assert filled(np.uint64(4), 10, -1) == -1
    large = np.uint64(2**64 - 1)
    assert (filled(-1, large, 0), filled(3, large, 0), filled(2, large, -1)) == (
        2**64 - 2,
        0,
        2**63,
    )
    assert filled(4, 10, large) == large
    with pytest.raises(OverflowError, match="pass fill=0"):
        filled(3, large, -1)
    with pytest.raises(ValueError, match="modulus must be at least 1"):
        filled(3, 0, -1)
    with pytest.raises(NotInvertibleError):
        filled(4, 10, None)


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, np.int8])
@pytest.mark.parametrize("name", [*LOOKUPS, "decompose"])
def test_lookups(tables, name, dtype):
    values = [*edges(dtype), *range(100), 10**6, 10**6 + 1, 43**3, 3 * 2**61, 4294967291 * 65537]
    values = [[n for n in values if fits(n, dtype)]]
    result_type = {"is_prime": "bool", "mobius": "int64"}.get(name, integer_type(dtype))
    method = compiled(f"lambda tables, n: tables.{name}(n)")
    check(method, f"Tables.{name}", (tables,), [dtype], values, result_type)
    if name != "decompose":
        check(compiled(f"lambda n: fastgcd.{name}(n)"), name, (), [dtype], values, result_type)


def test_keywords_constants_bools_and_the_limit(tables):
    function = compiled(
        """lambda t, a, yes: (
            fastgcd.modpow(m=1000, a=a, e=10), fastgcd.modmul(-3, 2**63, 2**64 - 1),
            t.gcd(b=a, a=6), t.totient(n=yes), power(a, True, 7), t.limit,
        )""",
        power=fastgcd.modpow,
    )
    assert function(tables, 2, True) == (24, -3 * 2**63 % (2**64 - 1), 2, 1, 2, 10**6)


def test_a_jitclass_can_hold_tables(tables):
    @numba.experimental.jitclass([("tables", numba.typeof(tables))])
    class Solver:
        def __init__(self, tables):
            self.tables = tables

        def gcd(self, a, b):
            return self.tables.gcd(a, b)

    assert Solver(tables).gcd(12, 18) == 6


def test_an_exception_can_be_caught_in_compiled_code():
    @numba.njit
    def inverse_or_zero(a):
        try:
            return fastgcd.modinv(a, 10)
        except Exception:
            return 0

    assert [*map(inverse_or_zero, range(4))] == [0, 1, 0, 7]


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        ("fastgcd.prime_factors(n)", "so write `for p, e in fastgcd.factorize"),
        ("t.prime_factors(n)", "Tables.prime_factors cannot be compiled, so write `for p, e"),
        ("fastgcd.reduce_fraction(n, n)", "divide two int64 by their fastgcd.gcd"),
        ("fastgcd.primes(n)", "call it outside the compiled function"),
        ("fastgcd.gcd_reduce(np.arange(n), axis=0)", "write a loop over"),
        ("fastgcd.gcd.reduce(np.arange(n))", "fastgcd.gcd.reduce cannot be compiled"),
        ("fastgcd.Tables.default().limit", "Tables.default cannot be compiled, so call it outside"),
        ("shared.gcd(n, n)", "pass it to the function as an argument"),
        ("fastgcd.numba.table_gcd(shared, n, n)", "pass it to the function as an argument"),
        ("fastgcd.lcm(n, n, fill=-1)", "only fastgcd.numba.lcm, modinv, crt and solve_diophantine"),
        ("fastgcd.modpow(n, n)", r"takes \(a, e, m\)"),
        ("fastgcd.modinv(n, n, dtype=np.int64)", r"takes \(a, m, fill\)"),
        ("fastgcd.modpow(n, n, 1e9 + 7)", r"as 10\*\*9, not as 1e9"),
        ("t.is_prime(np.arange(n))", "loop over the elements"),
    ],
)
def test_what_cannot_be_compiled_says_what_to_write(tables, call, remedy):
    with pytest.raises(numba.TypingError, match=remedy):
        compiled(f"lambda t, n: {call}", shared=tables)(tables, 6)


def advised(name, source):
    """Compiles a function `f`, with the code that the refusal of `name` quotes in place of {}."""
    with pytest.raises(numba.TypingError) as refusal:
        compiled(f"lambda n: fastgcd.{name}(n)")(6)
    names = {"fastgcd": fastgcd}
    exec(source.format(re.search("so write[^`]*`(.+?)`", str(refusal.value))[1]), names)
    return numba.njit(names["f"])


@pytest.mark.parametrize("name", ["gcd_reduce", "gcd_accumulate", "lcm_reduce", "lcm_accumulate"])
def test_the_loop_in_place_of_a_reduction_is_exact_or_raises(name):
    running, start = ("g", 0) if name.startswith("gcd") else ("m", 1)
    source = f"def f(values):\n {running} = {start}\n for x in values: {{}}\n return {running}"
    loop, exact = advised(name, source), getattr(math, name[:3])
    for values in itertools.product([-6, 2**62, -(2**62) - 2, 2**63 - 1, 0], repeat=3):
        if all(exact(*values[:stop]) < 2**63 for stop in (2, 3)):
            assert loop(values) == exact(*values)
        else:
            with pytest.raises(OverflowError):
                loop(values)


def test_the_loop_in_place_of_prime_factors():
    loop = advised("prime_factors", "def f(n): return [p {} for _ in range(e)]")
    for n in (1, 360, 2**63 - 1, 2**62):
        assert loop(n) == sympy.factorint(n, multiple=True)
    with pytest.raises(ValueError, match="pass its absolute value"):
        loop(-360)


def test_the_division_in_place_of_reduce_fraction():
    reduced = compiled("lambda a, b: (a // fastgcd.gcd(a, b), b // fastgcd.gcd(a, b))")
    for a, b in itertools.product(edges(np.int64, (32, 62, 63)), repeat=2):
        if b > 0:
            assert reduced(a, b) == Fraction(a, b).as_integer_ratio()
