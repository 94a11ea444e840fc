"""Defines crt, the Chinese remainder theorem. It checks the arguments for `congruences.py`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .._engine import blocks, dtypes, memory, pointers
from .._errors import at_index, brief
from .._inputs.kinds import are_integers, is_single
from .._inputs.labels import Labels
from .._inputs.operands import read_plain_operands
from .._inputs.options import checked_fill
from .._native import c_entry
from . import congruences

if TYPE_CHECKING:
    from typing import TypeAlias

    from .._types import Array, Integer, Shape, Values

    Rows: TypeAlias = Sequence[Array | Sequence[Any] | Integer]


@overload
def crt(  # type: ignore[overload-overlap]
    residues: Sequence[Integer], moduli: Sequence[Integer], *, fill: Integer | None = None
) -> tuple[int, int]: ...
@overload
def crt(
    residues: Rows, moduli: Sequence[Integer], *, fill: Integer | None = None
) -> tuple[Array, int]: ...
@overload
def crt(  # type: ignore[overload-overlap]
    residues: Array, moduli: Sequence[Integer], *, fill: Integer | None = None
) -> tuple[Any, int]: ...
@overload
def crt(residues: Values, moduli: Rows, *, fill: Integer | None = None) -> tuple[Array, Array]: ...
@overload
def crt(residues: Values, moduli: Values, *, fill: Integer | None = None) -> tuple[Any, Any]: ...
@c_entry()
def crt(residues: Any, moduli: Any, *, fill: Integer | None = None) -> tuple[Any, Any]:
    """Returns the least x >= 0 with x == residues[i] modulo each moduli[i], and the moduli's lcm.

    The moduli are at least 1 and need not be coprime. A system with no solution raises
    NoSolutionError, or gets `fill` for its x if that is given.

    Residues of shape (k, n) are n systems, and x is then an array. Moduli of shape (k, n) give each
    system its own, and the lcms are then an array too. The dtype is the first of int64, uint64 and
    object that holds every lcm and `fill`. In a list of rows, ints and arrays broadcast together.

    >>> crt([2, 3, 2], [3, 5, 7])
    (23, 105)
    >>> crt([[1, 1], [3, 2]], [[4, 4], [6, 6]], fill=-1)
    (array([ 9, -1]), array([12, 12]))
    """
    filler = checked_fill(fill)
    residues, moduli = _read(residues, moduli)
    shape = _shape_of_systems(_shape(residues), _shape(moduli))
    # At least one system may have to be held as Python ints, with its moduli.
    memory.require_room(_shape(moduli)[:1], [dtypes.OBJECT] * 2)
    if len(_shape(moduli)) > 1:
        memory.require_room(shape, [dtypes.INT64] * 2)
        _check_moduli(moduli)
        rows = _broadcast(residues, shape), _broadcast(moduli, shape)
        return congruences.solve_with_own_moduli(*rows, shape, filler)
    _check_moduli(moduli)
    shared = pointers.python_ints(moduli)
    if not shape:
        return congruences.solve_one(pointers.python_ints(residues), shared, filler)
    return congruences.solve_with_shared_moduli(residues, shape, shared, filler)


def _is_row(item: Any) -> bool:
    return hasattr(item, "__len__") and not is_single(item) and not isinstance(item, (str, bytes))


def _is_read_by_rows(given: Any) -> bool:
    """Says whether this is a list whose items should each be read alone, and not be stacked.

    That is so if they may differ in shape, or if they are plain arrays, since stacking those can
    take longer than solving.
    """
    if not isinstance(given, (list, tuple)) or not any(map(_is_row, given)):
        return False
    shapes = {getattr(item, "shape", None) if _is_row(item) else () for item in given}
    return len(shapes) > 1 or are_integers(given)


def _read(residues: Any, moduli: Any) -> list[Any]:
    """Reads each as an array, or else as a list of rows that have been broadcast to one shape."""
    both = {"residues": residues, "moduli": moduli}
    by_rows = {name for name, given in both.items() if _is_read_by_rows(given)}
    parts: dict[str, Any] = {}
    for name, given in both.items():
        parts |= _named_rows(name, given) if name in by_rows else {name: given}
    unread = {name: part for name, part in parts.items() if not are_integers([part])}
    parts.update(zip(unread, read_plain_operands(**unread), strict=True))
    arrays = (dtypes.as_arrays([part])[0] for part in parts.values())
    return [
        _aligned(name, given, [*islice(arrays, len(given))]) if name in by_rows else next(arrays)
        for name, given in both.items()
    ]


def _named_rows(name: str, rows: Sequence[Any]) -> dict[str, Any]:
    """Names each row for errors. Rows are matched by position, so their labels must agree."""
    if not are_integers(rows):
        labels = Labels()
        for row in rows:
            labels.check(row, name)
    return {f"row {position} of {name}": row for position, row in enumerate(rows)}


def _aligned(name: str, given: Sequence[Any], rows: list[Array]) -> list[Array]:
    """Broadcasts rows to one shape. One that was given as a nested list must have it already."""
    shapes = list(dict.fromkeys(row.shape for row in rows))
    if len(shapes) == 1:
        return rows
    with suppress(ValueError):
        shape = np.broadcast_shapes(*shapes)
        pairs = zip(given, rows, strict=True)
        if all(row.shape == shape for item, row in pairs if isinstance(item, Sequence)):
            return [np.broadcast_to(row, shape) for row in rows]
    raise ValueError(f"{name} is ragged; give every row the same length, or make it a single int")


def _shape(rows: Any) -> Shape:
    return rows.shape if isinstance(rows, np.ndarray) else (len(rows), *rows[0].shape)


def _shape_of_systems(of_residues: Shape, of_moduli: Shape) -> Shape:
    """Checks that both have a first axis of one length, and broadcasts their other axes."""
    try:
        if of_moduli and of_residues[:1] == of_moduli[:1]:
            return np.broadcast_shapes(of_residues[1:], of_moduli[1:])
    except ValueError:
        pass
    raise ValueError(
        "residues and moduli must each have shape (k,) or (k, n), for n systems of k congruences, "
        f"not {of_residues} and {of_moduli}"
    )


def _broadcast(rows: Any, shape: Shape) -> Any:
    """Gives every row the shape of the systems."""
    if not isinstance(rows, np.ndarray):
        return [np.broadcast_to(row, shape) for row in rows]
    new_axes = tuple(range(1, len(shape) + 2 - rows.ndim))
    return np.broadcast_to(np.expand_dims(rows, new_axes), (len(rows), *shape))


def _check_moduli(moduli: Any) -> None:
    for row, part in enumerate([moduli] if isinstance(moduli, np.ndarray) else moduli):
        if all(block.min() >= 1 for block in blocks.scan(part)):
            continue
        stored = blocks.unrepeated(part)
        place = np.unravel_index(np.argmax(stored < 1), stored.shape)
        flat = row * part.size + int(np.ravel_multi_index(place, part.shape))
        where = at_index(flat, _shape(moduli))
        raise ValueError(f"moduli{where} must be at least 1, not {brief(int(part[place]))}")
