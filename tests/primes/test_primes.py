"""The primes of a window, and the functions that need no set-up."""

import itertools
import os
import pickle
import pydoc
import random

import gmpy2
import numpy as np
import pytest
import sympy
from support import output_of

import fastgcd
from fastgcd import Tables
from fastgcd._system import limits
from fastgcd._tables import cache
from fastgcd._tables import primes as windows

METHODS = [name for name in fastgcd.__all__ if hasattr(getattr(fastgcd, name), "__self__")]
METHODS = [name for name in METHODS if isinstance(getattr(fastgcd, name).__self__, Tables)]


@pytest.fixture
def unmapped():
    """The package's table, as a new process finds it."""
    shared = fastgcd.is_prime.__self__
    shared.close()
    yield shared
    shared.close()


def primes_by_gmp(start, stop):
    return [n for n in range(start | 1, stop, 2) if gmpy2.is_prime(n)]


def test_primes(tables, tmp_path):
    tiny = Tables.build(tmp_path / "one.npy", 1)
    every = np.array(list(sympy.sieve.primerange(10**6)))
    for stop in [*range(-1, 130), 6561, 6562, 6563, 6564, 137_633, 137_634, 999_983, 999_984]:
        assert np.array_equal(tiny.primes(stop), every[every < stop])
    assert np.array_equal(tables.primes(), every)
    assert (tiny.primes().size, tiny.primes().dtype, tables.primes().dtype) == (0, "i8", "i8")
    assert Tables.build(tmp_path / "t.npy", 97).primes()[-1] == 97
    assert tiny.primes(10**8).size == 5_761_455
    with pytest.raises(MemoryError, match="is_prime"):
        tables.primes(2**64)
    with pytest.raises(ValueError, match="sympy"):
        tables.primes(10**5000)
    with pytest.raises(TypeError, match="stop must be an integer"):
        tables.primes(1e6 + 0.5)


@pytest.mark.parametrize("start", [0, 10**12, 10**15])
def test_primes_asks_for_little_more_memory_than_its_result(start, monkeypatch):
    stop = start + 10**8
    size = fastgcd.primes(start, stop).nbytes
    monkeypatch.setattr(limits, "_memory_limit", lambda _: size + 2 * 10**6)
    monkeypatch.setattr(
        np, "empty", lambda n, dtype, real=np.empty: asked.append(n) or real(n, dtype)
    )
    asked = []
    assert fastgcd.primes(start, stop).nbytes == size
    assert size < 8 * asked[0] < size + 2 * 10**6


@pytest.mark.parametrize(
    ("start", "stop", "count"),
    [
        (2, 10**9, 50_847_534),
        (2, 10**10, 455_052_511),
        (2, 10**11, 4_118_054_813),
        (10**10, 10**11, 4_118_054_813 - 455_052_511),
    ],
)
def test_the_estimate_is_just_above_the_known_counts(start, stop, count):
    assert count < windows._likely_primes(start, stop) < count + 500_000


def test_the_result_grows_if_the_estimate_was_too_low(monkeypatch):
    expected = fastgcd.primes(3 * 10**7)
    monkeypatch.setattr(windows, "_likely_primes", lambda *_: 0)
    assert np.array_equal(fastgcd.primes(3 * 10**7), expected)
    assert expected.size == 1_857_859


def test_every_small_window():
    every = list(sympy.primerange(130))
    for start, stop in itertools.product(range(-2, 130), repeat=2):
        assert fastgcd.primes(start, stop).tolist() == [p for p in every if start <= p < stop]


def test_windows_of_every_height():
    draw = random.Random(0)
    centres = [draw.getrandbits(bits) for bits in range(15, 65)]
    centres += [101**2, 65537**2, 2**32, 2**63, 4294967291**2, 3825123056546413051, 2**64]
    for centre, width in itertools.product(centres, (1, 31, 1500)):
        start, stop = centre - draw.randrange(width), min(2**64, centre + width)
        found = fastgcd.primes(start, stop)
        assert found.tolist() == primes_by_gmp(start, stop)
        assert found.dtype == ("u8" if stop > 2**63 else "i8")
    assert [fastgcd.primes(2**63, 2**63 + k).dtype for k in (0, 1)] == ["i8", "u8"]


