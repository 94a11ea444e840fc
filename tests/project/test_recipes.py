"""Runs each recipe of docs/recipes.md, and checks it against an independent answer."""

import itertools
import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from support import ROOT

PAGE = (ROOT / "docs" / "recipes.md").read_text("utf-8")


def recipe(title, *libraries):
    """Runs the page's imports and the code under one heading, and returns what they define."""
    for library in libraries:
        pytest.importorskip(library)
    opening, *sections = PAGE.split("\n## ")
    (section,) = (each for each in sections if each.startswith(title))
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", opening + section, re.S)), names)
    return SimpleNamespace(**names)


def multiples(size):
    """Values whose runs have many different gcds."""
    random = np.random.default_rng(size)
    return np.repeat(random.integers(1, 13, size), 4)[:size] * random.integers(-6, 7, size)


def test_the_next_and_the_previous_prime():
    r = recipe("The next and")
    for n in [*range(-2, 200), 10**18, 18361375334787046697, 2**64 - 60]:
        assert r.next_prime(n) == sympy.nextprime(n)
        assert r.previous_prime(n) == (sympy.prevprime(n) if n > 2 else None)
    for n in (np.int32(2**31 - 1), np.int64(2**63 - 25), np.uint8(0)):
        assert r.next_prime(n) == sympy.nextprime(int(n))
        assert r.previous_prime(n) == (sympy.prevprime(int(n)) if n else None)


def test_counting_primes():
    r = recipe("Counting primes")
    for n, width in itertools.product((1, 2, 25, 26, 1000), (7, 100, 10**4)):
        assert r.nth_prime(n, width) == sympy.prime(n)
        assert r.count_primes(n, width) == sympy.primepi(n - 1)
    assert (r.nth_prime(10**6), r.count_primes(10**7)) == (15_485_863, 664_579)
    for start in (0, 2**63 - 100):
        walked = list(itertools.islice(r.each_prime(start, width=64), 20))
        assert walked == [sympy.nextprime(start - 1, k) for k in range(1, 21)]
    with pytest.raises(ValueError, match="from 1"):
        r.nth_prime(0)


def test_sums_over_windows():
    r = recipe("Sums over")
    for stop, width in itertools.product((0, 1, 100, 101), (7, 100, 10**6)):
        assert r.total(r.fastgcd.totient, stop, width) == sum(map(sympy.totient, range(1, stop)))
    assert r.total(r.fastgcd.totient, 10**7 + 1) == 30_396_356_427_242
    # The fullest window that the recipe allows: that of the largest lookup, at its bound.
    sums = r.fastgcd.divisor_sum(range(10**12 - 10**6, 10**12))
    assert int(sums.sum()) == sum(sums.tolist())


@pytest.mark.parametrize("size", [1, 2, 16, 37])
def test_sliding_windows_and_ranges(size):
    a, ranges = multiples(size), recipe("The gcd of any range")
    sliding_gcd, table = recipe("The gcd of every").sliding_gcd, ranges.sparse_table(a)
    for width in range(1, size + 1):
        starts = np.arange(size - width + 1)
        expected = [math.gcd(*a[i : i + width]) for i in starts]
        assert sliding_gcd(a, width).tolist() == expected
        assert ranges.range_gcd(table, starts, starts + width).tolist() == expected
        assert ranges.range_gcd(table, 0, width) == expected[0]


@pytest.mark.parametrize("size", [1, 2, 90])
def test_all_pairs(size):
    r, a = recipe("Coprime pairs"), abs(multiples(size)) + 1
    gcds = [math.gcd(x, y) for x, y in itertools.combinations(a, 2)]
    assert (r.coprime_pairs(a), r.sum_of_gcds(a)) == (gcds.count(1), sum(gcds))


def test_binomials():
    r = recipe("Factorials", "numba")
    for p in (101, 2**61 - 1):
        plain, inverse = r.factorials(100, p)
        assert plain.tolist() == [math.factorial(k) % p for k in range(101)]
        for n, k in itertools.product(range(101), repeat=2):
            assert r.binomial(n, k, plain, inverse, p) == math.comb(n, k) % p


@pytest.mark.parametrize("dtype", ["int64", "Int64"])
def test_a_dask_dataframe(dtype):
    r, pd = recipe("A Dask", "dask.dataframe"), pytest.importorskip("pandas")
    values = [0, 60, 1, 1, 30, 90, 120, 240] + ([None, None] if dtype == "Int64" else [])
    whole = pd.DataFrame({"key": list("abababbbab")[: len(values)]})
    whole["value"] = pd.array(values, dtype)
    frame = r.dd.from_pandas(whole, chunksize=2)
    frame = frame[frame["value"].fillna(0) != 1]  # which leaves a partition empty
    kept = [each for each in values if each != 1]
    found = r.gcd_with(frame["value"], 45).compute()
    assert found.dropna().tolist() == [math.gcd(each, 45) for each in kept if each is not None]
    assert r.column_gcd(frame["value"]) == math.gcd(*filter(None, kept))
    groups = frame.groupby("key")["value"].agg(r.group_gcd).compute()
    assert groups.to_dict() == {"a": math.gcd(0, 30), "b": math.gcd(60, 90, 120, 240)}
    assert r.column_step(frame["value"] + 7) == 30  # each partition alone gives a multiple of 60


def test_record_batches(tmp_path):
    r, pa = recipe("Parquet", "pyarrow.parquet"), pytest.importorskip("pyarrow")
    values = [None] * 70_000 + [3 * (2**53 + 1)] * 70_000 + [5 * (2**53 + 1), None]
    r.pq.write_table(pa.table({"other": range(len(values)), "n": values}), tmp_path / "n.parquet")
    assert r.parquet_gcd(tmp_path / "n.parquet", "n") == math.gcd(*filter(None, values))
    with pytest.importorskip("duckdb").connect() as connection:
        query = "select nullif(range, 7) * 36 + 24 from range(2500000)"
        assert r.duckdb_gcd(connection, query) == math.gcd(36, 24)
