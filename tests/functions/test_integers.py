"""Calls on Python ints."""

import inspect
import math
import pickle
import sys

import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from support import edges, gcdext, grid, hard_pairs

import fastgcd
from fastgcd import _integers

BOUNDARY = [*edges(np.uint64), *edges(np.int64), -(2**63) - 1, 1 - 2**64, 2**64, 2**64 + 1, 3**90]
ANY_SIZE = st.integers() | st.integers(-(2**400), 2**400) | st.integers(-9, 9)


def check(a, b):
    assert fastgcd.gcd(a, b) == math.gcd(a, b)
    assert fastgcd.lcm(a, b) == math.lcm(a, b)
    assert fastgcd.exgcd(a, b) == gcdext(a, b)
    if max(abs(a), abs(b)) < 2**64:
        assert fastgcd.binary_gcd(a, b) == math.gcd(a, b)


def test_named_answers():
    assert fastgcd.exgcd(240, 46) == (2, -9, 47)
    assert fastgcd.exgcd(0, 0) == (0, 0, 0)
    assert fastgcd.gcd(2**63, 6) == 2
    assert (fastgcd.gcd(), fastgcd.lcm(), fastgcd.gcd(-4), fastgcd.lcm(-4)) == (0, 1, 4, 4)


def test_small_and_boundary_grids():
    for a, b in grid(range(-140, 141), range(-140, 141)) + grid(BOUNDARY, BOUNDARY):
        check(a, b)


@pytest.mark.parametrize("bits", range(1, 67))
def test_every_width(bits):
    for a, b in hard_pairs(bits, 500):
        check(a, b)


@pytest.mark.parametrize("bits", [500, 3000, 30_000])
def test_large(bits):
    for a, b in hard_pairs(bits, 3)[:12]:
        check(a, -b)


@given(st.lists(ANY_SIZE, max_size=30), ANY_SIZE)
def test_any_count_and_size(values, factor):
    values = [factor * each for each in values]
    assert fastgcd.gcd(*values) == math.gcd(*values)
    assert fastgcd.lcm(*values) == math.lcm(*values)


@pytest.mark.parametrize("library", [gmpy2, None])
def test_large_results_are_the_same_with_and_without_gmpy2(monkeypatch, library):
    monkeypatch.setattr(_integers, "_gmpy2", lambda: library)
    for a, b in grid(range(-13, 14), range(-13, 14)) + grid(BOUNDARY[::5], BOUNDARY[::3]):
        pair = a * 7**30, b * 7**30
        check(*pair)
        results = [*fastgcd.exgcd(*pair), fastgcd.gcd(*pair), fastgcd.lcm(*pair)]
        assert set(map(type, results)) == {int}


@pytest.mark.parametrize(
    "value", [np.int8(-128), np.uint64(128), gmpy2.mpz(128), sympy.Integer(128)]
)
def test_integer_types_give_python_ints(value):
    results = [fastgcd.gcd(value, 0), fastgcd.lcm(value, True), fastgcd.exgcd(value, np.False_)[0]]
    assert results == [128] * 3
    assert set(map(type, results)) == {int}


def test_three_boundary_values():
    for (a, b), c in grid(grid(BOUNDARY[::9], BOUNDARY[1::7]), (0, 1, -6, 2**64 - 1, 2**64)):
        assert fastgcd.gcd(a, b, c) == math.gcd(a, b, c)
        assert fastgcd.lcm(a, b, c) == math.lcm(a, b, c)
    with pytest.raises(TypeError, match="argument 3"):
        fastgcd.gcd(2, 3, 1.0)


def test_dtype_bounds_an_int_result():
    assert fastgcd.lcm(9, 14, dtype=np.int8) == 126
    with pytest.raises(OverflowError, match=r"dtype=np\.int16"):
        fastgcd.lcm(9, 16, dtype=np.int8)


@pytest.mark.parametrize("value", [2**64, -(2**64), [2**64], 10**5000], ids=range(4))
def test_binary_gcd_refuses_large_magnitudes(value):
    with pytest.raises(OverflowError, match=r"below 2\*\*64.*use gcd"):
        fastgcd.binary_gcd(value, 6)


def test_entries_behave_like_python_functions():
    assert str(inspect.signature(fastgcd.gcd)) == "(*values, out=None, dtype=None, where=True)"
    assert str(inspect.signature(fastgcd.modinv)) == "(a, m, fill=None, *, out=None, dtype=None)"
    assert fastgcd.exgcd(b=46, a=240) == fastgcd.exgcd(240, b=46) == (2, -9, 47)
    for name in fastgcd.__all__:
        member = getattr(fastgcd, name)
        assert pickle.loads(pickle.dumps(member)) is member
        assert member.__name__ == name
        assert member.__doc__
    with pytest.raises(TypeError, match="missing 1 required"):
        fastgcd.exgcd(1)
    with pytest.raises(TypeError, match="unexpected keyword"):
        fastgcd.gcd(1, 2, casting="unsafe")


def test_entries_leak_nothing(tables):
    def calls():
        for _ in range(2000):
            fastgcd.lcm(2**62 + 1, -(2**61) - 3), fastgcd.exgcd(10**12 + 39, 10**9 + 7)
            fastgcd.gcd(2**70, 2**80), fastgcd.gcd(1000, 2000, 3000, dtype=None)
            tables.factorize(997 * 991), tables.decompose(997 * 991), tables.gcd(997, 997)

    calls()
    before = sys.getallocatedblocks()
    calls()
    assert sys.getallocatedblocks() - before < 500


@pytest.mark.parametrize("bits", [63, 64, 65, 96, 127, 128, 129])
def test_double_words_of_either_sign(bits):
    near = [2**bits + offset for offset in (-2, -1, 0, 1)]
    for a, b in hard_pairs(bits, 100) + grid(near, [*near, 0, 6, 2**64]):
        check(a, b), check(-a, b), check(-a, -b)
