"""What all lookups share: out= and dtype=, the errors of a bad call, and old pickles."""

import inspect
import pickle

import catalogue
import numpy as np
import pytest
from support import DTYPES, fits
from ways import in_c

import fastgcd
from fastgcd._tables.lookups import LOOKUPS

WITH_DTYPE = [name for name in LOOKUPS if name != "is_prime"]


def expected(name, values):
    return [catalogue.ELEMENTWISE[name].oracle(int(n)) for n in values]


@pytest.mark.parametrize("name", LOOKUPS)
def test_the_entry_answers_one_int(tables, name):
    numbers = [1, 720720, 10**6 + 3, 3 * 2**61, 2**64 - 1]  # the last has a sum past 2**64
    assert [in_c(getattr(tables, name), n) for n in numbers] == expected(name, numbers)


@pytest.mark.parametrize("name", LOOKUPS)
@pytest.mark.parametrize("gap", [1, 41], ids=["in a window", "one by one"])
@pytest.mark.parametrize("first", [0, 2**15 - 600, 2**16 - 600, 2**31 - 600, 2**32 - 600])
def test_each_dtype_takes_the_answers_up_to_the_first_that_does_not_fit(tables, name, gap, first):
    method, values = getattr(tables, name), np.arange(first, first + 1500 * gap, gap, np.int64)
    answers = expected(name, values)
    for dtype in DTYPES:
        count = next((i for i, x in enumerate(answers) if not fits(int(x), dtype)), values.size)
        out = np.full(values.size + 1, 77, dtype)
        assert method(values[:count], out=out[:count]).base is out
        assert out[: count + 1].tolist() == [*answers[:count], 77]
        if count < values.size:
            message = rf"{name}\({values[count]}\) at index {count} is {answers[count]}, which"
            with pytest.raises(OverflowError, match=f"{message} does not fit {dtype}; pass an out"):
                method(values, out=out[:-1])


@pytest.mark.parametrize(
    ("name", "n", "narrow"),
    [("totient", 131, "i1"), ("mobius", 2, "u8"), ("divisor_sum", 120, "u1")],
)
@pytest.mark.parametrize("wrap", [int, lambda n: [1, n], lambda n: np.array([1, n], object)])
def test_the_remedy_for_a_narrow_dtype_works(name, n, narrow, wrap):
    function = getattr(fastgcd, name)
    with pytest.raises(OverflowError, match=rf"^{name}\({n}\).*; pass dtype=np\.") as caught:
        function(wrap(n), dtype=narrow)
    wider = eval(str(caught.value).rpartition("=")[2])
    assert np.ravel(function(wrap(n), dtype=wider))[-1] == expected(name, [n])[0]


@pytest.mark.parametrize("name", WITH_DTYPE)
def test_out_and_dtype_mean_what_they_do_for_gcd(name):
    function, values = getattr(fastgcd, name), np.arange(1, 2001, dtype=np.int64)
    answers = expected(name, values)
    assert type(function(12, dtype=np.int8)) is int
    assert function(12, out=np.zeros(2, np.int8)).tolist() == [answers[11]] * 2
    for out in (np.empty(2000, ">i4"), np.empty(4000, np.int16)[::-2], np.empty(2000, object)):
        assert function(values, out=out) is out and out.tolist() == answers
    masked = function(np.ma.array([12, -1, 10**9 + 7], mask=[0, 1, 1]), dtype=np.int8)
    assert (masked.dtype, masked.tolist()) == (np.int8, [answers[11], None, None])
    with pytest.raises(TypeError, match="differs from the dtype of out"):
        function(values, out=np.empty_like(values), dtype=np.int16)
    for options in ({"dtype": float}, {"out": np.empty(2000, bool)}):
        with pytest.raises(TypeError, match="must be an integer dtype or object"):
            function(values, **options)
    values[-1] = -1
    with pytest.raises(ValueError, match="at index 1999"):
        function(values, out=values)
    assert values.tolist() == [*range(1, 2000), -1]
    assert function(values[:-1], out=values[:-1]).tolist() == answers[:-1]


def test_one_slow_value_fills_a_long_out_with_threads():
    fastgcd.set_threads(2)
    prime, out = 2**61 - 1, np.zeros(300_000, np.int64)
    assert (fastgcd.smallest_prime_factor(3 * prime, out=out) == 3).all()


