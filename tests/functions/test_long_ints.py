"""The binary gcd on long ints, against gmpy2."""

import math
import random
import sys
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import gcdext, grid, not_on_windows, output_of
from ways import in_c

import fastgcd
from fastgcd import _integers

SIGNS = grid((1, -1), (1, -1))


@pytest.fixture(autouse=True)
def without_gmpy2(monkeypatch):
    """Leaves every length to our own code."""
    monkeypatch.setattr(_integers, "_gmpy2", lambda: None)


def check(a, b):
    g, x, y = gcdext(a, b)
    assert fastgcd.exgcd(a, b) == (g, x, y), (a, b)
    assert fastgcd.gcd(a, b) == g, (a, b)
    assert fastgcd.lcm(a, b) == gmpy2.lcm(a, b), (a, b)
    if b > 0:
        assert fastgcd.modinv(a, b, fill=-1) == (x % b if g == 1 else -1), (a, b)


def fooling_pairs(bits, draw):
    """Yields pairs of up to about this many bits, most of which mislead a look at their ends."""

    def exactly(count):
        return draw.getrandbits(count) | 1 << count >> 1

    def runs():
        cuts = sorted(draw.sample(range(bits), draw.randrange(1, 8)))
        return sum((-1) ** i << cut for i, cut in enumerate([bits, *reversed(cuts)]))

    a, half, some = exactly(bits), bits // 2, draw.randrange(1, bits)
    yield a, exactly(bits)
    yield a, exactly(some)
    for count in (half, some, bits - 30, bits - 34):
        yield a, a ^ exactly(count)  # the same top
        yield a, a ^ exactly(count) << bits - count  # the same low bits
    yield a, a ^ exactly(half) << half // 2  # the same at both ends
    yield a, a + draw.randrange(3)
    yield runs(), runs()
    yield runs(), a
    yield 2**bits + draw.randint(-2, 2), 2 ** draw.choice([bits, some]) + draw.randint(-2, 2)
    yield 2**bits - 1, a
    shared = exactly(some)
    yield shared * exactly(bits - some), shared
    yield shared * exactly(bits - some), shared * exactly(bits - some)
    yield a * 997, a * 641
    yield a * draw.randrange(1, 4), a * 2
    yield exactly(bits - some) << some, exactly(half) << draw.choice([0, 1, 64, half])
    yield tuple(map(int, gmpy2.fib2(int(bits / 0.694))))
    # The steps reach a pair that nearly agrees, or is uneven, only after some rounds.
    for u, v in (shared | 1, shared + 2 | 1), (shared | 1, exactly(some // 5) | 1):
        while max(u, v).bit_length() < bits:
            u, v = v, (u << draw.choice([1, 1, 2, 3, 31, 32, 33])) + v
        yield u, v


@pytest.mark.parametrize("words", range(1, 20))
def test_every_width_around_the_word_boundaries(words):
    for bits in range(64 * words - 3, 64 * words + (61 if words < 4 else 4)):
        draw = random.Random(bits)
        for a, b in fooling_pairs(bits, draw):
            check(a, b)
            check(draw.choice((1, -1)) * b, draw.choice((1, -1)) * a)


# These lie on both sides of the room on the stack, and of the first look for Ctrl-C.
@pytest.mark.parametrize("bits", [2048, 4096, 6208, 6209, 8128, 8192, 20_000])
def test_longer_ints(bits):
    for a, b in fooling_pairs(bits, random.Random(bits)):
        check(a, b), check(-b, a)


def test_all_signs_on_a_grid_of_multiples():
    for factor in (2**64 - 1, 2**64, 3**90, 3**90 << 70):
        for a, b in grid(range(-9, 10), range(-9, 10)):
            check(a * factor, b * factor), check(a * factor, b), check(a, b * factor)


@pytest.mark.parametrize("short", [63, 64, 65, 128, 129, 300])
def test_both_sides_of_the_first_division(short):
    draw = random.Random(short)
    for long, (s, t) in grid(range(4 * short + 2, 4 * short + 6), SIGNS):
        a, b = (draw.getrandbits(bits) | 1 << bits - 1 for bits in (long, short))
        for first in (a, a - a % b, a - a % b + b // 2):
            check(s * first, t * b), check(t * b, s * first)


LONG = st.lists(
    st.sampled_from([0, 1, 2**63, 2**64 - 1]) | st.integers(0, 2**64 - 1), max_size=7
).map(lambda words: sum(word << 64 * i for i, word in enumerate(words)))


@given(LONG, LONG, LONG, st.sampled_from(SIGNS))
def test_any_words(a, b, shared, signs):
    check(signs[0] * a, signs[1] * b)
    check(a * shared, b * shared)


def test_the_c_entry_answers():
    a, m = 3**200, 2**521 - 1
    assert in_c(fastgcd.exgcd, a, -m) == in_c(fastgcd.exgcd, gmpy2.mpz(a), -m) == gcdext(a, -m)
    assert in_c(fastgcd.modinv, -a, m) == pow(-a, -1, m)
    assert in_c(fastgcd.gcd, a * m, m * 5, m * 7) == m
    assert in_c(fastgcd.lcm, a, m, 6) == 2 * a * m


@pytest.mark.parametrize("library", [gmpy2, None])
@pytest.mark.parametrize("power", [100, 5000])
def test_an_inverse_that_does_not_exist(monkeypatch, library, power):
    monkeypatch.setattr(_integers, "_gmpy2", lambda: library)
    a, m = 3 * 5**power, 3 * 7**power
    with pytest.raises(fastgcd.NotInvertibleError, match="their gcd is 3; pass fill="):
        fastgcd.modinv(a, m)
    assert fastgcd.modinv(a, m, fill=-1) == fastgcd.modinv(a, m, -1) == -1
    assert fastgcd.modinv([a, a // 3], m, -1).tolist() == [-1, pow(a // 3, -1, m)]
    for value, modulus in (a + 1, -m), (a, 0), (1, 0), (a, -1):
        with pytest.raises(ValueError, match="must be at least 1"):
            fastgcd.modinv(value, modulus, fill=0)
    assert fastgcd.modinv(a, 1) == 0


class Watched:
    """Stands for gmpy2, and notes which of its functions are used."""

    def __init__(self):
        self.used = []

    def __getattr__(self, name):
        self.used.append(name)
        return getattr(gmpy2, name)


@pytest.mark.parametrize(
    ("function", "name", "least"),
    [
        (fastgcd.gcd, "gcd", 12 << 10),
        (fastgcd.lcm, "lcm", 5 << 10),
        (fastgcd.exgcd, "gcdext", 5 << 10),
        (fastgcd.modinv, "invert", 5 << 10),
    ],
)
def test_gmpy2_gets_only_very_long_ints(monkeypatch, function, name, least):
    for bits, other, is_used in [
        (least - 1, 3**70, False),
        (least, 3**70, True),
        (least, 3**41, True),  # 65 bits
        (least, 3**40, False),
    ]:
        a, watched = -(2 ** (bits - 1)), Watched()
        own = function(a, other)
        with monkeypatch.context() as patch:
            patch.setattr(_integers, "_gmpy2", lambda watched=watched: watched)
            found = function(a, other)
        assert watched.used == [name] * is_used
        assert found == own
        assert set(map(type, found if name == "gcdext" else [found])) == {int}


def test_all_that_rests_on_the_long_gcd():
    draw = random.Random(0)
    shared = draw.getrandbits(200)
    a, b = (np.array([shared * draw.getrandbits(300) for _ in range(9)], object) for _ in "ab")
    assert [*zip(*fastgcd.exgcd(a, -b), strict=True)] == [*map(gcdext, a, -b)]
    assert fastgcd.gcd(a, b).tolist() == fastgcd.numpy.gcd(a, b).tolist() == [*map(math.gcd, a, b)]
    assert fastgcd.lcm(a, b).tolist() == fastgcd.numpy.lcm(a, b).tolist() == [*map(math.lcm, a, b)]
    assert (fastgcd.gcd(*a), fastgcd.lcm(*a)) == (math.gcd(*a), math.lcm(*a))
    p, q = a[0], b[0]
    assert fastgcd.reduce_fraction(p, -q) == Fraction(p, -q).as_integer_ratio()
    assert fastgcd.crt([a[1] % p, a[1] % q], [p, q]) == (a[1], math.lcm(p, q))
    x, y, _, _ = fastgcd.solve_diophantine(p, q, math.gcd(p, q) * 5)
    assert p * x + q * y == math.gcd(p, q) * 5


@not_on_windows("has no timer signal")
@pytest.mark.parametrize(
    "call",
    ["gcd(a, b)", "exgcd(a, b)", "modinv(a, a + 2)", "lcm(a, a + 2)", "gcd(a, b >> 5_000_000)"],
)
def test_ctrl_c_stops_ten_million_bits(call):
    code = f"""
        import random, signal, sys, time
        sys.modules["gmpy2"] = None
        import fastgcd
        a, b = (random.getrandbits(10**7) | 1 for _ in "ab")
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        start = time.process_time()
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        try:
            fastgcd.{call}
        except KeyboardInterrupt:
            print(time.process_time() - start < 1)
    """
    assert output_of(code) == "True"


@pytest.mark.skipif(sys.platform != "linux", reason="reads its address space from /proc")
def test_no_memory_for_the_room():
    code = """
        import resource, sys
        sys.modules["gmpy2"] = None
        import fastgcd
        a, b = 1 << 16 * 10**7, 3 << 16 * 10**7
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 10**8, -1))
        if resource.getrlimit(resource.RLIMIT_AS)[0] < 0:
            sys.exit(print("ignored"))
        try:
            fastgcd.exgcd(a, b)
        except MemoryError:
            print(fastgcd.gcd(a, 3 << 70) == 1 << 70)
    """
    # The allocator of a free-threaded Python would otherwise reserve a gigabyte in advance.
    if (outcome := output_of(code, MIMALLOC_ARENA_RESERVE="0")) == "ignored":
        pytest.skip("an emulator ignores the limit")
    assert outcome == "True"
