"""Optional integers and IntEnum under @njit, and calls that must read alike in Python."""

import enum

import numpy as np
import pytest

import fastgcd.numpy
from fastgcd import NoSolutionError, NotInvertibleError

numba = pytest.importorskip("numba")

import fastgcd.numba  # noqa: E402


class Size(enum.IntEnum):
    SMALL = 6
    NEGATIVE = -15


CALLS = [
    "fastgcd.gcd(x, 18, x), fastgcd.lcm(4, x), fastgcd.exgcd(x, 4), fastgcd.binary_gcd(x, 9)",
    "fastgcd.modmul(x, x, 7), fastgcd.modpow(x, x, 11), fastgcd.modinv(x, 7, fill=x)",
    "t.gcd(x, 9), t.lcm(9, x), t.exgcd(4, x), fastgcd.numba.table_gcd(t, 9, x), t.is_prime(x)",
    "fastgcd.numba.lcm(x, 2**62 + 1, x), fastgcd.solve_diophantine(x, x, 7, fill=x)",
    "fastgcd.crt((x, 1), (7, 4)), fastgcd.crt([x, x], [4, 6])",
]
POSITIVE_CALLS = [
    "fastgcd.totient(x), t.decompose(x), t.factorize(x), list(fastgcd.divisors(x))",
    "fastgcd.modmul(5, 5, x), fastgcd.crt((1, 3), (4, x))",
]


@pytest.mark.parametrize("calls", CALLS + POSITIVE_CALLS)
def test_an_optional_and_an_int_enum_count_as_their_integers(tables, calls):
    function = eval(f"lambda t, x: ({calls})")
    optional = numba.njit((numba.typeof(tables), numba.optional(numba.int64)))(function)
    of_enum = numba.njit(function)
    for member in Size if calls in CALLS else [Size.SMALL]:
        expected = function(tables, member.value)
        assert optional(tables, member.value) == of_enum(tables, member) == expected
    for way in (function, optional):
        with pytest.raises(TypeError, match="None"):
            way(tables, None)


def test_the_optionals_that_people_meet():
    @numba.njit
    def common(k):
        counts = {1: 12}
        x = counts.get(k)
        guarded = fastgcd.gcd(x, 8) if x is not None else -1
        return fastgcd.gcd(counts.get(k, 0), 18), guarded, fastgcd.gcd(Size.SMALL, 4)

    assert [common(1), common(2)] == [(6, 4, 2), (18, -1, 2)]


def test_an_optional_uint64_keeps_its_type():
    gcd = numba.njit((numba.optional(numba.uint64),))(lambda x: fastgcd.gcd(x, 0))
    assert gcd(np.uint64(2**64 - 1)) == 2**64 - 1


@pytest.mark.parametrize(
    ("call", "error"),
    [
        ("fastgcd.modinv(n, 10, fill=fill)", NotInvertibleError),
        ("fastgcd.solve_diophantine(n, 6, 1, fill=fill)", NoSolutionError),
        ("fastgcd.crt((0, 1), (n, 6), fill=fill)", NoSolutionError),
        ("fastgcd.numba.lcm(n, 2**62 + 1, fill)", OverflowError),
    ],
)
def test_an_optional_fill_that_is_none_is_no_fill(call, error):
    function = eval(f"lambda n, fill: {call}")
    compiled = numba.njit((numba.int64, numba.optional(numba.int64)))(function)
    assert (compiled(1, None), compiled(4, -1)) == (function(1, None), function(4, -1))
    with pytest.raises(error):
        compiled(4, None)


def test_modinv_takes_a_positional_fill_on_both_sides():
    compiled = numba.njit(lambda a: fastgcd.modinv(a, 10, -1))
    assert [*map(compiled, range(4))] == [*map(compiled.py_func, range(4))] == [-1, 1, -1, 7]


@pytest.mark.parametrize("call", ["crt((1,), (n,), -1)", "solve_diophantine(n, 1, 1, -1)"])
def test_the_solvers_refuse_a_positional_fill_on_both_sides(call):
    compiled = numba.njit(eval(f"lambda n: fastgcd.{call}"))
    with pytest.raises(TypeError):
        compiled.py_func(2)
    with pytest.raises(numba.TypingError, match=r"takes \(.*, \*, fill\)"):
        compiled(2)


def test_numba_wraps_a_long_constant_before_fastgcd_sees_it():
    """The manual warns of this, with these values."""
    compiled = numba.njit(lambda: (fastgcd.is_prime(2**89 - 1), fastgcd.gcd(12, 2**70)))
    assert compiled() == (False, 12)


def test_the_factors_take_an_optional_key():
    @numba.njit
    def read(keys, index):
        factors, key = fastgcd.factorize(360), keys.get(index)
        return key in factors, factors.get(key, 0), factors[key] if key != 7 else 0

    keys = numba.typed.Dict()
    keys[0], keys[1] = 3, 7
    assert [read(keys, 0), read(keys, 1)] == [(True, 2, 2), (False, 0, 0)]
    with pytest.raises(TypeError, match="None"):
        read(keys, 2)


def test_the_manuals_way_to_subtract_from_a_uint64_prime():
    below = numba.njit(lambda n: [p - np.uint64(1) for p in fastgcd.factorize(n)])
    assert below(np.uint64(2**64 - 59)) == [2**64 - 60]
