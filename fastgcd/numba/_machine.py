"""Gives compiled code access to fastgcd's C functions and to the raw memory of a table.

A word is a 64-bit LLVM integer. To emit is to write LLVM code, which runs when the user's function
does.
"""

# Numba ships no type information.
# mypy: allow-untyped-decorators

from __future__ import annotations

import sys
import traceback
from collections.abc import Iterator, Sequence
from typing import Any

from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils

from .._native import ffi, lib

WORD = ir.IntType(64)


def publish(name: str, pointer: Any) -> None:
    """Lets compiled code find a C function or variable by name.

    An address in the code would be wrong in the next process, and so would forbid cache=True.
    """
    binding.add_symbol(name, int(ffi.cast("uintptr_t", pointer)))


for _name in dir(lib):
    if _name.startswith("fg_word_"):
        publish(_name, ffi.addressof(lib, _name))


def lowerings() -> Iterator[Any]:
    """Yields Numba's objects that are writing a function's code right now, the innermost first."""
    for frame, _ in traceback.walk_stack(None):
        is_lowering = frame.f_globals.get("__name__") == "numba.core.lowering"
        if is_lowering and frame.f_code.co_name == "lower":
            yield frame.f_locals["self"]


def call_c(builder: Any, name: str, *arguments: Any) -> Any:
    """Emits a call of the C function fg_word_<name>, and gives the word that it returns."""
    # Numba pickles a function's constants with its cached code. So loading that code imports this
    # package first, without which the C function would be missing and the process would crash.
    for lowering in lowerings():
        lowering.env.consts.append(sys.modules[__package__])
    prototype = ir.FunctionType(WORD, [each.type for each in arguments])
    function = cgutils.get_or_insert_function(builder.module, prototype, f"fg_word_{name}")
    function.attributes.add("nounwind")
    if all(each.type == WORD for each in arguments):
        # It has nowhere to write, so the caller may keep its arrays' values in registers.
        function.attributes.add("readonly")
    return builder.call(function, arguments)


def _load(builder: Any, address: Any, offset: Any, bits: int, *, is_invariant: bool) -> Any:
    """Emits a read of an unsigned integer, and gives it as a word.

    LLVM moves an invariant read out of a loop that stores to an array. But it may also delay one
    until after the table has been released, so finish_reads must follow.
    """
    place = builder.gep(builder.inttoptr(address, cgutils.voidptr_t), [offset])
    value = builder.load(builder.bitcast(place, ir.IntType(bits).as_pointer()))
    if is_invariant:
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return builder.zext(value, WORD)


def finish_reads(builder: Any, result: Any) -> None:
    """Emits a use of a query's result, so that its reads come before any later release of memory.

    The use is a volatile store, which LLVM keeps in its place among calls. It goes to a slot on the
    stack, and so does not keep other reads from leaving a loop. llvmlite can write a volatile store
    only as a memset, but the lowest byte of the result already depends on every read.
    """
    byte = ir.IntType(8)
    memset = builder.module.declare_intrinsic("llvm.memset", [cgutils.voidptr_t, WORD])
    slot = cgutils.alloca_once(builder, byte)
    builder.call(memset, [slot, builder.trunc(result, byte), WORD(1), cgutils.true_bit])


def load_field(builder: Any, table: Any, name: str, *, is_invariant: bool = False) -> Any:
    """Emits a read of a field of the fg_table at an address."""
    field = dict(ffi.typeof("fg_table").fields)[name]
    bits = 8 * ffi.sizeof(field.type)
    return _load(builder, table, WORD(field.offset), bits, is_invariant=is_invariant)


@extending.intrinsic
def table_gcd_in_c(_: Any, table: Any, x: Any, y: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, words: Sequence[Any]) -> Any:
        return call_c(builder, "table_gcd", *words)

    return types.uint64(types.uint64, types.uint64, types.uint64), emit


def _section_reader(section: str, bits: int) -> Any:
    @extending.intrinsic
    def read(_: Any, table: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
            start = load_field(builder, values[0], section, is_invariant=True)
            offset = builder.mul(values[1], WORD(bits // 8))
            return _load(builder, start, offset, bits, is_invariant=True)

        return types.int64(types.uint64, types.int64), emit

    return read


def _field_reader(name: str) -> Any:
    @extending.intrinsic
    def read(_: Any, table: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
            return load_field(builder, values[0], name, is_invariant=True)

        return types.int64(types.uint64), emit

    return read


# For the query. Each takes the address of an fg_table, and the last two take an index as well,
# which they do not check. Their reads are invariant.
limit_of, root_of = _field_reader("limit"), _field_reader("root")
factor_entry, triangle_entry = _section_reader("factors", 32), _section_reader("triangle", 16)
