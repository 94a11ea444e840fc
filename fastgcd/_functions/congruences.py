"""Solves the systems of congruences that `crt` has read and checked.

Many systems come as rows: one array for each congruence, with an element for each system.

There are five ways to solve, and a system takes the first that applies:

1. Shared moduli whose lcm fits 64 bits: a weighted sum of the residues, in a vector kernel.
2. Up to 256 shared moduli that each fit 64 bits: Garner's method, in the C entry.
3. Other shared moduli, with at least as many systems as moduli: the weighted sum, on Python ints.
4. Moduli for each system, where the lcm fits 64 bits: `_add_rows`, in a kernel.
5. All others, and a single system: `_solution`, which tries the C entry, and then Python ints.

Each way is at least twice as fast, on its own systems, as any other that could solve them.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _integers
from .._engine import blocks, dtypes, memory, pointers, threads
from .._engine.dtypes import OBJECT, UINT64
from .._errors import NoSolutionError, Refusal, at_index, brief, make_error, operand_changed
from .._native import entry, ffi, lib
from .gcd import exgcd, gcd
from .modular import modmul

if TYPE_CHECKING:
    from .._types import Array, Index, Shape

_RESIDUES_PER_BLOCK = 1 << 17  # as Python ints, with their moduli, these take about 10 MB
_RESIDUES_PER_KERNEL_CALL = 1 << 26  # few enough that the call ends soon after Ctrl-C
# A helper thread does not see Ctrl-C, so it may only get blocks that end soon.
_MOST_MODULI_ON_THREADS = 1 << 10


def _solution(residues: list[int], moduli: list[int]) -> tuple[int | None, int]:
    """Solves one system. Returns x, or None if there is no solution, and the lcm of the moduli."""
    threads.check_cancelled()
    if (answer := entry.attempt("crt", residues, moduli)) is not NotImplemented:
        return answer  # type: ignore[no-any-return]
    x, lcm, added = _add_congruences(residues, moduli)
    return (x, lcm) if added == len(moduli) else (None, _integers.lcm_of(moduli))


def _add_congruences(residues: list[int], moduli: list[int]) -> tuple[int, int, int]:
    """Merges congruences one at a time, and stops at the first that conflicts with earlier ones.

    Returns x and the lcm for those that were merged, and their count.
    """
    x, lcm = 0, 1
    for position, (residue, modulus) in enumerate(zip(residues, moduli, strict=True)):
        threads.check_cancelled()
        g, inverse, _ = exgcd(lcm % modulus, modulus)
        steps, off = divmod((residue - x) % modulus, g)
        if off:
            return x, lcm, position
        x += lcm * (steps * inverse % (modulus // g))
        lcm *= modulus // g
    return x, lcm, len(moduli)


def _conflict(residues: list[int], moduli: list[int], where: str) -> Exception:
    """Makes the error for a system with no solution, which names two congruences that conflict."""
    j = _add_congruences(residues, moduli)[2]
    if j == len(moduli):
        return operand_changed()
    i = next(i for i in range(j) if (residues[i] - residues[j]) % gcd(moduli[i], moduli[j]))
    first, second = (f"x = {brief(residues[k])} (mod {brief(moduli[k])})" for k in (i, j))
    cause = (
        f"the system{where} has no solution: congruences {i} and {j}, {first} and {second}, "
        f"disagree modulo {brief(gcd(moduli[i], moduli[j]))}"
    )
    return make_error(NoSolutionError, Refusal(cause, "pass fill= to get a placeholder instead"))


def solve_one(residues: list[int], moduli: list[int], fill: int | None) -> tuple[int, int]:
    x, lcm = _solution(residues, moduli)
    if x is not None:
        return x, lcm
    if fill is None:
        raise _conflict(residues, moduli, "")
    return fill, lcm


def _system(rows: Sequence[Array], flat: int) -> list[int]:
    return [int(row.flat[flat]) for row in rows]


def _systems(rows: Sequence[Array], chosen: Any) -> list[list[int]]:
    """Gives a list of ints for each chosen system of some flat rows."""
    if isinstance(rows, np.ndarray):
        return rows[:, chosen].T.astype(dtypes.native(rows.dtype)).tolist()
    return [*map(list, zip(*(pointers.python_ints(row[chosen]) for row in rows), strict=True))]


def _block_of(rows: Any, index: Index) -> Any:
    """Gives the same block of each row, flat."""
    if isinstance(rows, np.ndarray):
        block = rows[(slice(None), *index)]
        return block.reshape(len(rows), math.prod(block.shape[1:]))
    return [row[index].reshape(-1) for row in rows]


def _holds_objects(rows: Any) -> bool:
    arrays = [rows] if isinstance(rows, np.ndarray) else rows
    return any(array.dtype.kind == "O" for array in arrays)


def _remainders(values: Array, modulus: int) -> Array:
    """Gives values of any machine dtype modulo a modulus, as uint64."""
    return modmul(values, 1, modulus, out=memory.temporary(values.shape, UINT64))


class _SharedModuli:
    """Solves blocks of systems that all have the same moduli.

    Each `solve_*` method writes x for some flat rows. It returns a mask of the systems that have no
    solution, or None if it knows that there are none.
    """

    def __init__(self, moduli: list[int]) -> None:
        self.moduli = moduli
        self.lcm = _integers.lcm_of(moduli)

    @cached_property
    def are_coprime(self) -> bool:
        return all(product <= self.lcm for product in accumulate(self.moduli, operator.mul))

    @cached_property
    def weights(self) -> list[int]:
        """Computes one multiple of lcm // modulus for each modulus, which sum to 1 modulo the lcm.

        For each congruence, weight * residue equals weight * x modulo the lcm. So the sum of these
        products is x.
        """
        shares, so_far = [], 1
        for modulus in self.moduli:
            g, inverse, _ = exgcd(so_far % modulus, modulus)
            # This is a multiple of so_far // g, and 1 less than it is a multiple of modulus // g.
            shares.append(so_far // g * inverse)
            so_far *= modulus // g
        # Split 1 among the congruences, last first. Each takes its share of what remains.
        weights, rest = [], 1
        for share in reversed(shares):
            weights.append(share * rest % self.lcm)
            rest -= weights[-1]
        return weights[::-1]

    def solve_in_c(self, rows: Any, x: Array) -> Array | None:
        parts = [pointers.readable(row) for row in rows]  # this list keeps any copies alive
        fields = zip(parts, self.moduli, self.weights, strict=True)
        congruences = ffi.new("fg_congruence[]", [(*part, m, w) for part, m, w in fields])
        target = ffi.from_buffer("uint64_t[]", x)
        lib.fg_crt(congruences, len(parts), self.lcm, x.size, target)
        if self.are_coprime:
            return None
        conflicts = np.zeros(x.size, bool)
        for row, modulus in zip(rows, self.moduli, strict=True):
            conflicts |= _remainders(x.view(UINT64), modulus) != _remainders(row, modulus)
        return conflicts

    def solve_as_objects(self, rows: Any, x: Array) -> Array | None:
        parts = [row.astype(OBJECT) for row in rows]
        total = sum(map(operator.mul, parts, self.weights)) % self.lcm
        x[...] = total
        if self.are_coprime:
            return None
        off = [(total - part) % m != 0 for part, m in zip(parts, self.moduli, strict=True)]
        return np.asarray(np.any(off, axis=0))

    def solve_one_by_one(self, rows: Any, x: Array) -> Array | None:
        found = [_solution(each, self.moduli)[0] for each in _systems(rows, slice(None))]
        x[...] = np.array([each or 0 for each in found], x.dtype)
        return np.array([each is None for each in found])


def _refuse_conflicts(conflicts: Array, start: int, residues: Any, moduli: Any) -> None:
    """Raises for the first system of a block that has no solution, if there is one.

    `start` is the block's flat position. The moduli are rows, or ints that all systems share.
    """
    if conflicts.any():
        flat = start + int(conflicts.argmax())
        own = moduli if isinstance(moduli[0], int) else _system(moduli, flat)
        raise _conflict(_system(residues, flat), own, at_index(flat, residues[0].shape))


def _systems_per_block(rows: int, fits_words: bool) -> int:
    """Chooses how many systems that share `rows` moduli are solved at a time."""
    usual = _RESIDUES_PER_BLOCK // max(2, rows)
    if not fits_words:
        return max(usual // 4, 16)
    # Each row costs some microseconds in Python, which takes many systems to repay.
    enough = 1 << 12
    most = 1 + _RESIDUES_PER_KERNEL_CALL // max(1, rows)
    return max(usual, min(enough, most))


def solve_with_shared_moduli(
    rows: Any, shape: Shape, moduli: list[int], fill: int | None
) -> tuple[Array, int]:
    """Solves the systems of a shape, which all have these moduli."""
    solver = _SharedModuli(moduli)
    lcm = solver.lcm
    result = memory.allocate(shape, dtypes.holding(min(fill or 0, 0), max(fill or 0, lcm)))
    fits_words = lcm < 2**64 and not _holds_objects(rows)

    def solve(parts: Any, x: Array) -> Array | None:
        if fits_words:
            return solver.solve_in_c(parts, x)
        if (answer := entry.attempt("crt", parts, moduli)) is not NotImplemented:
            x[...] = answer[0]
            return None
        # On Python ints, the weights cost about as much as one system for each modulus.
        if result.size >= len(moduli):
            return solver.solve_as_objects(parts, x)
        return solver.solve_one_by_one(parts, x)

    def work(start: int, index: Index) -> None:
        target = result[index].reshape(-1)
        # x fits uint64, and the result holds objects only because `fill` does not.
        needs_words = fits_words and result.dtype == OBJECT
        x = np.empty(target.size, UINT64) if needs_words else target
        conflicts = solve(_block_of(rows, index), x)
        if needs_words:
            target[...] = x
        if conflicts is not None and fill is None:
            _refuse_conflicts(conflicts, start, rows, moduli)
        elif conflicts is not None:
            np.putmask(target, conflicts, np.array(fill, target.dtype))

    size = _systems_per_block(len(moduli), fits_words)
    may_use_threads = fits_words and len(moduli) <= _MOST_MODULI_ON_THREADS
    workers = threads.threads_for(result.size) if may_use_threads else 1
    threads.run_blocks(work, blocks.split(shape, size), workers)
    return result, lcm


def _add_rows(residues: Any, moduli: Any, x: Array, lcms: Array, conflicts: Array) -> None:
    """Does `_add_congruences` for flat rows, in uint64, and marks the systems with no solution.

    Where a value or the lcm does not fit 64 bits, the lcm becomes 0 and the rest means nothing.
    """
    x[...], lcms[...], conflicts[...] = 0, 1, False
    targets = [ffi.from_buffer("uint64_t[]", each) for each in (x, lcms)]
    targets.append(ffi.from_buffer("uint8_t[]", conflicts))

    def readable(row: Array) -> tuple[Any, int]:
        if row.dtype.kind == "O":
            row, misfits = entry.unpack_objects(row)
            lcms[misfits] = 0
        return pointers.readable(row)

    for residue, modulus in zip(residues, moduli, strict=True):
        threads.check_cancelled()
        too_wide = lib.fg_add_congruence(x.size, *readable(residue), *readable(modulus), *targets)
        if too_wide == x.size:
            break


def solve_with_own_moduli(
    residues: Any, moduli: Any, shape: Shape, fill: int | None
) -> tuple[Array, Array]:
    """Solves the systems of a shape, each with its own moduli."""
    results = memory.allocate_several(shape, [UINT64, UINT64, dtypes.BOOL])
    xs, lcms, conflicts = (each.reshape(-1) for each in results)
    # For the systems that the kernel left: their flat positions, their x and their lcms.
    left_over: list[tuple[Array, Array, Array]] = []
    largest = [1]  # the largest lcm of each block

    def work(start: int, index: Index) -> None:
        rows = _block_of(residues, index), _block_of(moduli, index)
        block = slice(start, start + results[0][index].size)
        _add_rows(*rows, xs[block], lcms[block], conflicts[block])
        largest.append(int(lcms[block].max()))
        if not lcms[block].all():
            left = np.flatnonzero(lcms[block] == 0)
            found, own_lcms = zip(
                *map(_solution, *(_systems(each, left) for each in rows)), strict=True
            )
            conflicts[start + left] = [each is None for each in found]
            x = np.array([each or 0 for each in found], OBJECT)
            left_over.append((start + left, x, np.array(own_lcms, OBJECT)))
            largest.append(max(own_lcms))
        if fill is None:
            _refuse_conflicts(conflicts[block], start, residues, moduli)

    size = max(1, _RESIDUES_PER_BLOCK // max(2, len(moduli)))
    threads.run_blocks(work, blocks.split(shape, size), threads.threads_for(xs.size))
    dtype = dtypes.holding(min(fill or 0, 0), max(fill or 0, *largest))
    xs, lcms = (each.astype(OBJECT) if dtype == OBJECT else each.view(dtype) for each in (xs, lcms))
    for positions, x, lcm in left_over:
        xs[positions], lcms[positions] = x, lcm
    if fill is not None:
        np.putmask(xs, conflicts, np.array(fill, dtype))
    return xs.reshape(shape), lcms.reshape(shape)
