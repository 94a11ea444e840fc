"""Primes and factors of any 64-bit number, whatever the table's limit."""

import functools
import itertools
import math
import random

import catalogue
import flint
import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from support import DTYPES, edges, fits
from ways import in_c, in_python

import fastgcd
from fastgcd import Tables
from fastgcd._tables.lookups import LOOKUPS

WITH_SUM = tuple(LOOKUPS)
# A divisor sum can overflow, so some tests treat it apart.
ELEMENTWISE = tuple(name for name in LOOKUPS if name != "divisor_sum")
# The least composites that pass the strong test to the first 1, 2, ... prime bases, and the
# squares of the two Wieferich primes, which pass it to base 2.
STRONG_PSEUDOPRIMES = [2047, 1373653, 25326001, 3215031751, 2152302898747, 3474749660383]
STRONG_PSEUDOPRIMES += [341550071728321, 3825123056546413051, 1093**2, 3511**2]


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return Tables.build(tmp_path_factory.mktemp("tiny") / "one.npy", 1)


@functools.cache
def factored(n):
    return sorted((int(p), e) for p, e in flint.fmpz(n).factor())


def expected(name, n):
    return catalogue.ELEMENTWISE[name].oracle(n)


def check_all(tables, numbers):
    array = np.array(numbers, np.uint64)
    assert [list(tables.factorize(n).items()) for n in numbers] == [*map(factored, numbers)]
    for name in ELEMENTWISE:
        method = getattr(tables, name)
        assert [*map(method, numbers)] == [expected(name, n) for n in numbers]
        assert method(array).tolist() == [expected(name, n) for n in numbers]
    sums = [expected("divisor_sum", n) for n in numbers]
    assert [*map(tables.divisor_sum, numbers)] == sums
    fitting = [i for i, each in enumerate(sums) if each < 2**64]
    assert tables.divisor_sum(array[fitting]).tolist() == [sums[i] for i in fitting]
    primes, offsets = tables.prime_factors(array)
    assert [primes[low:high].tolist() for low, high in itertools.pairwise(offsets)] == [
        [p for p, e in factored(n) for _ in range(e)] for n in numbers
    ]


def prime_of(bits, draw):
    return int(gmpy2.prev_prime(draw.randrange(2 ** (bits - 1) + 2, 2**bits + 1)))


