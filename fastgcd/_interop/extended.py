"""Dispatches the extended gcd, for fastgcd.exgcd and Tables.exgcd.

Two operands make an element-wise call. Three or more must be single ints.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from .. import _integers
from .._engine import dtypes
from .._engine.elementwise import Operation, check_fit
from .._inputs.operands import read_int_arguments
from .._native import lib
from .dispatch import apply

if TYPE_CHECKING:
    from .._types import DType, DTypeLike


class _Exgcd(Operation):
    name = "exgcd"
    outputs_with_unit = 1
    has_c_entry = True

    def __init__(self, outputs: int = 3) -> None:
        self.outputs = outputs

    def exact(self) -> Callable[..., Any]:
        return _integers.exgcd

    def kernel(self) -> Any:
        return lib.fg_exgcd

    def dtypes(self, chosen: DType) -> tuple[DType, ...]:
        signed = chosen if chosen.kind == "O" else dtypes.SIGNED[chosen.itemsize]
        return chosen, *[signed] * (self.outputs - 1)


_EXGCD = _Exgcd()


def extended_gcd(operands: Sequence[Any], dtype: DTypeLike) -> Any:
    """Returns the gcd of two or more operands, followed by a coefficient for each."""
    if len(operands) == 2:
        return apply(_EXGCD, *operands, dtype=dtype)
    values = read_int_arguments(
        operands, lambda i: f"argument {i + 1} of an exgcd of three or more"
    )
    result = _integers.exgcd_of_many(values)
    if dtype is not None:
        check_fit(_Exgcd(len(result)), values, result, dtypes.requested(dtype))
    return result
