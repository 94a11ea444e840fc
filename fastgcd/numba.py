"""gcd, lcm, exgcd and the table query for use inside @njit functions.

They take two integers. Results are int64, or uint64 if an operand is; one that does not fit raises
OverflowError, except that Numba drops exceptions inside a prange loop. Compiled code calls the
same C functions as the rest of the package.
"""

# Numba compiles the inner functions from their bytecode, and ships no type information.
# mypy: allow-untyped-decorators, allow-subclassing-any

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

import fastgcd

from ._native import ffi, lib

try:
    from llvmlite import binding, ir
    from numba import extending, types
    from numba.core import cgutils
    from numba.core.errors import TypingError
except ModuleNotFoundError as error:
    raise ImportError("fastgcd.numba needs Numba; run `pip install numba`") from error

if TYPE_CHECKING:
    from ._types import Integer

__all__ = ["exgcd", "gcd", "lcm", "table_gcd"]


def gcd(a: Integer, b: Integer) -> int:
    """The greatest common divisor."""
    return fastgcd.gcd(a, b)


def lcm(a: Integer, b: Integer) -> int:
    """The least common multiple."""
    return fastgcd.lcm(a, b)


def exgcd(a: Integer, b: Integer) -> tuple[int, int, int]:
    """(g, x, y) with a*x + b*y == g, as fastgcd.exgcd gives."""
    return fastgcd.exgcd(a, b)


def table_gcd(tables: fastgcd.Tables, a: Integer, b: Integer) -> int:
    """The gcd by the O(1) query. Pass `tables` to the compiled function as an argument."""
    return tables.gcd(a, b)


# By name, not by address, so that functions compiled with cache=True work in the next process.
for _name in ("fg_word_gcd", "fg_word_exgcd", "fg_word_table_gcd"):
    binding.add_symbol(_name, int(ffi.cast("uintptr_t", ffi.addressof(lib, _name))))

_WORD = types.uint64
_word_gcd = types.ExternalFunction("fg_word_gcd", _WORD(_WORD, _WORD))
_word_table_gcd = types.ExternalFunction("fg_word_table_gcd", _WORD(types.uintp, _WORD, _WORD))


@extending.intrinsic
def _word_exgcd(_: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        cofactors = cgutils.alloca_once(builder, word, size=2)
        prototype = ir.FunctionType(word, [word, word, cofactors.type])
        function = cgutils.get_or_insert_function(builder.module, prototype, "fg_word_exgcd")
        g = builder.call(function, [*arguments, cofactors])
        x, y = (builder.load(builder.gep(cofactors, [word(i)])) for i in range(2))
        return context.make_tuple(builder, signature.return_type, [g, x, y])

    return types.Tuple([_WORD, types.int64, types.int64])(_WORD, _WORD), generate


# In compiled code, Tables is a byte array over its fg_table. The array keeps the file mapped.
_BYTES = types.Array(types.uint8, 1, "C")


class _TablesType(types.Type):
    def __init__(self) -> None:
        super().__init__("fastgcd.Tables")


@extending.register_model(_TablesType)
class _TablesModel(extending.models.StructModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, [("table", _BYTES)])


extending.make_attribute_wrapper(_TablesType, "table", "_table")
extending.typeof_impl.register(fastgcd.Tables)(lambda *_: _TablesType())


def _table_bytes(tables: fastgcd.Tables) -> Any:
    return np.frombuffer(ffi.buffer(tables._open_mapping().pointer()), np.uint8)


@extending.unbox(_TablesType)
def _unbox_tables(numba_type: Any, tables: Any, c: Any) -> Any:
    function = c.pyapi.unserialize(c.pyapi.serialize_object(_table_bytes))
    array = c.pyapi.call_function_objargs(function, [tables])
    c.pyapi.decref(function)
    native = cgutils.create_struct_proxy(numba_type)(c.context, c.builder)
    failed = cgutils.is_null(c.builder, array)
    with c.builder.if_then(c.builder.not_(failed)):
        native.table = c.unbox(_BYTES, array).value
        c.pyapi.decref(array)
    return extending.NativeValue(native._getvalue(), is_error=failed)


@extending.register_jitable
def _magnitude(value: Any) -> Any:
    return np.uint64(0) - np.uint64(value) if value < 0 else np.uint64(value)


@extending.register_jitable
def _as_unsigned(value: Any) -> Any:
    return value


@extending.register_jitable
def _as_signed(value: Any) -> Any:
    if np.int64(value) < 0:
        raise OverflowError("the result does not fit int64; make an operand np.uint64")
    return np.int64(value)


def _result_cast(*operands: Any) -> Any:
    if not all(isinstance(each, (types.Integer, types.Boolean)) for each in operands):
        raise TypingError(f"fastgcd.numba takes integers, not {operands}; convert them with int()")
    return _as_unsigned if types.uint64 in map(types.unliteral, operands) else _as_signed


@extending.overload(gcd, strict=False)
def _compile_gcd(a: Any, b: Any) -> Any:
    cast = _result_cast(a, b)
    return lambda a, b: cast(_word_gcd(_magnitude(a), _magnitude(b)))


@extending.overload(table_gcd, strict=False)
def _compile_table_gcd(tables: Any, a: Any, b: Any) -> Any:
    cast = _result_cast(a, b)
    if not isinstance(tables, _TablesType):
        raise TypingError(f"the first argument of table_gcd must be fastgcd.Tables, not {tables}")
    return lambda tables, a, b: cast(
        _word_table_gcd(tables._table.ctypes.data, _magnitude(a), _magnitude(b))
    )


@extending.overload(lcm, strict=False)
def _compile_lcm(a: Any, b: Any) -> Any:
    cast = _result_cast(a, b)

    def compiled(a: Any, b: Any) -> Any:
        x, y = _magnitude(a), _magnitude(b)
        part = x // max(_word_gcd(x, y), np.uint64(1))
        if (part | y) >> np.uint64(32) and part and part * y // part != y:
            raise OverflowError("the lcm does not fit 64 bits; use fastgcd.lcm outside @njit")
        return cast(part * y)

    return compiled


@extending.overload(exgcd, strict=False)
def _compile_exgcd(a: Any, b: Any) -> Any:
    cast = _result_cast(a, b)

    def compiled(a: Any, b: Any) -> Any:
        g, x, y = _word_exgcd(_magnitude(a), _magnitude(b))
        return cast(g), -x if a < 0 else x, -y if b < 0 else y

    return compiled
