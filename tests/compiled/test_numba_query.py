"""The table query that is compiled into the caller's loop, beside the one in C."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import edges

from fastgcd import Tables
from fastgcd._native import ffi

numba = pytest.importorskip("numba")

from fastgcd.numba import _query  # noqa: E402


@numba.njit
def all_pairs(tables, a, b):
    out = np.empty((a.size, b.size), np.uint64)
    for i in range(a.size):
        for j in range(b.size):
            out[i, j] = tables.gcd(a[i], b[j])
    return out


def check(tables, a, b):
    a, b = np.array(a, np.uint64), np.array(b, np.uint64)
    expected = np.gcd.outer(a, b)
    assert np.array_equal(all_pairs(tables, a, b), expected)
    step = max(1, expected.size // 3000)
    for k in range(0, expected.size, step):  # a sample for the scalar query in C
        assert tables.gcd(int(a[k // b.size]), int(b[k % b.size])) == expected.flat[k]


@pytest.mark.parametrize("limit", [1, 2, 3, 8, 9, 15, 16, 25, 100, 729, 1500])
def test_every_pair_within_a_small_table_and_just_past_it(tmp_path, limit):
    check(Tables.build(tmp_path / "t.npy", limit), range(limit + 4), range(limit + 40))


def test_every_first_operand(tables):
    smooth = 3**3 * 5**2 * 7 * 11 * 13 * 17
    check(tables, range(10**6 + 3), [0, 105, smooth, 2**31 - 1, 2**31 - 2, 999_983 * 2001])


def test_edges_and_repeated_primes(tables):
    powers = [p**e * q for p in (3, 5, 31, 997) for e in range(13) for q in (1, 2, 7, 1009)]
    values = [n for n in [*edges(np.uint64), *powers, 10**6, 10**6 + 1] if n < 2**64]
    check(tables, values, values)


def test_the_loop_reads_the_table_itself_up_to_each_threshold(tmp_path):
    """C skips the table where x divides y, so a zeroed triangle shows who answered."""
    path = Tables.build(tmp_path / "t.npy", 100).path
    triangle = np.memmap(path, np.uint16, "r+", 192, 25)
    triangle[:] = 0
    tables, below = Tables.open(path), (2**31 - 1) // 3 * 3
    found = all_pairs(tables, np.array([3, 96, 102], "u8"), np.array([below, below + 3], "u8"))
    assert found.tolist() == [[0, 3], [0, 3], [math.gcd(102, below), math.gcd(102, below + 3)]]


remainders_by_float = [
    numba.njit(fastmath=is_fast)(_query.remainder_by_float) for is_fast in (False, True)
]


@given(st.integers(0, 2**31 - 1), st.integers(0, 2**15 - 1))
def test_the_remainder_by_float_is_exact_beside_every_multiple(y, half):
    f = 2 * half + 1
    for multiple in (f, y // f * f, (2**31 - 1) // f * f):
        for value in (y, 2**31 - 1, multiple, max(0, multiple - 1)):
            assert [each(np.uint64(value), f) for each in remainders_by_float] == [value % f] * 2


@pytest.mark.parametrize("damage", [(0, 0), (65535, 65535), (0, 65535), (0, 40)])
@pytest.mark.parametrize("limit", [1, 16, 1000, 300_000])
def test_a_damaged_table_is_never_read_out_of_bounds(tmp_path, monkeypatch, damage, limit):
    path, random = Tables.build(tmp_path / "t.npy", limit).path, np.random.default_rng(0)
    body = np.memmap(path, np.uint16, "r+", 192)
    body[:] = random.integers(damage[0], damage[1] + 1, body.size)
    tables = Tables.open(path)
    a, b = random.integers(0, limit + 2, 300, "u8"), random.integers(0, 2**31, 300, "u8")
    found = all_pairs(tables, a, b)

    # The same source, run by Python on arrays of the sections' true lengths, which check an index.
    table = tables._open_mapping().pointer()
    factors = np.frombuffer(ffi.buffer(table.factors, (limit + 1) // 2 * 4), np.uint32)
    triangle = np.frombuffer(ffi.buffer(table.triangle, ((table.root + 1) // 2) ** 2 * 2), "u2")
    for name, stand_in in {
        "limit_of": lambda _: limit,
        "root_of": lambda _: table.root,
        "factor_entry": lambda _, i: int(factors[np.uint64(i)]),
        "triangle_entry": lambda _, i: int(triangle[np.uint64(i)]),
        "trailing_zeros": lambda n: np.uint64((int(n) & -int(n) or 2**64).bit_length() - 1),
        "table_gcd_in_c": lambda _, x, y: tables.gcd(x, y),
    }.items():
        monkeypatch.setattr(_query, name, stand_in)
    with np.errstate(over="ignore"):
        assert [_query.table_gcd(0, x, y) for x, y in zip(a, b, strict=True)] == [*found.diagonal()]