def hard_numbers(kind):
    draw = random.Random(kind)
    if kind == "random":
        return [draw.getrandbits(bits) + 1 for bits in range(1, 65) for _ in range(25)]
    if kind == "edges":
        return [n for n in edges(np.uint64, range(1, 65)) if n] + [*range(2**64 - 100, 2**64)]
    if kind == "semiprimes":
        sizes = [(32, 32)] * 15 + [
            (low, high) for low in (12, 13, 17, 25) for high in range(12, 40)
        ]
        return [prime_of(low, draw) * prime_of(high, draw) for low, high in sizes]
    if kind == "around the last loose modulus":
        smalls = [prime_of(bits, draw) for bits in range(13, 32) for _ in range(2)]
        nears = (gmpy2.prev_prime, gmpy2.next_prime)
        return [
            p * int(near(top // p)) for p in smalls for near in nears for top in (3 << 61, 2**63)
        ]
    if kind == "powers":
        primes = [2, 3, 41, 43, 251, 4073, 4079, 65521, 65537, 2642239, 4294967291]
        powers = [
            p**e for p in primes + [prime_of(b, draw) for b in range(2, 33)] for e in range(64)
        ]
        return sorted({n * k for n in powers for k in (1, 4079, 4091) if n * k < 2**64})
    if kind == "around the last trial prime":
        near = list(sympy.primerange(4050, 4100))
        sets = (itertools.combinations_with_replacement(near, k) for k in (1, 2, 3, 5))
        return [*map(math.prod, itertools.chain(*sets))]
    if kind == "Carmichael":  # Chernick's
        triples = ((6 * k + 1, 12 * k + 1, 18 * k + 1) for k in range(1, 240_000, 5))
        return [561, 41041, *[math.prod(t) for t in triples if all(map(gmpy2.is_prime, t))][::3]]
    # Many a p * (k * (p - 1) + 1) passes the strong test, so only the Lucas test can stop it.
    starts = [prime_of(bits, draw) for bits in range(8, 32) for _ in range(120)]
    products = [p * (k * (p - 1) + 1) for p in starts for k in (2, 3, 4)]
    found = [n for n in products if gmpy2.is_strong_prp(n, 2)]
    assert len(found) > 100
    return STRONG_PSEUDOPRIMES + found


@pytest.mark.parametrize(
    "kind",
    [
        "random",
        "edges",
        "semiprimes",
        "around the last loose modulus",
        "powers",
        "around the last trial prime",
        "Carmichael",
        "strong pseudoprimes",
    ],
)
def test_hard_numbers_against_flint_and_sympy(tables, tiny, kind):
    numbers = [n for n in hard_numbers(kind) if n < 2**64]
    check_all(tables, numbers)
    check_all(tiny, numbers)
    assert tables.is_prime(numbers).tolist() == [*map(sympy.isprime, numbers)]
    for n in numbers[:: len(numbers) // 8]:
        assert tables.factorize(n) == sympy.factorint(n)


@given(st.lists(st.integers(1, 2**64 - 1) | st.integers(1, 2 * 10**6), max_size=4))
def test_any_numbers(tables, numbers):
    check_all(tables, numbers)


def test_the_limit_never_changes_an_answer(tables, tiny, tmp_path):
    n = np.arange(1, 10**6 + 1)
    for other in (tiny, Tables.build(tmp_path / "t.npy", 5000)):
        for name in (*WITH_SUM, "prime_factors"):
            ours, theirs = getattr(other, name)(n), getattr(tables, name)(n)
            assert (
                all(map(np.array_equal, ours, theirs))
                if name == "prime_factors"
                else (np.array_equal(ours, theirs))
            )
        for name in WITH_SUM:  # pieces too short for a window, so that each value is factored
            pieces = map(getattr(other, name), n.reshape(-1, 500))
            assert np.array_equal(np.concatenate([*pieces]), getattr(tables, name)(n))


def test_every_factorization_on_both_sides_of_the_limit(tables):
    n = np.arange(1, 3 * 10**6)
    primes, offsets = tables.prime_factors(n)
    assert offsets[:3].tolist() == [0, 0, 1] and offsets[-1] == primes.size
    assert np.array_equal(np.multiply.reduceat(primes, offsets[1:-1]), n[1:])
    assert np.array_equal(np.flatnonzero(np.bincount(primes)), tables.primes(3 * 10**6))
    assert np.isin(np.flatnonzero(np.diff(primes) < 0) + 1, offsets).all()
    assert np.array_equal(tables.smallest_prime_factor(n[1:]), primes[offsets[1:-1]])


def test_known_values(tables):
    assert tables.smallest_prime_factor([1, 12, 35, 97]).tolist() == [1, 2, 5, 97]
    assert tables.mobius([1, 12, 35, 97]).tolist() == [1, 0, 1, -1]
    assert tables.mobius(range(1, 10**6 + 1)).sum() == 212
    assert tables.is_prime(range(2**32 - 10**5, 2**32 + 10**5)).sum() == sum(
        map(gmpy2.is_prime, range(2**32 - 10**5, 2**32 + 10**5))
    )


@pytest.mark.parametrize("dtype", [*DTYPES, ">i4", ">u8", object, bool])
def test_dtypes_and_layouts(tables, dtype):
    dtype = np.dtype(dtype)
    top = {"O": 2**64 - 1, "b": 1}.get(dtype.kind) or np.iinfo(dtype).max
    plain = np.dtype("u1") if dtype.kind == "b" else dtype.newbyteorder("=")
    types = {"is_prime": bool, "mobius": plain.str.replace("u", "i")}
    square = np.array([[1, min(top, 30), top], [min(top, 97), max(1, top - 1), 1]], dtype)
    repeated = np.broadcast_to(square[0, 2:], (2, 3))
    for a in (square, square.T, square[:, ::-2], square[0, 2, ...], square[:0], repeated):
        numbers = [*map(int, a.flat)]
        for name in ELEMENTWISE:
            found = getattr(tables, name)(a)
            assert (found.shape, found.dtype) == (a.shape, types.get(name, plain))
            assert found.ravel().tolist() == [expected(name, n) for n in numbers]
        primes, offsets = tables.prime_factors(a)
        assert (primes.dtype, offsets.dtype, offsets[0]) == (plain, np.int64, 0)
        parts = itertools.pairwise(offsets)
        assert [math.prod(primes[low:high].tolist()) for low, high in parts] == numbers


@pytest.mark.parametrize("name", WITH_SUM)
@pytest.mark.parametrize("position", [0, 255, 256, 599])
def test_one_edge_value_among_plain_ones(tables, name, position):
    method, plain = getattr(tables, name), expected(name, 15)
    for value in (-(2**63), -7, -1, 0, 1, 2, 43**2, 10**6, 10**6 + 3, 2**32 + 15, 2**63 - 1):
        a = np.full(600, 15, "i8")
        a[position] = value
        if value >= 0 and expected(name, value) >= 2**63:
            with pytest.raises(OverflowError, match=f"at index {position} is"):
                method(a)
        elif value >= 0 or name == "is_prime":
            wanted = [expected(name, value) if i == position else plain for i in range(600)]
            assert method(a).tolist() == wanted
        else:
            with pytest.raises(ValueError, match=f"at index {position}: n must be positive"):
                method(a)


@pytest.mark.parametrize("threads", [1, 3])
def test_hard_arrays_take_many_steps(tables, threads):
    fastgcd.set_threads(threads)
    a = np.array([2**62 + 2**20 * i for i in range(1500)])
    check_all(tables, a.tolist())
    assert tables.prime_factors(np.full(5000, 2**19))[0].tolist() == [2] * 95_000
    a[[900, 1400]] = -5, 0
    for method in (tables.totient, tables.mobius, tables.prime_factors):
        with pytest.raises(ValueError, match=r"at index 900: . must be positive.*absolute value"):
            method(a)


@pytest.mark.parametrize("name", [*WITH_SUM, "factorize", "divisors", "prime_factors"])
def test_what_is_refused(tables, name):
    method = getattr(tables, name)
    for n in (2**64, -(2**64), 10**5000):
        for operand in (n,) if name in ("factorize", "divisors") else (n, [1, n]):
            with pytest.raises(ValueError, match=r"below 2\*\*64.*python-flint.*sympy"):
                method(operand)
    negatives = [] if name == "is_prime" else [-6, np.int8(-128), 1 - 2**64]
    for n in negatives if name in WITH_SUM else [0, *negatives]:
        with pytest.raises(ValueError, match="must be positive"):
            method(n)
    with pytest.raises(TypeError, match="must be an integer"):
        method(6.0)


@pytest.mark.parametrize("name", WITH_SUM)
@pytest.mark.parametrize("size", [1, 30, 3000, 300_000])
def test_a_range_from_zero_makes_a_lookup_table(tables, name, size):
    method = getattr(tables, name)
    assert method(0) == 0
    for dtype in ("i4", "u8", object):
        found = method(np.arange(size).astype(dtype))
        assert found[:3000].tolist() == [expected(name, n) for n in range(min(size, 3000))]


@pytest.mark.parametrize("dtype", [*DTYPES, ">i4", ">u8", object, bool])
def test_divisor_sums_are_wider_than_their_operands(tables, dtype):
    a = (np.arange(1200) % 121).astype(dtype)
    wide = {"uint64": "u8", "object": object}.get(a.dtype.name, "i8")
    for part in (a, a[:121], a[::-3]):
        found = tables.divisor_sum(part)
        assert found.dtype == wide
        assert found.tolist() == [expected("divisor_sum", int(n)) for n in part]


def test_a_divisor_sum_that_does_not_fit_names_a_dtype_that_does(tables):
    assert tables.divisor_sum([6, 2**62]).tolist() == [12, 2**63 - 1]
    assert tables.divisor_sum([6, 2**63]).tolist() == [12, 2**64 - 1]
    for n, dtype, enough in [(3 * 2**61, "i8", "np.uint64"), (2**64 - 1, "u8", "object")]:
        a = np.array([6, n], dtype)
        with pytest.raises(OverflowError, match=rf"at index 1 .*pass dtype={enough}$"):
            tables.divisor_sum(a)
        assert tables.divisor_sum(a, dtype=eval(enough))[1] == expected("divisor_sum", n)
        assert tables.divisor_sum(a.astype(eval(enough)))[1] == expected("divisor_sum", n)


def test_prime_factors_loses_no_mask_and_asks_for_no_more_memory_than_there_is(tables):
    with pytest.raises((TypeError, ValueError), match="mask"):
        tables.prime_factors(np.ma.array([6, 8], mask=[0, 1]))
    with pytest.raises(MemoryError):
        tables.prime_factors(np.broadcast_to(6, 10**14))


def test_other_libraries(tables):
    pd, xr, da = map(pytest.importorskip, ("pandas", "xarray", "dask.array"))
    values = np.array([2**64 - 59, 12, 35], np.uint64)
    for name in ("mobius", "smallest_prime_factor"):
        method, wanted = getattr(tables, name), [expected(name, int(n)) for n in values]
        assert method(np.ma.array([0, 12], mask=[1, 0])).tolist() == [None, wanted[1]]
        series = method(pd.Series([2**64 - 59, None], ["p", "q"], "UInt64"))
        assert series["p"] == wanted[0] and series["q"] is pd.NA
        assert method(xr.DataArray(values, dims="x")).isel(x=0) == wanted[0]
        lazy = method(da.from_array(values, 2))
        assert (lazy.dtype, lazy.compute().tolist()) == (method(values).dtype, wanted)


def test_divisors(tables):
    for n in [*range(1, 300), 720720, 2**63, 2**64 - 1, 897612484786617600, np.uint8(200)]:
        assert tables.divisors(n) == sympy.divisors(int(n))
    with pytest.raises(TypeError, match="n must be an integer"):
        tables.divisors([6])


def crowded_arrays(first):
    """Values that crowd the window from `first` on, in each order that the sampling tells apart."""
    draw, run = np.random.default_rng(first), np.arange(first, first + 70_000, dtype=np.int64)
    yield from (run, run[::-1], run[::3], np.repeat(run[:300], 5), np.full(600, first, np.int64))
    yield from (draw.permutation(run), draw.choice(run[:900], 3000))


@pytest.mark.parametrize("name", WITH_SUM)
@pytest.mark.parametrize("first", [1, 10**6 - 500, 3**17 - 99, 2**32 - 40_000, 65537**2 - 9])
def test_crowded_values_get_the_answers_of_single_ones(tiny, name, first):
    method = getattr(tiny, name)
    alone = np.array([*map(method, range(first, first + 70_000))], np.int64)
    assert alone[::499].tolist() == [expected(name, n) for n in range(first, first + 70_000, 499)]
    for a in crowded_arrays(first):
        assert np.array_equal(method(a), alone[a - first])
    for dtype in DTYPES:
        if fits(first + 100, dtype):
            a = np.arange(1500) % 100
            assert np.array_equal(method(a.astype(dtype) + dtype.type(first)), alone[a])


@pytest.mark.parametrize("name", WITH_SUM)
@pytest.mark.parametrize("position", [0, 1, 1000, 1999])  # sampled and not
def test_one_edge_value_among_crowded_ones(tables, name, position):
    method, first = getattr(tables, name), 10**7
    plain = [expected(name, first + i) for i in range(2000)]
    for value in (-(2**63), -first, 0, 1, first - 1, first + 2000, 2**32 + 15, 2**63 - 1):
        a = np.arange(first, first + 2000, dtype=np.int64)
        a[position] = value
        if value >= 0 and expected(name, value) >= 2**63:
            with pytest.raises(OverflowError, match=f"at index {position} is"):
                method(a)
        elif value >= 0 or name == "is_prime":
            wanted = [*plain[:position], expected(name, value), *plain[position + 1 :]]
            assert method(a).tolist() == wanted
        else:
            with pytest.raises(ValueError, match=f"at index {position}: n must be positive"):
                method(a)


@pytest.mark.parametrize("dtype", DTYPES)
def test_is_prime_where_consecutive_values_wrap_around(tables, dtype):
    top = int(np.iinfo(dtype).max)
    for before in (0, 31, 100, 511, 512, 700):
        a = (np.arange(1100, dtype=np.uint64) + np.uint64(max(0, top - before))).astype(dtype)
        assert tables.is_prime(a).tolist() == [n > 0 and gmpy2.is_prime(n) for n in a.tolist()]


def test_is_prime_where_consecutive_values_break_off(tables):
    for first, position in itertools.product((0, 10**18), (511, 512, 513, 543, 544, 599)):
        a = np.arange(first, first + 600, dtype=np.int64)
        a[position] = 4 if gmpy2.is_prime(first + position) else 5
        assert tables.is_prime(a).tolist() == [gmpy2.is_prime(n) for n in a.tolist()]


@pytest.mark.parametrize("name", WITH_SUM)
def test_short_arrays_are_answered_as_long_ones_are(tables, name):
    """The C entry takes the first, and the engine a call with a keyword."""
    method, run = getattr(tables, name), np.arange(1, 601)
    arrays = [np.ones(600, bool), run.reshape(20, 30).T, run[:0]]
    arrays += [(run % 100 + 1).astype(dtype) for dtype in DTYPES]
    arrays += [[], [[4], [2**64 - 59]], (True, 9), range(9, 0, -2), [2**61] * 64]
    # The entry leaves these alone: objects, no axes, narrow scalars, and too many wide values.
    declined = [run.astype(object), run[5, ...], [np.int8(6)] * 600, [2**61] * 65]
    for way, a in [*((in_c, a) for a in arrays), *((in_python, a) for a in declined)]:
        short, long = way(method, a), in_python(method, n=a)
        assert (type(short), short.dtype, short.shape) == (type(long), long.dtype, long.shape)
        assert short.ravel().tolist() == long.ravel().tolist()
        assert long.ravel().tolist() == [expected(name, int(n)) for n in np.array(a, object).flat]


def test_known_sums_past_the_table(tables):
    n = np.arange(1, 10**7 + 1, dtype=np.int32)
    names = ("is_prime", "totient", "mobius")
    sums = [getattr(tables, name)(n).sum(dtype=np.int64) for name in names]
    assert sums == [664_579, 30_396_356_427_242, 1037]
    assert tables.divisor_count(n).sum(dtype=np.int64) == (10**7 // n).sum(dtype=np.int64)
    assert tables.divisor_sum(n).sum() == (10**7 // n * n).sum(dtype=np.int64)
