"""Fast gcd, lcm and extended gcd for ints and arrays: the exact answer or an exception.

Tables take three steps. Precompute them once, with `fastgcd precompute 1e8` in a shell. Open them
in any later process, which maps the file into memory at once. Then call them:

>>> tables = Tables.default()
>>> tables.gcd(12, 18), tables.lcm(12, 18), tables.exgcd(12, 18)
(6, 36, (6, -1, 1))

The functions below need no such set-up. Those about primes map a table by themselves.

gcd and lcm     gcd, lcm, exgcd, binary_gcd
along an axis   gcd_reduce, lcm_reduce, gcd_accumulate, lcm_accumulate
ratios, grids   reduce_fraction, primitive, grid_step
modular         modinv, modmul, modpow
equations       crt, solve_diophantine
primes          is_prime, primes
factors         factorize, prime_factors, smallest_prime_factor, radical, totient, mobius
divisors        divisors, divisor_count, divisor_sum
settings        set_threads, get_threads, isa
exceptions      NotInvertibleError, NoSolutionError, TableError

fastgcd.numpy has ufuncs that replace np.gcd and np.lcm. fastgcd.numba lets @njit functions call
the package and the tables.
"""

import importlib as _importlib
import typing as _typing
from types import ModuleType as _ModuleType

from . import _native  # noqa: F401 (first, since it tells an unbuilt checkout what to do)
from ._engine.threads import get_threads
from ._errors import NoSolutionError, NotInvertibleError, TableError
from ._functions.crt import crt
from ._functions.diophantine import solve_diophantine
from ._functions.gcd import binary_gcd, exgcd, gcd, lcm
from ._functions.lattice import grid_step, primitive
from ._functions.modular import modinv, modmul, modpow, reduce_fraction
from ._functions.primes import (
    _cached_tables,  # noqa: F401 (pickles name it)
    divisor_count,
    divisor_sum,
    divisors,
    factorize,
    is_prime,
    mobius,
    prime_factors,
    primes,
    radical,
    smallest_prime_factor,
    totient,
)
from ._functions.reductions import gcd_accumulate, gcd_reduce, lcm_accumulate, lcm_reduce
from ._functions.settings import set_threads
from ._native import isa
from ._system import no_fork as _no_fork
from ._tables.tables import Tables

__version__ = "0.1.0"

__all__ = [
    "NoSolutionError",
    "NotInvertibleError",
    "TableError",
    "Tables",
    "binary_gcd",
    "crt",
    "divisor_count",
    "divisor_sum",
    "divisors",
    "exgcd",
    "factorize",
    "gcd",
    "gcd_accumulate",
    "gcd_reduce",
    "get_threads",
    "grid_step",
    "is_prime",
    "isa",
    "lcm",
    "lcm_accumulate",
    "lcm_reduce",
    "mobius",
    "modinv",
    "modmul",
    "modpow",
    "prime_factors",
    "primes",
    "primitive",
    "radical",
    "reduce_fraction",
    "set_threads",
    "smallest_prime_factor",
    "solve_diophantine",
    "totient",
]

# Pickles and tracebacks then name the package, not a private module that may move.
for _name in __all__:
    _member = globals()[_name]
    getattr(_member, "__func__", _member).__module__ = __name__


class _LazyModule(_ModuleType):
    """A placeholder for a submodule, which imports the real one when it is first used.

    A module-level __getattr__ could do the same, but it would make CPython look up every attribute
    of the package, such as `fastgcd.gcd`, more slowly.
    """

    def __getattribute__(self, name: str) -> _typing.Any:
        own = _ModuleType.__getattribute__(self, "__dict__")
        with _no_fork:
            # Importing it also replaces this placeholder as an attribute of the package.
            module = _importlib.import_module(own["__name__"])
        own.update(vars(module))
        # Anyone who still holds the placeholder now has an ordinary module with the same members.
        self.__class__ = _ModuleType  # type: ignore[assignment]
        return getattr(module, name)


if _typing.TYPE_CHECKING:
    from . import numpy as numpy
else:
    numpy = _LazyModule(f"{__name__}.numpy")
