"""Plans the calls of solve_diophantine and crt. C solves the equation, or adds one congruence."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError

from .._errors import NoSolutionError
from .._native import lib
from ._calls import Plan, integer_type
from ._machine import WORD
from ._modular import checked_modulus
from ._site import Site, overflow_message

_FILL_REMEDY = "pass fill= to get a placeholder instead"


def _has_status(site: Site, status: Any, wanted: int) -> Any:
    return site.builder.icmp_unsigned("==", status, WORD(wanted))


def _check_fill(fill: Any) -> None:
    if not cgutils.is_nonelike(fill):
        integer_type(fill)


def _emit_solve_diophantine(site: Site) -> Any:
    builder = site.builder
    magnitudes = [site.magnitude(i) for i in range(3)]
    message = "every (x, y) solves 0*x + 0*y = 0; handle this case before the call"
    site.raise_if(cgutils.is_null(builder, reduce(builder.or_, magnitudes)), ValueError, message)
    signs = [builder.select(site.is_negative(i), WORD(1 << i), WORD(0)) for i in range(3)]
    room = cgutils.alloca_once(builder, site.context.get_value_type(site.result_type))
    status = site.call_c("solve_diophantine", *magnitudes, reduce(builder.or_, signs), room)

    is_too_large = _has_status(site, status, lib.FG_TOO_LARGE)
    site.raise_if(is_too_large, OverflowError, overflow_message(types.int64))
    has_none = _has_status(site, status, lib.FG_NO_SOLUTION)
    message = f"a*x + b*y = c has no solution: c is not a multiple of gcd(a, b); {_FILL_REMEDY}"
    fill = site.fill(3, has_none, NoSolutionError, message)
    return builder.select(has_none, cgutils.pack_array(builder, [fill] * 4), builder.load(room))


def solve_diophantine(a: Any, b: Any, c: Any, *, fill: Any = None) -> Plan:
    integer_type(a, b, c)
    _check_fill(fill)
    risk = (
        "solve_diophantine's errors; pass fill=, and check beforehand that the operands are below "
        "2**62 in magnitude and are not all 0"
    )
    return Plan(types.UniTuple(types.int64, 4), _emit_solve_diophantine, risk)


def _element_types(sequence: Any) -> list[Any]:
    """Lists the types in a tuple, a list or a 1-d array, and refuses anything else."""
    if isinstance(sequence, types.BaseTuple):
        return list(sequence.types)
    is_row = isinstance(sequence, types.Array) and sequence.ndim == 1
    if is_row or isinstance(sequence, (types.List, types.ListType)):
        return [sequence.dtype]
    raise TypingError(
        "in compiled code crt solves one system, whose residues and moduli are each a tuple, a "
        f"list or a 1-d array, not {sequence}"
    )


def _elements(site: Site, position: int) -> tuple[Any, Callable[[Any], Site]]:
    """Emits the length of a sequence. Also returns a function that emits a read of one element."""
    kind, sequence = site.types[position], site.values[position]
    if isinstance(kind, types.BaseTuple):
        # A loop needs one type for all members, and only this one holds both int64 and uint64.
        uniform = types.UniTuple(types.Integer("int128"), len(kind))
        kind, sequence = uniform, site.context.cast(site.builder, sequence, kind, uniform)

    def read(index: Any) -> Site:
        element = site.call_typed(operator.getitem, [kind, types.intp], [sequence, index])
        return site.on(kind.dtype, element)

    return site.call_typed(len, [kind], [sequence]), read


def _emit_crt(site: Site) -> Any:
    builder, integer = site.builder, site.result_type.dtype
    (count, residue_at), (length, modulus_at) = _elements(site, 0), _elements(site, 1)
    message = "residues and moduli must have the same length"
    site.raise_if(builder.icmp_signed("!=", count, length), ValueError, message)

    system = cgutils.alloca_once_value(builder, cgutils.pack_array(builder, [WORD(0), WORD(1)]))
    # The loop goes on after a failure, since a bad modulus or the lcm may matter more than that.
    # The greatest status is the one that counts.
    worst = cgutils.alloca_once_value(builder, WORD(lib.FG_SOLVED))
    with cgutils.for_range(builder, count) as loop:
        residue, modulus = residue_at(loop.index), checked_modulus(modulus_at(loop.index), 0)
        sign = builder.zext(residue.is_negative(0), WORD)
        status = site.call_c("add_congruence", system, residue.magnitude(0), sign, modulus)
        with builder.if_then(builder.icmp_unsigned(">", status, builder.load(worst))):
            builder.store(status, worst)

    x, lcm = cgutils.unpack_tuple(builder, builder.load(system))
    status = builder.load(worst)
    lcm = site.fitted(lcm, integer, wrapped=_has_status(site, status, lib.FG_TOO_LARGE))
    has_none = _has_status(site, status, lib.FG_NO_SOLUTION)
    message = f"the system has no solution: two of its congruences disagree; {_FILL_REMEDY}"
    fill = site.fill(2, has_none, NoSolutionError, message)
    return cgutils.pack_array(builder, [builder.select(has_none, fill, x), lcm])


def crt(residues: Any, moduli: Any, *, fill: Any = None) -> Plan:
    integer_type(*_element_types(residues))
    _check_fill(fill)
    risk = (
        "crt's errors; pass fill=, and check beforehand that the lengths agree, that each modulus "
        "is at least 1 and that their lcm fits"
    )
    return Plan(types.UniTuple(integer_type(*_element_types(moduli)), 2), _emit_crt, risk)
