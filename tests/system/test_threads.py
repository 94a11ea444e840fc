"""Threads, interruption, and the settings read from the environment."""

import os
import threading
import time

import numpy as np
import pytest
from support import not_on_windows, output_of, run_python

import fastgcd
from fastgcd import _native
from fastgcd._engine.threads import run_blocks

N = 3_000_000


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_results_and_first_failure_do_not_depend_on_threads(threads):
    fastgcd.set_threads(threads)
    a, b = np.random.default_rng(0).integers(1, 1000, (2, N), np.int64)
    assert np.array_equal(fastgcd.gcd(a, b[::-1]), np.gcd(a, b[::-1]))
    assert np.array_equal(
        fastgcd.gcd_reduce(a.reshape(-1, 3), 1), np.gcd.reduce(a.reshape(-1, 3), 1)
    )
    a[2**20 - 1 :] = 2**62 + 1
    with pytest.raises(OverflowError, match=f"at index {2**20 - 1} "):
        fastgcd.lcm(a, 2**10)
    assert not [each for each in threading.enumerate() if each.name == "fastgcd"]


def test_a_call_goes_on_when_no_thread_can_start(monkeypatch):
    attempts = []

    def refuse(thread):
        attempts.append(thread)
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    fastgcd.set_threads(4)
    assert (fastgcd.gcd(np.full(N, 12), 18) == 6).all()
    assert attempts


@not_on_windows("cannot fork")
def test_a_forked_child_can_use_threads():
    code = """
        import os, numpy as np, fastgcd
        a = np.arange(3_000_000)
        expected = fastgcd.gcd(a, 360)
        if os.fork() == 0:
            os._exit(7 if np.array_equal(fastgcd.gcd(a, 360), expected) else 1)
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert output_of(code, FASTGCD_THREADS="3") == "7"


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize(
    "call",
    [
        "fastgcd.gcd(2**62 + 1, 3**39, out=as_strided(np.zeros(1, np.int64), (10**14,), (0,)))",
        "fastgcd.gcd_reduce(as_strided(np.full(10**7, 6, 'i8'), (4, M, M), (8, 8, 8)), (1, 2))",
        "fastgcd.crt([0] * 150, as_strided(2**62 + np.arange(2 * M), (150, M), (8, 8)))",
        "fastgcd.Tables.default().gcd_histogram(as_strided(np.ones(2*M, 'B'), (M, M), (1, 1)), 6)",
        "fastgcd.Tables.default().gcd_power_sums(range(10**6), range(10**6))",
        "fastgcd.Tables.default().totient(np.full(10**7, 4294967291 * 4294967279, np.uint64))",
        "fastgcd.Tables.default().mobius(np.full(400_000, 4294967291 * 4294967279, np.uint64))",
        "fastgcd.Tables.default().is_prime(as_strided(np.array([2**61 - 1]), (10**9,), (0,)))",
        "fastgcd.Tables.default().prime_factors(np.full(10**7, 2147483647 * 4294967291))",
    ],
)
def test_ctrl_c_ends_a_call_that_would_take_hours(call, threads):
    code = f"""
        import signal, threading, numpy as np, fastgcd
        from numpy.lib.stride_tricks import as_strided
        M = 10**6
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
        try:
            timer.start()
            {call}
        except KeyboardInterrupt:
            timer.join()
            print(threading.active_count())
    """
    assert output_of(code, FASTGCD_THREADS=threads) == "1"


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="Python has no affinity here")
def test_the_default_follows_affinity():
    cpu = min(os.sched_getaffinity(0))
    code = f"import os, fastgcd; os.sched_setaffinity(0, [{cpu}]); print(fastgcd.get_threads())"
    assert output_of(code) == "1"
    assert output_of(code, FASTGCD_THREADS="5") == "5"


def test_bad_settings():
    for count, error in ((0, ValueError), (257, ValueError), (2.0, TypeError)):
        with pytest.raises(error, match="n must be"):
            fastgcd.set_threads(count)
    assert (
        "FASTGCD_THREADS=two is not" in run_python("import fastgcd", FASTGCD_THREADS="two").stderr
    )
    lacking = "avx2" if "neon" in _native.available_isas() else "neon"
    assert "choose from" in run_python("import fastgcd", FASTGCD_ISA=lacking).stderr


def test_the_environment_forces_an_instruction_set(isa):
    assert output_of("import fastgcd; print(fastgcd.isa())", FASTGCD_ISA=isa) == isa


@pytest.mark.parametrize("has_started", [False, True])
def test_ctrl_c_while_a_thread_starts_leaves_none_behind(monkeypatch, has_started):
    start, is_working, before = threading.Thread.start, threading.Event(), threading.active_count()

    def interrupted(thread):
        if has_started:
            start(thread)
            is_working.wait()
        raise KeyboardInterrupt

    def work(*_):
        is_working.set()
        time.sleep(0.1)

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run_blocks(work, [(0, ())], 2)
    assert threading.active_count() == before
