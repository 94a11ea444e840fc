"""Defines the oracles and data that several test files share."""

import functools
import itertools
import math
import os
import random
import subprocess
import sys
import textwrap
from pathlib import Path

import gmpy2
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
DTYPES = [np.dtype(kind + size) for size in "1248" for kind in "iu"]
# The bit widths on both sides of each point where the kernels change their lane type, and of each
# dtype's range.
EDGE_BITS = (7, 8, 15, 16, 20, 21, 22, 23, 24, 31, 32, 33, 49, 50, 51, 52, 53, 62, 63, 64)
FIBONACCI = [int(gmpy2.fib(n)) for n in range(1, 94)]


def not_on_windows(reason):
    return pytest.mark.skipif(sys.platform == "win32", reason=f"Windows {reason}")


def gcdext(a, b):
    g, x, y = gmpy2.gcdext(a, b)
    return int(g), int(x), int(y)


def diophantine(a, b, c):
    """Returns (x, y, dx, dy) as the manual defines them, or None if there is no solution."""
    if a == b == c == 0:
        raise ValueError
    g = math.gcd(a, b)
    if g == 0 or c % g:
        return None
    if b == 0:
        return c // a, 0, 0, 1
    dx = abs(b) // g
    x = c // g * pow(a // g, -1, dx) % dx
    return x, (c - a * x) // b, dx, (c - a * (x + dx)) // b - (c - a * x) // b


@functools.cache
def _bounds(dtype):
    return np.iinfo(dtype).min, np.iinfo(dtype).max


def fits(value, dtype):
    least, most = _bounds(dtype)
    return least <= value <= most


def edges(dtype, bits=EDGE_BITS):
    near = {2**each + offset for each in bits for offset in (-2, -1, 0, 1)} | {0, 1, 2, 3, 6, 15}
    return sorted(value for value in near | {-each for each in near} if fits(value, dtype))


def grid(first, second):
    return list(itertools.product(first, second))


def hard_pairs(bits, count=1500):
    """Returns pairs below 2**bits that are hard for a gcd kernel.

    They are random, share a large factor, differ much in size, are nearly equal, or are consecutive
    Fibonacci numbers, on which Euclid's algorithm is slowest.
    """
    draw, top = random.Random(bits), 2**bits - 1

    def upto(most):
        return draw.getrandbits(draw.randint(0, most))

    pairs = [(draw.getrandbits(bits), draw.getrandbits(bits)) for _ in range(count)]
    for _ in range(count):
        g, near = upto(bits) or 1, draw.getrandbits(bits)
        pairs.append((g * draw.randint(0, top // g), g * draw.randint(0, top // g)))
        pairs += [(upto(bits), upto(bits)), (near, near ^ upto(min(bits, 8)))]
    pairs += [pair for pair in itertools.pairwise(FIBONACCI) if pair[1] <= top]
    special = {0, 1, 2, 3, top // 3, top // 2, top // 2 + 1, top - 1, top}
    return pairs + grid(*[[each for each in special if each <= top]] * 2)


def columns(pairs, *dtypes):
    return [
        np.array(each, dtypes[i % len(dtypes)]) for i, each in enumerate(zip(*pairs, strict=True))
    ]


def rows(arrays):
    return list(zip(*(each.tolist() for each in arrays), strict=True))


def each(function, pairs):
    return list(itertools.starmap(function, pairs))


def triple(n):
    """Computes the three factors of n by the recurrence of docs/table-method.md."""
    if n == 1:
        return 1, 1, 1
    p = next((d for d in range(2, math.isqrt(n) + 1) if n % d == 0), n)
    a, b, c = triple(n // p)
    return tuple(sorted((a * p, b, c)))


def python_command(code, *arguments):
    return [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)]


def run_python(code, *arguments, **environment):
    return subprocess.run(
        python_command(code, *arguments),
        capture_output=True,
        text=True,
        timeout=120,
        env={**os.environ, **environment},
    )


def output_of(code, *arguments, **environment):
    done = run_python(code, *arguments, **environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def same(found, expected):
    """Asserts that two values have the same repr, and so the same value, type and unit."""
    assert repr(found) == repr(expected)
