"""Every remedy works when it is followed."""

import io
import itertools
import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from optional import da, pd, pl, sparse, xr

import fastgcd
from fastgcd import gcd, gcd_reduce, grid_step, primitive

ma = np.ma.MaskedArray


def remedy_for(value):
    with pytest.raises(TypeError) as caught:
        gcd(value, 9)
    return str(caught.value)


def test_the_remedy_for_rounded_floats():
    text = "n,k\n1234567890123456789,1\n,2\n"
    column = pd.read_csv(io.StringIO(text)).n
    for value in (column, column.to_numpy(), column.tolist(), column[0], np.float32([2**24])):
        remedy = remedy_for(value)
        assert "lost digits" in remedy and "astype" not in remedy and "int()" not in remedy
    (dtype,) = re.findall(r'read_csv\(\.\.\., dtype="(\w+)"', remedy)
    assert gcd(pd.read_csv(io.StringIO(text), dtype=dtype).n, 9).tolist() == [9, pd.NA]


def test_the_remedies_for_other_floats():
    a = np.array([6.0, np.nan])
    assert '.astype("Int64")' in remedy_for(pd.Series(a))
    assert gcd(pd.Series(a).astype("Int64"), 9).tolist() == [3, pd.NA]
    (code,) = re.findall(r"np\.ma\..*", remedy_for(a))
    assert gcd(eval(code, {"np": np, "a": a}), 9).tolist() == [3, None]
    assert gcd(eval("a[:1]" + remedy_for(a[:1]).split()[-1], {"np": np, "a": a}), 9) == [3]
    (code,) = re.findall(r"Decimal\(.*?\)", remedy_for([0.15]))
    assert gcd(eval(code, {"Decimal": Decimal}), 9) == Decimal("0.15")
    assert "below 2**53" in remedy_for(da.ones(2))


@pytest.mark.parametrize("kind", ["csr_array", "coo_matrix", "dok_array"])
def test_the_remedy_for_a_sparse_array(kind):
    matrix = getattr(sparse, kind)(np.array([[6, 0]]))
    assert ".toarray()" in remedy_for(matrix)
    assert gcd(matrix.toarray(), 9).tolist() == [[3, 9]]
    with pytest.raises(TypeError, match="toarray"):
        gcd_reduce(matrix)


def test_the_remedies_for_containers():
    assert "list of its .values()" in remedy_for({"a": 6})
    assert "pass it to gcd_reduce" in remedy_for({6})
    assert gcd_reduce({4, 6}) == 2
    assert gcd(list({"a": 6}.values()), 9) == gcd(list({6}), 9) == [3]


@pytest.mark.parametrize("function", [fastgcd.primes, fastgcd.factorize, fastgcd.Tables.default])
def test_the_remedy_for_one_float(function):
    if function is fastgcd.factorize:  # the others take a bound, which may be a whole float
        with pytest.raises(TypeError, match=r"not float; convert the floats with int\(\)$"):
            function(1e6)
    with pytest.raises(TypeError, match="may have lost digits"):
        function(1e18)


@pytest.mark.parametrize("function", [fastgcd.factorize, fastgcd.divisors])
def test_the_remedy_for_many_values_in_place_of_one(function):
    for values in ([12, 18], np.array([12, 18]), pd.Series([12, 18]), range(3)):
        with pytest.raises(TypeError, match=r"on each value, or .* prime_factors"):
            function(values)
    assert function(np.array(12)) == function(12)


def test_a_broadcast_error_keeps_the_operands_in_order():
    for first, second in itertools.permutations([2, 3]):
        with pytest.raises(ValueError, match=rf"arg 0 with shape \({first},\)"):
            gcd([1] * first, [1] * second)


def test_the_remedies_for_groups_and_windows():
    series, frame = pd.Series([12, 18, 30]), pl.DataFrame({"k": [1, 1], "x": [4, 6]})
    with pytest.raises(TypeError, match=r"its \.transform"):
        gcd.accumulate(series.groupby([1, 1, 2]))
    assert series.groupby([1, 1, 2]).transform(gcd.accumulate).tolist() == [12, 6, 30]
    with pytest.raises(TypeError, match="loop over its windows"):
        gcd_reduce(series.rolling(2))
    assert [gcd_reduce(window) for window in series.rolling(2)] == [12, 6, 6]
    with pytest.raises(TypeError, match=r"\.agg\(gcd_reduce\(pl\.col"):
        gcd_reduce(frame.group_by("k"))
    assert frame.group_by("k").agg(gcd_reduce(pl.col("x"))).rows() == [(1, 2)]


