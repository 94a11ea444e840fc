"""Implements Tables.gcd_outer and Tables.gcd_power_sums, which visit every pair of two arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._engine import dtypes, memory
from .._engine.blocks import largest_magnitude
from .._engine.outer import OuterGcd, for_each_panel, magnitudes, uint32s
from .._errors import OUT_REMEDY, brief
from .._inputs.operands import read_int_argument, read_plain_operands
from .._inputs.options import checked_out
from .._native import ffi, lib

if TYPE_CHECKING:
    from .._types import Array, Index
    from .mapping import Mapping


def check_limit(mapping: Mapping, a: Array, b: Array) -> int:
    """Raises unless the table covers both arrays. Returns the largest magnitude."""
    largest, name = max((largest_magnitude(a), "a"), (largest_magnitude(b), "b"))
    mapping.require_within(largest, name)
    return largest


def read_sides(a: Any, b: Any) -> tuple[Array, Array]:
    """Reads the two arrays of an all-pairs call."""
    a, b = (dtypes.as_arrays([each])[0] for each in read_plain_operands(a=a, b=b))
    return a, b


def gcd_outer(mapping: Mapping, a: Any, b: Any, out: Any) -> Array:
    a, b = dtypes.as_arrays(read_plain_operands(a=a, b=b))
    shape = a.shape + b.shape
    if out is None:
        result = memory.allocate(shape, dtypes.promote([a.dtype, b.dtype]))
    else:
        result, _ = checked_out(out, None)
        if result.shape != shape:
            raise ValueError(f"out has shape {result.shape}, but the result needs shape {shape}")
    check_limit(mapping, a, b)
    fold = OuterGcd(mapping.pointer())
    fold.remedy = OUT_REMEDY
    fold(a.reshape(a.shape + (1,) * b.ndim), b, out=result)
    return result


def gcd_power_sums(mapping: Mapping, a: Any, b: Any, modulus: Any) -> Array:
    a, b = read_sides(a, b)
    modulus = read_int_argument(modulus, "modulus")
    if a.ndim != 1 or b.ndim != 1:
        raise ValueError(f"a and b must be one-dimensional, not of shapes {a.shape} and {b.shape}")
    if not 1 <= modulus < 2**63:
        raise ValueError(f"modulus must be from 1 to 2**63 - 1, not {brief(modulus)}")
    sums = memory.allocate(a.shape, dtypes.INT64)
    check_limit(mapping, a, b)
    sums.fill(0)
    values = magnitudes(a)

    def work(panel: Any, column: int, row: int, index: Index) -> None:
        rows, room = values[index], ffi.new("fg_row *")
        target = ffi.from_buffer("uint64_t[]", sums[index])
        lib.fg_panel_power_sums(panel, room, rows.size, uint32s(rows), row + 1, modulus, target)

    for_each_panel(mapping.pointer(), values, magnitudes(b), work)
    return sums
