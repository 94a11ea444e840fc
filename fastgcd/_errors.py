"""The exception classes, and wording that several errors share."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

import numpy as np


class TableError(ValueError):
    """A file is not a whole table that this release can read."""


class NotInvertibleError(ValueError):
    """A value shares a factor with the modulus."""


class NoSolutionError(ValueError):
    """An equation or a system of congruences has no integer solution."""


def brief(value: int) -> str:
    """Python refuses to print very long ints, and nobody would read them."""
    if value.bit_length() <= 256:
        return str(value)
    return f"<{'negative ' * (value < 0)}{value.bit_length()}-bit integer>"


def listed(values: Sequence[int], most: int = 8) -> str:
    return ", ".join([*map(brief, values[:most]), *["..."] * (len(values) > most)])


def at_index(flat: int, shape: tuple[int, ...]) -> str:
    if not shape:
        return ""
    index = tuple(map(int, np.unravel_index(flat, shape)))
    return f" at index {index[0] if len(index) == 1 else index}"


def byte_size(size: int) -> str:
    if size >= 10**21:
        return f"over 2**{size.bit_length() - 1} bytes"
    power = (len(str(size)) - 1) // 3
    return f"{size / 1000**power:.1f} {' kMGTPE'[power]}B" if power else f"{size} bytes"


def operand_changed() -> RuntimeError:
    """For an element that a kernel refused and that is fine when read again."""
    return RuntimeError("an operand changed during the call; do not write to it from elsewhere")


def bad_setting(message: str) -> BaseException:
    """The environment is read on import, before the command line can catch anything."""
    launcher = sys.orig_argv[: len(sys.orig_argv) - len(sys.argv) + 1]
    if launcher and os.path.basename(launcher[-1]) == "fastgcd":
        return SystemExit(f"fastgcd: {message}")
    return ValueError(message)