FLOAT_CONTAINERS = {
    "list": list,
    "array": np.array,
    "objects": lambda values: np.array(values, object),
    "rows": lambda values: [[each] for each in values],
    "iterator": iter,
    "long iterator": lambda values: itertools.chain(values[:1] * 40_000, values),
    "masked": lambda values: np.ma.MaskedArray(values),
    "Series": lambda values: pd.Series(values),
    "columns": lambda values: pd.DataFrame([values]),
    "groups": lambda values: pd.DataFrame([values]).groupby([0]),
    "Dataset": lambda values: xr.Dataset({f"v{i}": each for i, each in enumerate(values)}),
    "chunks": lambda values: da.from_array(np.array(values), 1),
    "object chunks": lambda values: da.from_array(np.array(values, object), 1),
}


@pytest.mark.parametrize("kind", FLOAT_CONTAINERS)
@pytest.mark.parametrize("last", [20.5, 2.0**60])
def test_converting_is_advised_only_if_it_suits_every_float(kind, last):
    make = FLOAT_CONTAINERS[kind]
    for call in (
        grid_step,
        primitive,
        gcd.accumulate,
        lambda each: gcd(each, 4),
        lambda each: gcd(2.0, each),
        lambda each: gcd(each, Fraction(1, 2)),
        lambda each: gcd.outer([2.0], each),
        lambda each: gcd.reduce(each, initial=2.0),
        lambda each: fastgcd.crt(each, [3, 5]),
    ):
        with pytest.raises(TypeError) as caught:
            np.asarray(call(make([20.0, last])))
        unconditional = str(caught.value).partition("if all the values")[0]
        assert "int()" not in unconditional
        assert "astype" not in unconditional


def test_an_expression_is_not_judged_by_trial_values():
    frame = pl.DataFrame({"x": [20.0, 20.5, 21.6]})
    with pytest.raises(pl.exceptions.PolarsError), pytest.warns(match="if all the values") as seen:
        frame.select(grid_step(pl.col("x")))
    assert not any("these are all whole" in str(each.message) for each in seen)
    assert 'Decimal("0.15")' in remedy_for(frame["x"].to_list())
    assert grid_step([*map(Decimal, ("20.0", "20.5", "21.6"))]) == Decimal("0.1")


def test_the_remedy_for_periods():
    months = pd.PeriodIndex(["2024-01", None, "2024-07", "2024-04"], freq="M")
    for values in (months, pd.Series(months), [*months.dropna()]):
        with pytest.raises(TypeError) as caught:
            grid_step(values)
        (code,) = re.findall(r"pd\.PeriodIndex\S*", str(caught.value))
        assert grid_step(eval(code, {"pd": pd, "values": values})) == 3


def test_the_manuals_call_for_days_on_the_wall_clock():
    daily = pd.Series(pd.date_range("2024-03-29", periods=5, tz="Europe/Paris"))
    assert grid_step(daily) == pd.Timedelta(hours=1)
    assert grid_step(daily.dt.tz_localize(None)) == pd.Timedelta(days=1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: fastgcd.lcm(1 / 200, 1 / 60),
        lambda: fastgcd.lcm_reduce([1 / 200, 1 / 60]),
        lambda: fastgcd.lcm_reduce(1 / 60),
        lambda: fastgcd.lcm(ma([1 / 200]), 1 / 60),
        lambda: fastgcd.lcm(pd.DataFrame([[1 / 200]]), 1 / 60),
    ],
)
def test_the_remedy_for_a_quotient(call):
    with pytest.raises(TypeError) as caught:
        call()
    (code,) = re.findall(r"Fraction\(.*?\)", str(caught.value))
    assert fastgcd.lcm(Fraction(1, 200), eval(code, {"Fraction": Fraction})) == Fraction(1, 20)


@pytest.mark.parametrize(
    "call",
    [
        fastgcd.primes,
        fastgcd.factorize,
        fastgcd.is_prime,
        lambda x: fastgcd.totient(ma([x])),
        lambda x: fastgcd.prime_factors([x]),
        lambda x: fastgcd.modinv(pd.DataFrame([[x]]), 7),
        lambda x: fastgcd.exgcd(da.full(2, x), 7),
        lambda x: fastgcd.crt([x], [7]),
        lambda x: gcd.at(np.array([4]), [0], x),
    ],
)
def test_a_function_of_integers_advises_no_decimals(call):
    with pytest.raises(TypeError, match=r"math\.ceil") as caught:
        call(1000**0.5)
    assert not re.search("Decimal|Fraction", str(caught.value))
    call(math.ceil(1000**0.5))


def test_the_inverse_of_a_matrix_is_that_of_each_element():
    assert "not the inverse matrix" in fastgcd.modinv.__doc__
    assert fastgcd.modinv([[1, 2], [3, 4]], 5).tolist() == [[1, 3], [2, 4]]
