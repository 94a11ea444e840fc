"""reduce, accumulate, outer, reduceat, at and where=, against NumPy's own on exact objects."""

import copy
import enum
import inspect
import itertools
import math
import pickle
import pydoc
import tracemalloc
import weakref
from fractions import Fraction
from functools import partial

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from support import DTYPES, edges, fits, output_of
from ways import ArrayForPython, ListForPython, either_way, in_c, in_python, python_calls

import fastgcd
from fastgcd import gcd, lcm
from fastgcd._engine import scatter, segments
from fastgcd._engine.dtypes import OBJECT
from fastgcd._engine.folds import LCM, Fold
from fastgcd._engine.reductions import Reduction
from fastgcd._inputs.options import flat_indices

NAMES = st.sampled_from(["gcd", "lcm"])
RESULTS = st.sampled_from([None, None, *DTYPES, np.dtype(object)])


pytestmark = pytest.mark.usefixtures("engine_only")


def oracle(name):
    return np.frompyfunc(getattr(math, name), 2, 1, identity=int(name == "lcm"))


def exact(array):
    return np.asarray(np.abs(array.astype(object)), object)


@st.composite
def arrays(draw, shape=None, **limits):
    dtype = draw(st.sampled_from(DTYPES))
    elements = st.integers(0, 12) | st.integers(1, 12) | st.sampled_from(edges(dtype))
    shape = (
        npst.array_shapes(**{"max_dims": 3, "max_side": 5, **limits}) if shape is None else shape
    )
    array = draw(npst.arrays(dtype, shape, elements=elements))
    array = array.astype(draw(st.sampled_from([dtype, dtype, object])))
    return array.T.copy().T if draw(st.booleans()) else array


def both_ways(array, is_for_the_entry):
    """Pairs an array, and a twin that only Python takes, with the check of the way of each."""
    twin = array.copy("K").view(ArrayForPython)
    return [(in_c if is_for_the_entry else either_way, array), (in_python, twin)]


def check(call, operand, expected, dtype, default, with_out, is_for_the_entry=True):
    """In the C entry and in the engine, with the dtype given by name or by out=."""
    expected, final = np.asarray(expected, object), default if dtype is None else dtype
    is_for_the_entry &= object not in (operand.dtype, default, final)
    for way, each in both_ways(operand, is_for_the_entry):
        out = np.full(expected.shape, 77, final)
        options = {"out": out} if with_out else {"dtype": dtype}
        if final.kind != "O" and not fits(expected.max(initial=0), final):
            with pytest.raises(OverflowError, match="an out= of" if with_out else "pass dtype="):
                call(each, **options)
            continue
        found = way(call, each, **options)
        assert found is out or not with_out
        assert np.asarray(found, object).tolist() == expected.tolist()
        assert getattr(found, "dtype", np.dtype(object)) == final


@given(st.data(), NAMES, arrays(min_side=0), RESULTS, st.booleans())
def test_reduce(data, name, a, dtype, with_out):
    options = data.draw(
        st.fixed_dictionaries(
            {},
            optional={
                "axis": st.none()
                | st.integers(-a.ndim, a.ndim - 1)
                | npst.valid_tuple_axes(a.ndim),
                "keepdims": st.booleans(),
                "initial": st.sampled_from([0, -6, 35, 2**63, 2**70]),
                "where": npst.arrays(bool, a.shape[-1:]),
            },
        )
    )
    first = abs(options.get("initial", int(name == "lcm")))
    expected = oracle(name).reduce(exact(a), **options | {"initial": first})
    reduce = getattr(fastgcd, name).reduce
    # The entry declines an lcm that overflows, even if an `initial` of 0 would undo that.
    is_for_the_entry = first < 2**64 and (name, first) != ("lcm", 0) and options.get("axis") != ()
    check(partial(reduce, **options), a, expected, dtype, a.dtype, with_out, is_for_the_entry)


@given(st.data(), NAMES, arrays(min_side=0), RESULTS, st.booleans())
def test_accumulate(data, name, a, dtype, with_out):
    axis, accumulate = (
        data.draw(st.integers(-a.ndim, a.ndim - 1)),
        getattr(fastgcd, name).accumulate,
    )
    expected = oracle(name).accumulate(exact(a), axis)
    check(lambda x, **more: accumulate(x, axis, **more), a, expected, dtype, a.dtype, with_out)


