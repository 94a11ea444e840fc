import itertools
import math
import threading
import tracemalloc

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DTYPES, edges, grid, rows
from sympy.ntheory.modular import solve_congruence

import fastgcd
from fastgcd import NoSolutionError
from fastgcd._engine import threads
from fastgcd._engine.dtypes import holding
from fastgcd._functions import congruences
from fastgcd._functions.congruences import _RESIDUES_PER_BLOCK
from fastgcd._native import entry


def test_named_answers():
    assert fastgcd.crt([0, 0], [4, 6]) == (0, 12)
    assert fastgcd.crt([], []) == (0, 1)
    assert fastgcd.crt(np.zeros((0, 2), int), [])[0].tolist() == [0, 0]
    assert fastgcd.crt(np.zeros((2, 0), int), [2, 3])[0].shape == (0,)
    with pytest.raises(NoSolutionError, match=r"0 and 2, x = 1 \(mod 4\) and x = 2 \(mod 6\)"):
        fastgcd.crt([1, 0, 2], [4, 5, 6])


def test_small_moduli_by_brute_force(isa):
    for m, n in grid(range(1, 13), range(1, 13)):
        solutions = {(x % m, x % n): x for x in range(math.lcm(m, n))}
        found, lcm = fastgcd.crt(np.array(list(solutions)).T - 5 * m * n, [m, n])
        assert (found.tolist(), lcm) == (list(solutions.values()), math.lcm(m, n))
        for residues in grid(range(m), range(n)):
            if residues in solutions:
                assert fastgcd.crt(residues, [m, n]) == (solutions[residues], lcm)
            else:
                with pytest.raises(NoSolutionError, match="at index 1 "):
                    fastgcd.crt([[0, residues[0]], [0, residues[1]]], [m, n])


@given(
    st.lists(st.tuples(st.integers(), st.integers(1, 30) | st.integers(1)), min_size=1, max_size=5)
)
def test_against_sympy(system):
    residues, moduli = zip(*system, strict=True)
    expected = solve_congruence(*system)
    if expected is None:
        for given_residues in (residues, [[each] for each in residues]):
            with pytest.raises(NoSolutionError):
                fastgcd.crt(given_residues, moduli)
    else:
        assert fastgcd.crt(residues, moduli) == expected
        assert fastgcd.crt([[each] for each in residues], moduli)[0].tolist() == [expected[0]]


@pytest.mark.parametrize(
    ("moduli", "dtype"),
    [
        ([998244353, 1004535809], "i8"),
        ([2**63 - 1], "i8"),
        ([2**31, 2**32 - 1], "i8"),
        ([2**32 - 1, 2**32 + 1], "u8"),
        ([2**64 - 1, 3, 2**32 + 1], "u8"),
        ([12, 18, 1, 30, 2**40], "i8"),
        (list(range(1, 43)) * 2, "i8"),
        ([998244353, 1004535809, 469762049], object),
        ([6**30, 10**25], object),
    ],
)
def test_many_systems(isa, moduli, dtype):
    lcm = math.lcm(*moduli)
    xs = [0, lcm - 1, *(pow(7, n, lcm) for n in range(700))]
    for shift in (0, 1):
        found, _ = fastgcd.crt([[x % m - shift * m for x in xs] for m in moduli], moduli)
        assert (found.tolist(), found.dtype) == (xs, np.dtype(dtype))


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("bits", [35, 36, 37, 64])
def test_unreduced_residues_in_separate_rows(isa, dtype, bits):
    first = np.array(
        [each for each in edges(dtype, (7, 31, 35, 36, 37, 63, 64)) if abs(each) <= 2**bits], dtype
    )
    residues, moduli = [first, first[::-1]], [2**32 - 5, 2**31 - 1]
    found, lcm = fastgcd.crt(residues, moduli)
    assert 0 <= found.min() <= found.max() < lcm
    for row, m in zip(residues, moduli, strict=True):
        assert (found % m).tolist() == [each % m for each in row.tolist()]


