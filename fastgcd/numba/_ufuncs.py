"""Teaches Numba the ufuncs of fastgcd.numpy. Only this needs Numba's private table of ufuncs."""

# Numba ships no type information.
# mypy: allow-subclassing-any

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numba import extending, types
from numba.core.errors import NumbaWarning
from numba.core.typing import templates

from ._calls import Plan, carry_out, register_function
from ._gcds import PairGcd, gcd_in_c, plan_gcd, plan_lcm
from ._refusals import refusing
from ._site import Site

# No import here may go under `with no_fork`: a thread in Tables._numba_type_ holds that lock while
# it waits for this package.
try:
    from ..numpy import gcd, lcm
except ImportError:  # then nobody can call them
    _PLANS = {}
else:
    _PLANS = {gcd: plan_gcd, lcm: plan_lcm}
with suppress(ImportError):  # then _register_loops fails, and the ufuncs are refused
    from numba.core.typing import npydecl
    from numba.np import npyimpl, ufunc_db

_REMEDY = "call fastgcd.gcd and fastgcd.lcm on each element instead"


def register() -> None:
    """Registers both ufuncs. Every Numba program runs this, so a failure must harm them alone."""
    for ufunc, plan in _PLANS.items():
        try:
            _register_loops(ufunc, plan)
        except Exception:
            name = f"with this version of Numba, fastgcd.numpy.{ufunc.__name__}"
            register_function(ufunc, refusing(name, _REMEDY))
            if _is_in_numpys_place(ufunc):  # Numba may have given it the loops of NumPy's
                warnings.warn(f"{name} may wrap; {_REMEDY}", NumbaWarning, stacklevel=1)


def _is_in_numpys_place(ufunc: np.ufunc) -> bool:
    return getattr(np, ufunc.__name__) is ufunc


def _numbas_gcd(site: Site, a: Any, b: Any) -> Any:
    return site.call_compiled(math.gcd, a, b)


def _register_loops(ufunc: np.ufunc, plan: Callable[[Any, PairGcd], Plan]) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        # A function that says np.lcm may be cached now, and loaded when fastgcd is gone. So its
        # code must not call ours.
        pair_gcd = _numbas_gcd if _is_in_numpys_place(ufunc) else gcd_in_c
        site = Site(context, builder, signature, values)
        return carry_out(plan(signature.return_type, pair_gcd), site)

    class UfuncTyping(npydecl.Numpy_rules_ufunc):
        key = ufunc

    # Where the ufunc stood in NumPy's place as Numba loaded, this replaces loops that wrap.
    ufunc_db._ufunc_db[ufunc] = {loop: lower for loop in ufunc.types if "O" not in loop}
    kernel = npyimpl._ufunc_db_function(ufunc)
    npyimpl.register_ufunc_kernel(ufunc, kernel, extending.lower_builtin)
    templates.infer_global(ufunc, types.Function(UfuncTyping))
