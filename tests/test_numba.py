import math
from pathlib import Path

import numpy as np
import pytest
from support import edges, gcdext, grid, output_of

from fastgcd import Tables

numba = pytest.importorskip("numba")

from fastgcd.numba import exgcd, gcd, lcm, table_gcd  # noqa: E402

compiled_gcd = numba.njit(lambda a, b: gcd(a, b))
compiled_lcm = numba.njit(lambda a, b: lcm(a, b))
compiled_exgcd = numba.njit(lambda a, b: exgcd(a, b))
compiled_query = numba.njit(lambda tables, a, b: table_gcd(tables, a, b))


@pytest.mark.parametrize(
    ("first", "second"), [(np.int64, np.int64), (np.uint64, np.int64), (np.int8, np.uint32)]
)
def test_exact_or_raises(tables, first, second):
    top, bits = 2 ** (64 if first is np.uint64 else 63), (7, 19, 31, 32, 63, 64)
    for a, b in grid(edges(first, bits), edges(second, bits)):
        for function, before, expected in [
            (compiled_gcd, (), math.gcd(a, b)),
            (compiled_query, (tables,), math.gcd(a, b)),
            (compiled_lcm, (), math.lcm(a, b)),
            (compiled_exgcd, (), gcdext(a, b)),
        ]:
            assert function.py_func(*before, a, b) == expected
            if (expected if isinstance(expected, int) else expected[0]) < top:
                assert function(*before, first(a), second(b)) == expected
            else:
                with pytest.raises(OverflowError, match="does not fit"):
                    function(*before, first(a), second(b))


def test_floats_and_closed_tables_are_refused(tmp_path):
    with pytest.raises(numba.TypingError, match="takes integers"):
        compiled_gcd(1.5, 2)
    with Tables.build(tmp_path / "t.npy", 100) as tables:
        assert compiled_query(tables, 12, 18) == 6
    assert str(tables.path) not in Path("/proc/self/maps").read_text()
    with pytest.raises(ValueError, match="closed"):
        compiled_query(tables, 12, 18)


def test_a_running_loop_survives_close_and_the_cache(tmp_path):
    (tmp_path / "loops.py").write_text("""
import numba, fastgcd
from fastgcd.numba import table_gcd
@numba.njit(cache=True)
def total(tables):
    return sum([table_gcd(tables, n, 12) for n in range(1, 13)])
@numba.njit(cache=True, parallel=True)
def parallel_total(tables):
    result = 0
    for n in numba.prange(1, 13):
        result += table_gcd(tables, n, 12)
    return result
@numba.njit
def closing(tables):
    with numba.objmode():
        close()
    return table_gcd(tables, 999_999, 21)
def close():
    shared.close()
shared = fastgcd.Tables.default()
""")
    code = "from loops import *; print(total(shared), parallel_total(shared), closing(shared))"
    for _ in range(2):
        assert output_of(code, PYTHONPATH=str(tmp_path)) == "40 40 21"
