"""The commands: their arguments, results and errors."""

import math
import random
import subprocess
import sys

import numpy as np
import pytest
from cli_support import npy, refusal, run
from support import ROOT, gcdext

import fastgcd

SAMPLE = "5\n200 300 300 300 23333\n666 666 666 666 123456\n"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("gcd -12 18", "6"),
        ("gcd +7", "7"),
        ("lcm 219060189739591200 43 47", str(math.lcm(219060189739591200, 43, 47))),
        ("gcd 1001/24000 1001/30000", "1001/120000"),
        ("gcd 1001/24000 0.75", "1/24000"),
        ("lcm -1/2 3 -.75", "3"),
        ("gcd -6/8", "3/4"),
        ("gcd 0.125 1.5000 2", "0.1250"),
        ("lcm 2.5 0.4", "10.0"),
        ("gcd 0.00000003 1", "0.00000001"),
        ("gcd 35.0 7", "7"),
        (f"gcd 0 {10**40}.1", f"{10**40}.1"),
        ("exgcd 240 46", "2 -9 47"),
        ("modinv -3 10", "3"),
        ("modinv -3. 10", "3"),
        ("exgcd -2.40e+02 46", "2 9 47"),
        ("modinv 4 10 --fill -1", "-1"),
        ("factor 360 1 9999991", "360: 2 2 2 3 3 5\n1:\n9999991: 9999991"),
        ("factor 0 10425511 1000000007", "0:\n10425511: 2441 4271\n1000000007: 1000000007"),
        (f"factor {2**63} 0 --exponents", f"{2**63}: 2^63\n0:"),
        ("factor --exponents 3000 0 1 1024", "3000: 2^3 3 5^3\n0:\n1:\n1024: 2^10"),
        ("--version", f"fastgcd {fastgcd.__version__}"),
        pytest.param(f"gcd 0 {'7' * 50_000}", "7" * 50_000, id="longest"),
    ],
)
def test_arguments(line, expected):
    assert run(line) == (0, expected + "\n", "")


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("", "required"),
        ("gcd", "give either"),
        ("exgcd 2.5 4", "not a whole number"),
        ("factor 1/2", "not an integer"),
        ("gcd 1.500 4", "thousands separator; write 1500 or 1.5000"),
        ("gcd -23,976 0.5", "thousands separator; write -23976 or -23.9760"),
        ("gcd 1.000 0.5", "thousands separator"),
        ("gcd 1,234.5 4", "thousands separator"),
        ("gcd 1,000/3 4", "not a fraction"),
        ("gcd 2,5 4", "one number or two"),
        ("gcd 1/0 4", "denominator of 0"),
        ("gcd 1.5/2 4", "not a fraction"),
        ("gcd 1e-3 4", "scientific notation"),
        ("gcd NaN 0.5", "not an integer"),
        ("gcd 9007199254740992.0 0.5", "looks like a float"),
        ("gcd data/pairs.csv", "use --file"),
        ("gcd --reduce 4 6", "--reduce goes with --file"),
        ("lcm --reduce", "--reduce goes with --file"),
        ("gcd --reduce 4 --file -", "give either"),
        ("exgcd --reduce -", "unrecognized arguments: --reduce"),
        ("modinv 4 0 --fill 1", "fastgcd: the modulus must be at least 1, not 0"),
        pytest.param(f"gcd 1/{'7' * 50_001}", "longer than 50000 digits", id="long fraction"),
        pytest.param(f"gcd 0.{'7' * 50_001}", "longer than 50000 digits", id="long decimal"),
        ("gcd pairs.csv", "use --file"),
        ("exgcd 1", "takes 2 integers"),
        ("modinv 4 10", "fastgcd: 4 has no inverse modulo 10: their gcd is 2; pass --fill N to"),
        ("factor -3", "positive"),
        (f"factor {2**64}", "the number must be below 2**64"),
        ("factor 6 --table absent", "No such table file"),
        ("gcd --file absent", "absent: No such file"),
        ("precompute --limit 1.5", "whole number"),
        ("precompute --limit 2**32", "10.7 GB"),
        ("precompute --limit 9**9**9", "whole number"),
        ("verify", "has no table"),
        pytest.param(f"gcd 0 {'7' * 50_001}", "longer than 50000 digits", id="too long"),
    ],
)
def test_bad_arguments(line, text):
    assert text in refusal(run(line))


