"""Defines the package's functions about primes and factors, which need no Tables from the user.

All but `primes` are the methods of one Tables, which maps its file on first use. So they have the
docstrings, the types and the speed of the methods.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from .._native import entry
from .._system import no_fork
from .._tables.tables import Tables

if TYPE_CHECKING:
    from .._tables.mapping import Mapping
    from .._types import Array, Bound


class CachedTables(Tables):
    """A Tables that maps the largest table in the user's cache when it is first used.

    Threads that race to map it all succeed, so it needs no lock.
    """

    __module__ = "fastgcd"

    def __init__(self) -> None:
        """Binds each method once, so that unpickling one gives the very same object."""
        for name, member in vars(Tables).items():
            if callable(member):
                setattr(self, name, entry.shared(getattr(self, name)))

    def _open_mapping(self) -> Mapping:
        if self._mapping is None:
            with no_fork:
                from .._tables.cache import largest_or_default

            self._use(largest_or_default(), is_default=True)
        return super()._open_mapping()

    def __repr__(self) -> str:
        return "<the largest cached Tables>"

    def __reduce__(self) -> Any:
        """Pickles by name, so that each process uses its own cache."""
        return "_cached_tables"


_cached_tables = CachedTables()

divisor_count = _cached_tables.divisor_count
divisor_sum = _cached_tables.divisor_sum
divisors = _cached_tables.divisors
factorize = _cached_tables.factorize
is_prime = _cached_tables.is_prime
mobius = _cached_tables.mobius
prime_factors = _cached_tables.prime_factors
radical = _cached_tables.radical
smallest_prime_factor = _cached_tables.smallest_prime_factor
totient = _cached_tables.totient


@overload
def primes(stop: Bound) -> Array: ...
@overload
def primes(start: Bound, stop: Bound) -> Array: ...
def primes(*bounds: Any, start: Any = None, stop: Any = None) -> Array:
    """Returns the primes p with start <= p < stop, as an ascending array.

    Call it as primes(stop) or primes(start, stop), where stop is at most 2**64. Time and memory
    depend mostly on stop - start, however large the numbers are.

    The dtype is int64, or uint64 if stop is past 2**63, and NumPy's arithmetic on such values wraps
    around. Call .tolist() to get Python ints before you compute something large, such as 2**p.

    >>> primes(12)
    array([ 2,  3,  5,  7, 11])
    >>> primes(10**18, 10**18 + 32) - 10**18
    array([ 3,  9, 31])
    >>> [2**p for p in primes(60, 70).tolist()]
    [2305843009213693952, 147573952589676412928]
    """
    with no_fork:
        from .._tables.primes import named_bounds, primes_between

    return primes_between(*named_bounds(bounds, start, stop))
