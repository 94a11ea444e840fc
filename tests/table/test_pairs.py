"""gcd_outer, gcd_power_sums and gcd_histogram."""

import itertools
import os
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DTYPES, grid
from ways import python_calls

import fastgcd
from fastgcd._engine import outer
from fastgcd._engine.outer import OuterGcd
from fastgcd._tables import cache

KINDS = {
    "random": lambda random, n: random.integers(-(10**6), 10**6 + 1, n),
    "small": lambda random, n: random.integers(-20, 21, n),
    "smooth": lambda random, n: random.choice([720720, 510510, 2**19, 3**12, 0, 997**2, 997], n),
    "equal": lambda random, n: np.full(n, 720720),
}


def draw(kind, *lengths):
    random = np.random.default_rng(lengths)
    return [KINDS[kind](random, n).astype("i8") for n in lengths]


def power_sums(a, b, modulus):
    sums = []
    for i, row in enumerate(np.gcd.outer(a, b).tolist(), 1):
        total = 0
        for g in reversed(row):
            total = (total + g) * i % modulus
        sums.append(total)
    return sums


@pytest.mark.parametrize(
    ("kind", "lengths"),
    grid(KINDS, [(0, 40), (40, 0), (3, 90), (33, 47), (700, 901), (40, 17_000)]),
)
def test_all_three_against_numpy(isa, tables, kind, lengths):
    a, b = draw(kind, *lengths)
    expected = np.gcd.outer(a, b)
    assert np.array_equal(tables.gcd_outer(a, b), expected)
    assert np.array_equal(tables.gcd_outer(a.astype("i4"), b.astype("i4")), expected)
    assert tables.gcd_power_sums(a, b).tolist() == power_sums(a, b, 998_244_353)
    assert np.array_equal(tables.gcd_histogram(a, b), np.unique(expected, return_counts=True))


@pytest.mark.parametrize("dtype", [*DTYPES, ">i4", object])
def test_outer_into_any_out(isa, tables, dtype):
    for columns in (*range(32, 49), 127, 128, 129):
        a, b = draw("small", 40, columns)
        for out in (np.zeros((40, columns), dtype), np.zeros((40, columns), dtype, "F")):
            assert tables.gcd_outer(a, b, out=out) is out
            assert np.array_equal(out, np.gcd.outer(a, b))


def test_outer_with_threads_into_a_memory_map(isa, tables, tmp_path):
    fastgcd.set_threads(3)
    a, b = draw("random", 2100, 2101)
    out = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", np.int32, (2100, 2101))
    assert tables.gcd_outer(a, b, out=out) is out
    assert np.array_equal(np.load(tmp_path / "out.npy"), np.gcd.outer(a, b))


def test_outer_shapes_and_failures(isa, tables):
    a, b = draw("random", 36, 40)
    assert np.array_equal(
        tables.gcd_outer(a.reshape(6, 6).T, b), np.gcd.outer(a.reshape(6, 6).T, b)
    )
    assert tables.gcd_outer(12, [8, 9]).tolist() == [4, 3]
    square = np.ones((40, 40), np.int8)
    square[0, 35] = -128
    before = square.copy()
    for out in (None, square):
        with pytest.raises(OverflowError, match=r"at index \(35, 35\).*an out= of"):
            tables.gcd_outer(square[0], square[0], out=out)
    assert np.array_equal(square, before)
    with pytest.raises(ValueError, match="needs shape"):
        tables.gcd_outer(a, b, out=square)
    with pytest.raises(MemoryError, match=r"8\.0 TB"):
        tables.gcd_outer(range(10**6), range(10**6))


@pytest.fixture
def panels(monkeypatch):
    """Records each matrix that is filled by panels."""
    filled, fill = [], OuterGcd._fill
    monkeypatch.setattr(OuterGcd, "_fill", lambda *given: (filled.append(1), fill(*given)))
    return filled


@pytest.mark.parametrize(("kind", "lengths"), grid(KINDS, [(400, 9000), (2100, 300)]))
def test_gcd_outer_uses_panels_and_no_file(isa, panels, kind, lengths):
    fastgcd.set_threads(1)
    a, b = draw(kind, *lengths)
    found = fastgcd.gcd.outer(a.astype("i4"), b)
    assert np.array_equal(found, np.gcd.outer(a, b)) and found.dtype == "i8"
    assert panels and not os.path.exists(cache.folder())


@pytest.fixture
def always_pays(monkeypatch):
    """Has gcd.outer use panels wherever it can, however many threads the machine has."""
    monkeypatch.setattr(outer, "_PAIRS_PER_VALUE", dict.fromkeys(outer._PAIRS_PER_VALUE, 0))


@pytest.mark.parametrize(
    ("rows", "columns", "is_considered"),
    [(256, 512, True), (363, 361, False), (64, 2048, True), (63, 3000, False), (3000, 63, False)],
)
@pytest.mark.parametrize("container", [np.array, list])
def test_the_c_entry_leaves_a_large_gcd_outer_to_the_engine(
    panels, always_pays, rows, columns, is_considered, container
):
    a, b = draw("random", rows, columns)
    found = fastgcd.gcd.outer(container(a.tolist()), container(b.tolist()))
    assert np.array_equal(found, np.gcd.outer(a, b))
    assert bool(panels) == is_considered