def test_help_says_what_is_computed():
    assert "a whole column, add --reduce" in " ".join(run("lcm --help")[1].split())
    assert "i**j * gcd(a[i], b[j])" in " ".join(run("power-sums --help")[1].split())


@pytest.mark.parametrize(
    ("line", "content", "expected"),
    [
        ("lcm", "10\n25\n40\n", "200"),
        ("gcd", "-10\n", "10"),
        ("gcd", "w,h\n1280,720\n1024,768\n", "256 48"),
        ("lcm --columns h,w,h", "n;w;h\nx;4;6\ny;6;9\n", "18 12 18"),
        ("lcm", f"{2**70}\n0\n3\n", "0"),
        ("gcd", f"{-(2**63)}\n0\n{2**63}\n", str(2**63)),
        ("lcm", npy(np.array([[127, 2], [-128, 3]], np.int8)), "16256 6"),
        ("lcm", npy(np.array([2**64 - 1, 2], ">u8")), str(2**65 - 2)),
    ],
)
def test_reduce(line, content, expected):
    assert run(f"{line} --reduce", content) == (0, expected + "\n", "")


@pytest.mark.parametrize("name", ["gcd", "lcm"])
@pytest.mark.parametrize("at", [0, 1, 32_768, 32_769, 70_000])
def test_reduce_misses_no_row(name, at):
    rows = [(6 * (i % 50 + 1), 2**62) for i in range(70_000)]
    rows.insert(at, (2 * 53, -2 * 3**50))
    expected = " ".join(str(getattr(math, name)(*column)) for column in zip(*rows, strict=True))
    content = "".join(f"{a},{b}\n" for a, b in rows)
    assert run(f"{name} --reduce --delimiter ,", content) == (0, expected + "\n", "")


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("", "no row"),
        ("a,b\n", "no row"),
        (npy(np.ones((0, 2), int)), "no row"),
        ("1\n1\n0.5\n", "line 3, column 1: '0.5' is not a whole number"),
        ("1\n1\n1/2\n", "line 3, column 1: '1/2' is not an integer"),
    ],
)
def test_reduce_prints_no_partial_result(content, text):
    outcome = run("gcd --reduce", content)
    assert text in refusal(outcome)
    assert outcome[1] == ""


def test_numbers_on_both_sides_of_an_option():
    assert run("factor 8 --exponents 9") == (0, "8: 2^3\n9: 3^2\n", "")
    assert "unrecognized arguments: --exp" in refusal(run("factor 8 --exp 9"))


@pytest.mark.parametrize("bits", [7, 32, 63, 64, 70])
@pytest.mark.parametrize("sign", [1, -1])
def test_every_command_on_a_long_file(bits, sign):
    draw = random.Random(bits)
    pairs = [(sign * draw.getrandbits(bits), draw.getrandbits(bits) + 1) for _ in range(400)]
    pairs += [(sign * (10**power + step), 10**power) for power in range(19) for step in (-1, 0)]
    content = "".join(f"{a},{b}\n" for a, b in pairs)
    for command, oracle in {
        "gcd": math.gcd,
        "lcm": math.lcm,
        "exgcd": lambda a, b: "{} {} {}".format(*gcdext(a, b)),
        "modinv --fill -1": lambda a, m: pow(a, -1, m) if math.gcd(a, m) == 1 else -1,
    }.items():
        assert run(command, content) == (0, "".join(f"{oracle(*pair)}\n" for pair in pairs), "")


