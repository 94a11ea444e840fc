"""Masked arrays, pandas and xarray."""

import numpy as np
import pytest
from support import output_of

import fastgcd

pd, xr = pytest.importorskip("pandas"), pytest.importorskip("xarray")
ma, NA = np.ma.MaskedArray, pd.NA
same_series, same_frame = pd.testing.assert_series_equal, pd.testing.assert_frame_equal


def test_no_optional_library_is_imported():
    code = """
        import sys, numpy as np, fastgcd
        fastgcd.gcd([4], np.int8(6), bytearray(b"a")), fastgcd.lcm_reduce([4]), fastgcd.exgcd(4, 6)
        optional = {"pandas", "xarray", "dask", "numba", "gmpy2", "tqdm", "platformdirs"}
        print(optional & set(sys.modules))
    """
    assert output_of(code) == "set()"


def test_a_masked_value_never_raises(tables):
    def masked(*values, dtype="i1"):
        return ma(np.array(values, dtype), [True, False])

    assert fastgcd.gcd(masked(-128, 12), 0).tolist() == [None, 12]
    assert fastgcd.lcm(masked(3, 0), -128).tolist() == [None, 0]
    assert fastgcd.modinv(masked(0, 3), [0, 10]).tolist() == [None, 7]
    assert fastgcd.gcd(masked(None, 2**70, dtype=object), 12).tolist() == [None, 4]
    assert [each.tolist() for each in fastgcd.reduce_fraction(6, masked(0, -4))] == [
        [None, -3],
        [None, 2],
    ]
    assert tables.totient(masked(2**40, 9, dtype="i8")).tolist() == [None, 6]
    assert fastgcd.gcd(masked(1, 4), [[6], [8]]).tolist() == [[None, 2], [None, 4]]
    assert fastgcd.gcd(np.int8([4]), np.ma.masked).tolist() == [None]
    with pytest.raises(OverflowError, match="at index 1 "):
        fastgcd.lcm(masked(127, 127), 2)
    with pytest.raises(TypeError, match="float64"):
        fastgcd.gcd(masked(1, 2, dtype=float), 2)
    with pytest.raises(TypeError, match="out="):
        fastgcd.gcd(masked(1, 2), 2, out=np.zeros(2, int))
    with pytest.raises(ValueError, match="masked"):
        tables.gcd_outer(masked(1, 2), [1])


def test_masked_reductions_skip_the_masked():
    a = ma([[4, 7, 6], [5, 5, 5]], [[0, 1, 0], [1, 1, 1]])
    assert fastgcd.gcd_reduce(a, 1).tolist() == [2, None]
    assert fastgcd.lcm_reduce(a) == 12
    assert fastgcd.lcm_reduce(a[1]) is np.ma.masked
    assert fastgcd.lcm_accumulate(a, 1).tolist() == [[4, None, 12], [None] * 3]


def test_series_align_without_passing_through_floats():
    large = 2**62 + 1
    a, b = pd.Series([large, 12], ["x", "y"], name="n"), pd.Series([7, 0], ["z", "x"], name="n")
    same_series(fastgcd.gcd(a, b), pd.Series([large, NA, NA], ["x", "y", "z"], "Int64", "n"))
    same_series(fastgcd.gcd(a, a[::-1]), a)
    same_series(fastgcd.gcd(a, [5, 8], 20), pd.Series([5, 4], a.index, name="n"))
    same_series(fastgcd.exgcd(a.astype("uint64"), 0)[1], pd.Series([1, 1], a.index, name="n"))
    same_series(fastgcd.lcm(a, 4, dtype=object), pd.Series([4 * large, 12], a.index, object, "n"))


def test_duplicate_and_multi_level_labels_align_as_in_pandas():
    a, b = pd.Series([2, 3, 5], [1, 1, 2]), pd.Series([7, 11, 13], [2, 1, 1])
    same_series(fastgcd.lcm(a, b), a * b)
    levels = pd.MultiIndex.from_product([[1, 2], [3, 4]], names=["p", "q"])
    a, b = pd.Series([2, 3, 5, 7], levels), pd.Series([11, 13], pd.Index([4, 3], name="q"))
    same_series(fastgcd.lcm(a, b), a * b)
    same_series(fastgcd.lcm(b, a), b * a)


def test_nullable_columns_keep_na(tables):
    a = pd.Series([3, NA, 7], dtype="UInt8")
    same_series(fastgcd.modinv(a, 10), pd.Series([7, NA, 3], dtype="UInt8"))
    same_series(tables.is_prime(a), pd.Series([True, NA, True], dtype="boolean"))
    same_series(fastgcd.gcd(a, NA), pd.Series([NA] * 3, dtype="UInt8"))
    same_series(fastgcd.lcm_accumulate(a), pd.Series([3, NA, 21], dtype="UInt8"))
    same_series(
        fastgcd.gcd(pd.Series([2**70, None], dtype=object), 6), pd.Series([2, NA], dtype=object)
    )
    same_series(
        fastgcd.gcd(pd.Series([4, None], dtype="category"), 6), pd.Series([2, NA], dtype="Int64")
    )
    pd.testing.assert_extension_array_equal(fastgcd.gcd(a.array, 6), pd.array([3, NA, 1], "UInt8"))
    pd.testing.assert_index_equal(
        fastgcd.gcd(pd.Index([4, 9], name="k"), 6), pd.Index([2, 3], name="k")
    )
    assert fastgcd.lcm_reduce(a) == 21
    assert fastgcd.gcd_reduce(a[1:2]) is NA
    with pytest.raises(TypeError, match="float64"):
        fastgcd.gcd(pd.Series([1.0, None]), 2)


