"""The O(1) gcd query, written to be compiled into the user's loop.

Every x up to the table's limit is a product a*b*c, in which each factor is a prime or at most the
root, that is, the square root of the limit. The table holds two things:

- the factors: a and b, the smaller two, for each odd x;
- the triangle: gcd(f, r) for each odd f up to the root, and each remainder r below f.

The gcd of one factor f with any y equals gcd(f, y % f). If f is at most the root, the triangle has
that. Otherwise f is a prime, which either divides y or does not. docs/table-method.md has the
proofs, and csrc/tables/table.h has the query in C, which answers the rare cases here.

A damaged table must not crash the loop. So every factor gets its lowest bit set, which changes no
true entry, and no row is read without a check against the root.
"""

# Numba ships no type information, and it types these functions itself.
# mypy: allow-untyped-decorators

from __future__ import annotations

from typing import Any

import numpy as np
from numba import extending
from numba.cpython.unsafe.numbers import trailing_zeros

from ._machine import factor_entry, limit_of, root_of, table_gcd_in_c, triangle_entry

inlined = extending.register_jitable(forceinline=True, error_model="numpy")


@inlined
def table_gcd(table: Any, x: Any, y: Any) -> Any:
    """Returns the gcd of two uint64, given the address of an fg_table."""
    # This part depends on x alone and comes before any branch. So if x is the variable of an outer
    # loop, the compiler does it once for the whole inner loop.
    root = root_of(table)
    is_covered = x - np.uint64(1) < np.uint64(limit_of(table))
    odd = odd_part(x)  # for an x of 0 it is undefined, and is not used
    a, b, c = three_factors(table, odd if is_covered else 1)
    if not is_covered or a > root or b > root or y >= np.uint64(2**31):
        return table_gcd_in_c(table, x, y)

    # The CPU's integer divider limits the speed, so one remainder goes to the floating-point unit.
    from_a = small_gcd(table, a, remainder_by_float(y, a))
    from_b = small_gcd(table, b, remainder(y, b))
    from_c = largest_factor_gcd(table, c, remainder(y, c))

    # The product divides x, and has every odd prime that x and y share. It has too many of a prime
    # that several factors hold and y holds less often, and one more gcd with y removes those. That
    # is needed only if two of the three gcds exceed 1, which is when their product exceeds their
    # bitwise OR.
    odd_gcd = from_a * from_b * from_c
    if odd_gcd != from_a | from_b | from_c:
        product = odd_gcd | 1
        if np.uint64(product) > np.uint64(root):
            return table_gcd_in_c(table, x, y)
        odd_gcd = small_gcd(table, product, remainder(y, product))
    shared_twos = trailing_zeros(x | y)
    return np.uint64(np.uint32(odd_gcd << np.int64(shared_twos)))


@inlined
def odd_part(n: Any) -> Any:
    return np.int64(n >> trailing_zeros(n))


@inlined
def three_factors(table: Any, odd: Any) -> Any:
    """Returns the three factors of an odd number within the limit, ascending."""
    entry = factor_entry(table, odd >> 1)
    a = entry & 0xFFFF | 1
    b = entry >> 16 | 1
    c = np.int64(np.uint32(odd) // np.uint32(a * b)) | 1  # many CPUs divide sooner in 32 bits
    return a, b, c


@inlined
def row_start(f: Any) -> Any:
    """Returns where row f starts in the triangle: after rows of 1, 3, ..., f - 2 entries."""
    return (f >> 1) * (f >> 1)


@inlined
def small_gcd(table: Any, f: Any, rest: Any) -> Any:
    """Returns gcd(f, rest) for an odd f up to the root, and a rest below f."""
    return triangle_entry(table, row_start(f) + rest)


@inlined
def largest_factor_gcd(table: Any, f: Any, rest: Any) -> Any:
    """Returns gcd(f, rest) for an odd f that is at most the root or a prime, and a rest below f."""
    if rest == 0:
        return f
    # A prime past the root reads the first entry, which is 1. A mask chooses the entry, because a
    # branch would often be mispredicted.
    ones_if_in_triangle = (f - root_of(table) - 1) >> 63
    return triangle_entry(table, (row_start(f) + rest) & ones_if_in_triangle)


@inlined
def remainder(y: Any, f: Any) -> Any:
    return np.int64(np.uint32(y) % np.uint32(f))


@inlined
def remainder_by_float(y: Any, f: Any) -> Any:
    """Returns y % f, for y < 2**31. Its one division depends on f alone, and can leave a loop."""
    # The 2**-50 outweighs both roundings, so the quotient is never too small. It is too large by
    # less than 2**-18 / f, which cannot reach the next integer.
    quotient = np.int64(np.int64(y) * ((1 + 2.0**-50) / f))
    return np.int64(y) - quotient * f