@pytest.mark.parametrize(("columns", "is_small"), [(512, True), (513, False)])
def test_a_small_call_that_the_index_would_not_repay_goes_back_to_the_c_entry(columns, is_small):
    a, b = 2**31 - 1 - 6 * np.arange(512), 2**30 + 5 * np.arange(columns)
    with python_calls() as names:
        found = fastgcd.gcd.outer(a, b, dtype=np.int32)
    assert np.array_equal(found, np.gcd.outer(a, b)) and found.dtype == np.int32
    assert ("fastgcd._engine.elementwise._fill" not in names) == is_small
    with pytest.raises(OverflowError, match="does not fit int8"):
        fastgcd.gcd.outer(a, b, dtype=np.int8)


@pytest.mark.parametrize(
    ("rows", "columns", "largest", "threads", "is_indexed"),
    [
        (400, 400, 10**6, 1, True),
        (400, 10**4, 10**6, 1, True),
        (128, 10**5, 10**6, 1, False),  # the kernel factors each row's value
        (200, 10**5, 10**6, 1, False),
        (200, 2**15, 10**6, 1, True),
        (200, 2**15 + 1, 10**6, 1, False),
        (550, 10**5, 10**6, 1, False),
        (600, 10**5, 10**6, 1, True),
        (5000, 10**5, 10**6, 1, True),
        (400, 10**5, 10**6, 64, False),
        (600, 10**5, 10**6, 64, False),  # indexing the columns takes one thread
        (10**5, 400, 10**6, 64, True),
        (20, 10**5, 10**6, 1, False),
        (100, 100, 2**31, 1, False),
        (600, 600, 2**27, 1, False),  # the values may need Pollard's rho
        (2000, 2000, 2**31, 1, False),
        (380, 380, 2**20, 1, True),
        (379, 380, 2**20, 1, False),
        (380, 380, 2**20 + 1, 1, False),
        (1000, 1000, 2**24, 1, True),
        (999, 1000, 2**24, 1, False),
        (1000, 1000, 2**24 + 1, 1, False),
        (8000, 8000, 2**32 - 1, 1, True),
        (7999, 8000, 2**32 - 1, 1, False),
        (8000, 8000, 2**32, 1, False),
    ],
)
def test_the_method_that_is_chosen(rows, columns, largest, threads, is_indexed):
    fastgcd.set_threads(threads)
    assert outer._is_index_faster(rows, columns, largest) == is_indexed


@pytest.mark.parametrize("function", [fastgcd.gcd, fastgcd.lcm])
@pytest.mark.parametrize("dtype", ["i8", "m8[s]", object])
def test_an_outer_too_large_for_memory_is_refused_before_a_scan(function, dtype):
    endless, short = np.broadcast_to(np.array(7, dtype), 10**14), np.arange(200).astype(dtype)
    for sides in ((endless, short), (short, endless)):
        with pytest.raises(MemoryError, match="would need 160"):
            function.outer(*sides)


@pytest.mark.parametrize("side", [0, 1])
def test_one_edge_value_in_gcd_outer(panels, always_pays, side):
    for edge in (
        0,
        2**24,
        4093**2,
        65521 * 65537,
        2**32 - 1,
        1 - 2**32,
        2**32,
        3 * 2**40,
        -(2**63),
    ):
        sides = [np.arange(-500, 524, dtype=np.int64), np.arange(1, 1025, dtype=np.int64) * 4093]
        sides[side][700] = edge
        sides[1 - side][500] = 65537
        panels.clear()
        expected = np.gcd.outer(*(np.abs(each).astype("u8") for each in sides))
        assert np.array_equal(fastgcd.gcd.outer(*sides, dtype="u8"), expected)
        assert bool(panels) == (abs(edge) < 2**32)


def test_gcd_outer_keeps_its_rules_with_panels(panels, always_pays):
    a, b = draw("small", 600, 500)
    expected = np.gcd.outer(a, b)
    cube = fastgcd.gcd.outer(a.reshape(20, 30).T, b.reshape(5, 100), dtype="u1")
    assert np.array_equal(cube, np.gcd.outer(a.reshape(20, 30).T, b.reshape(5, 100)))
    assert panels and cube.dtype == "u1"
    for dtype, order, more in itertools.product(["i2", ">i4", object], "CF", [(), (1,), (2,)]):
        out = np.zeros((*more, 600, 500), dtype, order)
        assert fastgcd.gcd.outer(a, b, out=out) is out and (out == expected).all()
    masked = fastgcd.gcd.outer(np.ma.masked_equal(a, 7), b)
    assert np.array_equal(masked.filled(-1), np.where(a[:, None] == 7, -1, expected))
    seconds = fastgcd.gcd.outer(a.astype("m8[s]"), b.astype("m8[s]"))
    assert np.array_equal(seconds, expected.astype("m8[s]"))
    assert np.array_equal(fastgcd.gcd.outer(a > 0, b), np.gcd.outer(a > 0, b))
    assert np.array_equal(fastgcd.lcm.outer(a, b), np.lcm.outer(a, b))
    square = np.ones((600, 600), np.int8)
    square[0, 535] = -128
    for out, remedy in ((None, "pass dtype="), (square, "an out= of")):
        with pytest.raises(OverflowError, match=rf"at index \(535, 535\).*{remedy}"):
            fastgcd.gcd.outer(square[0], square[0], out=out)
    assert (square != 1).sum() == 1