@given(NAMES, arrays(min_dims=0, min_side=0), arrays(min_dims=0), RESULTS, st.booleans())
def test_outer(name, a, b, dtype, with_out):
    function, common = getattr(fastgcd, name), np.result_type(a.dtype, b.dtype)
    common = np.dtype("u8") if common.kind == "f" else common
    expected = oracle(name).outer(exact(a), exact(b))
    check(lambda x, **more: function.outer(x, b, **more), a, expected, dtype, common, with_out)


@given(st.data(), NAMES, arrays(), RESULTS, st.booleans())
def test_reduceat(data, name, a, dtype, with_out):
    axis, reduceat = data.draw(st.integers(-a.ndim, a.ndim - 1)), getattr(fastgcd, name).reduceat
    indices = data.draw(st.lists(st.integers(0, a.shape[axis] - 1), max_size=25))
    expected = oracle(name).reduceat(exact(a), np.array(indices, int), axis)
    check(lambda x, **o: reduceat(x, indices, axis, **o), a, expected, dtype, a.dtype, with_out)


@given(st.data(), NAMES, arrays())
def test_at(data, name, a):
    picks = npst.integer_array_indices(a.shape) | npst.basic_indices(a.shape)
    flat = st.lists(st.integers(-len(a), len(a) - 1), max_size=9)
    indices = data.draw(picks | flat | npst.arrays(bool, a.shape))
    b = data.draw(arrays(np.shape(a[indices])) | arrays(()))
    expected, positions = a.astype(object).ravel(), np.arange(a.size).reshape(a.shape)[indices]
    for position, value in np.broadcast(positions, b):
        expected[position] = getattr(math, name)(expected[position], value)
    has_plain_key = isinstance(indices, list) or getattr(indices, "dtype", None) == np.bool_
    for way, target in both_ways(a.copy("K"), has_plain_key and object not in (a.dtype, b.dtype)):
        if a.dtype == object or fits(expected.max(), a.dtype):
            assert way(getattr(fastgcd, name).at, target, indices, b) is None
            assert target.ravel().tolist() == expected.tolist()
        else:
            with pytest.raises(OverflowError, match="pass an array of dtype"):
                getattr(fastgcd, name).at(target, indices, b)
            assert np.array_equal(target, a)


@given(st.data(), NAMES, arrays())
def test_where(data, name, a):
    where = data.draw(npst.arrays(bool, a.shape[data.draw(st.integers(0, a.ndim)) :]))
    out = np.full(a.shape, 77, data.draw(st.sampled_from(DTYPES)))
    expected = np.where(where, oracle(name)(exact(a), 6), 77)
    if fits(expected.max(), out.dtype):
        # The entry works out the unchosen elements too, and declines if one does not fit.
        is_for_the_entry = a.dtype != object and fits(oracle(name)(exact(a), 6).max(), out.dtype)
        for (way, each), order in itertools.product(both_ways(a, is_for_the_entry), "CF"):
            target = out.copy(order)
            assert way(getattr(fastgcd, name), each, 6, out=target, where=where) is target
            assert target.tolist() == expected.tolist()
    else:
        with pytest.raises(OverflowError):
            getattr(fastgcd, name)(a, 6, out=out, where=where)


@pytest.mark.usefixtures("isa")
@pytest.mark.parametrize("count", [75, 76])  # up to three quarters are gathered
@pytest.mark.parametrize(("odd_one", "error"), [(2**62, OverflowError), (None, TypeError)])
def test_one_failing_element_raises_only_if_it_is_chosen(count, odd_one, error):
    where = np.arange(100) < count
    a = np.array([*range(99), odd_one]).view(ArrayForPython)
    out = in_python(lcm, a, 7, out=np.full(100, -1, np.int64), where=where)
    assert out.tolist() == [math.lcm(n, 7) if n < count else -1 for n in range(100)]
    with pytest.raises(error, match="at index 99 "):
        lcm(a, 7, out=out, where=where[::-1])


def test_where_with_no_operands():
    assert gcd(out=np.full(2, 7), where=[True, False]).tolist() == [0, 7]
    assert lcm(out=np.full(2, 7), where=[True, False]).tolist() == [1, 7]