def test_factor_uses_a_cached_table_and_builds_no_large_one(monkeypatch):
    limits, real = [], fastgcd.Tables.prime_factors
    monkeypatch.setattr(
        fastgcd.Tables, "prime_factors", lambda self, a: limits.append(self.limit) or real(self, a)
    )
    assert run("factor 9999991 1000000007")[0] == 0
    assert run("info")[1].count("table: ") == 1
    run("precompute --limit 3e6")
    assert run("factor 2000000")[0] == 0
    assert limits == [10**6, 3 * 10**6]


def test_a_failing_row_is_named_after_the_rows_above_it():
    for last, text in (
        ("4 10\n3 0\n", "line 40001: 4 has no inverse"),
        ("3 0\n4 10\n", "line 40001: the modulus must be"),
        ("4 x", "line 40001, column 2"),
    ):
        outcome = run("modinv", "3 10\n" * 40_000 + last)
        assert text in refusal(outcome)
        assert outcome[1] == "7\n" * 40_000


@pytest.mark.parametrize("values", [(6, 10, 15), (0, 0, 0), (-4, 2**70, 0, 18, -(3**50) * 2)])
def test_exgcd_of_several(values):
    status, output, _ = run("exgcd " + " ".join(map(str, values)))
    g, *coefficients = map(int, output.split())
    assert (status, g) == (0, math.gcd(*values))
    assert sum(a * x for a, x in zip(values, coefficients, strict=True)) == g


def test_power_sums():
    for content in (SAMPLE, SAMPLE.replace("\n", " "), SAMPLE.replace(" ", ",").encode("utf-16")):
        assert run("power-sums", content) == (0, "16\n564\n3636\n14328\n3905\n", "")
    assert run("power-sums --modulus 10", SAMPLE)[1] == "6\n4\n6\n8\n5\n"
    assert "10 values must follow" in refusal(run("power-sums", SAMPLE + "7"))
    assert "not 9" in refusal(run("power-sums", SAMPLE[:-7]))


def test_precompute_takes_its_limit_without_the_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("precompute 1e3 --output t.npy")[0] == 0
    assert "limit: 1000\n" in run("info t.npy")[1]
    assert "limit must be from 1" in run("precompute 0 --output t.npy")[2]
    assert "not allowed with" in run("precompute 1e3 --limit 1e4 --output t.npy")[2]


@pytest.mark.parametrize("limit", ["1e3", "10**3", "1_000", "0.1e4", "2**10-24"])
def test_table_commands(tmp_path, monkeypatch, limit):
    monkeypatch.chdir(tmp_path)
    name = "t\u8868.npy"  # which no Western code page can spell
    path = tmp_path / name
    assert run(f"precompute --limit {limit} --output {name}") == (
        0,
        f"{path}\n",
        "Writing the tables up to 1,000: 2.7 kB\n",
    )
    assert "limit: 1000\n" in run(f"info {name}")[1]
    assert run(f"verify {name}") == (0, f"{name}: ok\n", "")
    assert run(f"factor 1001 --table {name}") == (0, "1001: 7 11 13\n", "")
    assert "larger table" in refusal(run(f"power-sums --table {name}", "1 1001 7"))
    path.write_bytes(path.read_bytes()[:-1] + b"?")
    assert "checksum" in refusal(run(f"verify {name}"))
    path.write_text("mine")
    assert "not a fastgcd table" in refusal(run(f"precompute --output {name}"))


def test_the_precompute_script_fills_the_cache():
    printed = subprocess.check_output([sys.executable, ROOT / "scripts/precompute"])
    path = printed.decode().strip()
    assert f"table: {path}\n" in run("info")[1]
    assert str(fastgcd.Tables.default().path) == path


@pytest.mark.parametrize(
    ("line", "content", "expected"),
    [
        ("gcd --reduce", "19.95\n20.10\n", "0.15\n"),
        ("gcd --reduce --columns price", "price\n19,95\n20,10\n", "0.15\n"),
        ("gcd --reduce", "1/2\n3/4\n", "1/4\n"),
    ],
)
def test_the_remedy_for_a_column_that_is_not_whole(line, content, expected):
    message = refusal(run(line, content))
    assert "round" not in message
    assert run(message.split("`")[1].removeprefix("fastgcd ")) == (0, expected, "")
