from collections.abc import Callable
from typing import Any, TypeVar

from ._types import Array

_Function = TypeVar("_Function")

class MappedTable:
    def _attach(self, table: bytes = ..., owner: object = ..., /) -> None: ...

class FoldFunction:
    def __init__(self, builtin: Callable[..., Any], is_lcm: bool, /) -> None: ...

def put_in_front(
    name: str, doc: bytes, big: Callable[..., Any] | None, general: _Function, owner: type | None, /
) -> _Function: ...

# What the entry of the function `name` answers by itself, or NotImplemented if it declines.
def attempt(name: str, /, *values: Any, **options: Any) -> Any: ...

# Returns its argument. In a free-threaded Python, threads then call that without contending for its
# reference count, and only the garbage collector frees it.
def shared(function: _Function, /) -> _Function: ...

# These are math.gcd, math.lcm and gmpy2.gcdext on ints of any size.
def gcd_of_ints(*values: int) -> int: ...
def lcm_of_ints(*values: int) -> int: ...
def exgcd_of_ints(a: int, b: int, /) -> tuple[int, int, int]: ...

# Sets the function that is offered very long ints first. long_ints.h describes it.
def offer_long_ints_to(function: Callable[[str, int, int], Any], /) -> None: ...

# Fills an int64 array from a nested list of its shape, modulo 2**64. Returns the type code of the
# list's dtype, or 0 if the list holds anything else than integers, or needs objects.
def unpack_list(values: Any, room: Array, /) -> int: ...

# These two take a flat object array. The second gives its values as int64, and
# a mask of those that do not fit, which read as 1.
def holds_ints(objects: Array, /) -> bool: ...
def unpack_objects(objects: Array, /) -> tuple[Array, Array]: ...
