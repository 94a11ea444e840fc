"""Tests calls of middling size for page faults, and calls past all limits for a prompt answer."""

import platform
import threading
from fractions import Fraction

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from support import output_of
from ways import in_c

import fastgcd
from fastgcd._engine import blocks, memory
from fastgcd._system import limits

HUGE = 10**12


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the page faults are glibc's")
def test_a_repeated_call_faults_few_pages_in(monkeypatch):
    # A Dask cluster leaves this variable set, and malloc then returns every large buffer at once.
    monkeypatch.delenv("MALLOC_TRIM_THRESHOLD_", raising=False)
    code = """
        import os, resource, numpy as np, fastgcd
        from fastgcd import crt, exgcd, gcd, primitive, reduce_fraction, solve_diophantine

        def faults():
            return resource.getrusage(resource.RUSAGE_SELF).ru_minflt

        # A sanitizer's malloc holds back all that is freed, so even np.add faults there.
        for call in [
            "np.add(a, b)", "exgcd(a, b)", "reduce_fraction(a, b)", "gcd(a, b, c)",
            "gcd(a, b, c, a)", "gcd(a[::-1], b[::-1])", "primitive(a.reshape(4, -1), 0)",
            "solve_diophantine(a, b, c, fill=-1)", "crt([a, a], [b, c])",
            "crt([a, b], [600, 1000], fill=-1)",
        ]:
            for length in (40_000, 100_000):
                if os.fork() == 0:  # so that no call is helped by what an earlier one freed
                    a, b, c = (np.arange(k, k * length + 1, k, dtype="i8") for k in (2, 3, 5))
                    for _ in range(5):
                        before = faults()
                        eval(call)
                    if faults() - before > 30:
                        print(call, length, faults() - before, flush=True)
                    os._exit(0)
                assert os.wait()[1] == 0
    """
    faulting = output_of(code)
    if faulting.startswith("np.add"):
        pytest.skip("this malloc does not reuse even one buffer")
    assert faulting == ""


def test_a_temporary_is_reused_only_once_nothing_views_it():
    first = memory.temporary((100, 100), np.dtype("i8"))
    address, view = first.ctypes.data, first[3:].T
    del first
    assert not np.shares_memory(memory.temporary((10_000,), np.dtype("u8")), view)
    del view
    assert memory.temporary((9000,), np.dtype("i4")).ctypes.data == address


@pytest.mark.parametrize("length", [4095, 4096, 4097, 2**18])
def test_results_and_temporaries_of_the_c_entry_on_both_sides_of_its_limits(length):
    a, b, c = np.random.default_rng(length).integers(1, 10**6, (3, length), np.int64)
    g, x, y = in_c(fastgcd.exgcd, a.astype("u4"), b.astype("u4"))
    assert [each.dtype for each in (g, x, y)] == ["u4", "i4", "i4"]
    assert (g.base is not None) == (length > 4096)
    assert all(each.flags.writeable and each.flags.c_contiguous for each in (g, x, y))
    del g  # the others must keep the buffer alive
    assert np.array_equal(a * x + b * y, np.gcd(a, b))
    # Three lists and the partial results overflow the arena at the greatest length.
    found = in_c(fastgcd.gcd, a.tolist(), b.tolist(), c.tolist())
    assert np.array_equal(found, np.gcd.reduce([a, b, c]))
    b[-1] = 0
    with pytest.raises(ZeroDivisionError, match=f"index {length - 1}"):
        fastgcd.reduce_fraction(a, b)


def test_threads_never_share_a_temporary():
    wrong = []

    def work(factor):
        a = np.arange(1, 40_000, dtype="i8") * factor
        for count in (3, 4) * 10:  # three operands use the C entry's arena, and four the pool
            if not np.array_equal(fastgcd.gcd(*[a[::-1]] * count), a[::-1]):
                wrong.append(factor)

    workers = [threading.Thread(target=work, args=[factor]) for factor in (2, 3, 5)]
    for step in (threading.Thread.start, threading.Thread.join):
        for worker in workers:
            step(worker)
    assert wrong == []


@pytest.mark.parametrize("mask", [np.asarray, np.ma.MaskedArray])
@pytest.mark.parametrize(
    ("call", "bytes_each"),
    [
        (fastgcd.exgcd, 24),
        (fastgcd.reduce_fraction, 16),
        (lambda a, b: fastgcd.solve_diophantine(a, b, 0), 32),
        (lambda a, b: fastgcd.crt([a], [b]), 17),
        (lambda a, b: fastgcd.Tables.default(10).decompose(np.broadcast_to(b, (1100, 1000))), 24),
    ],
)
def test_all_the_results_of_a_call_must_fit_together(call, bytes_each, mask, monkeypatch):
    a, b = mask(np.ones((1100, 1), "i8")), np.ones(1000, "i8")
    needed = 1_100_000 * bytes_each
    monkeypatch.setattr(limits, "_memory_limit", lambda _: needed - 1)
    with pytest.raises(MemoryError, match=f"the results would need {needed / 1e6:.1f} MB"):
        call(a, b)
    monkeypatch.setattr(limits, "_memory_limit", lambda _: needed + 200)
    assert call(a, b)[0].shape == (1100, 1000)


