"""Defines the element-wise operations that read a table."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from .._engine import threads
from .._engine.dtypes import BOOL, INT64, OBJECT, SIGNED, UINT64
from .._engine.elementwise import Operation
from .._errors import Refusal, brief, make_error
from .._native import lib
from .pacing import run_paced

if TYPE_CHECKING:
    from .._types import Array, DType
    from .mapping import Mapping

    class Tables(Protocol):
        """What the operations need of the class that calls them."""

        def factorize(self, n: int, /) -> dict[int, int]: ...
        def _open_mapping(self) -> Mapping: ...


_PAST_64_BITS = (
    "python-flint (fmpz.factor, fmpz.is_prime) and sympy (factorint, isprime) go further"
)


class Lookup(Operation):
    """The operation behind a method of Tables that takes one integer or an array of them."""

    arguments = ("n",)
    # No correct result exceeds its operand, so an overflow can only mean a damaged table.
    remedy = "the table is damaged, so call verify()"
    _may_share = False

    def __init__(self, name: str, tables: Tables) -> None:
        self.name, self.tables = name, tables
        self.outputs = 3 if name == "decompose" else 1

    def exact(self) -> Callable[..., Any]:
        return partial(look_up, self.name, self.tables)

    def kernel(self) -> Callable[..., int]:
        return partial(getattr(lib, f"fg_{self.name}"), self.tables._open_mapping().pointer())

    def dtypes(self, chosen: DType) -> tuple[DType, ...]:
        if self.name == "mobius" and chosen.kind == "u":
            return (SIGNED[chosen.itemsize],)
        return (BOOL,) if self.name == "is_prime" else super().dtypes(chosen)

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        # The engine uses threads only for long arrays. For a short one, let `run_paced` use them,
        # in case its values are slow to factor.
        self._may_share = threads.threads_for(arrays[0].size) == 1
        return super().on_arrays(arrays, dtype, out)

    def run_block(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> int:
        values, *results = (block.reshape(-1) for block in (*inputs, *outputs))
        run = super().run_block

        def step(start: int, stop: int) -> int:
            return run([values[start:stop]], [each[start:stop] for each in results])

        return run_paced(step, values.size, may_share=self._may_share)


class DivisorSum(Lookup):
    """The one lookup whose result can exceed its operand, and so needs a wider dtype."""

    remedy = "convert the operand with .astype({}) first"

    def __init__(self, tables: Tables) -> None:
        super().__init__("divisor_sum", tables)

    def dtypes(self, chosen: DType) -> tuple[DType, ...]:
        return (chosen if chosen in (UINT64, OBJECT) else INT64,)


def check_factorable(n: int, name: str, allowed: str = "positive") -> None:
    """Raises ValueError unless 1 <= n < 2**64."""
    if abs(n) >= 2**64:
        cause = f"{name} must be below 2**64 in magnitude, not {brief(n)}"
        raise make_error(ValueError, Refusal(cause, _PAST_64_BITS))
    if n < 1:
        remedy = "pass its absolute value" if n else "every prime divides it, so leave it out"
        raise make_error(ValueError, Refusal(f"{name} must be {allowed}, not {n}", remedy))


def look_up(name: str, tables: Tables, n: int) -> Any:
    """Computes the method `name` of Tables for one int, or raises the error for that int."""
    if name == "decompose":
        tables._open_mapping().require_within(n, "n")
    if name == "is_prime" and -(2**64) < n < 1:
        return False
    takes_zero = name not in ("decompose", "factorize")
    if takes_zero and n == 0:
        return 0
    check_factorable(n, "n", "positive or 0" if takes_zero else "positive")
    if name == "divisor_sum":
        return math.prod((p ** (e + 1) - 1) // (p - 1) for p, e in tables.factorize(n).items())
    return getattr(tables, name)(n)  # n is now known to be valid, so the C entry answers
