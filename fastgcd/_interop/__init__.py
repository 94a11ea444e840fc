"""Finds the adapter for another library's array. No library is imported until one shows up.

An adapter unwraps its arrays, calls `function` on what is inside, and wraps the result:

    elementwise(function, values, outputs)
    reduce(function, array, axes, keepdims, fold)    with function(array, axes, keepdims)
    accumulate(function, array, axis, fold)          with function(array)
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

# Outermost first: xarray may wrap Dask, whose chunks may be masked arrays.
_LIBRARIES = (
    ("xarray", ("DataArray", "Dataset", "Variable"), "for_xarray"),
    ("dask.array", ("Array",), "for_dask"),
    ("pandas", ("Series", "DataFrame", "Index"), "for_pandas"),
    ("pandas.arrays", ("IntegerArray", "BooleanArray", "ArrowExtensionArray"), "for_pandas"),
    ("numpy.ma", ("MaskedArray",), "for_masked"),
)
_PLAIN = frozenset({int, np.ndarray, list, tuple, range})


def library_of(values: Sequence[Any]) -> Any:
    """The adapter module that should take these values, or None."""
    others = [
        each for each in values if type(each) not in _PLAIN and not isinstance(each, np.generic)
    ]
    if others:
        for library, classes, adapter in _LIBRARIES:
            module = sys.modules.get(library)
            known = tuple(getattr(module, name, ()) for name in classes)
            if any(isinstance(each, known) for each in others):
                return import_module(f"{__name__}.{adapter}")
    return None


def each_output(wrap: Any, result: Any) -> Any:
    return tuple(map(wrap, result)) if isinstance(result, tuple) else wrap(result)