def test_a_masked_call_is_not_refused_for_more_than_its_result(tables, monkeypatch):
    monkeypatch.setattr(limits, "_memory_limit", lambda _: 2**24)
    assert tables.is_prime(np.ma.MaskedArray(np.broadcast_to(np.int64(7), 2**21 + 1))).all()


@pytest.fixture
def no_long_scan(monkeypatch):
    """Fails a test whose call goes through many blocks, so that it does not run for hours."""

    def split(shape, size, real=blocks.split):
        for count, block in enumerate(real(shape, size)):
            assert count < 100
            yield block

    monkeypatch.setattr(blocks, "split", split)


def huge_operands():
    for value in (6, np.uint64(6), np.array(6, object), np.array(6**40, object)):
        yield np.broadcast_to(value, HUGE)
    for dtype in ("i8", object):
        yield sliding_window_view(np.full(2 * 10**6, 6, dtype), 10**6)


def test_a_result_that_cannot_fit_is_refused_before_any_scan(tables, no_long_scan):
    for huge in huge_operands():
        for call in [
            lambda x: fastgcd.gcd(x, 4),
            lambda x: fastgcd.gcd(x, Fraction(1, 2)),
            lambda x: fastgcd.gcd(x, np.ma.masked),
            lambda x: fastgcd.gcd.outer(x, np.arange(100)),
            lambda x: fastgcd.gcd_reduce(x[..., None], -1),
            lambda x: fastgcd.crt(x[None], [7]),
            lambda x: fastgcd.crt([1, 1], [x, 7]),
            lambda x: tables.gcd_outer(x, [1, 2]),
            fastgcd.gcd_accumulate,
            fastgcd.primitive,
            tables.is_prime,
            tables.prime_factors,
        ]:
            with pytest.raises(MemoryError, match="would need"):
                call(huge)


@pytest.mark.parametrize("dtype", ["i8", "i4", "u8", object])
def test_a_huge_list_of_moduli_or_indices_is_refused(dtype, tables, no_long_scan):
    ones = np.broadcast_to(np.ones((), dtype), HUGE)
    for call in [
        lambda: fastgcd.crt(ones, ones),
        lambda: fastgcd.gcd.reduceat([1, 2], ones),
        lambda: tables.gcd_power_sums([1], ones),
    ]:
        with pytest.raises(MemoryError, match="would need"):
            call()


@pytest.mark.parametrize("dtype", ["i8", object])
def test_a_small_result_of_a_huge_broadcast_array_is_answered(dtype, tables, no_long_scan):
    huge = np.broadcast_to(np.array([[6], [0], [10]], dtype), (3, HUGE))
    values, counts = tables.gcd_histogram(huge, np.broadcast_to([6, 4], (50, 2)))
    assert values.tolist() == [2, 4, 6]
    assert counts.tolist() == [150 * HUGE, 50 * HUGE, 100 * HUGE]
    assert fastgcd.gcd_reduce(huge) == 2
    assert tables.gcd_histogram(huge[:0], [6])[1].size == 0


def test_huge_broadcast_times_and_floats_are_read_once(no_long_scan):
    minute = np.timedelta64(60, "s")
    assert fastgcd.gcd_reduce(np.broadcast_to(minute, HUGE)) == minute
    with pytest.raises(TypeError, match="not whole"):
        fastgcd.gcd_reduce(np.broadcast_to(1.5, HUGE))


def test_the_place_of_a_bad_modulus_among_broadcast_ones():
    moduli = np.broadcast_to(np.array([[3, 5], [7, 0]])[:, None], (2, 1000, 2))
    with pytest.raises(ValueError, match=r"index \(1, 0, 1\) must be at least 1, not 0"):
        fastgcd.crt([1, 1], moduli)


@pytest.mark.parametrize("depth", [1, 2, 64, 65])
def test_columns_on_both_sides_of_the_depth_that_is_read_in_place(depth, isa):
    a = np.random.default_rng(depth).choice(np.array([-12, 18, 30, 8], "i1"), (depth, 100))
    assert np.array_equal(in_c(fastgcd.gcd_reduce, a, 0), np.gcd.reduce(np.abs(a)))
    expected = np.lcm.reduce(np.abs(a), dtype="i8")
    assert np.array_equal(in_c(fastgcd.lcm_reduce, a, 0, dtype="i8"), expected)
    a[:, 40] = -128
    with pytest.raises(OverflowError, match="at index 40 "):
        fastgcd.gcd_reduce(a, 0)
