"""Unwraps any input until only integers are left for the engine, and wraps the result again.

There is one dispatcher for each shape of call: `apply` for element-wise functions, `reduce` and
`reduceat` for reductions, and `scan` for accumulations and `primitive`. Each checks its options and
makes a `Call` object. It then finds the outermost kind of wrapping among the operands, such as
xarray, pandas or a mask. The adapter for that kind, a `for_*` module, removes the wrapping, passes
what is inside to `down`, and wraps the result. `down` repeats this for the next kind.
"""

from .dispatch import apply, reduce, reduceat, scan
from .extended import extended_gcd

__all__ = ["apply", "extended_gcd", "reduce", "reduceat", "scan"]
