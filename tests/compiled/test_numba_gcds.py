"""gcd, lcm and exgcd under @njit."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from support import edges, fits, gcdext, grid

import fastgcd.numpy
from fastgcd import Tables

numba = pytest.importorskip("numba")

from fastgcd.numba import exgcd, gcd, lcm, table_gcd  # noqa: E402

compiled_gcd = numba.njit(lambda a, b: gcd(a, b))
compiled_lcm = numba.njit(lambda a, b: lcm(a, b))
compiled_exgcd = numba.njit(lambda a, b: exgcd(a, b))
package_gcd = numba.njit(lambda *values: fastgcd.gcd(*values))
package_lcm = numba.njit(lambda *values: fastgcd.lcm(*values))
package_binary_gcd = numba.njit(lambda a, b: fastgcd.binary_gcd(a, b))
method_gcd = numba.njit(lambda tables, a, b: tables.gcd(a, b))
method_lcm = numba.njit(lambda tables, a, b: tables.lcm(a, b))
method_exgcd = numba.njit(lambda tables, a, b: tables.exgcd(a, b))
package_exgcd = numba.njit(lambda a, b: fastgcd.exgcd(a, b))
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
            (package_gcd, (), math.gcd(a, b)),
            (package_lcm, (), math.lcm(a, b)),
            (package_exgcd, (), gcdext(a, b)),
            (package_binary_gcd, (), math.gcd(a, b)),
            (method_gcd, (tables,), math.gcd(a, b)),
            (method_lcm, (tables,), math.lcm(a, b)),
            (method_exgcd, (tables,), gcdext(a, b)),
        ]:
            assert function.py_func(*before, a, b) == expected
            if (expected if isinstance(expected, int) else expected[0]) < top:
                assert function(*before, first(a), second(b)) == expected
            else:
                with pytest.raises(OverflowError, match="does not fit"):
                    function(*before, first(a), second(b))


def test_only_the_result_of_many_operands_has_to_fit():
    values = [0, 6, -(2**63), 2**62, 2**62 + 1, 35]
    for operands in itertools.product(values, repeat=3):
        for compiled, exact in [(package_gcd, math.gcd), (package_lcm, math.lcm)]:
            if exact(*operands) < 2**63:
                assert compiled(*operands) == exact(*operands)
            else:
                with pytest.raises(OverflowError, match="does not fit int64"):
                    compiled(*operands)
    assert package_gcd(-4) == 4


@pytest.mark.parametrize("name", ["gcd", "lcm"])
@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint64])
def test_the_ufuncs_keep_numpys_dtypes_and_never_wrap(name, dtype):
    ufunc, exact = getattr(fastgcd.numpy, name), getattr(math, name)
    compiled = numba.njit(lambda a, b: ufunc(a, b))
    for a, b in grid(*[edges(dtype, (7, 32, 63, 64))] * 2):
        if fits(exact(a, b), dtype):
            assert compiled(dtype(a), dtype(b)) == exact(a, b)
        else:
            with pytest.raises(OverflowError, match=f"does not fit {dtype.__name__};"):
                compiled(dtype(a), dtype(b))
    assert str(compiled.nopython_signatures[0].return_type) == dtype.__name__


def test_the_remedies_for_an_overflow_give_the_exact_result():
    compiled = numba.njit(lambda a, b: fastgcd.numpy.lcm(a, b))
    a, b = np.int32(-(2**31)), np.int32(2**31 - 1)
    with pytest.raises(OverflowError, match="convert the operands to int64"):
        compiled(a, b)
    assert compiled(np.int64(a), np.int64(b)) == 2**31 * (2**31 - 1)
    with pytest.raises(OverflowError, match="outside @njit"):
        package_lcm(-(2**63), 3)
    assert package_lcm.py_func(-(2**63), 3) == 3 * 2**63


def test_the_ufuncs_take_arrays_and_the_package_points_to_them():
    compiled = numba.njit(lambda a, b: fastgcd.numpy.lcm(a, b) + 1)
    a = np.arange(4, dtype=np.int64)
    assert compiled(a, 6).tolist() == [1, 7, 7, 7]
    with pytest.raises(OverflowError, match="does not fit int64"):
        compiled(a, 2**62)
    with pytest.raises(numba.TypingError, match=r"for arrays, use .*fastgcd\.numpy"):
        package_gcd(a, 6)


@pytest.mark.parametrize("function", [gcd, fastgcd.gcd])
def test_a_running_gcd_of_uint64_is_told_where_to_start(function):
    @numba.njit
    def fold(g, values):
        for x in values:
            g = function(g, x)
        return g

    factor = 2**60 + 1
    values = np.array([3 * factor, 5 * factor], np.uint64)
    with pytest.raises(numba.TypingError, match=r"from np\.uint64\(0\)") as refusal:
        fold(0, values)
    assert "int()" not in str(refusal.value)
    assert fold(np.uint64(0), values) == factor


def test_floats_and_closed_tables_are_refused(tmp_path):
    with pytest.raises(numba.TypingError, match="takes integers"):
        compiled_gcd(1.5, 2)
    with pytest.raises(numba.TypingError, match="takes integers"):
        compiled_lcm(1.5, 2)
    with Tables.build(tmp_path / "t.npy", 100) as tables:
        assert compiled_query(tables, 12, 18) == 6
    maps = Path("/proc/self/maps")
    assert not maps.exists() or str(tables.path) not in maps.read_text()
    tables.path.unlink()  # which Windows refuses while the file is mapped
    for function in (compiled_query, method_exgcd):
        with pytest.raises(ValueError, match="closed"):
            function(tables, 12, 18)


@pytest.mark.parametrize("fill", [-1, np.uint64(7)])
def test_lcm_with_a_fill_never_raises(fill):
    filled = numba.njit(lambda a, b, fill: lcm(a, b, fill))
    top, bits = 2 ** (63 if fill == -1 else 64), (31, 32, 62, 63, 64)
    for a, b in grid(edges(np.uint64, bits), edges(np.int64, bits)):
        expected = math.lcm(a, b) if math.lcm(a, b) < top else fill
        assert filled(np.uint64(a), b, fill) == lcm(np.uint64(a), b, fill) == expected
