"""solve_diophantine and crt under @njit."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import diophantine, edges, fits
from sympy.ntheory.modular import solve_congruence

from fastgcd import NoSolutionError

numba = pytest.importorskip("numba")

import fastgcd.numba  # noqa: E402

solve = numba.njit(lambda a, b, c: fastgcd.solve_diophantine(a, b, c))
solve_or_fill = numba.njit(lambda a, b, c, fill: fastgcd.solve_diophantine(a, b, c, fill=fill))
crt = numba.njit(lambda residues, moduli: fastgcd.crt(residues, moduli))
crt_or_fill = numba.njit(lambda residues, moduli, fill: fastgcd.crt(residues, moduli, fill=fill))


def outcome(function, *arguments):
    """Returns the result of a call, or the class of its exception."""
    try:
        return function(*arguments)
    except (ValueError, OverflowError) as error:
        return type(error)


def typed(value):
    return np.int64(value) if fits(value, np.int64) else np.uint64(value)


def check_equation(*operands):
    expected = outcome(diophantine, *operands)
    if isinstance(expected, tuple) and not all(fits(each, np.int64) for each in expected):
        expected = OverflowError
    arguments = [*map(typed, operands)]
    assert outcome(solve, *arguments) == (expected or NoSolutionError), operands
    assert outcome(solve_or_fill, *arguments, -7) == (expected or (-7,) * 4), operands


def test_every_small_equation_and_every_edge():
    large = {*edges(np.int64, (32, 63)), *edges(np.uint64, (63, 64))}
    for values in (range(-9, 10), sorted(large)):
        for operands in itertools.product(values, repeat=3):
            check_equation(*operands)


def test_only_the_results_have_to_fit():
    assert solve(10**9 + 7, 998244353, 10**13) == diophantine(10**9 + 7, 998244353, 10**13)
    assert solve(0, 1, -(2**63)) == (0, -(2**63), 1, 0)
    assert solve(np.uint64(2**63), 1, 0) == (0, 0, 1, -(2**63))
    assert solve(*map(np.uint64, [2**64 - 1] * 3)) == (0, 1, 1, -1)


def test_operands_below_the_bound_in_the_warning_never_raise():
    for operands in itertools.product(edges(np.int64, (31, 61, 62)), repeat=3):
        if any(operands) and max(map(abs, operands)) < 2**62:
            assert solve_or_fill(*operands, -1) == (diophantine(*operands) or (-1,) * 4)


words = st.integers(0, 64).flatmap(lambda bits: st.integers(-(2**bits // 2), 2**bits - 1))


@given(words, words, words)
def test_any_equation_and_one_beside_it_that_has_a_solution(a, b, c):
    check_equation(a, b, c)
    g = math.gcd(a, b) or 1
    check_equation(a, b, c - c % g if c > 0 else c + -c % g)


def check_system(residues, moduli, dtype=np.int64):
    lcm = math.lcm(*moduli)
    if min(moduli) < 1:
        expected = filled = ValueError
    elif not fits(lcm, dtype):
        expected = filled = OverflowError
    else:
        solution = solve_congruence(*zip(residues, moduli, strict=True))
        expected, filled = solution or NoSolutionError, solution or (7, lcm)
    arguments = np.array(residues, np.int64), np.array(moduli, dtype)
    assert outcome(crt, *arguments) == expected, (residues, moduli)
    assert outcome(crt_or_fill, *arguments, 7) == filled, (residues, moduli)


def test_every_small_system():
    for r, s, m, n in itertools.product(range(-2, 5), range(-2, 5), range(-1, 9), range(9)):
        check_system([r, s], [m, n])


@pytest.mark.parametrize("dtype", [np.int64, np.uint64])
def test_systems_at_the_edges(dtype):
    moduli = [*edges(dtype, (31, 32, 63, 64)), 2**32 + 15, 2**32 + 61]
    for pair in itertools.product([m for m in moduli if m >= 0], repeat=2):
        for residues in ([-(2**63), 2**63 - 1], [-1, -1], [2**62, 2**62 + 6]):
            check_system(residues, pair, dtype)


@given(st.lists(st.integers(1, 3000), min_size=1, max_size=8), st.integers(-(2**62), 2**62))
def test_longer_systems_with_a_solution_and_with_one_residue_changed(moduli, x):
    residues = [x + m * i for i, m in enumerate(moduli)]
    check_system(residues, moduli)
    check_system([residues[0] + 1, *residues[1:]], moduli, np.uint64)


def test_a_failure_does_not_hide_a_later_and_graver_one():
    check_system([0, 1, 1, 1], [2, 4, 3, 5])
    check_system([0, 1, 1], [2, 4, 2**62 + 1])
    check_system([0, 0, 0, 1], [2**62, 2**62 + 1, 1, 2])
    check_system([0, 0, 0], [2**62, 2**62 + 1, 0])


def test_every_kind_of_sequence():
    for residues, moduli in [
        ((1, 3), (4, 6)),
        (numba.typed.List([1, 3]), np.array([4, 0, 6], np.int8)[::2]),
        ((True, np.int8(-3)), numba.typed.List([4, 6])),
    ]:
        assert crt(residues, moduli) == (9, 12)
        assert crt.nopython_signatures[-1].return_type.dtype == numba.int64
    assert numba.njit(lambda r: fastgcd.crt(moduli=[4, 6], residues=[r, 3]))(1) == (9, 12)
    assert crt((), ()) == crt(np.arange(0), np.arange(0)) == fastgcd.crt([], []) == (0, 1)
    mixed = (np.uint64(2**64 - 1), -1), (np.uint64(2**62 + 1), 3)
    assert crt(*mixed) == fastgcd.crt(*mixed)
    assert crt.nopython_signatures[-1].return_type.dtype == numba.uint64
    with pytest.raises(ValueError, match="same length"):
        crt(np.arange(2), np.arange(1, 4))
    with pytest.raises(numba.TypingError, match="solves one system"):
        crt(np.ones((2, 2), int), (4, 6))
    with pytest.raises(numba.TypingError, match="takes integers"):
        crt((1, 3), (4, 6.0))


def test_a_fill_has_to_fit_only_if_it_is_needed():
    moduli, huge = np.array([4, 6], np.uint64), np.uint64(2**63)
    assert crt_or_fill(np.array([1, 3]), moduli, -1) == (9, 12)
    with pytest.raises(OverflowError, match="pass fill=0, or use int64 moduli"):
        crt_or_fill(np.array([1, 2]), moduli, -1)
    assert crt_or_fill(np.array([1, 2]), moduli, 0) == (0, 12)
    assert crt_or_fill(np.array([1, 2]), moduli.astype(np.int64), -1) == (-1, 12)
    assert solve_or_fill(6, 10, 8, huge) == (3, -1, 5, -3)
    with pytest.raises(OverflowError, match="pass fill=-1"):
        solve_or_fill(6, 10, 7, huge)
    assert solve_or_fill(6, 10, 7, -1) == (-1,) * 4
    with pytest.raises(NoSolutionError):
        solve_or_fill(6, 10, 7, None)
