"""What the code in a user's Numba cache needs of every later release.

To check against a real earlier release, set FASTGCD_EARLIER_RELEASE to the folder that holds its
built package. csrc/tables/cached_layout.c pins the layouts in C.
"""

import ctypes
import os
import pkgutil

import pytest
from support import output_of

numba = pytest.importorskip("numba")

from llvmlite import binding  # noqa: E402

import fastgcd.numba  # noqa: E402
from fastgcd._native import ffi  # noqa: E402

LOOPS = """
import numba, numpy as np, fastgcd.numba, fastgcd.numpy

@numba.njit(cache=True)
def with_tables(t, n):
    return (
        t.limit, t.gcd(n, 45), t.gcd(n << 40, 45), t.lcm(n, 7), t.decompose(n), t.is_prime(n),
        t.smallest_prime_factor(n), t.totient(n), t.mobius(n), t.divisor_count(n), t.divisor_sum(n),
    )

@numba.njit(cache=True)
def without_tables(n):
    return (
        fastgcd.gcd(n, 45), fastgcd.binary_gcd(n, 45), fastgcd.exgcd(n, 45), fastgcd.totient(n),
        fastgcd.modmul(n, n, 7), fastgcd.modpow(n, -2, 7), fastgcd.numpy.lcm(n, 7),
        fastgcd.modinv(n, 7),
    )

def check():
    tables = fastgcd.Tables.default()
    assert with_tables(tables, 990) == with_tables.py_func(tables, 990)
    assert without_tables(990) == without_tables.py_func(990)
    # New code calls the cached function, and so has to agree with it on what a Tables is.
    assert numba.njit(lambda t: with_tables(t, 990))(tables) == with_tables(tables, 990)
    try:
        without_tables(14)
    except fastgcd.NotInvertibleError:
        print(bool(with_tables.stats.cache_misses), bool(without_tables.stats.cache_misses))
"""


def test_what_one_release_cached_runs_under_this_one(tmp_path):
    (tmp_path / "loops.py").write_text(LOOPS)
    code = "import sys; sys.path[:0] = sys.argv[1:]; import loops; loops.check()"
    earlier = os.environ.get("FASTGCD_EARLIER_RELEASE", tmp_path)
    assert output_of(code, tmp_path, earlier) == "True True"
    assert output_of(code, tmp_path) == "False False"


@pytest.mark.parametrize(
    "name",
    [
        "fastgcd.numba:_TablesType",
        "fastgcd.numba:_table_bytes",
        "fastgcd.numba._tables:TablesType",
        "fastgcd.numba._tables:table_bytes",
        "fastgcd.numba._tables:map_package_table",
        "fastgcd.numba._query:table_gcd",
        "fastgcd.numba._factors:divisors",
        "fastgcd.numba._factor_dict:FactorDictType",
        "fastgcd.numba._factor_dict:_IteratorType",
        "fastgcd.numba._factor_dict:to_python",
    ],
)
def test_the_python_names_that_cached_code_holds(name):
    assert callable(pkgutil.resolve_name(name))


def call(name, *arguments):
    """Calls a C function as cached code does: by its name, with a word for each argument."""
    prototype = ctypes.CFUNCTYPE(*[ctypes.c_uint64] * (1 + len(arguments)))
    address = binding.address_of_symbol(f"fg_word_{name}")
    assert address, name
    return prototype(address)(*arguments)


def test_the_c_functions_that_cached_code_calls(tables):
    table = int(ffi.cast("uintptr_t", tables._open_mapping().pointer()))
    room = (ctypes.c_int64 * 64)()
    first, second, third = (ctypes.addressof(room) + 8 * at for at in (0, 15, 30))
    assert binding.address_of_symbol("fg_package_table")
    assert call("gcd", 12, 18) == call("binary_gcd", 12, 18) == 6
    assert call("table_gcd", table, 12, 18) == 6
    assert (call("exgcd", 12, 18, first), room[:2]) == (6, [-1, 1])
    assert (call("modinv", 3, 10), call("modinv", 4, 10)) == (7, 10)
    assert (call("modmul", 3, 9, 10), call("modpow", 3, 4, 10)) == (7, 1)
    assert (call("decompose", table, 30, first), room[:2]) == (5, [2, 3])
    of_42 = {"is_prime": 0, "smallest_prime_factor": 2, "totient": 12, "mobius": 2**64 - 1}
    of_42 |= {"divisor_count": 8, "divisor_sum": 96, "radical": 42}
    assert {name: call(name, table, 42) for name in of_42} == of_42
    assert call("divisor_sum", table, 3 * 2**62) == 0
    assert (call("solve_diophantine", 6, 10, 8, 0b100, first), room[:4]) == (0, [2, -2, 5, -3])
    room[:2] = 1, 4
    assert (call("add_congruence", first, 1, 1, 6), room[:2]) == (0, [5, 12])
    assert call("factorize", table, 12, first, second) == 2
    assert (room[:2], room[15:17]) == ([2, 3], [2, 1])
    assert (call("divisors", 2, first, second, third), room[30:36]) == (6, [1, 2, 3, 4, 6, 12])


def test_the_layouts_in_which_cached_code_takes_and_returns_values(tables):
    def members(numba_type):
        return numba.core.datamodel.default_manager[numba_type].inner_models()

    assert [each.fe_type for each in members(numba.typeof(tables))] == [numba.uint8[::1]]
    factors = fastgcd.numba._factor_dict.FactorDictType(numba.int64)
    array = numba.types.UniTuple(numba.int64, 15)
    assert [each.fe_type for each in members(factors)] == [numba.int64, array, array]
