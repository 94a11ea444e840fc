"""Lists the primes in a range, called the window. csrc/primes/primes.c sieves it."""

from __future__ import annotations

import math
from collections.abc import Iterable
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
# How many bytes of a wheel are read at a time. The result must have room for the most primes that
# they could hold, which takes about 1 MB.
_BYTES_PER_READ = 1 << 15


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


_MOST_PER_READ = _most_primes(2**63, 2**63 + 30 * _BYTES_PER_READ)  # anywhere, not just at 2**63


def _likely_primes(start: int, stop: int) -> int:
    """Returns a count that the primes in a window fall short of in practice, and only by a little.

    About one in log(x) numbers near x is a prime. The margin covers the error of adding that up at
    1,024 points, and four standard deviations. `_most_primes` can be over four times too high.
    """
    width = stop - start
    points = float(start) + (np.arange(1024) + 0.5) * (width / 1024)
    expected = width * float(np.mean(1 / np.log(points)))
    return int(expected * 1.00005 + 4 * math.sqrt(expected))


def _segment_width(start: int, stop: int) -> int:
    """Returns the width that divides a window into equal segments, which are sieved one by one.

    A narrow segment stays in the CPU's cache. But each segment must find the primes up to its root
    again, so the higher it lies, the wider it has to be to repay that.
    """
    widest = max(lib.FG_PRIMES_SPAN, min(_WIDTH_PER_ROOT * math.isqrt(stop), lib.FG_WHEEL_WIDEST))
    segments = math.ceil((stop - start) / widest)
    return math.ceil((stop - start) / segments)


def _pieces(size: int, step: int) -> Iterable[tuple[int, int]]:
    return pairwise([*range(0, size, step), size])


def _list_segment(first: int, last: int, primes: Array, count: int, most: int) -> int:
    """Writes the primes from `first` to `last` after `count` others, and returns the new count.

    `primes` is made longer if they might not fit, but never longer than `most`.
    """
    plan = lib.fg_plan_wheel(first, last)
    memory = ffi.from_buffer("uint8_t[]", np.empty(plan.size + lib.FG_WHEEL_SPARE, np.uint8))
    plan.bytes = memory
    wheel = ffi.addressof(plan)
    for block in _pieces(plan.size, lib.FG_WHEEL_BLOCK):
        lib.fg_fill_wheel(wheel, *block)
    low = lib.FG_LARGE_STRIKER
    while low <= plan.depth:
        low = lib.fg_deepen_wheel(wheel, low)
        if not low:
            raise make_error(MemoryError, Refusal("no memory is left for the sieve", _REMEDY))
    for block in _pieces(plan.size, _BYTES_PER_READ):
        if primes.size < min(most, count + _MOST_PER_READ):
            primes.resize(min(most, count + 2 * _MOST_PER_READ), refcheck=False)
        with ffi.from_buffer("uint64_t[]", primes) as pointer:
            count += lib.fg_read_wheel(wheel, *block, pointer + count)
    return count


def primes_between(start: int, stop: int) -> Array:
    if stop > 2**64:
        cause = f"stop must be at most 2**64, not {brief(stop)}"
        raise make_error(ValueError, Refusal(cause, "use sympy.primerange"))
    start, dtype = max(start, 2), np.uint64 if stop > 2**63 else np.int64
    if start >= stop:
        return np.empty(0, dtype)
    room = most = _most_primes(start, stop)
    if most > _MOST_PER_READ:
        room = min(most, _likely_primes(start, stop) + _MOST_PER_READ)
    require_memory(8 * room, f"the primes from {start} to {stop}", _REMEDY)
    primes: Array = np.empty(room, dtype)
    count, width = 0, _segment_width(start, stop)
    for first in range(start, stop, width):
        count = _list_segment(first, min(stop, first + width) - 1, primes, count, most)
    primes.resize(count, refcheck=False)  # gives the spare room back
    return primes
