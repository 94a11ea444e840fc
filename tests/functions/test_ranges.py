"""Tests that element-wise functions read a long range a block at a time, and as its array."""

import math
import tracemalloc
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from catalogue import ELEMENTWISE, function_named
from ways import ArrayForPython

import fastgcd
from fastgcd._engine import blocks, ranges, threads

COUNT = 50
RANGES = [
    (range(1, COUNT), "i8"),
    (range(-COUNT, 3 * COUNT, 3), "i8"),
    (range(7 * COUNT, -1, -7), "i8"),
    (range(-(2**63), 2**63, 2**58 + 1), "i8"),
    (range(2**63 - 20, 2**63 + 30), "u8"),
    (range(2**64 - 1, 0, -(2**58)), "u8"),
    (range(2**64 - 20, 2**64 + 30), object),
    (range(-1, 2**63 + 2**59, 2**58), object),
]


@pytest.fixture
def short_blocks(monkeypatch, engine_only):
    """Makes a range of a few dozen values count as long, and span several blocks and threads."""
    monkeypatch.setattr(ranges, "_LONG", 16)
    monkeypatch.setattr(blocks, "VALUES_OF_RANGES", 28)
    monkeypatch.setattr(blocks, "UNPACKED_BLOCK", 11)
    monkeypatch.setattr(threads, "_ELEMENTS_PER_THREAD", 16)
    fastgcd.set_threads(2)


def outcome(function, operands, **options):
    """Gives the dtype and the values of each result, or else the class and text of the error."""
    try:
        found = function(*operands, **options)
    except (ArithmeticError, TypeError, ValueError) as error:
        return type(error), str(error)
    return [(each.dtype, each.tolist()) for each in (found if type(found) is tuple else [found])]