@pytest.mark.parametrize("start", [10**9, 10**12])
def test_wide_windows_and_their_seams(start):
    found = fastgcd.primes(start, start + 10**7)
    assert found.size == {10**9: 482_449, 10**12: 361_726}[start]
    for seam in (start + 1000, start + 30 * 24576, start + 10**7 // 2):
        near = found[(seam - 1000 <= found) & (found < seam + 1000)]
        assert near.tolist() == primes_by_gmp(seam - 1000, seam + 1000)


def test_ways_to_give_the_bounds(tables):
    for primes in (fastgcd.primes, tables.primes):
        assert primes(8).tolist() == primes(stop=8).tolist() == [2, 3, 5, 7]
        for found in (primes(4, 8), primes(4, stop=8), primes(start=np.int8(4), stop=8)):
            assert found.tolist() == [5, 7]
        for bounds, named in [((1, 2, 3), {}), ((1, 2), {"stop": 3}), ((1, 2), {"start": 3})]:
            with pytest.raises(TypeError, match="a start and a stop"):
                primes(*bounds, **named)
        with pytest.raises(TypeError, match="start must be an integer"):
            primes(0.5, 8)
    assert (
        tables.primes(start=999_980).tolist() == tables.primes(999_980, None).tolist() == [999_983]
    )
    assert tables.primes(None).size == tables.primes(stop=None).size == 78_498
    for named in ({}, {"start": 5}):
        with pytest.raises(TypeError, match="takes a stop"):
            fastgcd.primes(**named)


def test_import_and_primes_touch_no_file():
    assert output_of("import fastgcd; print(fastgcd.primes(6))") == "[2 3 5]"
    assert not os.path.exists(cache.folder())


@pytest.mark.parametrize("name", METHODS)
def test_any_function_may_come_first(unmapped, tables, name):
    function, method = getattr(fastgcd, name), getattr(tables, name)
    assert repr(function(12)) == repr(method(12))
    assert cache.limits() == [10**6]
    assert (function.__module__, function.__doc__) == ("fastgcd", method.__doc__)
    assert f"{name}({'a' if name == 'prime_factors' else 'n'}" in pydoc.plain(
        pydoc.render_doc(function)
    )


def test_the_largest_table_that_opens_is_picked(unmapped):
    Tables.default(1000)
    assert fastgcd.is_prime(7) and unmapped.limit == 10**6
    unmapped.close()
    Tables.default(1_500_000)
    with open(cache.path_for(10**9), "wb") as file:
        file.write(b"junk")
    assert fastgcd.is_prime(7) and unmapped.limit == Tables.default().limit == 1_500_000
    assert Tables.default(10**6).limit == 10**6


@pytest.mark.filterwarnings("error")
def test_an_unwritable_cache_is_no_hindrance(unmapped, tmp_path, monkeypatch):
    (tmp_path / "file").touch()  # permissions would not stop root, but a file in the way does
    monkeypatch.setenv("FASTGCD_CACHE", str(tmp_path / "file" / "cache"))
    assert fastgcd.totient([12, 35]).tolist() == [4, 24]
    assert unmapped.path is None
    assert pickle.loads(pickle.dumps(fastgcd.totient)) is fastgcd.totient


def test_threads_that_all_come_first():
    code = """
        import threading, fastgcd
        barrier, found = threading.Barrier(6), []
        def ask():
            barrier.wait()
            found.append((fastgcd.totient(35), fastgcd.divisor_count([12, 10**7]).tolist()))
        threads = [threading.Thread(target=ask) for _ in range(6)]
        [each.start() for each in threads], [each.join() for each in threads]
        print(found)
    """
    assert output_of(code) == str([(24, [6, 64])] * 6)
    assert cache.limits() == [10**6]


def test_every_method_in_a_thread_with_a_small_stack(tmp_path):
    code = """
        import contextlib, pickle, sys, threading
        import numpy as np, fastgcd

        t, path = fastgcd.Tables.default(), sys.argv[1]
        low, dense = np.arange(1, 700), np.arange(10**9, 10**9 + 9999)
        hard = np.array([4294967291 * 4294967279, 4099**2 * 4111**3, 2**64 - 59], np.uint64)
        calls = [("primes", bounds) for bounds in ([], [2**40, 2**40 + 10**5], [10**7])]
        calls += [("decompose", [low]), ("factorize", [int(hard[1])]), ("divisors", [int(hard[0])])]
        from fastgcd._tables.lookups import LOOKUPS
        for name in sorted({*LOOKUPS, "prime_factors"} - {"divisor_sum"}):
            calls += [(name, [n]) for n in (low, dense, dense[::-1], hard, int(hard[1]))]
        calls += [("divisor_sum", [n]) for n in (low, dense, hard[1:2], int(hard[0]))]
        for name in "gcd lcm exgcd gcd_outer gcd_power_sums gcd_histogram".split():
            calls += [(name, [low, low]), (name, [low, low * 1009])]
        calls += [("verify", []), ("default", []), ("build", [path, 5000]), ("open", [path])]
        assert {name for name, _ in calls} | {"close", "limit", "path"} == {
            name for name in dir(t) if name[0] != "_"
        }

        def answers():
            return [pickle.dumps(getattr(t, name)(*given)) for name, given in calls]

        expected, found = answers(), []  # also does the imports, whose frames are Python's own
        for size in (1 << 17, 1 << 16, 1 << 15):  # down to the least that the system allows
            with contextlib.suppress(ValueError):
                threading.stack_size(size)
        thread = threading.Thread(target=lambda: found.extend([answers(), t.close()]))
        thread.start()
        thread.join()
        print(found == [expected, None])
    """
    assert output_of(code, tmp_path / "small.npy") == "True"


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_pools_of_processes(method):
    if method == "fork" and not hasattr(os, "fork"):
        pytest.skip("this system has no fork")
    code = """
        import multiprocessing, sys, fastgcd
        for _ in range(2):  # before the parent has a table, and after
            with multiprocessing.get_context(sys.argv[1]).Pool(1) as pool:
                print(pool.map(fastgcd.totient, [12, 35]), fastgcd.divisors(4))
    """
    assert output_of(code, method).splitlines() == ["[4, 24] [1, 2, 4]"] * 2


def test_a_dask_graph_names_no_file(unmapped):
    da = pytest.importorskip("dask.array")
    sent = pickle.dumps(fastgcd.totient(da.from_array(np.array([0, 12, 35]), 2)))
    assert b"tables-v1" not in sent
    unmapped.close()
    assert pickle.loads(sent).compute().tolist() == [0, 4, 24]
