"""Writes the LLVM code of one call in a user's compiled function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from numba import types
from numba.core import cgutils

from ._machine import WORD, call_c
from ._tables import table_address


def plain_type(kind: Any) -> Any:
    """Returns the type of the number in a constant, in an Optional or in a member of an IntEnum."""
    if isinstance(kind, types.Optional):
        return plain_type(kind.type)
    return types.unliteral(kind.dtype if isinstance(kind, types.IntEnumMember) else kind)


def is_integer(kind: Any) -> bool:
    return isinstance(plain_type(kind), (types.Integer, types.Boolean))


def overflow_message(result_type: Any) -> str:
    remedy = "outside @njit, fastgcd answers ints of any size"
    if result_type.bitwidth < 64:
        remedy = f"convert the operands to {'int64' if result_type.signed else 'uint64'}"
    return f"the result does not fit {result_type}; {remedy}"


class Site:
    """One call in a user's function: its operands, and the LLVM builder that writes its code.

    A word is the LLVM value of a uint64.
    """

    def __init__(self, context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> None:
        self.context, self.builder = context, builder
        self.result_type = signature.return_type
        self.types, self.values = signature.args, values

    def on(self, kind: Any, value: Any) -> Site:
        """Makes a site whose only operand is this value, such as an element of an operand."""
        return Site(self.context, self.builder, self.result_type(kind), [value])

    def has_optional(self) -> bool:
        return any(isinstance(kind, types.Optional) for kind in self.types)

    def table(self) -> Any:
        """Gives the address of the fg_table of the first operand, which is a Tables."""
        return table_address(self.context, self.builder, self.values[0])

    def _is_none(self, position: int) -> Any:
        kind = self.types[position]
        if not isinstance(kind, types.Optional):
            return cgutils.false_bit
        optional = self.context.make_helper(self.builder, kind, self.values[position])
        return self.builder.not_(optional.valid)

    def _present(self, position: int) -> Site:
        """Makes a site for the number in an operand, which is arbitrary if the operand is None."""
        kind, value = self.types[position], self.values[position]
        if isinstance(kind, types.Optional):
            kind, value = kind.type, self.context.make_helper(self.builder, kind, value).data
        return self.on(kind, value)

    def _number(self, position: int) -> Any:
        """Gives an integer operand in its plain type. Raises if it is None."""
        kind = self.types[position]
        if isinstance(kind, types.Optional):
            message = "an operand must be an integer, not None; test it with `is not None` first"
            self.raise_if(self._is_none(position), TypeError, message)
        return self.context.cast(self.builder, self.values[position], kind, plain_type(kind))

    def bits(self, position: int) -> Any:
        """Gives an integer operand as a word, in two's complement."""
        plain = plain_type(self.types[position])
        return self.context.cast(self.builder, self._number(position), plain, types.uint64)

    def is_negative(self, position: int) -> Any:
        if not getattr(plain_type(self.types[position]), "signed", False):
            return cgutils.false_bit
        return cgutils.is_neg_int(self.builder, self._number(position))

    def negated_if(self, condition: Any, word: Any) -> Any:
        return self.builder.select(condition, self.builder.neg(word), word)

    def magnitude(self, position: int) -> Any:
        return self.negated_if(self.is_negative(position), self.bits(position))

    def magnitudes(self) -> list[Any]:
        """Gives the magnitude of each operand that is an integer."""
        return [self.magnitude(i) for i, kind in enumerate(self.types) if is_integer(kind)]

    def fill(self, position: int, is_needed: Any, error: type[Exception], message: str) -> Any:
        """Gives the fill as a word. Raises the error if one is needed, but is omitted or None.

        It also raises if the fill is needed and does not fit the integers of the result.
        """
        if position == len(self.types) or cgutils.is_nonelike(self.types[position]):
            self.raise_if(is_needed, error, message)
            return WORD(0)
        builder, fill = self.builder, self._present(position)
        self.raise_if(builder.and_(is_needed, self._is_none(position)), error, message)
        if getattr(self.result_type, "dtype", self.result_type).signed:
            is_misfit = builder.xor(self.exceeds(fill.bits(0), types.int64), fill.is_negative(0))
            message = "the fill does not fit int64; pass fill=-1"
        else:
            is_misfit = fill.is_negative(0)
            message = "a negative fill does not fit uint64; pass fill=0, or use int64 moduli"
        self.raise_if(builder.and_(is_needed, is_misfit), OverflowError, message)
        return fill.bits(0)

    def call_c(self, name: str, *arguments: Any) -> Any:
        return call_c(self.builder, name, *arguments)

    def call_typed(self, function: Any, kinds: Sequence[Any], values: Sequence[Any]) -> Any:
        """Calls a function that Numba can compile, on values of the given types."""
        typing = self.context.typing_context
        function_type = typing.resolve_value_type(function)
        signature = function_type.get_call_type(typing, tuple(kinds), {})
        return self.context.get_function(function_type, signature)(self.builder, values)

    def call_compiled(self, function: Any, *words: Any) -> Any:
        """Calls a function that Numba can compile, and that takes and returns uint64."""
        return self.call_typed(function, [types.uint64] * len(words), words)

    def raise_if(self, condition: Any, error: type[Exception], message: str) -> None:
        with cgutils.if_unlikely(self.builder, condition):
            self.context.call_conv.return_user_exc(self.builder, error, (message,))

    def exceeds(self, word: Any, integer_type: Any) -> Any:
        return self.builder.icmp_unsigned(">", word, WORD(integer_type.maxval))

    def fitted(self, word: Any, integer_type: Any = None, wrapped: Any = cgutils.false_bit) -> Any:
        """Converts a magnitude to the result's type. Raises if it is too large or has wrapped."""
        integer_type = integer_type or self.result_type
        too_large = self.builder.or_(wrapped, self.exceeds(word, integer_type))
        self.raise_if(too_large, OverflowError, overflow_message(integer_type))
        return self.context.cast(self.builder, word, types.uint64, integer_type)
