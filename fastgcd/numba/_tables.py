"""Gives compiled code a table: one that is passed as an argument, or the package's own."""

# Numba ships no type information.
# mypy: allow-untyped-decorators, allow-subclassing-any

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.typing.typeof import Purpose

import fastgcd

from .._functions.primes import _cached_tables
from .._native import ffi
from ._machine import WORD, load_field, publish

# In compiled code, Tables is a byte array over its fg_table. The array keeps the file mapped.
_BYTES = types.Array(types.uint8, 1, "C")


class TablesType(types.Type):
    def __init__(self) -> None:
        super().__init__("fastgcd.Tables")


@extending.register_model(TablesType)
class _TablesModel(extending.models.StructModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, [("table", _BYTES)])


def type_of_tables(_: fastgcd.Tables, use: Any) -> TablesType:
    if use.purpose == Purpose.constant:
        raise TypingError(
            "a global Tables cannot be compiled in, so pass it to the function as an argument"
        )
    return TablesType()


@extending.lower_getattr(TablesType, "limit")
def _emit_limit(context: Any, builder: Any, _: Any, tables: Any) -> Any:
    return load_field(builder, table_address(context, builder, tables), "limit")


def table_bytes(tables: fastgcd.Tables) -> Any:
    return np.frombuffer(ffi.buffer(tables._open_mapping().pointer()), np.uint8)


def call_python(python: Any, function: Any, *arguments: Any) -> Any:
    """Emits a call of a Python function. It is found by name, so the code can be cached."""
    found = python.unserialize(python.serialize_object(function))
    result = python.call_function_objargs(found, arguments)
    python.decref(found)
    return result


@extending.unbox(TablesType)
def _unbox_tables(numba_type: Any, tables: Any, c: Any) -> Any:
    array = call_python(c.pyapi, table_bytes, tables)
    native = cgutils.create_struct_proxy(numba_type)(c.context, c.builder)
    failed = cgutils.is_null(c.builder, array)
    with c.builder.if_then(c.builder.not_(failed)):
        native.table = c.unbox(_BYTES, array).value
        c.pyapi.decref(array)
    return extending.NativeValue(native._getvalue(), is_error=failed)


def table_address(context: Any, builder: Any, tables: Any) -> Any:
    """Emits the address of the fg_table in a Tables argument."""
    native = cgutils.create_struct_proxy(TablesType())(context, builder, value=tables)
    array = context.make_array(_BYTES)(context, builder, native.table)
    return builder.ptrtoint(array.data, WORD)


# The package's table is NULL until the first lookup that runs. Compiled code keeps no reference to
# it, so every table that has stood here stays mapped for as long as the process lives.
_package_table = ffi.new("fg_table **")
_kept_mapped: list[Any] = []
publish("fg_package_table", _package_table)


def map_package_table() -> None:
    table = _cached_tables._open_mapping().pointer()
    _kept_mapped.append(table)
    _package_table[0] = table


def package_table_address(context: Any, builder: Any) -> Any:
    """Emits the address of the package's fg_table, and the code that maps it on first use."""
    variable = builder.module.globals.get("fg_package_table")
    if variable is None:
        variable = ir.GlobalVariable(builder.module, WORD, "fg_package_table")
    is_unmapped = cgutils.is_null(builder, builder.load_atomic(variable, "unordered", 8))
    with cgutils.if_unlikely(builder, is_unmapped):
        python = context.get_python_api(builder)
        gil = python.gil_ensure()  # the caller may be a nogil function or a parallel loop
        result = call_python(python, map_package_table)
        python.decref(result)
        python.gil_release(gil)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            context.call_conv.return_exc(builder)
    return builder.load_atomic(variable, "unordered", 8)
