"""xarray: broadcasting by dimension name, with the alignment of its own arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import xarray as xr

if TYPE_CHECKING:
    from .._gcd import Fold


def elementwise(function: Callable[..., Any], values: Sequence[Any], outputs: int) -> Any:
    join = xr.get_options()["arithmetic_join"]
    return xr.apply_ufunc(
        function,
        *values,
        output_core_dims=[()] * outputs,
        join=join,
        dataset_join=join,
        dask="allowed",
    )


def reduce(
    function: Callable[..., Any], array: Any, axes: tuple[int, ...], keepdims: bool, fold: Fold
) -> Any:
    dims = [array.dims[axis] for axis in axes]
    return array.reduce(
        lambda data, axis=None: function(data, axes, False), dims, keepdims=keepdims
    )


def accumulate(function: Callable[..., Any], array: Any, axis: int, fold: Fold) -> Any:
    return xr.apply_ufunc(function, array, dask="allowed")
