"""Lists the primes in a range, called the window. csrc/primes/primes.c sieves it."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import Refusal, brief, make_error
from .._inputs.operands import read_bound
from .._native import ffi, lib
from .._system import require_memory

if TYPE_CHECKING:
    from .._types import Array

_REMEDY = "ask for a narrower window, or call is_prime on the values that you need"
# A segment is this many times as wide as the square root of its end. Finding the primes up to that
# root, which do the sieving, is then a few percent of the segment's work.
_WIDTH_PER_ROOT = 32


def named_bounds(
    bounds: tuple[Any, ...], start: Any, stop: Any, default_stop: int | None = None
) -> tuple[int, int]:
    """Returns (start, stop) from positional and keyword arguments. One bound alone is the stop."""
    unnamed = list(bounds)
    if unnamed and stop is None:
        stop = unnamed.pop()
    if unnamed and start is None:
        start = unnamed.pop()
    stop = default_stop if stop is None else stop
    if unnamed or stop is None:
        raise TypeError("primes takes a stop, or a start and a stop: primes(100), primes(50, 100)")
    return read_bound(0 if start is None else start, "start"), read_bound(stop, "stop")


def _most_primes(start: int, stop: int) -> int:
    """Returns an upper bound on the number of primes in a window.

    It is the lesser of Dusart's bound on the primes below `stop`, and Montgomery and Vaughan's
    bound for an interval of this width.
    """
    width = stop - start + 1
    below_stop = stop / math.log(stop) * (1 + 1.2762 / math.log(stop))
    return int(min(below_stop, 2 * width / math.log(width))) + 2


def _segment_width(start: int, stop: int) -> int:
    """Returns the width that divides a window into equal segments, which are sieved one by one.

    A narrow segment stays in the CPU's cache. But each segment must find the primes up to its root
    again, so the higher it lies, the wider it has to be to repay that.
    """
    widest = max(lib.FG_PRIMES_SPAN, min(_WIDTH_PER_ROOT * math.isqrt(stop), lib.FG_WHEEL_WIDEST))
    segments = math.ceil((stop - start) / widest)
    return math.ceil((stop - start) / segments)


def _list_segment(first: int, last: int, out: Any) -> int:
    """Writes the primes from `first` to `last` at a pointer, and returns how many there are."""
    plan = lib.fg_plan_wheel(first, last)
    memory = ffi.from_buffer("uint8_t[]", np.empty(plan.size + lib.FG_WHEEL_SPARE, np.uint8))
    plan.bytes = memory
    wheel = ffi.addressof(plan)
    blocks = list(pairwise([*range(0, plan.size, lib.FG_WHEEL_BLOCK), plan.size]))
    for block in blocks:
        lib.fg_fill_wheel(wheel, *block)
    low = lib.FG_LARGE_STRIKER
    while low <= plan.depth:
        low = lib.fg_deepen_wheel(wheel, low)
        if not low:
            raise make_error(MemoryError, Refusal("no memory is left for the sieve", _REMEDY))
    count = 0
    for block in blocks:
        count += lib.fg_read_wheel(wheel, *block, out + count)
    return count


def primes_between(start: int, stop: int) -> Array:
    if stop > 2**64:
        cause = f"stop must be at most 2**64, not {brief(stop)}"
        raise make_error(ValueError, Refusal(cause, "use sympy.primerange"))
    start, dtype = max(start, 2), np.uint64 if stop > 2**63 else np.int64
    if start >= stop:
        return np.empty(0, dtype)
    most, count = _most_primes(start, stop), 0
    require_memory(8 * most, f"the primes from {start} to {stop}", _REMEDY)
    primes: Array = np.empty(most, dtype)
    with ffi.from_buffer("uint64_t[]", primes) as pointer:
        width = _segment_width(start, stop)
        for first in range(start, stop, width):
            count += _list_segment(first, min(stop, first + width) - 1, pointer + count)
    primes.resize(count, refcheck=False)  # gives the spare room back
    return primes
