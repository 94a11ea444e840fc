"""Defines the element-wise operations that read a table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from .._engine import threads
from .._engine.elementwise import Operation
from .._engine.folds import Fold
from .._errors import Refusal, brief, make_error
from .._native import lib
from .lookups import LOOKUPS
from .pacing import run_paced

if TYPE_CHECKING:
    from .._types import Array, DType
    from .mapping import Mapping

    class Tables(Protocol):
        """What the operations need of the class that calls them."""

        def decompose(self, n: int, /) -> tuple[int, int, int]: ...
        def _open_mapping(self) -> Mapping: ...


_PAST_64_BITS = (
    "python-flint (fmpz.factor, fmpz.is_prime) and sympy (factorint, isprime) go further"
)


class Decompose(Operation):
    """The operation behind Tables.decompose."""

    name, arguments, outputs = "decompose", ("n",), 3
    # No correct result exceeds its operand, so an overflow can only mean a damaged table.
    remedy = "the table is damaged, so call verify()"

    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def exact(self) -> Callable[..., Any]:
        return self._of_int

    def _of_int(self, n: int) -> tuple[int, int, int]:
        self.tables._open_mapping().require_within(n, "n")
        check_factorable(n, "n")
        return self.tables.decompose(n)  # n is now known to be valid, so the C entry answers

    def kernel(self) -> Callable[..., int]:
        return partial(lib.fg_decompose, self.tables._open_mapping().pointer())


class Lookup(Operation):
    """The operation behind the lookup of a name, such as Tables.totient."""

    arguments = ("n",)
    _may_share = False

    def __init__(self, name: str, tables: Tables) -> None:
        self.name, self.tables = name, tables

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickles. In a Dask graph of an earlier release, a Lookup may be a decomposition."""
        vars(self).update(state)
        if self.outputs == Decompose.outputs:
            self.__class__ = Decompose  # type: ignore[assignment]

    def exact(self) -> Callable[..., Any]:
        return self._of_int

    def _of_int(self, n: int) -> Any:
        if LOOKUPS[self.name].answers == lib.FG_TRUTH and -(2**64) < n < 1:
            return False
        if n == 0:
            return 0
        check_factorable(n, "n", "positive or 0")
        return getattr(self.tables, self.name)(n)  # n is valid, so the C entry answers

    def kernel(self) -> Callable[..., int]:
        return partial(LOOKUPS[self.name].kernel, self.tables._open_mapping().pointer())

    def choose_dtype(self, arrays: Sequence[Array]) -> DType:
        return LOOKUPS[self.name].result_dtype(super().choose_dtype(arrays))

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        # The engine uses threads only for long arrays. For a short one, let `run_paced` use them,
        # in case its values are slow to factor.
        size = arrays[0].size if out is None else out.size
        self._may_share = threads.threads_for(size) == 1
        return super().on_arrays(arrays, dtype, out)

    def run_block(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> int:
        values, *results = (block.reshape(-1) for block in (*inputs, *outputs))
        run = super().run_block

        def step(start: int, stop: int) -> int:
            return run([values[start:stop]], [each[start:stop] for each in results])

        return run_paced(step, values.size, may_share=self._may_share)


# The pickled Dask graphs of earlier releases name these classes.
DivisorSum, TableFold = Lookup, Fold


def check_factorable(n: int, name: str, allowed: str = "positive") -> None:
    """Raises ValueError unless 1 <= n < 2**64."""
    if abs(n) >= 2**64:
        cause = f"{name} must be below 2**64 in magnitude, not {brief(n)}"
        raise make_error(ValueError, Refusal(cause, _PAST_64_BITS))
    if n < 1:
        remedy = "pass its absolute value" if n else "every prime divides it, so leave it out"
        raise make_error(ValueError, Refusal(f"{name} must be {allowed}, not {n}", remedy))
