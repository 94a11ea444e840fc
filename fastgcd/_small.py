"""Short cuts for NumPy scalars and small arrays, where the general loops are mostly overhead.

Each returns None for anything else, and for an array that fails: the general loops word the error.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._blocks import REPEAT, TYPE_CODES
from ._dtypes import RANGES, requested
from ._native import ffi, lib

if TYPE_CHECKING:
    from ._elementwise import Operation
    from ._gcd import Fold

_LARGEST = 1 << 16
_SCALARS = {int, *(dtype.type for dtype in RANGES)}
_pointer = ffi.from_buffer


def elementwise(operation: Operation, a: Any, b: Any, out: Any, dtype: Any) -> Any:
    array, other = (a, b) if type(a) is np.ndarray else (b, a)
    if type(array) is not np.ndarray:
        are_scalars = type(a) in _SCALARS and type(b) in _SCALARS and out is None and dtype is None
        return operation.exact()(int(a), int(b)) if are_scalars else None
    if (size := array.size) > _LARGEST:
        return None
    shape, chosen = array.shape, array.dtype
    if not (code := TYPE_CODES.get(chosen)):
        return None
    if type(other) is np.ndarray and other.shape == shape:
        repeat = 0
    elif type(other) is int and other in RANGES[chosen]:
        other, repeat = np.array(other, chosen), REPEAT
    elif isinstance(other, np.integer):
        other, repeat = np.asarray(other), REPEAT
    else:
        return None
    if other.dtype is chosen:
        other_code = code | repeat
    elif other.dtype in TYPE_CODES:
        other_code, chosen = TYPE_CODES[other.dtype] | repeat, np.promote_types(chosen, other.dtype)
    else:
        return None
    if out is not None:
        if dtype is not None or type(out) is not np.ndarray or out.shape != shape:
            return None
        chosen = out.dtype
    elif dtype is not None:
        chosen = requested(dtype)
    if not (out_code := TYPE_CODES.get(chosen)) or not (out is None or out.flags.writeable):
        return None
    try:
        first, second = _pointer(array), _pointer(other)
    except ValueError:  # not contiguous
        first, second = _pointer(array.ravel()), _pointer(other.ravel())
    arguments: tuple[Any, ...] = (
        (size, first, code, second, other_code)
        if array is a
        else (size, second, other_code, first, code)
    )
    if operation.outputs > 1:
        results = tuple([np.empty(shape, each) for each in operation.dtypes(chosen)])
        for each in results:
            arguments += (_pointer(each), TYPE_CODES[each.dtype])
        return results if operation.kernel()(*arguments) == size else None
    result = np.empty(shape, chosen)
    if operation.kernel()(*arguments, _pointer(result), out_code) < size:
        return None
    if out is None:
        return result
    out[...] = result  # only now, since `out` may be an input
    return out


def _line_code(a: Any) -> int | None:
    is_line = type(a) is np.ndarray and a.ndim == 1 and 0 < a.size <= _LARGEST
    return TYPE_CODES.get(a.dtype) if is_line else None


def reduce(fold: Fold, a: Any) -> Any:
    if code := _line_code(a):
        running = ffi.new("uint64_t *", fold.identity)
        done = lib.fg_reduce_rows(fold.is_lcm, 1, a.size, _pointer(a.ravel()), code, running)
        if done and running[0] in RANGES[a.dtype]:
            return a.dtype.type(running[0])
    return None


def accumulate(fold: Fold, a: Any) -> Any:
    if code := _line_code(a):
        size, result = a.size, np.empty(a.shape, a.dtype)
        arrays = (_pointer(a.ravel()), code, _pointer(result), code)
        if lib.fg_accumulate(fold.is_lcm, size, 1, 0, size, *arrays) == size:
            return result
    return None
