"""Type checkers tell ints from arrays."""

import json
import subprocess
import sys

import pytest
from support import ROOT

PROGRAM = """
from typing import Any, assert_type
import numpy as np
from numpy.typing import NDArray
import fastgcd

Array = NDArray[Any]
a, tables = np.arange(3), fastgcd.Tables.default()
assert_type(fastgcd.gcd(4, np.int64(6), 8), int)
assert_type(fastgcd.gcd(a, 6), Array)
assert_type(fastgcd.lcm([1, 2], 6, dtype=np.uint64), Array)
assert_type(fastgcd.exgcd(4, 6), tuple[int, int, int])
assert_type(fastgcd.exgcd(4, a), tuple[Array, Array, Array])
assert_type(fastgcd.modinv(3, 7), int)
assert_type(fastgcd.modpow(3, -1, 7), int)
assert_type(fastgcd.modmul(a, 2, 7), Array)
assert_type(fastgcd.primitive(a), Array)
assert_type(fastgcd.exgcd(6, 10, 15), tuple[int, ...])
fastgcd.gcd.reduce({4, 6}, initial=8)
assert_type(fastgcd.crt([1, 2], [3, 5]), tuple[int, int])
assert_type(fastgcd.crt([a, a], [3, 5], fill=-1), tuple[Array, int])
assert_type(fastgcd.crt([a, a], [a, a], fill=-1), tuple[Array, Array])
assert_type(fastgcd.solve_diophantine(6, 10, 8, fill=0), tuple[int, int, int, int])
assert_type(fastgcd.solve_diophantine(a, 10, [8, 7, 6]), tuple[Array, Array, Array, Array])
assert_type(tables.gcd(4, 6), int)
assert_type(tables.is_prime(7), bool)
assert_type(tables.is_prime(a), Array)
assert_type(fastgcd.is_prime(7), bool)
assert_type(fastgcd.is_prime(a), Array)
assert_type(fastgcd.divisor_count(12), int)
assert_type(fastgcd.divisor_sum(12), int)
assert_type(fastgcd.totient([1, 2]), Array)
assert_type(fastgcd.mobius(n=6), int)
assert_type(fastgcd.radical(12), int)
assert_type(tables.radical(a), Array)
assert_type(fastgcd.mobius(range(9), dtype=np.int8), Array)
assert_type(fastgcd.totient(6, dtype=np.int8), int)
assert_type(fastgcd.divisor_sum(a, out=a), Array)
assert_type(fastgcd.is_prime(a, out=np.empty(3, bool)), Array)
fastgcd.is_prime(a, dtype=np.int8)  # type: ignore[call-overload]
assert_type(fastgcd.smallest_prime_factor(a), Array)
assert_type(fastgcd.factorize(12), dict[int, int])
assert_type(fastgcd.divisors(12), list[int])
assert_type(fastgcd.prime_factors(a), tuple[Array, Array])
assert_type(fastgcd.primes(5, stop=9), Array)
fastgcd.numpy.gcd.reduce(a)
fastgcd.primes()  # type: ignore[call-overload]
fastgcd.factorize(1.5)  # type: ignore[arg-type]
Whole = int | np.integer[Any]
ints = [4, 6]
assert_type(fastgcd.gcd(*ints), int)
assert_type(fastgcd.lcm(*ints), int)
assert_type(fastgcd.gcd.reduce(ints), Whole)
assert_type(fastgcd.gcd.reduce([ints, ints], axis=1), Array)
assert_type(fastgcd.gcd.reduce(a, axis=None), Whole)
assert_type(fastgcd.gcd.reduce(a, keepdims=True), Array)
assert_type(fastgcd.gcd.outer(a, ints), Array)
assert_type(fastgcd.gcd.accumulate(a), Array)
assert_type(fastgcd.gcd_reduce(ints), Whole)
assert_type(fastgcd.gcd_reduce(a), Whole)
assert_type(fastgcd.lcm_reduce({4, 6}), Whole)
assert_type(fastgcd.grid_step(ints), Whole)
assert_type(fastgcd.is_prime(7), bool)
assert_type(fastgcd.totient(a), Array)
assert_type(fastgcd.primes(10, 20), Array)
fastgcd.gcd(1.5, 2)  # type: ignore[call-overload]
"""


@pytest.mark.parametrize("checker", ["mypy", "basedpyright"])
def test_overloads(checker, tmp_path):
    pytest.importorskip(checker)
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", checker, tmp_path / "program.py"]
    if checker == "basedpyright":
        settings = {"typeCheckingMode": "standard", "extraPaths": [str(ROOT)]}
        (tmp_path / "pyrightconfig.json").write_text(json.dumps(settings))
        command += ["--project", tmp_path, "--pythonpath", sys.executable]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