def test_dtype_reaches_other_libraries():
    pd, da = map(pytest.importorskip, ("pandas", "dask.array"))
    series = fastgcd.mobius(pd.Series([6, None, 7], dtype="UInt64"), dtype=np.int8)
    assert (series.dtype, series.tolist()) == ("Int8", [1, pd.NA, -1])
    lazy = fastgcd.divisor_count(da.arange(1, 5, chunks=2), dtype=np.uint8)
    assert (lazy.dtype, lazy.compute().dtype) == (np.uint8, np.uint8)
    assert lazy.compute().tolist() == [1, 2, 2, 3]


def test_is_prime_writes_bools(tmp_path):
    values, answers = range(-5, 995), expected("is_prime", range(-5, 995))
    mapped = np.lib.format.open_memmap(tmp_path / "flags.npy", "w+", bool, (1000,))
    for out in (np.ones(1000, bool), np.ones(2000, bool)[::2], mapped):
        assert fastgcd.is_prime(values, out=out) is out and out.tolist() == answers
        assert fastgcd.is_prime(7, out=(out,)) is out and out.all()
    with pytest.raises(ValueError, match="read-only"):
        fastgcd.is_prime(values, out=np.broadcast_to(True, 1000))
    with pytest.raises(TypeError, match="plain NumPy array"):
        fastgcd.is_prime(values, out=np.ma.ones(1000, bool))
    with pytest.raises(TypeError, match=r"^is_prime\(\).*'dtype'; it takes \(n, \*, out=None\)$"):
        fastgcd.is_prime(values, dtype=np.int8)


@pytest.mark.parametrize("name", [*LOOKUPS, "factorize", "divisors", "prime_factors"])
def test_a_bad_call_names_the_function_that_was_called(name):
    function = getattr(fastgcd, name)
    first = next(iter(inspect.signature(function).parameters))
    for cause, arguments, keywords in [
        ("too many positional", (6, 2), {}),
        ("missing a required argument", (), {}),
        ("unexpected keyword argument 'tables'", (6,), {"tables": 2}),
        ("multiple values", (6,), {first: 6}),
    ]:
        with pytest.raises(TypeError, match=rf"^{name}\(\): .*{cause}.*; it takes \({first}\b"):
            function(*arguments, **keywords)
    with pytest.raises(TypeError, match=f"^{first} must be an integer"):
        function(6.5)


def test_radicals_under_numba(tables):
    numba = pytest.importorskip("numba")
    pytest.importorskip("fastgcd.numba")
    compiled = numba.njit(lambda tables, n: (fastgcd.radical(n), tables.radical(n)))
    for n, radical in [(0, 0), (1, 1), (720, 30), (2**62, 2), (3 * 65537**2, 3 * 65537)]:
        assert compiled(tables, n) == (radical, radical)
    with pytest.raises(ValueError, match="radical: n must be positive or 0"):
        compiled(tables, -4)


def test_pickles_of_an_earlier_release():
    """The operations are what the Dask graph of a lookup, Tables.lcm or exgcd holds of fastgcd."""

    def operation(kind, **state):
        members = b"".join(pickle.dumps(x, 0)[:-1] for pair in state.items() for x in pair)
        header = f"cfastgcd._tables.operations\n{kind}\n".encode()
        return pickle.loads(header + b")\x81}(Vtables\ncfastgcd\n_cached_tables\n%bub." % members)

    a = np.array([12, 35], np.uint8)
    mobius = operation("Lookup", name="mobius", outputs=1)(a)
    sums = operation("DivisorSum", name="divisor_sum", outputs=1)(a)
    assert [(x.dtype, x.tolist()) for x in (mobius, sums)] == [("i1", [0, 1]), ("i8", [28, 48])]
    triples = operation("Lookup", name="decompose", outputs=3)(a)
    assert np.transpose(triples).tolist() == [[2, 2, 3], [1, 5, 7]]
    lcm = operation("TableFold", name="lcm", is_lcm=True, identity=1, code=1)
    assert lcm(a, 2).tolist() == [12, 70]
    exgcd = pickle.loads(b"cfastgcd._functions.gcd\n_Exgcd\n)\x81}(Voutputs\nI3\nub.")
    assert exgcd(240, 46) == (2, -9, 47)
    for name in ("divisor_sum", "divisors", "totient"):
        sent = f"cbuiltins\ngetattr\n(cfastgcd\n_cached_tables\nV{name}\ntR.".encode()
        assert pickle.loads(sent) is getattr(fastgcd, name)
