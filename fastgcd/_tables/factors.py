"""Implements prime_factors, which lists the prime factors of each element of an array."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine import blocks, dtypes, memory, pointers
from .._errors import at_index, operand_changed, with_context
from .._inputs.operands import read_as_array
from .._native import ffi, lib
from .._system import require_memory
from .operations import check_factorable
from .pacing import run_paced

if TYPE_CHECKING:
    from .._types import Array
    from .mapping import Mapping

_VALUES_PER_STEP = 16_000  # their primes stay in the cache until they are converted
_PRIMES_PER_VALUE = 4  # on average, up to 2**32; a step that runs out of room ends early


def _check_all_factorable(array: Array) -> None:
    for start, index in blocks.split(array.shape, blocks.DIRECT_BLOCK):
        block = array[index]
        if block.min() >= 1 and (block.dtype.kind != "O" or block.max() < 2**64):
            continue
        for position, value in enumerate(pointers.python_ints(block), start):
            try:
                check_factorable(value, "a")
            except ValueError as error:
                raise with_context(
                    f"prime_factors{at_index(position, array.shape)}", error
                ) from None


def prime_factors(mapping: Mapping, a: Any) -> tuple[Array, Array]:
    array = read_as_array(a, "a")
    offsets = memory.allocate((array.size + 1,), dtypes.INT64)
    _check_all_factorable(array)
    dtype, table = dtypes.native(array.dtype), mapping.pointer()
    values = np.ascontiguousarray(array, dtypes.UINT64 if dtype.kind == "O" else dtype).reshape(-1)
    pieces: dict[int, tuple[Array, Array]] = {}
    found = 0

    def step(start: int, stop: int) -> int:
        nonlocal found
        block = values[start : min(stop, start + _VALUES_PER_STEP)]
        ends = offsets[start + 1 : start + 1 + block.size]
        primes = memory.temporary(
            (block.size * _PRIMES_PER_VALUE + lib.FG_MAX_FACTORS,), dtypes.UINT64
        )
        room = ffi.from_buffer("uint64_t[]", primes), primes.size
        answered: int = lib.fg_prime_factors(
            table,
            block.size,
            *pointers.contiguous(block),
            *room,
            ffi.from_buffer("int64_t[]", ends),
        )
        if answered:
            # Narrow pieces add so little to the whole that malloc keeps both for the next call.
            piece = primes[: ends[answered - 1]].astype(np.min_scalar_type(block.max()))
            pieces[start] = piece, ends[:answered]
            found += piece.nbytes + piece.size * dtype.itemsize  # both are held at the end
            require_memory(found + offsets.nbytes, "the primes", "factor the array in pieces")
        return answered

    if run_paced(step, values.size, may_share=True) < values.size:
        raise operand_changed()
    primes = memory.allocate((sum(piece.size for piece, _ in pieces.values()),), dtype)
    offsets[0] = used = 0
    for start in sorted(pieces):
        piece, ends = pieces.pop(start)
        primes[used : used + piece.size] = piece
        ends += used
        used += piece.size
    return primes, offsets
