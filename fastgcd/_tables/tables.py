"""Defines Tables and its lookups. Managing the file is left to its base class in `lifecycle.py`.

Some imports are inside the methods that need them, so that importing the package stays quick.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .._engine.folds import GCD, LCM
from .._inputs.kinds import is_single
from .._inputs.operands import read_int_argument
from .._interop import apply, extended_gcd
from .._native import c_entry, parameters_of
from .._system import no_fork
from . import pairs
from .lifecycle import TableFile
from .lookups import LOOKUPS
from .operations import Decompose, Lookup, check_factorable

if TYPE_CHECKING:
    from .._types import AnyValues, Array, Bound, DTypeLike, Integer, Values


class Tables(TableFile):
    """The factor and gcd tables up to a limit, mapped from one .npy file.

    Get one from Tables.default, Tables.build or Tables.open. gcd, lcm and exgcd take any
    integers, and the methods about primes any magnitude below 2**64: the limit only decides how
    fast they are. decompose and the all-pairs methods raise ValueError for a magnitude above the
    limit. Threads may share an instance, and it pickles as its path.
    """

    @overload
    def gcd(self, a: Integer, b: Integer, *, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def gcd(
        self, a: Values, b: Values, *, out: Array | None = None, dtype: DTypeLike = None
    ) -> Array: ...
    @overload
    def gcd(self, a: AnyValues, b: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def gcd(self, a: Any, b: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Returns fastgcd.gcd(a, b), and reads the table where that is the faster way.

        Two ints below 2**64 take the O(1) table query if the smaller is at most 2**20 and within
        the limit. Other ints, and arrays, do not read the table. Under Numba, the query serves
        every pair that has a value within the limit.
        """
        self._open_mapping()
        return apply(GCD, a, b, out=out, dtype=dtype)

    @overload
    def lcm(self, a: Integer, b: Integer, *, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def lcm(
        self, a: Values, b: Values, *, out: Array | None = None, dtype: DTypeLike = None
    ) -> Array: ...
    @overload
    def lcm(self, a: AnyValues, b: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def lcm(self, a: Any, b: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Returns fastgcd.lcm(a, b). It reads the table for the same calls as Tables.gcd does."""
        self._open_mapping()
        return apply(LCM, a, b, out=out, dtype=dtype)

    @overload
    def exgcd(self, a: Integer, b: Integer, *, dtype: DTypeLike = None) -> tuple[int, int, int]: ...  # type: ignore[overload-overlap]
    @overload
    def exgcd(
        self, a: Values, b: Values, *, dtype: DTypeLike = None
    ) -> tuple[Array, Array, Array]: ...
    @overload
    def exgcd(
        self, a: AnyValues, b: AnyValues, *, dtype: DTypeLike = None
    ) -> tuple[Any, Any, Any]: ...
    @overload
    def exgcd(
        self, a: Integer, b: Integer, c: Integer, /, *more: Integer, dtype: DTypeLike = None
    ) -> tuple[int, ...]: ...
    def exgcd(self, a: Any, b: Any, *more: Any, dtype: DTypeLike = None) -> Any:
        """Returns fastgcd.exgcd(a, b, *more). It never reads the table, which has no cofactors."""
        self._open_mapping()
        return extended_gcd((a, b, *more), dtype)

    def _look_up(self, name: str, n: Any, out: Any, dtype: DTypeLike) -> Any:
        self._open_mapping()
        return apply(Lookup(name, self), n, out=out, dtype=dtype)

    @overload
    def decompose(self, n: Integer) -> tuple[int, int, int]: ...  # type: ignore[overload-overlap]
    @overload
    def decompose(self, n: Values) -> tuple[Array, Array, Array]: ...
    @overload
    def decompose(self, n: AnyValues) -> tuple[Any, Any, Any]: ...
    def decompose(self, n: Any) -> Any:
        """Returns (a, b, c), ascending, with a*b*c == n >= 1 and each prime or at most sqrt(n)."""
        self._open_mapping()
        return apply(Decompose(self), n)

    @overload
    def is_prime(self, n: Integer, *, out: None = None) -> bool: ...  # type: ignore[overload-overlap]
    @overload
    def is_prime(self, n: Values, *, out: Array | None = None) -> Array: ...
    @overload
    def is_prime(self, n: AnyValues) -> Any: ...
    def is_prime(self, n: Any, *, out: Array | None = None) -> Any:
        """Says whether n is prime. Nothing below 2 is. `out` may hold bools or integers."""
        target = out[0] if isinstance(out, tuple) and len(out) == 1 else out
        if isinstance(target, np.ndarray) and target.dtype == bool:
            self._look_up("is_prime", n, target.view(np.uint8), None)
            return target
        return self._look_up("is_prime", n, out, None)

    @overload
    def totient(self, n: Integer, *, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def totient(self, n: Values, *, out: Array | None = None, dtype: DTypeLike = None) -> Array: ...
    @overload
    def totient(self, n: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def totient(self, n: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Counts how many of 1..n are coprime to n, for n >= 0. It is 0 for 0."""
        return self._look_up("totient", n, out, dtype)

    @overload
    def mobius(self, n: Integer, *, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def mobius(self, n: Values, *, out: Array | None = None, dtype: DTypeLike = None) -> Array: ...
    @overload
    def mobius(self, n: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def mobius(self, n: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Returns 0 if a square above 1 divides n >= 0, or else (-1)**k, where n has k primes.

        By convention it is 0 for 0, so that mobius(np.arange(n)) is a lookup table.
        """
        return self._look_up("mobius", n, out, dtype)

    @overload
    def smallest_prime_factor(  # type: ignore[overload-overlap]
        self, n: Integer, *, out: None = None, dtype: DTypeLike = None
    ) -> int: ...
    @overload
    def smallest_prime_factor(
        self, n: Values, *, out: Array | None = None, dtype: DTypeLike = None
    ) -> Array: ...
    @overload
    def smallest_prime_factor(self, n: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def smallest_prime_factor(
        self, n: Any, *, out: Array | None = None, dtype: DTypeLike = None
    ) -> Any:
        """Returns the smallest prime factor of n >= 0. By convention it is 1 for 1, and 0 for 0."""
        return self._look_up("smallest_prime_factor", n, out, dtype)

    @overload
    def divisor_count(self, n: Integer, *, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def divisor_count(
        self, n: Values, *, out: Array | None = None, dtype: DTypeLike = None
    ) -> Array: ...
    @overload
    def divisor_count(self, n: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def divisor_count(self, n: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Counts the positive divisors of n >= 0. By convention it is 0 for 0."""
        return self._look_up("divisor_count", n, out, dtype)

    @overload
    def divisor_sum(self, n: Integer, *, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def divisor_sum(
        self, n: Values, *, out: Array | None = None, dtype: DTypeLike = None
    ) -> Array: ...
    @overload
    def divisor_sum(self, n: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def divisor_sum(self, n: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Returns the sum of the positive divisors of n >= 0. By convention it is 0 for 0.

        An int gives an int of any size. By default an array gives int64, or uint64 or object if it
        is that. A sum that does not fit raises OverflowError.
        """
        return self._look_up("divisor_sum", n, out, dtype)

    @overload
    def radical(self, n: Integer, *, out: None = None, dtype: DTypeLike = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def radical(self, n: Values, *, out: Array | None = None, dtype: DTypeLike = None) -> Array: ...
    @overload
    def radical(self, n: AnyValues, *, dtype: DTypeLike = None) -> Any: ...
    def radical(self, n: Any, *, out: Array | None = None, dtype: DTypeLike = None) -> Any:
        """Returns the product of the distinct primes of n >= 0. It is 1 for 1, and 0 for 0."""
        return self._look_up("radical", n, out, dtype)

    def factorize(self, n: Integer) -> dict[int, int]:
        """Returns {prime: exponent} of one integer n >= 1, with the primes ascending."""
        self._open_mapping()
        if hasattr(n, "__iter__") and not isinstance(n, (str, bytes)) and not is_single(n):
            raise TypeError(
                f"n must be an integer, not {type(n).__name__}; call this on each value, or pass a "
                "list or an array to prime_factors or divisor_count"
            )
        number = read_int_argument(n, "n")
        check_factorable(number, "n")
        return self.factorize(number)  # the number is now known to be valid, so the C entry answers

    def prime_factors(self, a: AnyValues) -> tuple[Array, Array]:
        """Returns (primes, offsets): the prime factors of each value of a, which must be positive.

        Those of a.flat[i] are primes[offsets[i]:offsets[i+1]], ascending and with repeats.
        They have the dtype of a, and offsets are int64.
        """
        with no_fork:
            from .factors import prime_factors

        return prime_factors(self._open_mapping(), a)

    def divisors(self, n: Integer) -> list[int]:
        """Lists the positive divisors of one integer n >= 1, ascending."""
        found = [1]
        for prime, exponent in self.factorize(n).items():
            multiples = found
            for _ in range(exponent):
                multiples = [each * prime for each in multiples]
                found += multiples
            found.sort()  # a merge of sorted runs
        return found

    def primes(
        self, *bounds: Bound | None, start: Bound | None = None, stop: Bound | None = None
    ) -> Array:
        """Lists primes as fastgcd.primes does. Without a stop, it goes up to the limit."""
        with no_fork:
            from .primes import named_bounds, primes_between

        self._open_mapping()
        return primes_between(*named_bounds(bounds, start, stop, self._limit + 1))

    def gcd_outer(self, a: AnyValues, b: AnyValues, *, out: Array | None = None) -> Array:
        """Returns the gcd of every a with every b, in an array of shape a.shape + b.shape."""
        return pairs.gcd_outer(self._open_mapping(), a, b, out)

    def gcd_power_sums(self, a: AnyValues, b: AnyValues, modulus: Integer = 998_244_353) -> Array:
        """Returns, for each i, the sum over j of i**j * gcd(a[i], b[j]) modulo `modulus`, as int64.

        i and j count from 1. The modulus is from 1 to 2**63 - 1.
        """
        return pairs.gcd_power_sums(self._open_mapping(), a, b, modulus)

    def gcd_histogram(self, a: AnyValues, b: AnyValues) -> tuple[Array, Array]:
        """Counts how many pairs of one value of a and one of b have each gcd.

        Returns (values, counts) as int64 arrays: the gcds that occur, ascending, and their counts.
        """
        with no_fork:
            from .histogram import gcd_histogram

        return gcd_histogram(self._open_mapping(), a, b)


def _explaining_bad_calls(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps a method that is also a function of the package, such as fastgcd.totient.

    Python's own error for the wrong arguments would name the class and count `self`, though the
    caller of that function has seen neither.
    """

    @wraps(method)
    def wrapper(tables: Tables, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            return method(tables, *arguments, **keywords)
        except TypeError:
            try:
                signature(method).bind(tables, *arguments, **keywords)
            except TypeError as cause:
                taken = parameters_of(method).removeprefix("$self, /, ")
                raise TypeError(f"{method.__name__}(): {cause}; it takes ({taken})") from None
            raise

    return wrapper


for _name in ("divisors", "factorize", "prime_factors", *LOOKUPS):
    setattr(Tables, _name, _explaining_bad_calls(getattr(Tables, _name)))
for _name in ("gcd", "lcm", "exgcd", "decompose", "factorize", *LOOKUPS):
    setattr(Tables, _name, c_entry(owner=Tables)(getattr(Tables, _name)))
