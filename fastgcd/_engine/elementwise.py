"""Runs an element-wise operation on any mix of ints and arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import Misfit, at_index, brief, listed, make_error, operand_changed, with_context
from .._native import entry
from . import blocks, dtypes, memory, pointers, threads
from .ranges import LongRange, is_array

if TYPE_CHECKING:
    from .._types import Array, DType, Index, Operand, Shape


class Operation:
    """One element-wise function. Instances are picklable, so that Dask can ship them."""

    name: str
    arguments: tuple[str, ...] = ("a", "b")
    outputs = 1
    outputs_with_unit = 0  # how many of the first outputs are in the unit of the operands
    remedy = "pass dtype={}"
    integers_only = True  # False if it also takes Fractions and durations
    has_c_entry = False  # whether the C entry of this name computes the same

    def exact(self) -> Callable[..., Any]:
        """Returns the function on Python ints. It defines results and all errors but overflow."""
        raise NotImplementedError

    def kernel(self) -> Callable[..., int]:
        """Gives the C function. It takes a count, then a pointer and a type for each array."""
        raise NotImplementedError

    def dtypes(self, chosen: DType) -> tuple[DType, ...]:
        """Gives the dtype of each output."""
        return (chosen,) * self.outputs

    def choose_dtype(self, arrays: Sequence[Array]) -> DType:
        return dtypes.promote(array.dtype for array in arrays)

    def argument_name(self, position: int) -> str:
        return self.arguments[position]

    def run_block(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> int:
        """Runs the kernel. Returns the first element that failed, or the block's size."""
        arguments = [part for block in inputs for part in pointers.readable(block)]
        arguments += [part for block in outputs for part in pointers.writable(block)]
        return self.kernel()(outputs[0].size, *arguments)

    def on_arrays(self, arrays: Sequence[Array], dtype: DType | None, out: Array | None) -> Any:
        results = _evaluate(self, arrays, self.dtypes(dtype or self.choose_dtype(arrays)), out)
        return results[0] if self.outputs == 1 else tuple(results)

    def __call__(
        self, *operands: Operand, out: Array | None = None, dtype: DType | None = None
    ) -> Any:
        """Computes on checked operands. With `out`, which must be writable, its dtype is used."""
        if out is not None:
            return self.on_arrays(dtypes.as_arrays(operands), dtypes.native(out.dtype), out)
        if any(map(is_array, operands)):
            return self.on_arrays(dtypes.as_arrays(operands), dtype, None)
        ints = list(map(int, operands))
        result = self.exact()(*ints)
        if dtype is not None:
            check_fit(self, ints, result, dtype)
        return result


def overlaps(out: Array, arrays: Sequence[Array]) -> bool:
    stored = [each for each in arrays if isinstance(each, np.ndarray)]
    try:
        return any(np.shares_memory(out, array, max_work=1000) for array in stored)  # type: ignore[arg-type, unused-ignore]
    except np.exceptions.TooHardError:
        return True


def result_shape(arrays: Sequence[Array], out: Array | None) -> Shape:
    shapes = [array.shape for array in arrays]
    try:
        shape = shapes[0] if len(set(shapes)) == 1 else np.broadcast_shapes(*shapes)
    except ValueError as error:
        given = " and ".join(map(str, dict.fromkeys(shapes)))
        raise ValueError(f"operands of shapes {given} do not broadcast: {error}") from None
    if out is None:
        return shape
    if len(shape) > out.ndim or any(
        size not in (1, room) for size, room in zip(shape[::-1], out.shape[::-1], strict=False)
    ):
        raise ValueError(f"out has shape {out.shape}, but the result needs shape {shape}")
    return out.shape


def _broadcast(array: Any, shape: Shape) -> Any:
    if array.shape == shape:
        return array
    if type(array) is LongRange:
        return LongRange(array.values, shape)
    return np.broadcast_to(array, shape)


def _evaluate(
    operation: Operation, arrays: Sequence[Array], types: Sequence[DType], out: Array | None
) -> list[Array]:
    shape = result_shape(arrays, out)
    locate = partial(at_index, shape=shape)
    if out is not None and not overlaps(out, arrays):
        _fill(operation, arrays, [np.asarray(out)], types, locate)
        return [out]
    results = memory.allocate_several(shape, types)
    _fill(operation, arrays, results, types, locate)
    if out is None:
        return results
    out[...] = results[0]  # only now, so that a call that raises leaves its inputs alone
    return [out]


def fill_chosen(operation: Operation, arrays: Sequence[Array], out: Array, where: Array) -> None:
    """Writes results to `out` where `where` is true. No other element causes an error."""
    shape, dtype = out.shape, dtypes.native(out.dtype)
    inputs = [_broadcast(each, shape) if each.ndim else each for each in arrays]
    # A call that raises must leave its inputs alone.
    result = out.copy() if overlaps(out, [where, *arrays]) else out

    def compute(parts: list[Array], size: Shape, position: Callable[[int], int]) -> Array:
        """Computes some elements. `position(i)` is the flat position of the i-th in `out`."""
        found = memory.temporary(size, dtype)
        _fill(operation, parts, [found], [dtype], lambda i: at_index(position(i), shape))
        return found

    def work(start: int, index: Index) -> None:
        parts = [each[index] if each.ndim else each for each in inputs]
        target, is_chosen = result[index], where[index]
        # If most elements are chosen, it is faster to compute them all than to gather those. An
        # overflow may then come from one that is not chosen, so it is left to the second way.
        if np.count_nonzero(is_chosen) > target.size * 3 // 4:
            with suppress(OverflowError):
                found = compute(parts, target.shape, lambda i: start + i)
                np.copyto(target, found, where=is_chosen)
                return
        chosen = np.flatnonzero(is_chosen)
        parts = [each.take(chosen) if each.ndim else each for each in parts]
        found = compute(parts, chosen.shape, lambda i: start + chosen[i])
        target.put(chosen, found)

    workers = threads.threads_for(out.size)
    threads.run_blocks(work, blocks.split(shape, blocks.copied_block(workers)), workers)
    if result is not out:
        out[...] = result


