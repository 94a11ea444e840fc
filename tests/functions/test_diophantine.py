"""solve_diophantine on arrays. test_modular.py checks it on ints by brute force."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from optional import da, pd, pl, xr
from support import DTYPES, columns, diophantine, edges, fits, rows

import fastgcd
from fastgcd import NoSolutionError, solve_diophantine
from fastgcd._functions import diophantine as source


def expected(equation):
    return diophantine(*equation) or (-7,) * 4


def check(equations, *types):
    """Solves all as objects, those that fit as int64, and some of the others one at a time."""
    equations = [each for each in equations if any(each)]
    found = solve_diophantine(*columns(equations, *types), fill=-7, dtype=object)
    assert rows(found) == [*map(expected, equations)]
    good = [each for each in equations if all(fits(x, "i8") for x in expected(each))]
    if good:
        found = solve_diophantine(*columns(good, *types), fill=-7)
        assert rows(found) == [*map(expected, good)]
        assert {each.dtype for each in found} == {np.dtype("i8")}
    for bad in sorted(set(equations) - set(good))[::37]:
        with pytest.raises(OverflowError, match=r"at index 1 .* pass dtype=object"):
            solve_diophantine(*columns([(6, 10, 8), bad], *types), fill=-7)


def test_named_answers():
    found = solve_diophantine([6, 6], 10, [8, 7], fill=-1)
    assert [each.tolist() for each in found] == [[3, -1], [-1, -1], [5, -1], [-3, -1]]
    assert solve_diophantine(6, 10, 7, fill=0) == (0, 0, 0, 0)
    assert solve_diophantine([], [], 1)[3].shape == (0,)


def test_every_small_equation(isa):
    check(itertools.product(range(-12, 13), repeat=3), "i1")


@pytest.mark.parametrize("types", [["i8"], ["u8"], ["i8", "u8", ">i8"], ["i4", "u4", "i8"]])
def test_a_boundary_grid(isa, types):
    check(itertools.product(*(edges(each, (31, 63, 64)) for each in (types * 3)[:3])), *types)


@pytest.mark.parametrize("bits", [20, 32, 50, 63])
def test_no_product_wraps_and_no_equation_is_left_to_python(isa, bits, monkeypatch):
    draw = np.random.default_rng(bits)
    a, b, c = draw.integers(1 - 2**bits, 2**bits, (3, 2000), np.int64)
    b >>= draw.integers(0, bits - 3, b.size)
    a[::50] = b[1::50] = c[2::50] = a[3::50] = b[3::50] = 0
    equations = rows([a, b, c >> 1])
    monkeypatch.setattr(source, "_solve_ints", lambda *_, fill: pytest.fail("left to Python"))
    assert rows(solve_diophantine(a, b, c >> 1, fill=-7)) == [*map(expected, equations)]


@given(st.lists(st.tuples(*[st.integers(-9, 9) | st.integers()] * 3).filter(any), min_size=1))
def test_objects(equations):
    found = solve_diophantine(*columns(equations, object), fill=-7)
    assert rows(found) == [*map(expected, equations)]
    assert {type(value) for each in found for value in each} == {int}


@pytest.mark.parametrize("at", [0, 127, 128, 300_000, 300_001, 599_999])
def test_the_first_failure_is_named(at):
    fastgcd.set_threads(2)
    a, c = np.full(600_001, 6), np.full(600_001, 8)
    c[[at, -1]] = 7
    with pytest.raises(NoSolutionError, match=rf"at index {at}: 6\*x \+ 10\*y = 7 .*fill="):
        solve_diophantine(a, 10, c)
    assert np.flatnonzero(solve_diophantine(a, 10, c, fill=-1)[2] < 0).tolist() == [at, 600_000]


@pytest.mark.parametrize("fill", [None, -1])
def test_zeros(fill):
    with pytest.raises(ValueError, match=r"index 1: every \(x, y\)") as caught:
        solve_diophantine([1, 0], 0, 0, fill=fill)
    assert caught.type is ValueError
    with pytest.raises(ValueError, match="every"):
        solve_diophantine(0, 0, 0, fill=fill)
    with pytest.raises(NoSolutionError):
        solve_diophantine([0], 0, 1)


def test_broadcasting():
    a, b = np.arange(-90, 90).reshape(-1, 1), np.arange(200, 0, -2)
    found = solve_diophantine(a, b, [[[6]], [[-35]]], fill=-7)
    assert found[0].shape == (2, 180, 100)
    equations = itertools.product([6, -35], a.ravel().tolist(), b.tolist())
    assert rows(each.ravel() for each in found) == [expected((a, b, c)) for c, a, b in equations]


@pytest.mark.parametrize("dtype", DTYPES)
def test_a_dtype_is_signed_and_holds_every_result(dtype):
    if dtype.kind == "u":
        with pytest.raises(TypeError, match="must be signed"):
            solve_diophantine([0], 1, 1, dtype=dtype)
        return
    top = int(np.iinfo(dtype).max)
    for wrap in (int, lambda value: [value]):
        assert solve_diophantine(wrap(1), 1, wrap(top), dtype=dtype)[1] == wrap(top)
        enough = "object" if dtype.itemsize == 8 else f"np.int{16 * dtype.itemsize}"
        with pytest.raises(OverflowError, match=f"dtype={enough}$"):
            solve_diophantine(wrap(0), 1, wrap(top + 1), dtype=dtype)
    assert {each.dtype for each in solve_diophantine([6], 10, 8, dtype=dtype)} == {dtype}
    with pytest.raises(OverflowError, match=f"another fill or dtype={enough}$"):
        solve_diophantine([6], 10, 8, fill=top + 1, dtype=dtype)


def test_a_large_fill_widens_the_results():
    assert solve_diophantine([6, 6], 10, [8, 7], fill=2**63)[0].tolist() == [3, 2**63]
    with pytest.raises(TypeError, match="fill must be an integer"):
        solve_diophantine([6], 10, 8, fill=np.nan)


def test_single_integers_of_any_class_give_ints():
    for six in (np.int8(6), np.array(6), np.ma.MaskedArray(6)):
        assert repr(solve_diophantine(six, 10, 8)) == "(3, -1, 5, -3)"
    assert pickle.loads(pickle.dumps(solve_diophantine)) is solve_diophantine


def test_a_masked_equation_never_raises():
    a = np.ma.MaskedArray([6, 0, 4], [False, True, True])
    assert solve_diophantine(a, [10, 0, 2], [8, 0, 1])[0].tolist() == [3, None, None]


def test_other_libraries():
    x = solve_diophantine(pd.Series([6, 6], ["p", "q"]), 10, pd.Series([7, 8], ["q", "p"]), fill=-1)
    assert x[0].to_dict() == {"p": 3, "q": -1}
    assert solve_diophantine(xr.DataArray([6], dims="n"), 10, 8)[3].dims == ("n",)
    lazy = solve_diophantine(da.from_array([6, 6], 1), 10, [8, 7], fill=-1)[2]
    assert lazy.compute().tolist() == [5, -1]
    dy = solve_diophantine(pl.col("a"), 10, 8, fill=-1)[3]
    assert pl.DataFrame({"a": [6, None, 5]}).select(dy)["a"].to_list() == [-3, None, -1]


@pytest.mark.parametrize("fill", [np.nan, np.float32("inf")])
def test_a_fill_that_is_not_finite_is_told_of_an_integer(fill):
    for call in (
        lambda fill: fastgcd.solve_diophantine([6], 10, 7, fill=fill)[0],
        lambda fill: fastgcd.crt([[1], [2]], [4, 6], fill=fill)[0],
        lambda fill: fastgcd.modinv([4], 10, fill=fill),
    ):
        with pytest.raises(TypeError, match=r"fill must be an integer.*such as -1"):
            call(fill)
        assert call(-1).tolist() == [-1]


def test_each_result_at_the_ends_of_a_narrow_dtype(isa):
    ends = [-129, -128, -127, 127, 128, 129]
    for equation in [
        each for n in ends for each in [(n, 0, n * n), (0, 1, n), (1, n, 0), (n, 1, 0)]
    ]:
        a, b, c = columns([(2, 3, 5), equation], "i8")
        if all(fits(each, "i1") for each in diophantine(*equation)):
            assert rows(solve_diophantine(a, b, c, dtype="i1"))[1] == diophantine(*equation)
        else:
            with pytest.raises(OverflowError, match="at index 1 "):
                solve_diophantine(a, b, c, dtype="i1")