@given(
    st.lists(st.integers(1, 2**64 - 1) | st.sampled_from([1, 6, 2**63, 2**64 - 1]), max_size=9),
    st.integers(0, 2**600),
)
def test_moduli_of_one_word_with_a_long_lcm(moduli, x):
    lcm, residues = math.lcm(*moduli), [x % m for m in moduli]
    assert entry.attempt("crt", residues, moduli) == (x % lcm, lcm)


@pytest.mark.parametrize("moduli", [[998244353, 1004535809, 469762049], [6**20, 10**15, 7], [4, 6]])
def test_more_systems_than_one_block(isa, moduli):
    lcm = math.lcm(*moduli)
    xs = np.array([pow(7, n, lcm) for n in range(900)] * 100, object).reshape(300, 300).T
    residues = np.array([xs % m for m in moduli], np.int64)
    for each in (residues, np.ascontiguousarray(residues), list(residues)):
        assert np.array_equal(fastgcd.crt(each, moduli)[0], xs)
    if lcm < math.prod(moduli):
        residues[0, 299, 7] += 1
        with pytest.raises(NoSolutionError, match=r"at index \(299, 7\)"):
            fastgcd.crt(residues, moduli)


def test_mixed_units_are_refused():
    xr = pytest.importorskip("xarray")
    residues, moduli = (xr.DataArray([3, 5], attrs={"units": each}) for each in ("m", "km"))
    with pytest.raises(TypeError, match="units km and m differ"):
        fastgcd.crt(residues, moduli)


def test_bad_arguments():
    for error, text, residues, moduli in [
        (ValueError, "shape", [1, 2], [3]),
        (ValueError, "shape", 1, 3),
        (ValueError, "index 1 must be at least 1", [1, 2], [3, 0]),
        (TypeError, "residues", [1.0], [3]),
        (TypeError, "moduli", [1], [3.0]),
    ]:
        with pytest.raises(error, match=text):
            fastgcd.crt(residues, moduli)


def by_sympy(residues, moduli, fill):
    solution = solve_congruence(*zip(residues, moduli, strict=True))
    return (fill if solution is None else int(solution[0]), math.lcm(*moduli))


def as_rows(systems, dtype):
    return np.array(systems, dtype).T


def test_named_answers_with_fill():
    x, lcms = fastgcd.crt([[1, 1], [3, 2]], [[4, 4], [6, 6]], fill=-1)
    assert (x.tolist(), lcms.tolist()) == ([9, -1], [12, 12])
    assert fastgcd.crt([1, 2], [4, 6], fill=-1) == (-1, 12)
    assert fastgcd.crt([1, 2, 0], [4, 6, 5], fill=0) == (0, 60)
    for count in (0, 2, 50):
        x, lcms = fastgcd.crt(np.zeros((0, count), int), np.zeros((0, count), int))
        assert (x.tolist(), lcms.tolist()) == ([0] * count, [1] * count)
        assert fastgcd.crt(np.zeros((0, count), int), [], fill=-1)[0].tolist() == [0] * count
    assert fastgcd.crt([[], []], [[], []])[1].dtype == np.int64


def test_every_small_system_with_its_own_moduli(isa):
    systems, expected = [], []
    for moduli in itertools.product(range(1, 7), repeat=3):
        lcm = math.lcm(*moduli)
        solutions = {tuple(x % m for m in moduli): x for x in range(lcm)}
        for residues in itertools.product(*map(range, moduli)):
            systems.append((residues, moduli))
            expected.append((solutions.get(residues, -1), lcm))
    residues, moduli = (as_rows(each, "i1") for each in zip(*systems, strict=True))
    assert rows(fastgcd.crt(residues, moduli, fill=-1)) == expected
    assert rows(fastgcd.crt(list(residues - 3 * moduli), list(moduli), fill=-1)) == expected


MODULI = st.integers(1, 30) | st.integers(1, 2**33) | st.integers(1, 2**64 - 1) | st.integers(1)