def test_mixed_units_are_refused(tables):
    xr = pytest.importorskip("xarray")
    metres, kilometres = (xr.DataArray([4, 6], attrs={"units": unit}) for unit in ("m", "km"))
    for method in (tables.gcd_outer, tables.gcd_power_sums, tables.gcd_histogram):
        assert np.array_equal(method(metres, metres), method([4, 6], [4, 6]))
        with pytest.raises(TypeError, match="the units km and m differ"):
            method(metres, kilometres)


def test_the_p5435_sample(tables):
    found = tables.gcd_power_sums([200, 300, 300, 300, 23333], [666, 666, 666, 666, 123456])
    assert found.tolist() == [16, 564, 3636, 14328, 3905]


@pytest.mark.parametrize("modulus", [1, 2, 6, 2**31 - 1, 2**32, 2**32 + 1, 10**18, 2**63 - 1])
def test_power_sums_for_any_modulus(isa, tables, modulus):
    for columns in (1, 2, 63, 64, 65, 129, 8191, 8192, 8193):
        a, b = draw("smooth", 9, columns)
        assert tables.gcd_power_sums(a, b, modulus).tolist() == power_sums(a, b, modulus)


def test_histogram_of_an_array_with_itself(tables):
    a = np.array([0, 0, -4, 6, 6, 9, 12, 5, 1, 12])
    expected = np.unique(np.gcd.outer(a, a), return_counts=True)
    assert np.array_equal(tables.gcd_histogram(a, a), expected)


def test_histogram_of_a_million_by_a_million(tables):
    values, counts = tables.gcd_histogram(range(1, 10**6 + 1), range(1, 10**6 + 1))
    assert np.array_equal(values, np.arange(1, 10**6 + 1))
    assert (counts[0], counts.sum()) == (607927104783, 10**12)


@given(*[st.lists(st.integers(-(10**6), 10**6) | st.integers(-9, 9))] * 2)
def test_histogram_of_anything(tables, a, b):
    expected = np.unique(np.gcd.outer(np.int64(a), np.int64(b)), return_counts=True)
    assert np.array_equal(tables.gcd_histogram(a, b), expected)


@pytest.mark.parametrize("dtype", [*DTYPES, ">i2", object, bool])
@pytest.mark.parametrize("top", [1, 127, 2000, 30_000, 10**6])
def test_histogram_from_dense_to_sparse(tables, dtype, top):
    dtype = np.dtype(dtype)
    most = min(top, {"O": top, "b": 1}.get(dtype.kind) or np.iinfo(dtype).max)
    a, b = np.random.default_rng(top).integers(1, most + 1, (2, 20, 14))
    for edge in (1, 0, *[-most - (most == 127)] * (dtype.kind in "iO")):
        a[3, 4] = edge
        for x, y in ((a.T, b[::2]), (b, a), (a, a), (a, b[:0]), (a, a[3, 4, ...])):
            expected = np.unique(np.gcd.outer(x, y), return_counts=True)
            found = tables.gcd_histogram(x.astype(dtype), y.astype(dtype))
            assert np.array_equal(found, expected) and found[0].dtype == found[1].dtype == "i8"


@pytest.mark.parametrize("repeats", [1, 20_000])
def test_a_sparse_histogram_does_not_pay_for_the_limit(tables, repeats):
    a = np.repeat([10**6, 999_983], repeats)
    tables.gcd_histogram([1], [1])  # the imports
    tracemalloc.start()
    values, counts = tables.gcd_histogram(a, [10**6])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (values.tolist(), counts.tolist()) == ([1, 10**6], [repeats, repeats])
    assert peak < 10**6


def test_bad_arguments(tables):
    for method in (tables.gcd_outer, tables.gcd_power_sums, tables.gcd_histogram):
        for value in (-2_000_000, -(2**63), 2**70):
            with pytest.raises(
                ValueError, match=f"^b needs .* at least {-value if value < 0 else value}"
            ):
                method([1_500_000], [1, value])
        with pytest.raises(TypeError, match=r"^a "):
            method([1.5], [1])
    for modulus in (0, -1, 2**63):
        with pytest.raises(ValueError, match="modulus must be from 1"):
            tables.gcd_power_sums([1], [1], modulus)
    with pytest.raises(ValueError, match="one-dimensional"):
        tables.gcd_power_sums([[1]], [1])
