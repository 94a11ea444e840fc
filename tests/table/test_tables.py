"""What the tables hold, and the lookups in them."""

import math
import mmap
from functools import partial

import numpy as np
import pytest
import sympy
from support import columns, each, edges, grid, not_on_windows, rows, triple
from ways import in_c

import fastgcd
from fastgcd import Tables
from fastgcd._native import ffi, lib
from fastgcd._tables.format import MAX_LIMIT, Layout
from fastgcd._tables.mapping import Mapping


def sieve(limit):
    """Each number's smallest prime, and its totient."""
    smallest, totient = np.arange(limit + 1), np.arange(limit + 1)
    for p in reversed(list(sympy.sieve.primerange(limit + 1))):
        smallest[p::p] = p
        totient[p::p] -= totient[p::p] // p
    return smallest, totient


@pytest.mark.parametrize("limit", [10**6, 3_200_001])
def test_every_triple_against_the_lemma_and_its_recurrence(tmp_path, limit):
    tables, (smallest, totient) = Tables.build(tmp_path / "t.npy", limit), sieve(limit)
    n = np.arange(1, limit + 1)
    triples = np.stack(tables.decompose(n))
    assert np.array_equal(triples.prod(axis=0), n)
    assert ((triples**2 <= n) | (smallest[triples] == triples)).all()
    grown = triples[:, n // smallest[n] - 1]
    grown[0] *= smallest[n]
    assert np.array_equal(np.sort(grown, axis=0), triples)
    assert np.array_equal(tables.is_prime(n), (smallest[n] == n) & (n > 1))
    assert np.array_equal(tables.totient(n), totient[n])


def test_the_bytes_depend_on_neither_threads_nor_instruction_set(isa, tmp_path):
    for threads in (1, 2, 7):
        fastgcd.set_threads(threads)
        with Tables.build(tmp_path / "t.npy", 40_000_003) as built:  # past a float's 24 bits
            built.verify()
            assert (
                np.fromfile(built.path, "<u4", 1, offset=184)[0] == 0x197FD9BD
            )  # the body's CRC by a scalar sieve


@pytest.mark.parametrize("name", ["gcd", "lcm"])
@pytest.mark.parametrize("dtype", ["i1", "u2", "i8", "u8", ">i4", bool])
def test_small_arrays_give_what_the_plain_function_gives(tables, name, dtype):
    def outcome(function, a, b, options):
        try:
            found = function(a, b, **options)
        except (OverflowError, ValueError) as error:
            return type(error)
        return type(found), found.dtype, found.tolist(), found is options.get("out")

    square = np.array([[12, 0], [7, 9]]).astype(dtype)
    arrays = [square, square.T, square[0], square[:0], square[0, 0, ...], square.astype("i2")]
    arrays.append(np.array([[6, 4], [-128, 1]]).astype(dtype))
    for a, b in grid(arrays, [*arrays, 6, -6, 0, 127, 300, 2**63, 2**70]):
        for operands in ((a, b), (b, a)):
            out = np.zeros(a.shape, "i2")
            for options in ({}, {"out": out}, {"dtype": "u1"}, {"dtype": object}):
                expected = outcome(getattr(fastgcd, name), *operands, options)
                out[...] = -1
                assert outcome(getattr(tables, name), *operands, options) == expected


def test_a_small_call_that_raises_leaves_its_operands_alone(tables):
    a = np.array([2, 127], np.int8)
    with pytest.raises(OverflowError, match="at index 1"):
        tables.lcm(a, 3, out=a)
    a.flags.writeable = False
    with pytest.raises(ValueError, match="read-only"):
        tables.gcd(a, 3, out=a)
    assert a.tolist() == [2, 127]


def test_known_totals(tables):
    assert tables.is_prime(range(10**6 + 1)).sum() == 78498
    assert tables.totient(range(10**6 + 1)).sum() == 303963552392


@pytest.mark.parametrize(
    "limit", [*range(1, 28), 48, 49, 50, 120, 121, 122, 168, 169, 170, 255, 256, 257]
)
def test_all_pairs_of_a_small_limit(isa, tmp_path, limit):
    tables = Tables.build(tmp_path / "t.npy", limit)
    for bound in (limit, limit + 3):
        pairs = grid(range(-1, bound + 1), range(limit + 4))
        assert each(tables.gcd, pairs) == each(math.gcd, pairs)
        assert each(tables.lcm, pairs) == each(math.lcm, pairs)
        for dtype in ("i4", "i8"):
            assert tables.gcd(*columns(pairs, dtype)).tolist() == each(math.gcd, pairs)
    assert [tables.decompose(n) for n in range(1, limit + 1)] == [*map(triple, range(1, limit + 1))]


@pytest.mark.parametrize(
    ("bits", "dtype"), [(20, "i4"), (24, "i4"), (25, "u4"), (32, "u4"), (33, "i8"), (64, "u8")]
)
def test_only_one_operand_has_to_be_within_the_limit(isa, tables, bits, dtype):
    x = np.arange(10**6 + 1, dtype=dtype)
    y = np.random.default_rng(0).integers(0, 2**bits, x.size, dtype)
    y[::2] -= y[::2] % np.maximum(x[::2] // 3, 1)
    assert np.array_equal(tables.gcd(x, y), np.gcd(x, y))
    sample = rows([y[::37], x[::37]])
    assert each(tables.gcd, sample) == each(math.gcd, sample)


def test_gcd_takes_any_integers(tables):
    pairs = grid([*edges(np.int64), 2**64, -(3**50)], [0, 6, 999_999, 2**70])
    assert (
        each(tables.gcd, pairs)
        == tables.gcd(*columns(pairs, object)).tolist()
        == each(math.gcd, pairs)
    )
    assert each(tables.lcm, pairs) == each(math.lcm, pairs)


def test_only_ints_in_the_cached_part_read_the_table(tmp_path):
    tables, layout = Tables.build(tmp_path / "t.npy", 2**21), Layout(2**21)
    with open(tables.path, "r+b") as file:
        file.seek(layout.triangle_offset)
        file.write(b"\1\0" * ((layout.size - layout.triangle_offset) // 2))  # all pass for primes
    query = partial(lib.fg_word_table_gcd, tables._open_mapping().pointer())

    def partner(n):
        """Finds a number whose gcd with n the query now misses, which shows who reads the table."""
        return next(m for m in range(n, 2 * n) if query(n, m) == 1 < math.gcd(n, m))

    for smaller in (215, 999_995, 2**20 - 1):
        larger = partner(smaller)
        assert tables.gcd(smaller, larger) == tables.gcd(-larger, np.int32(smaller)) == 1
        assert tables.lcm(smaller, larger) == smaller * larger
        assert tables.gcd([smaller], [larger])[0] == math.gcd(smaller, larger) > 1
        assert set(tables.gcd(np.full(300_000, smaller), larger)) == {math.gcd(smaller, larger)}
        assert tables.exgcd(smaller, larger)[0] == math.gcd(smaller, larger)
    smaller, larger = 2**20 + 1, partner(2**20 + 1)
    assert tables.gcd(smaller, larger) == math.gcd(smaller, larger)
    assert tables.lcm(smaller, larger) == math.lcm(smaller, larger)


def test_exgcd_is_that_of_the_package_while_the_table_is_open(tmp_path):
    tables = Tables.build(tmp_path / "t.npy", 100)
    calls = [(240, -46), (3**200, 2**300), (6, 10, 15), ([240, 7], 46)]
    for operands in calls:
        assert repr(tables.exgcd(*operands)) == repr(fastgcd.exgcd(*operands))
    assert in_c(tables.exgcd, 240, 46) == (2, -9, 47)
    assert tables.exgcd([240], 46, dtype="i1")[1].dtype == "i1"
    tables.close()
    for operands in calls:
        with pytest.raises(ValueError, match="closed"):
            tables.exgcd(*operands)


def test_gcd_and_lcm_take_two_operands_and_no_where(tables):
    for method in (tables.gcd, tables.lcm):
        for operands in ([4], [4, 6, 8], [[4], [6], [8]]):
            with pytest.raises(TypeError, match="argument"):
                method(*operands)
        with pytest.raises(TypeError, match="where"):
            method([4], [6], out=np.zeros(1, int), where=[True])


def test_a_limit_or_a_bound_may_be_a_whole_float(tmp_path, tables):
    assert Tables.build(tmp_path / "t.npy", 1e3).limit == 1000
    assert Tables.default(1e6).limit >= 10**6
    assert (
        fastgcd.primes(1e1).tolist() == tables.primes(-1.0, np.float64(10)).tolist() == [2, 3, 5, 7]
    )
    assert fastgcd.primes(2.0**53 - 200, 2.0**53 - 1).tolist() == [
        *sympy.primerange(2**53 - 200, 2**53 - 1)
    ]
    remedies = {2.0**53: r"10\*\*n", -(2.0**53): r"10\*\*n", 10.5: "math.ceil"}
    remedies |= {math.inf: "finite", math.nan: "finite"}
    for value, remedy in remedies.items():
        for function in (Tables.default, fastgcd.primes, lambda x: tables.primes(x, 10)):
            with pytest.raises(TypeError, match=remedy):
                function(value)
    assert fastgcd.primes(10**18, 10**18 + 4).tolist() == [10**18 + 3]
    with pytest.raises(TypeError, match="integer"):
        tables.gcd(1e3, 10)


def test_scalar_lookups_against_sympy(tables):
    for n in [*range(1, 3000), *range(10**6 - 500, 10**6 + 1), 2**19, 3**12, 510510, 997**2]:
        assert list(tables.factorize(n).items()) == sorted(sympy.factorint(n).items())
        assert tables.is_prime(n) is sympy.isprime(n)
        assert tables.totient(n) == sympy.totient(n)
        assert tables.decompose(np.int32(n)) == triple(n)
    assert tables.factorize(np.int8(12)) == {2: 2, 3: 1}


def test_a_value_too_long_to_print(tables):
    with pytest.raises(ValueError, match="no table goes past"):
        tables.decompose(10**5000)


def test_the_edges_of_the_lookups(tables):
    assert tables.is_prime([-7, 0, 1, 2]).tolist() == [False, False, False, True]
    assert tables.is_prime(np.array([-7, 7], object)).tolist() == [False, True]
    assert (tables.is_prime(-7), tables.totient(0), tables.totient([0]).tolist()) == (False, 0, [0])
    for n in (10**6 + 1, -(10**6) - 1, 2**63, 2**70):
        for operand in (n, [1, n]):
            with pytest.raises(ValueError, match=f"limit of at least {abs(n)}"):
                tables.decompose(operand)
    with pytest.raises(TypeError, match="n must"):
        tables.decompose(6.0)
    for method, n in grid([tables.decompose, tables.factorize], [0, -6]) + grid(
        [tables.decompose, tables.totient], [[-6]]
    ):
        with pytest.raises(ValueError, match="must be positive"):
            method(n)
    with pytest.raises(TypeError, match="n must be an integer"):
        tables.factorize([6])


@pytest.fixture(scope="module")
def top_of_the_largest_table(tables):
    """A sparse image of the largest table, with only what its last numbers need filled in."""
    layout, count = Layout(MAX_LIMIT), 700
    memory = mmap.mmap(-1, layout.size, mmap.MAP_PRIVATE | 0x4000)  # MAP_NORESERVE
    memory[:192] = layout.header(0)
    factors = np.frombuffer(memory, np.uint32, offset=layout.factors_offset)
    triangle = np.frombuffer(memory, np.uint16, layout.triangle_entries, layout.triangle_offset)
    pointer = ffi.from_buffer("uint32_t[]", factors)
    factors[: 10**6 // 2] = np.frombuffer(tables.path.read_bytes()[-2 * 10**6 :], np.uint32)
    starts = (layout.factors_entries - count, 65521**2 // 2 - 5, 2**30 - 5)
    numbers = [
        2 * (start + i) + 1 for start in starts for i in range(count if start == starts[0] else 10)
    ]

    def fill_rows(n):
        for f in triple(n):
            if f <= layout.root:
                row = ffi.from_buffer("uint16_t[]", triangle[(f // 2) ** 2 :])
                lib.fg_triangle_rows(f // 2, f // 2 + 1, row)

    for n in numbers:
        primes = sympy.factorint(n, multiple=True)
        for odd in (math.prod(primes[1:]), primes[-1]):
            a, b, _ = triple(odd)
            factors[odd // 2] = a | b << 16 if odd < n else 0
        fill_rows(n)

    def sieve_again():
        for start in starts:
            size = count if start == starts[0] else 10
            lib.fg_sieve_segment(pointer, start, size, pointer + start)

    # The query looks up the odd part of its second remainder, which is below 2**30.
    remainders = [2**30 - 1503 - 2 * i for i in range(40)]
    for n in remainders:
        a, b, _ = triple(n)
        factors[n // 2] = a | b << 16
        fill_rows(n)
    return Tables._of(Mapping(memory, None)), numbers, remainders, sieve_again


@not_on_windows("reserves memory for all of an anonymous mapping, here 10 GB")
def test_arithmetic_next_to_two_to_the_32(isa, top_of_the_largest_table):
    tables, numbers, remainders, sieve_again = top_of_the_largest_table
    sieve_again()
    assert rows(tables.decompose(numbers)) == [*map(triple, numbers)]
    assert [*map(tables.factorize, numbers)] == [*map(sympy.factorint, numbers)]
    assert tables.totient(numbers).tolist() == [*map(sympy.totient, numbers)]
    assert tables.is_prime(numbers).tolist() == [*map(sympy.isprime, numbers)]
    assert tables.mobius(numbers).tolist() == [*map(sympy.mobius, numbers)]
    some = numbers[::7] + numbers[-25:]
    for dtype, pairs in (("u4", grid(some, some)), ("u8", grid(some, [*some, 2**64 - 1, 0]))):
        assert tables.gcd(*columns(pairs, dtype)).tolist() == each(math.gcd, pairs)
    table = tables._open_mapping().pointer()
    for x, gap in grid(remainders, range(1, 2000, 14)):
        y = 2 * x + gap  # the first remainder
        low = 2 * y + gap  # modulo y this is odd, and 2 * x away from y
        for other in (low + 2 * y, 2 * low - 2 * y, low * (2**32 - 2) + 2 * y):
            assert lib.fg_word_table_gcd(table, low, other) == math.gcd(low, other)
    assert np.array_equal(tables.gcd_outer(some, some), np.gcd.outer(some, some))
    for modulus in (2**24, 2**32 - 1, 2**48, 2**63 - 1):  # the largest sums that a panel can have
        assert tables.gcd_power_sums([MAX_LIMIT] * 4, [MAX_LIMIT] * 8192, modulus)[1:].tolist() == [
            MAX_LIMIT * (i**8193 - i) // (i - 1) % modulus for i in (2, 3, 4)
        ]
    assert tables.gcd_power_sums(some[-40:-38], some, 2**63 - 1).tolist() == [
        sum(i**j * math.gcd(a, b) for j, b in enumerate(some, 1)) % (2**63 - 1)
        for i, a in enumerate(some[-40:-38], 1)
    ]
