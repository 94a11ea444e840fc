"""The short cuts for small arrays give what the general loops give, errors included."""

import numpy as np
import pytest
from support import DTYPES, grid

import fastgcd
from fastgcd import _small


def outcome(call):
    try:
        result = call()
    except (ArithmeticError, TypeError, ValueError) as error:
        return type(error), str(error)
    parts = result if isinstance(result, tuple) else (result,)
    return [(type(part), part.dtype, part.tolist()) for part in parts]


@pytest.fixture
def check(monkeypatch):
    def both_ways(call):
        with monkeypatch.context() as patch:
            patch.setattr(_small, "_LARGEST", -1)
            expected = outcome(call)
        assert outcome(call) == expected

    return both_ways


def samples(dtype):
    info = np.iinfo(dtype)
    return [np.array(each, dtype) for each in ([7, 11, 5], [info.min, 0, info.max], [1, 3, 127])]


@pytest.mark.parametrize(("first", "second"), grid(DTYPES, DTYPES))
def test_pairs(check, first, second):
    functions = (fastgcd.gcd, fastgcd.lcm, fastgcd.modinv, fastgcd.exgcd)
    for x, y in grid(samples(first), samples(second)):
        for a, b in ((x, y), (x[::-1], y), (x, y[0]), (x[0], y), (int(x[2]), y), (x, int(y[0]))):
            check(lambda a=a, b=b: fastgcd.reduce_fraction(a, b))
            for f, dtype in grid(functions, (None, np.int8, np.uint64, object, float)):
                check(lambda f=f, a=a, b=b, dtype=dtype: f(a, b, dtype=dtype))
            for f, dtype in grid(functions[:3], (first, ">i4")):
                check(lambda f=f, a=a, b=b, dtype=dtype: f(a, b, out=np.empty(3, dtype)))


@pytest.mark.parametrize("dtype", DTYPES)
def test_lines(check, dtype):
    reductions = (fastgcd.gcd_reduce, fastgcd.lcm_reduce)
    for f, a in grid((*reductions, fastgcd.gcd_accumulate, fastgcd.lcm_accumulate), samples(dtype)):
        for line, axis in grid((a, a[::-1], a[:1], a[::2]), (None, 0, 1, 0.0)):
            check(lambda f=f, line=line, axis=axis: f(line, axis))