@pytest.mark.usefixtures("isa")
@pytest.mark.parametrize("mean", [1, 3, 10, 200])
@pytest.mark.parametrize("size", [30_000, 530_000])
def test_many_segments_and_slots(mean, size):
    random = np.random.default_rng(mean)
    fastgcd.set_threads(3)
    starts = np.sort(random.integers(0, size, size // mean))
    starts[len(starts) // 2 : len(starts) // 2 + 40] = starts[len(starts) // 2]  # one long segment
    slots = random.integers(-len(starts), len(starts), size)
    for ours, theirs, a in [
        *((gcd, np.gcd, 6 * random.integers(-(2**k), 2**k, size)) for k in (3, 20, 47, 60)),
        (
            lcm,
            np.lcm,
            random.choice([0, *range(-16, -1), *range(1, 17)], size, p=[1e-3] + [0.999 / 31] * 31),
        ),
    ]:
        assert np.array_equal(ours.reduceat(a, starts), theirs.reduceat(abs(a), starts))
        found, expected = np.full((2, len(starts)), ours.identity, "i8")
        ours.at(found, slots, a), theirs.at(expected, slots, a)
        assert np.array_equal(found, expected)


@pytest.mark.usefixtures("isa")
@pytest.mark.parametrize("dtype", [np.int16, np.uint32, np.int64, np.uint64])
@pytest.mark.parametrize("length", [5, 40])
def test_one_edge_value_among_segments_with_tiny_gcds(dtype, length):
    for edge, at in itertools.product(edges(dtype), [0, 1, 2, length - 1]):
        rows = np.repeat(np.arange(2, 130, dtype=dtype), length).reshape(-1, length)
        rows[:, 0] *= 128
        for row in (slice(None), 5) if at > 1 else (5,):
            a = rows.copy()
            a[row, at] = edge
            expected = [math.gcd(*each) for each in a.tolist()]
            assert gcd.reduce(a, 1).tolist() == expected
            assert gcd.reduceat(a.ravel(), range(0, a.size, length)).tolist() == expected


@pytest.mark.parametrize("size", [2**16, 2**16 + 1])
def test_strided_operands_on_both_sides_of_the_switch(size):
    a = np.random.default_rng(size).integers(-1000, 1000, size, np.int16)
    found = gcd(a, a[::-1])
    assert (found.dtype, found.tolist()) == (a.dtype, np.gcd(a, a[::-1]).tolist())


def test_masks_and_axes_that_the_entry_must_not_take():
    a = np.array([[12, 18, 30], [8, 20, 2**40]])
    for where in (np.ones(2, bool), np.ones((2, 2, 3), bool), np.ones(0, bool), np.ones(3, int)):
        with pytest.raises((TypeError, ValueError)):
            gcd.reduce(a, where=where)
        with pytest.raises((TypeError, ValueError)):
            gcd(a, 6, out=a.copy(), where=where)
    with pytest.raises(ValueError, match="axis"):
        gcd.reduce(a, (0, -2))
    with pytest.raises(TypeError, match="needs out="):
        gcd([2**70, 4], 6, where=np.array([True, False]))
    assert gcd.reduce([2**70, 7, 12], where=np.array([True, False, True])) == 4


@pytest.mark.parametrize("axes", [(0, 1), (1, 0), (0, 2), (1,), (0, 1, 3), (3, 1), (0, 1, 2, 3)])
def test_wide_reductions_over_several_axes(axes):
    a = np.random.default_rng(1).choice([-12, 18, 30, 0, 6, 24], (2, 3, 5, 40))
    for ours, theirs in ((gcd, np.gcd), (lcm, np.lcm)):
        for each in (a, a.T):
            expected = abs(each)
            for axis in sorted(axes, reverse=True):
                expected = theirs.reduce(expected, axis)
            assert np.array_equal(ours.reduce(each, axes), expected)


def test_results_are_never_negative_and_never_wrap():
    assert gcd.reduceat([-24, 36], [0, 1]).tolist() == [24, 36]
    assert gcd.accumulate([-24, 36]).tolist() == [24, 12]
    assert gcd.reduce(-4) == gcd.reduce(np.array(-4)) == gcd.reduce([-4]) == 4
    out = np.zeros((), np.int8)
    with pytest.raises(OverflowError, match=r"is 1000, .*pass an out= of dtype np\.int16"):
        gcd.reduce([1000, 2000], out=out)
    assert out == 0


def test_only_the_final_value_of_a_slot_has_to_fit():
    a = np.int8([-128, 100, -5])
    gcd.at(a, [0, 0], [0, 6])
    lcm.at(a, [1, 1, 1], [2**62 + 1, 2**62 + 3, 0])
    assert a.tolist() == [2, 0, -5]
    assert lcm.reduce([2**62 + 1, 2**62 + 3], initial=0) == 0
    assert gcd.reduce(np.int8([-128]), initial=6) == 2


@pytest.mark.parametrize("size", [4, 270_000])
def test_at_reads_its_operands_before_it_writes(size):
    a, expected = np.arange(size)[::-1].copy(), np.arange(size)[::-1].copy()
    gcd.at(a, a, a[::-1])
    np.gcd.at(expected, expected.copy(), expected[::-1].copy())
    assert np.array_equal(a, expected)


@pytest.mark.parametrize("size", [4, 270_000])
@pytest.mark.parametrize("bad", [2**62, -(2**63), np.uint64(2**64 - 1), 2**70])
def test_an_index_out_of_range_changes_nothing(size, bad):
    for length in (3, 10**6):
        a, indices = np.full(length, 12), [0] * size + [bad]
        with pytest.raises(IndexError):
            gcd.at(a, indices, 8)
        assert (a == 12).all()
        with pytest.raises(IndexError, match="out of bounds"):
            gcd.reduceat(a, indices)


def test_bad_arguments():
    a = np.array([4, 6])
    for error, text, call in [
        (TypeError, "where= needs out=", lambda: gcd(a, 2, where=[True, False])),
        (TypeError, "array of bools", lambda: gcd(a, 2, out=a, where=[1, 0])),
        (ValueError, "broadcast", lambda: gcd(a, 2, out=a, where=[True] * 3)),
        (ValueError, "where has shape", lambda: gcd.reduce(a, where=[True] * 3)),
        (ValueError, "out has shape", lambda: gcd.reduce(a, out=a)),
        (TypeError, "initial must be an integer", lambda: gcd.reduce(a, initial=2.0)),
        (TypeError, "multiple values", lambda: gcd.reduce(a, 0, axis=0)),
        (TypeError, "unexpected keyword", lambda: fastgcd.gcd_reduce(a, initial=2)),
        (IndexError, "index -1", lambda: gcd.reduceat(a, [-1])),
        (ValueError, "one-dimensional", lambda: gcd.reduceat(a, [[0]])),
        (TypeError, "indices", lambda: gcd.reduceat(a, [0.0])),
        (TypeError, "an axis", lambda: gcd.reduceat(4, [0])),
        (TypeError, "a must be a plain NumPy array", lambda: gcd.at([4], [0], 2)),
        (ValueError, "read-only", lambda: gcd.at(np.broadcast_to(a, 2), [0], 2)),
        (ValueError, "b has shape", lambda: gcd.at(a, [0], [2, 2])),
        (ValueError, "masked", lambda: gcd.at(a, np.ma.array([0, 1], mask=[0, 1]), 2)),
    ]:
        with pytest.raises(error, match=text):
            call()
    assert a.tolist() == [4, 6]


def test_masked_segments():
    a = np.ma.array([8, 3, 5, 12], mask=[0, 1, 1, 0])
    assert gcd.reduceat(a, [0, 2, 3]).tolist() == [8, None, 12]
    assert gcd.reduce(a, where=[True, True, True, False]) == 8
    assert gcd.outer(a[:2], [4, 6]).tolist() == [[4, 2], [None, None]]


LEAVES = st.integers(-12, 12) | st.sampled_from(
    [*edges(np.uint64, [63, 64]), -(2**63), 2**64, True, *(each.type(6) for each in DTYPES)]
)


@given(st.data(), npst.array_shapes(max_dims=3, max_side=3), st.sampled_from([list, tuple]))
def test_a_list_reads_the_same_in_the_entry_and_the_engine(data, shape, kind):
    def nest(shape):
        if len(shape) == 1 and data.draw(st.integers(0, 3)) == 0:
            return np.full(shape, 6, data.draw(st.sampled_from(DTYPES)))
        return kind(nest(shape[1:]) for _ in range(shape[0])) if shape else data.draw(LEAVES)

    values = nest(shape)
    if isinstance(values, np.ndarray):
        return
    expected = np.gcd(np.vectorize(int, [object])(np.array(values, object)), 12).tolist()
    leaves = np.array(values, object).flat
    are_words = all(type(each) is not bool and fits(each, np.int64) for each in leaves)
    way = in_c if are_words else either_way
    for call in (lambda x: gcd(x, np.int8(12)), fastgcd.primitive, gcd.reduce, gcd.accumulate):
        try:
            found = way(call, values)
        except OverflowError:
            with pytest.raises(OverflowError):
                call(ListForPython(values))
            continue
        with python_calls() as names:
            twin = call(ListForPython(values))
        assert "fastgcd._inputs.containers._narrowed" in names  # the end of the Python reader
        assert (type(found), np.asarray(found).dtype) == (type(twin), np.asarray(twin).dtype)
        assert np.asarray(found).tolist() == np.asarray(twin).tolist()
    assert gcd(values, 12).tolist() == expected


def test_gcd_and_lcm_are_still_functions():
    class Kind(enum.Enum):
        GCD = gcd

    assert Kind.GCD.value is copy.deepcopy(gcd) is weakref.ref(gcd)() is gcd
    assert pickle.loads(b"cfastgcd\nlcm\n.") is lcm
    for protocol in (2, 5):
        assert pickle.loads(pickle.dumps(lcm.reduce, protocol))([4, 6]) == 12
    assert inspect.isbuiltin(gcd)
    assert "gcd(*values, out=None" in pydoc.render_doc(gcd, renderer=pydoc.plaintext)
    assert str(inspect.signature(gcd.reduce)).startswith("(a, axis=0, dtype=None, out=None, keep")
    assert gcd.__call__(4, 6, dtype=None) == gcd(*[4, 6], **{"DTYPE".lower(): "i8"}) == 2


def test_fastgcd_may_replace_math_gcd():
    code = """
        import math, fractions, fastgcd
        math.gcd, math.lcm = fastgcd.gcd, fastgcd.lcm
        big = 3**200
        print(fractions.Fraction(2 * big, 3 * big), math.lcm(big, 3, 2) // big, math.gcd(big, 6, 9))
        print(fastgcd.gcd_reduce([big, 6]), fastgcd.reduce_fraction(big, 2 * big), math.gcd(big, 6))
    """
    assert output_of(code).split("\n") == ["2/3 2 3", "3 (1, 2) 3"]


@pytest.mark.parametrize("value", [6, np.int8(-6), np.array(6), gmpy2.mpz(6), Fraction(6)])
def test_a_single_value_reduces_to_itself(value):
    assert fastgcd.gcd.reduce(value) == fastgcd.lcm.reduce(value, -1, initial=3) == 6


@pytest.mark.parametrize("operand", [np.int8([100]), [0.5], "text"])
def test_an_error_pickles_as_its_class_and_its_message(operand):
    with pytest.raises((OverflowError, TypeError)) as caught:
        fastgcd.lcm(operand, 3)
    # Dask has pickle add the traceback, which names our files.
    assert b"fastgcd" not in pickle.dumps(caught.value.__reduce__())
    assert pickle.loads(pickle.dumps(caught.value)).args == (str(caught.value),)


INDEX_PARTS = [
    *(None, ..., True, False, -1, np.int8(1), slice(None), slice(None, None, -2), slice(1, 2**70)),
    *(np.array(2), [0, -1, 0], np.array([[1], [2]], "u1"), np.array([True, False, True])),
    np.eye(3, dtype=bool),
]


@pytest.mark.parametrize("shape", [(), (3,), (3, 3), (3, 4, 3), (3, 3, 3, 3)])
def test_any_index_picks_the_positions_that_numpy_picks(shape):
    flat = np.arange(math.prod(shape)).reshape(shape)
    for count in range(4):
        for index in itertools.product(INDEX_PARTS, repeat=count):
            try:
                expected = flat[index]
            except IndexError:
                with pytest.raises(IndexError):
                    flat_indices(shape, index)
            else:
                assert np.array_equal(flat.take(flat_indices(shape, index)), expected), index


@pytest.mark.parametrize(
    "index", [slice(5), 3, (..., slice(-4, None)), (slice(2), [1, 5]), ([0, 1], [7, 7]), (1, 2)]
)
def test_at_takes_no_memory_for_the_elements_that_it_leaves(index):
    is_matrix = isinstance(index, tuple)
    a = np.zeros((2, 10**6) if is_matrix else 10**6, np.int8)
    tracemalloc.start()
    try:
        gcd.at(a, index, 6)
        assert tracemalloc.get_traced_memory()[1] < 10**5
    finally:
        tracemalloc.stop()
    assert np.all(a[index] == 6)
    assert np.count_nonzero(a) == a[index].size


def test_long_ints_are_folded_a_whole_segment_at_a_time(monkeypatch):
    """Pair by pair, a growing lcm would take time in the square of the segment's length."""
    lengths, of_list = [], Fold.of_list
    monkeypatch.setattr(
        Fold, "of_list", lambda f, x, cap: lengths.append(len(x)) or of_list(f, x, cap)
    )
    values = np.arange(-1, -301, -1)
    expected = [math.lcm(*range(1, 101)), math.lcm(*range(101, 301))]
    assert (
        segments.reduceat(Reduction(LCM), values, np.array([0, 100]), 0, OBJECT).tolist()
        == expected
    )
    target = np.ones(2, object)
    scatter.at(LCM, target, (values < -100).astype(int), values, np.asarray)
    assert target.tolist() == expected
    assert lengths == [100, 200, 101, 201]
