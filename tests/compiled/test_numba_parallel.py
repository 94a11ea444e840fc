"""Where Numba drops exceptions: parallel loops and @vectorize."""

import math
import warnings

import numpy as np
import pytest

import fastgcd
from fastgcd._tables.lookups import LOOKUPS

numba = pytest.importorskip("numba")

from fastgcd.numba import lcm  # noqa: E402

PRIME = 1_000_003


@pytest.mark.filterwarnings("error")
def test_parallel_loops_mark_every_overflow():
    @numba.njit(parallel=True)
    def loop(out, k):
        for i in numba.prange(out.size):
            out[i] = lcm(i, k, fill=-1)

    ufunc = numba.vectorize(["int64(int64, int64)"], target="parallel")(lambda a, b: lcm(a, b, -1))
    k, out = 2**57 + 1, np.zeros(200, np.int64)
    expected = [math.lcm(i, k) if math.lcm(i, k) < 2**63 else -1 for i in range(200)]
    loop(out, k)
    assert out.tolist() == ufunc(np.arange(200), k).tolist() == expected


def test_lcm_that_could_raise_warns_only_in_a_parallel_loop():
    def loop(out):
        for i in numba.prange(out.size):
            out[i] = lcm(i, 6)
        return out

    with pytest.warns(numba.NumbaWarning, match="fill=-1") as caught:
        assert numba.njit(parallel=True)(loop)(np.zeros(5, int)).tolist() == [0, 6, 6, 6, 12]
    assert (caught[0].filename, caught[0].lineno) == (__file__, loop.__code__.co_firstlineno + 2)
    with warnings.catch_warnings(action="error"):
        assert numba.njit(loop)(np.zeros(5, int)).tolist() == [0, 6, 6, 6, 12]


def parallel_loop(*calls):
    """Compiles a loop in which i is uint64, n is the same number as int64, and m is a variable."""
    source = f"""def loop(tables, out, m):
        for i in numba.prange(len(out)):
            n = np.int64(i) + 1
            {"; ".join(f"out[i, {k}] = {call}" for k, call in enumerate(calls))}
        return out"""
    names = {**vars(fastgcd), **globals()}
    exec(source, names)
    return names["loop"]


def run_both_ways(calls, tables):
    loop, shape = parallel_loop(*calls), (50, len(calls))
    found = numba.njit(parallel=True)(loop)(tables, np.zeros(shape, np.int64), PRIME)
    assert found.tolist() == loop(tables, np.zeros(shape, np.int64), PRIME).tolist()


def test_each_call_that_can_raise_warns_in_a_parallel_loop(tables):
    risks = {
        "modmul(n, n, m)": "modulus below 1",
        "modpow(n, 3, m)": "modulus below 1",
        "modinv(n, m, fill=-1)": "modulus below 1",
        "modpow(3, n, PRIME)": "modpow's errors",
        "modinv(n, PRIME)": "NotInvertibleError",
        "tables.lcm(n, 6)": "lcm's OverflowError",
        "tables.decompose(n)[2]": "decompose's ValueError",
        "divisor_sum(i)": "divisor_sum's errors",
        "len(factorize(n))": "the ValueError of factorize",
        "tables.divisors(n)[-1]": "the ValueError of divisors",
        "crt((n, 1), (m, 6), fill=-1)[0]": "crt's errors",
        "solve_diophantine(n, m, 1, fill=-1)[1]": "solve_diophantine's errors",
        "gcd(factorize(12).get(2), n)": "an argument that is None",
    }
    for name in LOOKUPS.keys() - {"is_prime", "divisor_sum"}:
        risks[f"{name}(n)"] = risks[f"tables.{name}(n)"] = f"{name}'s ValueError"
    with warnings.catch_warnings(record=True, action="always") as caught:
        run_both_ways(risks, tables)
    messages = [
        str(each.message) for each in caught if "fastgcd: in a parallel" in str(each.message)
    ]
    assert set(risks.values()) == {risk for risk in risks.values() for m in messages if risk in m}
    assert len(set(messages)) == len(set(risks.values()))


@pytest.mark.filterwarnings("error")
def test_calls_that_cannot_raise_do_not_warn(tables):
    calls = ["modmul(n, n, PRIME)", "modpow(n, i, 10**9 + 7)", "modinv(i, 10, fill=-1)"]
    calls += ["is_prime(n)", "totient(i)", "tables.mobius(np.uint64(n))", "tables.gcd(n, m)"]
    run_both_ways([*calls, "tables.limit"], tables)


@pytest.mark.parametrize("target", ["cpu", "parallel"])
def test_vectorize_warns(target):
    with pytest.warns(numba.NumbaWarning, match="@vectorize.*fill=-1"):
        ufunc = numba.vectorize(["int64(int64)"], target=target)(lambda a: fastgcd.lcm(a, 6))
    assert ufunc(np.arange(3)).tolist() == [0, 6, 6]


def test_a_vectorize_function_that_a_loop_compiles_warns():
    ufunc = numba.vectorize(lambda a, b: fastgcd.lcm(a, b))
    with pytest.warns(numba.NumbaWarning, match="called from compiled code"):
        assert numba.njit(lambda a, b: ufunc(a, b))(4, 6) == 12


def test_a_cfunc_warns_unless_the_call_cannot_raise():
    with pytest.warns(numba.NumbaWarning, match="in a @cfunc, Numba drops.*fill=-1"):
        numba.cfunc("int64(int64)")(lambda a: fastgcd.lcm(a, 3))
    with warnings.catch_warnings(action="error"):
        filled = numba.cfunc("int64(int64)")(lambda a: lcm(a, 3, fill=-1))
    assert [filled.ctypes(a) for a in (-4, 2**61, -(2**62))] == [12, 3 * 2**61, -1]
