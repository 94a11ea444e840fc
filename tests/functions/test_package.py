"""The attributes of the package itself."""

import doctest
import pydoc
import re

import pytest
from support import output_of

import fastgcd


@pytest.mark.parametrize(
    "first_use",
    ["fastgcd.numpy.gcd", "dir(early)", "early.__doc__", "__import__('fastgcd.numpy')"],
)
def test_the_ufuncs_load_on_first_use(first_use):
    code = f"""
        import sys, fastgcd
        from fastgcd import numpy as early
        assert "fastgcd.numpy" not in sys.modules
        {first_use}
        real = sys.modules["fastgcd.numpy"]
        assert fastgcd.numpy is real and early.gcd is real.gcd and early.__doc__ == real.__doc__
        print(early.lcm(4, 6), hasattr(early, "add"), "gcd" in dir(early))
    """
    assert output_of(code) == "12 False True"


def test_nothing_slows_the_lookup_of_a_function():
    assert "__getattr__" not in vars(fastgcd) and type(fastgcd) is type(pytest)


def test_help_gives_the_three_steps_and_then_every_public_name():
    overview = fastgcd.__doc__
    assert {*fastgcd.__all__, "numpy", "numba"} <= set(re.findall(r"\w+", overview))
    assert re.search("precompute.*Tables.default.*tables.gcd.*gcd_reduce", overview, re.S)
    assert overview.splitlines()[2] in pydoc.render_doc(fastgcd)
    example = doctest.DocTestParser().get_doctest(overview, {**vars(fastgcd)}, "fastgcd", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 2)