def _fill(
    operation: Operation,
    arrays: Sequence[Array],
    results: list[Array],
    types: Sequence[DType],
    locate: Callable[[int], str],
) -> None:
    """Computes every element of the results. `locate` words a flat position for an error."""
    shape = results[0].shape
    inputs = [_broadcast(each, shape) for each in arrays]

    def in_python(start: int, parts: Sequence[Array], targets: Sequence[Array], at: Any) -> None:
        """Computes the elements `at` of a flat block on Python ints, or raises the first error."""
        columns = [pointers.python_ints(each[at]) for each in parts]
        try:
            answers = list(map(operation.exact(), *columns))
            outputs = [answers] if operation.outputs == 1 else zip(*answers, strict=True)
            for target, dtype, output in zip(targets, types, outputs, strict=True):
                if dtype.kind != "O" and not (
                    dtypes.fits(min(output), dtype) and dtypes.fits(max(output), dtype)
                ):
                    raise OverflowError
                target[at] = np.fromiter(output, dtype, len(output))
            return
        except (ArithmeticError, ValueError):
            pass
        offsets = np.arange(parts[0].size)[at].tolist()
        for offset, operands in zip(offsets, zip(*columns, strict=True), strict=True):
            _raise_if_failing(operation, operands, types, locate(start + offset))
        raise operand_changed()

    def with_objects(start: int, index: Index) -> None:
        """Computes a block of objects: in the kernel if they fit int64, and otherwise in Python."""
        parts = [each[index].reshape(-1) for each in inputs]
        unpacked = [entry.unpack_objects(x) if x.dtype.kind == "O" else (x, False) for x in parts]
        left = np.zeros(parts[0].size, bool)
        for _, misfits in unpacked:
            left |= misfits
        staged = [np.empty(left.size, dtypes.INT64 if x.kind == "O" else x) for x in types]
        if left.all():
            staged = [np.empty(left.size, dtype) for dtype in types]
        else:
            left[operation.run_block([int64s for int64s, _ in unpacked], staged) :] = True
        if (count := int(np.count_nonzero(left))) > 0:
            staged = [x.astype(dtype, copy=False) for x, dtype in zip(staged, types, strict=True)]
            for _, (step,) in blocks.split((count,), blocks.OBJECT_BLOCK):
                at = step if count == left.size else np.flatnonzero(left)[step]
                in_python(start, parts, staged, at)
        for result, block in zip(results, staged, strict=True):
            result[index] = block.reshape(result[index].shape)

    def in_c(start: int, index: Index) -> None:
        parts, targets = [each[index] for each in inputs], [each[index] for each in results]
        staged = [
            target if pointers.is_direct_target(target) else memory.temporary(target.shape, dtype)
            for target, dtype in zip(targets, types, strict=True)
        ]
        answered = operation.run_block(parts, staged)
        if answered < staged[0].size:
            operands = [int(block.flat[answered]) for block in parts]
            _raise_if_failing(operation, operands, types, locate(start + answered))
            raise operand_changed()
        for target, block in zip(targets, staged, strict=True):
            if target is not block:
                target[...] = block

    if any(array.dtype.kind == "O" for array in inputs + results):
        threads.run_blocks(with_objects, blocks.split(shape, blocks.UNPACKED_BLOCK), 1)
        return
    workers = threads.threads_for(results[0].size)
    size = _block_size(operation, inputs, results, workers)
    threads.run_blocks(in_c, blocks.split(shape, size), workers)


def _block_size(
    operation: Operation, inputs: list[Array], results: list[Array], workers: int
) -> int:
    """Chooses long blocks if the kernel can use the arrays in place, and otherwise short ones."""
    stored = [each for each in inputs if isinstance(each, np.ndarray)]
    direct = len(inputs) <= len(operation.arguments)
    direct = direct and all(map(pointers.is_direct_target, results))
    direct = direct and all(
        pointers.is_direct(each) or pointers.is_repeated(each) for each in stored
    )
    if not direct:
        return blocks.copied_block(workers)
    size = blocks.direct_block(results[0].size, workers)
    ranges = len(inputs) - len(stored)
    return min(size, blocks.VALUES_OF_RANGES // (ranges * workers)) if ranges else size


def _raise_if_failing(
    operation: Operation, operands: Sequence[int], types: Sequence[DType], where: str
) -> None:
    try:
        result = operation.exact()(*operands)
    except (ArithmeticError, ValueError) as error:
        raise with_context(f"{operation.name}{where}", error) from None
    _check_fit(operation, operands, result, types, where)


def check_fit(operation: Operation, operands: Sequence[Any], result: Any, chosen: DType) -> None:
    _check_fit(operation, operands, result, operation.dtypes(chosen), "")


def _check_fit(
    operation: Operation, operands: Sequence[Any], result: Any, types: Sequence[DType], where: str
) -> None:
    parts = result if isinstance(result, tuple) else (result,)
    for part, dtype in zip(parts, types, strict=True):
        if not dtypes.fits(part, dtype):
            enough = dtypes.wider(
                types[0], lambda each: all(map(dtypes.fits, parts, operation.dtypes(each)))
            )
            value = f"({listed(parts)})" if isinstance(result, tuple) else brief(result)
            given = f"({listed(operands)})"
            misfit = Misfit(value, dtype, enough, operation.name, given, where, operation.remedy)
            raise make_error(OverflowError, misfit)
