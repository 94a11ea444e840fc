"""Loads the compiled modules and picks the instruction set."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from inspect import CO_VARARGS, cleandoc, unwrap  # NumPy has loaded it already
from typing import TYPE_CHECKING, Any, TypeVar

try:
    import fastgcd._core as core
except ModuleNotFoundError as error:
    if error.name != "fastgcd._core":
        raise
    raise ImportError(
        f"fastgcd's C core is not built in {os.path.dirname(__file__)}. In the checkout, run "
        "scripts/quickstart or `pip install -e .`. If you have installed fastgcd already, start "
        "Python outside the checkout."
    ) from None

# This comes after the check above, because it needs NumPy, which an unbuilt checkout may lack.
from ._errors import bad_setting

# isort: split
# The core imports this from C, where a tool that freezes programs, such as PyInstaller, cannot
# see it.
import _cffi_backend  # noqa: F401

__all__ = ["entry", "ffi", "lib"]  # without this, type checkers take an import for private

Function = TypeVar("Function", bound=Callable[..., Any])


def load_module(name: str) -> Any:
    """Loads another extension module from the shared library that holds fastgcd._core.

    The modules are linked into one file, so that they share one copy of the kernels.
    """
    loader = ExtensionFileLoader(name, core.__file__)
    module = loader.create_module(ModuleSpec(loader.name, loader, origin=loader.path))
    sys.modules[loader.name] = module
    return module


ffi, lib = core.ffi, core.lib
if TYPE_CHECKING:
    import fastgcd._entry as entry
else:
    entry = load_module("fastgcd._entry")


def isa() -> str:
    """Returns the instruction set in use: "avx512", "avx2", "neon" or "portable"."""
    return str(ffi.string(lib.fg_isa()), "ascii")


def available_isas() -> list[str]:
    """Lists the instruction sets that this CPU can run, best first."""
    names: list[str] = []
    while name := lib.fg_available_isa(len(names)):
        names.append(str(ffi.string(name), "ascii"))
    return names


def use_isa(name: str) -> None:
    if not lib.fg_use_isa(os.fsencode(name.lower())):
        raise bad_setting(
            f"FASTGCD_ISA={name} is not an instruction set of this CPU; unset it or choose from "
            + ", ".join(available_isas())
        )


def parameters_of(function: Any) -> str:
    """Formats a function's parameters, for the signature in a builtin's docstring.

    inspect.signature could do this, but it would make importing the package slower.
    """
    function = unwrap(function)
    code, keywords = function.__code__, function.__kwdefaults__ or {}
    names = [
        "$self, /" if each == "self" else each for each in code.co_varnames[: code.co_argcount]
    ]
    for back, default in enumerate(reversed(function.__defaults__ or ()), 1):
        names[-back] += f"={default!r}"
    if code.co_flags & CO_VARARGS:
        names.append("*" + code.co_varnames[code.co_argcount + code.co_kwonlyargcount])
    elif keywords:
        names.append("*")
    return ", ".join(names + [f"{name}={default!r}" for name, default in keywords.items()])


def c_entry(
    big: Callable[..., Any] | None = None, owner: type | None = None
) -> Callable[[Function], Function]:
    """Makes a decorator that puts the C entry of the same name in front of a Python function.

    With `owner`, the function is a method of that class. The entry answers small and simple calls
    itself. It passes a call on two ints that are too large for it to `big`, and any other call to
    the decorated function.
    """

    def wrap(general: Function) -> Function:
        signature = f"{general.__name__}({parameters_of(general)})"
        doc = f"{signature}\n--\n\n{cleandoc(general.__doc__ or '')}"
        return entry.put_in_front(general.__name__, doc.encode(), big, general, owner)

    return wrap


use_isa(os.environ.get("FASTGCD_ISA", "").strip() or available_isas()[0])
