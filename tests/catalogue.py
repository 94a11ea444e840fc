"""Lists every public function, each with an independent oracle on Python ints."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import flint
import numpy as np
from support import diophantine, gcdext, triple

import fastgcd

LIMIT = 10**6  # of the `tables` fixture


class Elementwise(NamedTuple):
    """Describes an element-wise function. `dtypes` gives the expected dtype of each result."""

    oracle: Callable
    plain: tuple  # for each operand, values that every dtype holds and that raise nothing
    dtypes: Callable = lambda common, operands: [common]


class OnLines(NamedTuple):
    """Describes a function that works along an axis, on each line of a matrix."""

    call: Callable  # takes the function, a matrix, and the axis of its lines
    oracle: Callable  # takes one line, and gives a list
    plain: tuple = (12, 6, 12, 24)


def signed(dtype):
    return dtype if dtype.kind == "O" else np.dtype(f"i{dtype.itemsize}")


def inverse(a, m):
    return power(a, -1, m)


def power(a, e, m):
    if m < 1:
        raise ValueError
    return pow(a, e, m)


def solution(a, b, c):
    if (found := diophantine(a, b, c)) is None:
        raise ValueError
    return found


def binary_gcd(a, b):
    if max(abs(a), abs(b)) >= 2**64:
        raise OverflowError
    return math.gcd(a, b)


def fraction_dtypes(common, operands):
    top, bottom = (each.kind for each in operands)
    if common != np.uint64 or "i" not in (top, bottom):
        return [common, common]
    return [np.dtype("i8" if top == "i" else object), common]


@cache
def factors(n):
    if not 1 <= n < 2**64:
        raise ValueError
    return sorted((int(p), e) for p, e in flint.fmpz(n).factor())


def primes_of(n):
    return [p for p, e in factors(n) for _ in range(e)]


def divisors(n):
    powers = [[p**k for k in range(e + 1)] for p, e in factors(n)]
    return sorted(map(math.prod, itertools.product(*powers)))


def decompose(n):
    if not 1 <= n <= LIMIT:
        raise ValueError
    return triple(n)


def step(line):
    return math.gcd(*(b - a for a, b in itertools.pairwise(sorted(line))))


PAIR = ((12, 6, 9), (4, 6, 3))
GCD, LCM = Elementwise(math.gcd, PAIR), Elementwise(math.lcm, PAIR)
EXGCD = Elementwise(gcdext, PAIR, lambda c, _: [c, signed(c), signed(c)])
SINGLE = ((12, 7, 30),)
ELEMENTWISE = {
    "gcd": GCD,
    "lcm": LCM,
    "binary_gcd": Elementwise(binary_gcd, PAIR),
    "exgcd": EXGCD,
    "modinv": Elementwise(inverse, ((2, 5, 10), (3, 7, 9))),
    "modmul": Elementwise(lambda a, b, m: power(a * b, 1, m), (*PAIR, (7, 10, 11))),
    "modpow": Elementwise(power, ((3, 9, 13), (4, 6, 3), (7, 10, 11))),
    "reduce_fraction": Elementwise(
        lambda n, d: Fraction(n, d).as_integer_ratio(), PAIR, fraction_dtypes
    ),
    "solve_diophantine": Elementwise(
        solution,
        ((3, 6, 9), (2, 10, 6), (12, 8, 21)),  # the first has a solution with any one edge value
        lambda c, _: [c if c.kind == "O" else np.dtype("i8")] * 4,
    ),
    "Tables.gcd": GCD,
    "Tables.lcm": LCM,
    "Tables.exgcd": EXGCD,
    "Tables.decompose": Elementwise(decompose, SINGLE, lambda c, _: [c] * 3),
    "Tables.is_prime": Elementwise(
        lambda n: primes_of(abs(n) or 1) == [n], SINGLE, lambda *_: [np.dtype(bool)]
    ),
    "Tables.totient": Elementwise(
        lambda n: n and math.prod(p**e - p ** (e - 1) for p, e in factors(n)), SINGLE
    ),
    "Tables.mobius": Elementwise(
        lambda n: n and math.prod(-(e == 1) for _, e in factors(n)),
        SINGLE,
        lambda c, _: [signed(c)],
    ),
    "Tables.smallest_prime_factor": Elementwise(lambda n: n and [*primes_of(n), 1][0], SINGLE),
    "Tables.divisor_count": Elementwise(
        lambda n: n and math.prod(e + 1 for _, e in factors(n)), SINGLE
    ),
    "Tables.radical": Elementwise(lambda n: n and math.prod(p for p, _ in factors(n)), SINGLE),
    "Tables.divisor_sum": Elementwise(
        lambda n: n and math.prod((p ** (e + 1) - 1) // (p - 1) for p, e in factors(n)),
        SINGLE,
        lambda c, _: [c if c in ("u8", object) else np.dtype("i8")],
    ),
}


def _reduced(function, a, axis):
    return np.expand_dims(function(a, axis), axis)


def _at(function, a, axis):
    """Calls `at` to fold each line into one element, which starts as the line's first value."""
    lines = np.moveaxis(np.asanyarray(a), axis, -1)
    target = lines[:, 0].copy()
    function(target, np.arange(lines.size) // lines.shape[1], lines.reshape(-1))
    return np.expand_dims(np.asarray(target), axis)


def _reduceat(function, a, axis):
    return function(a, np.arange(0, np.shape(a)[axis], 5), axis)


def _on_lines(name):
    fold = getattr(math, name)

    def whole(line):
        return [fold(*line)]

    def running(line):
        return list(itertools.accumulate(line, fold, initial=fold()))[1:]

    def fives(line):
        return [fold(*line[i : i + 5]) for i in range(0, len(line), 5)]

    return {
        f"{name}_reduce": OnLines(_reduced, whole),
        f"{name}.reduce": OnLines(_reduced, whole),
        f"{name}_accumulate": OnLines(lambda f, a, axis: f(a, axis), running),
        f"{name}.accumulate": OnLines(lambda f, a, axis: f(a, axis), running),
        f"{name}.reduceat": OnLines(_reduceat, fives),
        f"{name}.at": OnLines(_at, whole),
        f"{name}.outer": OnLines(
            lambda f, a, axis: f(a, np.asarray([6], a.dtype))[..., 0],
            lambda line: [fold(each, 6) for each in line],
        ),
    }


ON_LINES = {
    **_on_lines("gcd"),
    **_on_lines("lcm"),
    "grid_step": OnLines(_reduced, lambda line: [step(line)], (13, 7, 25, 1)),
    "primitive": OnLines(
        lambda f, a, axis: f(a, axis),
        lambda line: [x // g for g in [math.gcd(*line) or 1] for x in line],
    ),
}


def _crt(function, values):
    """Uses the values as residues, with shared moduli and with their own, and then as moduli."""
    sixes = np.full(len(values), 6)
    return [
        function([values, values], [5, 7])[0].tolist(),
        function([values, sixes], [4, 6], fill=-1)[0].tolist(),
        function([values, sixes], [sixes - 2, sixes], fill=-1)[0].tolist(),
        _as_moduli(function, values, sixes),
    ]


def _as_moduli(function, values, sixes):
    try:
        return [each.tolist() for each in function([-1, -1], [values, sixes])]
    except ValueError:
        return ValueError


def _crt_oracle(values):
    filled = [{0: 0, 2: 6}.get(each % 4, -1) for each in values]
    lcms = [math.lcm(each, 6) for each in values]
    as_moduli = [[each - 1 for each in lcms], lcms] if min(values) > 0 else ValueError
    return [[each % 35 for each in values], filled, filled, as_moduli]


def _within(values):
    if max(map(abs, values)) > LIMIT:
        raise ValueError
    return [math.gcd(each, 6) for each in values]


# Whole calls on one flat array: (call, oracle on the list of its values).
ON_ARRAYS = {
    "crt": (_crt, _crt_oracle),
    "Tables.gcd_outer": (lambda f, a: f(a, [6])[:, 0].tolist(), _within),
    "Tables.gcd_power_sums": (
        lambda f, a: f(a, [6], 101).tolist(),
        lambda values: [i * g % 101 for i, g in enumerate(_within(values), 1)],
    ),
    "Tables.gcd_histogram": (
        lambda f, a: np.repeat(*f(a, [6])).tolist(),
        lambda values: sorted(_within(values)),
    ),
    "Tables.prime_factors": (
        lambda f, a: f(a)[0].tolist(),
        lambda values: [p for n in values for p in primes_of(n)],
    ),
}
# Calls on one integer: (call, oracle).
ON_INTEGERS = {
    "Tables.factorize": (lambda f, n: f(n), lambda n: dict(factors(n))),
    "Tables.divisors": (lambda f, n: f(n), divisors),
}
# A function of the package has the oracle of the method of its name.
for _cases in (ELEMENTWISE, ON_ARRAYS, ON_INTEGERS):
    for _name in fastgcd.__all__:
        if f"Tables.{_name}" in _cases:
            _cases.setdefault(_name, _cases[f"Tables.{_name}"])
TAKES_NO_OPERANDS = {
    *("NoSolutionError", "NotInvertibleError", "TableError", "Tables"),
    *("isa", "get_threads", "set_threads", "primes"),
    *(f"Tables.{name}" for name in ("build", "default", "open", "close", "verify", "primes")),
}


def public_names():
    owners = {"gcd": fastgcd.gcd, "lcm": fastgcd.lcm, "Tables": fastgcd.Tables}
    return set(fastgcd.__all__) | {
        f"{name}.{member}"
        for name, owner in owners.items()
        for member in dir(owner if name == "Tables" else type(owner))
        if not member.startswith("_") and callable(getattr(owner, member))
    }


def function_named(name, tables):
    owner, _, member = name.partition(".")
    found = tables if owner == "Tables" else getattr(fastgcd, owner)
    return getattr(found, member) if member else found