def peak_of(function, *operands, **options):
    tracemalloc.start()
    try:
        return function(*operands, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", [name for name, each in ELEMENTWISE.items() if each.plain[1:]])
def test_a_range_gives_the_results_and_errors_of_its_array(name, tables, short_blocks):
    function, plain = function_named(name, tables), ELEMENTWISE[name].plain
    singles = [np.array(each[:1], "u8").view(ArrayForPython) for each in plain]
    columns = [np.array(each, "i1")[:, None].view(ArrayForPython) for each in plain]
    for others in (singles, columns):
        for position in range(len(plain)):
            for values, dtype in RANGES:
                before, after = others[:position], others[position + 1 :]
                expected = outcome(function, [*before, np.array([*values], dtype), *after])
                assert outcome(function, [*before, values, *after]) == expected


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_no_function_writes_a_long_range_out(name, tables, monkeypatch):
    monkeypatch.setattr(blocks, "VALUES_OF_RANGES", 1 << 14)
    function, plain = function_named(name, tables), ELEMENTWISE[name].plain
    others = [1] * (len(plain) - 1)
    values = range(1, 300_000)
    expected, needed_by_array = peak_of(function, np.arange(1, 300_000, dtype="i8"), *others)
    found, needed = peak_of(function, values, *others)
    assert needed < needed_by_array + 4 * len(values)
    assert np.array_equal(found, expected)
    assert np.asarray(found).dtype == np.asarray(expected).dtype


@pytest.mark.parametrize("workers", [1, 16])
def test_the_memory_for_ranges_is_bounded_for_any_number_of_threads(workers):
    fastgcd.set_threads(workers)
    out = np.empty(10**7, np.int8)
    operands = range(10**7), range(6, 10**7 + 6)
    assert peak_of(fastgcd.gcd, *operands, out=out)[1] < 36e6
    assert out[-6:].tolist() == [math.gcd(n, 6) for n in range(10**7 - 6, 10**7)]


@pytest.mark.parametrize("workers", [1, 16])
@pytest.mark.parametrize("skip_every", [2, 100])  # the chosen values are gathered, or are not
def test_where_reads_a_range_by_blocks(workers, skip_every):
    fastgcd.set_threads(workers)
    out, where = np.full(10**7, -1, np.int8), np.ones(10**7, bool)
    where[::skip_every] = False
    assert peak_of(fastgcd.gcd, range(10**7), 6, out=out, where=where)[1] < 16e6
    assert np.array_equal(out, np.where(where, np.gcd(np.arange(10**7), 6), -1))


@pytest.mark.parametrize("given", [range, np.arange])
def test_where_raises_in_a_late_block_only_for_a_chosen_element(given):
    values, out = given(300_000), np.zeros(300_000, np.int16)
    where = np.arange(300_000) < 2**15
    fastgcd.lcm(values, 1, out=out, where=where)
    assert np.array_equal(out, np.arange(300_000) * where)
    where[250_000] = True
    with pytest.raises(OverflowError, match=r"lcm\(250000, 1\) at index 250000 "):
        fastgcd.lcm(values, 1, out=out, where=where)


def test_where_reads_all_of_an_input_before_it_overwrites_any():
    values, where = np.arange(300_000), np.arange(300_000) % 3 > 0
    expected = np.where(where, np.gcd(values[::-1], 60), values)
    assert np.array_equal(fastgcd.gcd(values[::-1], 60, out=values, where=where), expected)
    values[-1] = 2**30 + 1
    narrow = values.astype(np.int32)
    with pytest.raises(OverflowError, match="at index 299999 "):
        fastgcd.lcm(narrow, 2, out=narrow, where=where)
    assert np.array_equal(narrow, values)


def test_an_error_beside_where_takes_no_more_memory():
    out, where = np.zeros((2, 5 * 10**6), np.int32), np.array([[False], [True]])
    first = next(n for n in range(2**31 // 511, 5 * 10**6) if math.lcm(n, 511) >= 2**31)

    def fail():
        with pytest.raises(OverflowError, match=rf"at index \(1, {first}\) "):
            fastgcd.lcm(range(5 * 10**6), 1, 511, out=out, where=where)

    assert peak_of(fail)[1] < 16e6


def test_where_needs_one_copy_of_an_out_that_is_an_input():
    out, where = np.full(10**7, 60, np.int8), np.arange(10**7) % 3 > 0
    assert peak_of(fastgcd.gcd, range(10**7), out, out=out, where=where)[1] < out.nbytes + 4e6
    assert np.array_equal(out, np.where(where, np.gcd(np.arange(10**7), 60), 60))


def test_each_masked_result_has_its_own_mask_and_there_is_no_spare_one(monkeypatch):
    monkeypatch.setattr(blocks, "VALUES_OF_RANGES", 1 << 14)
    six = np.ma.MaskedArray([6], [False])
    found, needed = peak_of(fastgcd.gcd, range(10**7), six)
    assert needed < found.nbytes + found.mask.nbytes + 4e6
    g, x, y = fastgcd.exgcd(range(3), six)
    g[0] = x[1] = y[2] = np.ma.masked
    assert np.array_equal([g.mask, x.mask, y.mask], np.eye(3)) and not six.mask.any()


def test_a_range_beside_a_masked_array_is_not_written_out(monkeypatch):
    monkeypatch.setattr(blocks, "VALUES_OF_RANGES", 1 << 14)
    values, sixes = range(300_000), np.ma.MaskedArray([[6], [6]], [[False], [True]])
    expected, needed_by_array = peak_of(fastgcd.gcd, np.arange(300_000, dtype="i8"), sixes)
    found, needed = peak_of(fastgcd.gcd, values, sixes)
    assert needed < needed_by_array + 4 * len(values)
    assert found.tolist() == expected.tolist()


def test_a_range_beside_other_kinds(short_blocks):
    values, sixes = range(COUNT), np.full(COUNT, 6).view(ArrayForPython)
    expected = [math.gcd(each, 6) for each in values]
    assert fastgcd.gcd(values, sixes, gmpy2.mpz(0), 0).tolist() == expected
    assert fastgcd.gcd(values, sixes, Fraction(6)).tolist() == expected
    masked = np.ma.MaskedArray(sixes, np.arange(COUNT) == 1)
    assert fastgcd.gcd(values, masked).tolist() == [6, None, *expected[2:]]
    out = np.full((2, COUNT), -1)
    fastgcd.gcd(values, sixes, out=out, where=[[True], [False]])
    assert out.tolist() == [expected, [-1] * COUNT]
    fastgcd.gcd(values, sixes, out=out)
    assert out.tolist() == [expected] * 2
    with pytest.raises(TypeError, match=r"convert the floats with int\(\)"):
        fastgcd.gcd(values, 6.0)


@pytest.mark.parametrize("length", [10**15, 2**62, 2**63, 10**40])
def test_a_range_whose_result_cannot_fit_is_refused(length, tables):
    masked = np.ma.MaskedArray([6])
    for call in (lambda n: fastgcd.gcd(n, 6), lambda n: fastgcd.gcd(n, masked), tables.is_prime):
        with pytest.raises(MemoryError, match="would need"):
            call(range(length))