@given(st.data(), st.integers(1, 4), st.sampled_from([1, 16]))
def test_fill_and_own_moduli_against_sympy(data, k, copies):
    system = st.tuples(st.tuples(*[st.integers()] * k), st.tuples(*[MODULI] * k))
    systems = data.draw(st.lists(system, min_size=1, max_size=3))
    residues, moduli = (as_rows(x * copies, object).tolist() for x in zip(*systems, strict=True))
    expected = [by_sympy(*each, -1) for each in systems]
    assert rows(fastgcd.crt(residues, moduli, fill=-1)) == expected * copies
    shared = systems[0][1]
    x, lcm = fastgcd.crt(residues, shared, fill=-1)
    assert [(each, lcm) for each in x] == [by_sympy(r, shared, -1) for r, _ in systems] * copies


@pytest.mark.parametrize("count", [1, 128, 129, _RESIDUES_PER_BLOCK // 3 + 1])
@pytest.mark.parametrize(
    ("moduli", "dtype"),
    [
        ([7 * 73, 7, (2**63 - 1) // 73], "i8"),
        ([2**63, 2, 4], "u8"),
        ([2**32 - 1, 2**32 + 1, 3], "u8"),
        ([2**64 - 1, 2**64 - 1, 1], "u8"),
        ([2**32, 2**32 + 1, 2], object),
        ([2**63, 1, 3], object),
        ([6, 2**64, 10], object),
    ],
)
def test_one_large_lcm_among_small_ones(count, moduli, dtype):
    lcm = math.lcm(*moduli)
    given = as_rows([[4, 6, 5]] * (count - 1) + [moduli], "u8" if max(moduli) < 2**64 else object)
    for fill, wanted in ((None, dtype), (0, dtype), (-1, "i8" if dtype == "i8" else object)):
        x, lcms = fastgcd.crt([-1, -1, -1], given, fill=fill)
        assert rows([x, lcms]) == [(59, 60)] * (count - 1) + [(lcm - 1, lcm)]
        assert x.dtype == lcms.dtype == wanted
        assert wanted is not object or {type(x[0]), type(lcms[0])} == {int}


def test_only_systems_past_64_bits_are_solved_one_at_a_time(monkeypatch):
    alone, solution = [], congruences._solution
    monkeypatch.setattr(congruences, "_solution", lambda r, m: alone.append(m) or solution(r, m))
    wide = [2**32, 2**32 + 1]
    fastgcd.crt([1, 1], as_rows([[2**32 - 1, 2**32 + 1]] * 15 + [wide], "i8"))
    assert alone == [wide]


@pytest.mark.parametrize("count", [2, 100, 2**15 + 3])
@pytest.mark.parametrize("moduli", [[4, 6], [2**62, 6], [2**40, 2 * 3**30], [2**70, 6]])
def test_conflicts_among_many_systems(count, moduli, monkeypatch):
    monkeypatch.setattr(congruences, "_RESIDUES_PER_BLOCK", 2**15)
    residues, lcm = np.ones((2, count), np.int64), math.lcm(*moduli)
    residues[1, [count // 2, -1]] = 2
    for form in (moduli, [[each] for each in moduli]):
        with pytest.raises(NoSolutionError, match=f"at index {count // 2} has no .* fill="):
            fastgcd.crt(residues, form)
        for fill in (-1, 2**63) if count <= 100 else [-1]:
            x, lcms = fastgcd.crt(residues, form, fill=fill)
            assert x.tolist() == [fill if each == 2 else 1 for each in residues[1]]
            assert np.all(lcms == lcm)
            assert x.dtype == holding(min(fill, 0), max(fill, lcm))


def test_own_moduli_broadcast_and_share_threads():
    fastgcd.set_threads(2)
    moduli = np.arange(1, 801).reshape(1, -1, 1) + np.array([0, 1]).reshape(2, 1, 1)
    values = np.arange(10**6, 10**6 + 700)
    x, lcms = fastgcd.crt([values, values], moduli)
    assert np.array_equal(lcms, np.broadcast_to(moduli[0] * moduli[1], (800, 700)))
    assert np.array_equal(x, values % lcms)


@pytest.mark.parametrize("k", [256, 257])
def test_weights_are_worked_out_only_for_enough_systems(k, monkeypatch):
    primes = fastgcd.primes(2000)[:k].tolist()
    moduli = [p * q for p, q in itertools.pairwise([1, *primes])]
    lcm, used = math.prod(primes), []
    weights = congruences._SharedModuli.weights.func
    spy = property(lambda solver: used.append(count) or weights(solver))
    monkeypatch.setattr(congruences._SharedModuli, "weights", spy)
    for count in (2, k - 1, k):
        xs = [pow(3, 5000 + n, lcm) for n in range(count)]
        assert fastgcd.crt([[x % m for x in xs] for m in moduli], moduli)[0].tolist() == xs
    assert set(used) == ({k} if k > 256 else set())  # up to 256 moduli, the C entry needs none


def test_bad_moduli_for_each_system():
    for error, text, residues, moduli in [
        (ValueError, r"not \(2, 2\) and \(2, 3\)", [[1, 2]] * 2, [[3, 5, 7]] * 2),
        (ValueError, r"not \(1, 2\) and \(2, 2\)", [[1, 2]], [[3, 5]] * 2),
        (ValueError, r"index \(1, 0\) must be at least 1, not 0", [1, 2], [[3, 5], [0, 7]]),
        (ValueError, r"index \(1, 1\) .* not -7", [1, 2], [np.array([3, 5]), np.array([2, -7])]),
        (TypeError, "moduli", [1, 2], [np.array([3]), np.array([5.0])]),
        (MemoryError, "pieces", [1], np.broadcast_to(3, (1, 10**14))),
    ]:
        with pytest.raises(error, match=text):
            fastgcd.crt(residues, moduli)
    with pytest.raises(TypeError, match="fill must be an integer"):
        fastgcd.crt([1], [3], fill=0.5)


@pytest.mark.parametrize("types", [("i8", "i8"), ("u8", "u8"), ("i8", "u8"), ("i1", "u2")])
def test_a_boundary_grid_of_own_moduli(isa, types):
    residues, moduli = (edges(each, (7, 32, 63, 64)) for each in types)
    moduli = [each for each in moduli if each > 0]
    systems = [
        ((r, s), (m, n)) for r, s in grid(residues[::4], residues) for m, n in [(6, moduli[-1])]
    ]
    systems += [((r, r), pair) for r in residues[::3] for pair in grid(moduli, moduli)]
    given = [
        as_rows(each, dtype) for each, dtype in zip(zip(*systems, strict=True), types, strict=True)
    ]
    assert rows(fastgcd.crt(*given, fill=-1)) == [by_sympy(*each, -1) for each in systems]


def test_one_fixed_congruence_against_many():
    x, lcm = fastgcd.crt([np.array([3, 5]), 3], [7, 11])
    assert (x.tolist(), x.dtype, lcm) == ([3, 47], "i8", 77)
    assert rows(fastgcd.crt([3, 5], [np.array([7, 4]), 11])) == [(38, 77), (27, 44)]


@pytest.mark.parametrize(
    "fixed", [3, np.int8(3), np.array(3), gmpy2.mpz(3), np.array([3]), 3 + 11**30]
)
@pytest.mark.parametrize(
    "row",
    [np.array([3, 5], "u1"), np.array([3, 5], object), np.ma.array([3, 5]), [3, 5], range(3, 6, 2)],
)
def test_rows_of_every_kind_broadcast(row, fixed):
    for moduli in ([7, 11], [7, np.array([11, 11])], (np.array([7]), 11)):
        x, lcm = fastgcd.crt((row, fixed), moduli)
        assert (x.tolist(), x.dtype) == ([3, 47], "i8")
        assert np.all(lcm == 77)


@pytest.mark.parametrize("last", [9, 2**62 + 1, 2**70 + 1])
def test_a_column_a_row_and_an_int_make_a_matrix_of_systems(last):
    first, second = np.arange(4)[:, None], np.arange(6)
    expected = [[by_sympy([r, s, 2], [4, 6, last], -1)[0] for s in range(6)] for r in range(4)]
    for moduli in ([4, 6, last], [4, np.full(6, 6), last]):
        assert fastgcd.crt([first, second, 2], moduli, fill=-1)[0].tolist() == expected
        with pytest.raises(NoSolutionError, match=r"at index \(0, [01]\) has no solution"):
            fastgcd.crt([first, second, 2], moduli)


def test_rows_that_do_not_broadcast():
    pair = np.array([3, 5])
    for error, text, residues, moduli in [
        (ValueError, "residues is ragged", [[3, 5], [3]], [7, 11]),
        (ValueError, "residues is ragged", [[3, 5], [3], 1], [7, 11, 2]),
        (ValueError, "residues is ragged", [pair, [3]], [7, 11]),
        (ValueError, "moduli is ragged", [1, 1], [pair, np.array([1, 2, 3])]),
        (ValueError, r"not \(2, 2\) and \(2, 3\)", [pair, 1], [7, np.array([1, 2, 3])]),
        (ValueError, r"index \(1, 0\) must be at least 1, not 0", [1, 1], [pair, 0]),
        (ValueError, "row 0 of residues has masked", [np.ma.masked_equal(pair, 3), 1], [7, 11]),
        (TypeError, r"row 1 of residues must be an integer.* int\(\)", [pair, 3.0], [7, 11]),
    ]:
        with pytest.raises(error, match=text):
            fastgcd.crt(residues, moduli)


def test_labelled_rows_beside_an_int_must_agree():
    pd, xr = pytest.importorskip("pandas"), pytest.importorskip("xarray")
    first, second = pd.Series([3, 5]), pd.Series([3, 5], index=[1, 0])
    assert fastgcd.crt([first, 3], [7, 11])[0].tolist() == [3, 47]
    with pytest.raises(ValueError, match="different labels"):
        fastgcd.crt([first, second, 3], [7, 11, 13])
    metres, miles = (xr.DataArray([3, 5], attrs={"units": each}) for each in ("m", "mi"))
    with pytest.raises(TypeError, match="units m and mi differ"):
        fastgcd.crt([metres, 3], [miles, 7])


def test_memory_does_not_grow_with_the_number_of_moduli(monkeypatch):
    monkeypatch.setattr(congruences, "_RESIDUES_PER_BLOCK", 1 << 12)
    monkeypatch.setattr(congruences, "_solution", lambda residues, moduli: (0, 2**64))
    moduli = np.random.default_rng(0).integers(2**61, 2**62, (100, 1000), np.int64)
    tracemalloc.start()
    try:
        assert fastgcd.crt(moduli, moduli)[1].tolist() == [2**64] * 1000
        assert tracemalloc.get_traced_memory()[1] < moduli.nbytes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("modulus", [6, 2**62, 2**70])
def test_a_helper_thread_stops_within_one_system_of_a_ctrl_c(modulus, monkeypatch):
    """Plays the part of a helper thread, whose main thread is interrupted in the first system."""
    cancelled, solved = threading.Event(), []

    def interrupting(function):
        return lambda *values: (solved.append(cancelled.set()), function(*values))[1]

    if modulus == 6:  # the lcm fits a word, so the kernel takes one row after another
        monkeypatch.setattr(
            congruences.pointers, "contiguous", interrupting(congruences.pointers.contiguous)
        )
    else:
        monkeypatch.setattr(congruences, "_solution", interrupting(congruences._solution))
    moduli = np.array([[modulus + row % 3] * 50 for row in range(20)])
    token = threads._cancelled.set(cancelled)
    try:
        with pytest.raises(threads._CancelledError):
            fastgcd.crt([0] * 20, moduli)
    finally:
        threads._cancelled.reset(token)
    assert 1 <= len(solved) <= 2


@pytest.mark.parametrize(("count", "workers"), [(2**10, 2), (2**10 + 1, 1), (10**6, 1)])
def test_very_many_shared_moduli_leave_ctrl_c_prompt(count, workers, monkeypatch):
    """No helper thread gets a block of very many rows, and no kernel more than 2**27 residues."""
    runs = []
    monkeypatch.setattr(threads, "run_blocks", lambda _, parts, n: runs.append((next(parts), n)))
    fastgcd.set_threads(2)
    fastgcd.crt(np.broadcast_to(1, (count, 2**19)), np.broadcast_to(3, count))
    (((_, (block,)), used),) = runs
    assert used == workers
    assert 0 < block.stop * count <= 2**27