def test_frames():
    frame = pd.DataFrame({"p": np.int8([4, 9]), "q": np.uint64([2**63 + 2, 15])}, ["x", "y"])
    expected = pd.DataFrame({"p": np.int8([2, 3]), "q": np.uint64([2, 3])}, frame.index)
    same_frame(fastgcd.gcd(frame, 6), expected)
    same_frame(fastgcd.exgcd(frame, 6)[0], expected)
    same_frame(fastgcd.gcd(frame, frame.iloc[::-1, ::-1]), frame)
    assert fastgcd.gcd(frame, pd.Series({"q": 5, "p": 2})).to_numpy().tolist() == [[2, 5], [1, 5]]
    assert fastgcd.gcd(frame, [[2], [3]]).to_numpy().tolist() == [[2, 2], [3, 3]]
    gaps = fastgcd.gcd(frame, pd.DataFrame({"p": [6]}, ["y"]))
    assert gaps.to_dict("list") == {"p": [None, 3], "q": [None, None]}
    assert fastgcd.gcd_reduce(frame, 0).to_dict() == {"p": 1, "q": 5}
    assert fastgcd.gcd_reduce(frame, 1).to_dict() == {"x": 2, "y": 3}
    assert fastgcd.gcd_accumulate(frame, 1).to_dict("list") == {"p": [4, 9], "q": [2, 3]}
    assert fastgcd.gcd(frame[:0], 2).shape == (0, 2)
    with pytest.raises(OverflowError, match="column 'p'"):
        fastgcd.lcm(frame, 127)
    with pytest.raises(ValueError, match="labels need"):
        fastgcd.gcd(frame, [1, 2, 3])


def test_xarray_broadcasts_by_name(tables):
    a = xr.DataArray([4, 6, 9], {"x": [1, 2, 3]})
    b = xr.DataArray([[6, 8], [12, 27]], {"y": ["p", "q"], "x": [3, 2]})
    expected = np.gcd(a, b)
    for found in (fastgcd.gcd(a, b), tables.gcd(a, b), fastgcd.exgcd(a, b)[0]):
        xr.testing.assert_identical(found, expected)
    xr.testing.assert_identical(fastgcd.gcd(xr.Dataset({"v": a}), b)["v"], expected.rename("v"))
    xr.testing.assert_identical(fastgcd.gcd_reduce(b, 1), xr.DataArray([2, 3], {"y": ["p", "q"]}))
    xr.testing.assert_identical(fastgcd.gcd_accumulate(a), a.copy(data=[4, 2, 1]))
    assert fastgcd.lcm_reduce(b) == 216
    assert fastgcd.lcm_reduce(b, 0, keepdims=True).shape == (1, 2)
    with pytest.raises(TypeError, match="Dataset"):
        fastgcd.gcd_reduce(xr.Dataset({"v": a}))


def test_axes_go_by_name():
    frame = pd.DataFrame({"p": [4, 9], "q": [10, 15]})
    assert fastgcd.gcd_reduce(frame, "columns").tolist() == [2, 3]
    assert fastgcd.gcd_accumulate(frame, "index").to_dict("list") == {"p": [4, 1], "q": [10, 5]}
    array = xr.DataArray(frame.to_numpy(), dims=("y", "x"))
    assert fastgcd.gcd_reduce(array, "y").values.tolist() == [1, 5]
    assert fastgcd.lcm_reduce(array, ("x", 0)) == 180
    with pytest.raises(ValueError, match="no axis is named 'z'"):
        fastgcd.gcd_reduce(array, "z")


def test_labels_and_masks_are_never_dropped_silently(tables):
    da = pytest.importorskip("dask.array")
    array, masked = xr.DataArray([4, 6]), ma([8, 3], [0, 1])
    ab, ba = pd.Series([1, 2], ["a", "b"]), pd.Series([4, 3], ["b", "a"])
    for text, call in [
        ("into floats", lambda: fastgcd.lcm(array, masked)),
        ("into floats", lambda: fastgcd.lcm(da.from_array(masked), array)),
        ("to_xarray", lambda: fastgcd.gcd(ab, array)),
        ("masked values", lambda: fastgcd.crt(da.from_array(masked), [5, 7])),
        ("masked values", lambda: tables.gcd_outer(da.from_array(masked), [12])),
        ("missing values", lambda: tables.gcd_outer(pd.Series([4, NA], dtype="Int64"), [2])),
        ("masked arrays", lambda: fastgcd.gcd_reduce([[1, 2], masked])),
        ("different labels", lambda: fastgcd.crt([ab, ba], [5, 7])),
    ]:
        with pytest.raises((TypeError, ValueError), match=text):
            call()
    assert fastgcd.crt([ab, ba.sort_index()], [5, 7])[0].tolist() == [31, 32]
    assert tables.gcd_outer(da.from_array(np.array([4, 3])), [6]).tolist() == [[2], [3]]
    with pytest.raises(OverflowError, match=r"^lcm_reduce is 2\*\*64 or more"):
        fastgcd.lcm_reduce(da.arange(1, 51, chunks=7)).compute()
