"""factorize and divisors under @njit."""

import math

import numpy as np
import pytest
import sympy
from support import edges, fits, same

from fastgcd import Tables

numba = pytest.importorskip("numba")

import fastgcd.numba  # noqa: E402

FIFTEEN_PRIMES = int(sympy.primorial(15))
MOST_DIVISORS = 18401055938125660800  # no number below 2**64 has more: 184,320
LARGEST_PRIME = 2**64 - 59

of_tables = numba.njit(lambda tables, n: (tables.factorize(n), tables.divisors(n)))
of_the_package = numba.njit(lambda _, n: (fastgcd.factorize(n), fastgcd.divisors(n)))


@pytest.mark.parametrize("function", [of_tables, of_the_package])
@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint64])
def test_both_agree_with_sympy(tables, function, dtype):
    values = [*range(1500), *edges(dtype, (7, 20, 32, 63, 64)), 10**6, 10**6 + 1, 3**39, 997**2]
    for n in [*values, FIFTEEN_PRIMES, 897612484786617600, MOST_DIVISORS, LARGEST_PRIME]:
        if n >= 1 and fits(n, dtype):
            factors, divisors = function(tables, dtype(n))
            assert type(factors) is dict
            assert [*factors.items()] == sorted(sympy.factorint(n).items())
            assert divisors.tolist() == sympy.divisors(n)
            assert divisors.dtype == (np.uint64 if dtype is np.uint64 else np.int64)
    with pytest.raises(ValueError, match="leave it out"):
        function(tables, dtype(0))
    if dtype is not np.uint64:
        with pytest.raises(ValueError, match="pass its absolute value"):
            function(tables, dtype(-6))
        assert function(tables, abs(dtype(-6)))[0] == {2: 1, 3: 1}


def reading(n, key):
    """Reads the factors in every way that a solution might, with and without @njit."""
    factors = fastgcd.factorize(n)
    keys, values, items = factors.keys(), factors.values(), factors.items()
    return (
        ([p for p in factors], list(keys), list(values), list(items)),  # noqa: C416
        (len(factors), len(items), bool(factors), 1 if factors else 0, not factors, sum(values)),
        (key in factors, key not in keys, 2 in values),
        (factors.get(key), factors[key] if key in keys else None),
        [(p, q) for p in factors for q in factors if p < q],
        [(i, p, e) for i, (p, e) in enumerate(items)],
        (max(factors), min(values), sorted(values)) if len(factors) else None,
    )


def test_it_reads_like_the_dict():
    compiled = numba.njit(reading)
    for n in (1, 2, 360, 2**62, 999_983 * 49, FIFTEEN_PRIMES):
        for key in (-2, 0, 1, 2, 5, 47, 999_983):
            assert compiled(n, key) == reading(n, key)


def test_a_key_is_compared_exactly():
    exponent = numba.njit(lambda n, p: fastgcd.factorize(n)[p])
    prime = np.uint64(LARGEST_PRIME)
    assert exponent(prime, prime) == 1
    for n, missing in [(prime, np.uint64(2**64 - 58)), (prime, -59), (np.uint64(2**61 - 1), 2**61)]:
        with pytest.raises(KeyError, match=str(missing)):
            exponent(n, missing)


def test_a_uint64_never_turns_into_a_float():
    @numba.njit
    def read(n):
        factors = fastgcd.factorize(n)
        return factors.get(2, 0), factors.get(2, n), factors.get(2), sum(factors)

    same(read(np.uint64(24)), (3, 3, 3, 5))
    same(read(np.uint64(LARGEST_PRIME)), (0, LARGEST_PRIME, None, LARGEST_PRIME))


def test_a_view_goes_back_to_python_as_that_view():
    views = numba.njit(lambda n: (fastgcd.factorize(n).items(), fastgcd.factorize(n).values()))
    assert repr(views(360)) == repr(views.py_func(360))


def test_the_factors_are_a_value_that_outlives_its_call():
    @numba.njit
    def pairs_of_neighbours(stop):
        earlier = fastgcd.factorize(1)
        for n in range(2, stop):
            later = fastgcd.factorize(n)
            for p in earlier:
                yield p, later.get(2, 0)
            earlier = later

    assert [*pairs_of_neighbours(40)] == [*pairs_of_neighbours.py_func(40)]
    listed = numba.njit(lambda stop: [fastgcd.factorize(n) for n in range(1, stop)])
    assert listed(40) == [sympy.factorint(n) for n in range(1, 40)]


def test_only_the_divisors_take_memory_and_they_give_it_back(tables):
    runtime = numba.core.runtime

    @numba.njit
    def count(tables, of_factors, of_divisors):
        total = 0
        for n in range(1, of_factors):
            total += len(tables.factorize(n))
        for n in range(1, of_divisors):
            total += tables.divisors(n).size
        return total

    def allocations(*stops):
        before = runtime.rtsys.get_allocation_stats()
        count(tables, *stops)
        after = runtime.rtsys.get_allocation_stats()
        assert after.alloc - before.alloc == after.free - before.free
        return after.alloc - before.alloc

    count(tables, 1, 1)
    runtime._nrt_python.memsys_enable_stats()
    try:
        assert allocations(1, 1) == allocations(100, 1) == allocations(1, 101) - 100
    finally:
        runtime._nrt_python.memsys_disable_stats()


@pytest.mark.parametrize("most", [0, 40, 65535])
def test_a_damaged_table_cannot_crash_them(tmp_path, most):
    path, random = Tables.build(tmp_path / "t.npy", 10**5).path, np.random.default_rng(0)
    body = np.memmap(path, np.uint16, "r+", 192)
    body[:] = random.integers(0, most + 1, body.size)
    tables = Tables.open(path)
    for n in [*range(1, 10**5, 45), FIFTEEN_PRIMES, 897612484786617600]:
        factors, divisors = of_tables(tables, n)
        assert math.prod(p**e for p, e in factors.items()) == n
        assert divisors[0] == 1
