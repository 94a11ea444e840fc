"""Defines gcd and lcm as Fold operations, which the element-wise and the axis loops share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _integers
from .._native import lib
from . import dtypes, memory, pointers
from .elementwise import Operation

if TYPE_CHECKING:
    from .._types import Array, DType


@cache
def _ufunc(exact: Callable[[int, int], int], cap: int | None) -> Any:
    return np.frompyfunc((lambda a, b: min(exact(a, b), cap)) if cap else exact, 2, 1)


class Fold(Operation):
    """The operation gcd or lcm, on any number of operands."""

    outputs_with_unit = 1

    def __init__(self, name: str) -> None:
        self.name = name
        self.is_lcm = name == "lcm"
        self.identity = int(self.is_lcm)
        self.code: int = lib.FG_LCM if self.is_lcm else lib.FG_GCD

    def exact(self) -> Callable[..., int]:
        return _integers.lcm_of_ints if self.is_lcm else _integers.gcd_of_ints

    def on_objects(self, cap: int | None) -> Any:
        """Returns a ufunc that computes this fold on non-negative Python ints.

        An lcm above `cap` is replaced by `cap`, which keeps the numbers small. A later 0 still
        gives 0.
        """
        return _ufunc(self.exact(), cap if self.is_lcm else None)

    def of_list(self, values: list[int], cap: int | None) -> int:
        """Returns the gcd or lcm of a list of ints. An lcm above `cap` is replaced by `cap`."""
        return _integers.lcm_of(values, cap) if self.is_lcm else self.exact()(*values)

    def kernel(self) -> Any:
        return lib.fg_lcm if self.is_lcm else lib.fg_gcd

    def argument_name(self, position: int) -> str:
        return f"argument {position + 1} of {self.name}"

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        return super().on_arrays(arrays or [np.array(self.identity)], dtype, out)

    def run_block(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> int:
        if len(inputs) == 2:
            return super().run_block(inputs, outputs)
        # Only the last step has to fit the result's dtype. Where any operand is 0, an lcm starts
        # from 0. Elsewhere it never shrinks, so an overflow on the way means that the result
        # overflows too.
        running = memory.temporary(outputs[0].shape, dtypes.UINT64)
        running.fill(self.identity)
        if self.is_lcm:
            for block in inputs:
                np.copyto(running, 0, where=block == 0)
        so_far, valid = pointers.writable(running), running.size
        for position, block in enumerate(inputs, 1):
            target = pointers.writable(outputs[0]) if position == len(inputs) else so_far
            valid = self.kernel()(valid, *so_far, *pointers.readable(block), *target)
        return valid


class _PublicFold(Fold):
    """The fold behind fastgcd.gcd or fastgcd.lcm."""

    has_c_entry = True
    integers_only = False


GCD, LCM = _PublicFold("gcd"), _PublicFold("lcm")
