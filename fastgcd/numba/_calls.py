"""Tells Numba how to compile a call of one of fastgcd's functions.

Each function has a planner. It takes the Numba types of the operands, refuses those that it cannot
serve, and returns a Plan. A plan is carried out anew for each call in the user's code. Unlike
one of Numba's overloads, it therefore knows where the call stands, and can warn if Numba would drop
an exception there.
"""

# Numba ships no type information.
# mypy: allow-subclassing-any

from __future__ import annotations

import inspect
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from numba import extending, types
from numba.core.errors import NumbaWarning, TypingError
from numba.core.typing import templates

from ._machine import lowerings
from ._site import Site, is_integer, plain_type

_SILENCING = 'If the call cannot fail, use warnings.filterwarnings("ignore", ".*fastgcd:").'
_NONE_RISK = "the exception for an argument that is None; check beforehand that none is"


class Plan(NamedTuple):
    result_type: Any
    emit: Callable[[Site], Any]  # writes the call's code, and returns its result
    # If these operands can raise: the exception, and how to do without it.
    risk: str | None = None


Planner = Callable[..., Plan]


def integer_type(*operands: Any) -> Any:
    """Returns uint64 if an operand is that, and otherwise int64. Refuses all but integers."""
    given = tuple(map(plain_type, operands))
    if all(map(is_integer, given)):
        return types.uint64 if types.uint64 in given else types.int64
    remedy = ""
    if any(isinstance(each, types.Float) for each in given):
        remedy = (
            ". Write a constant as 10**9, not as 1e9. If a variable is given both signed and "
            "uint64 values, Numba makes it float64, which loses digits. So on uint64, start a "
            "running gcd from np.uint64(0), and a running lcm from np.uint64(1)"
        )
    elif any(isinstance(each, types.Array) for each in given):
        remedy = "; loop over the elements or, for arrays, use gcd and lcm of fastgcd.numpy"
    raise TypingError(f"in compiled code fastgcd takes integers, not {given}{remedy}")


def may_be_below(operand: Any, bound: int) -> bool:
    """Tells whether an operand of this type can be less than the bound. A constant is known."""
    if isinstance(operand, types.Literal):
        return bool(operand.literal_value < bound)
    plain = plain_type(operand)
    return bound > (0 if isinstance(plain, types.Boolean) else plain.minval)


def carry_out(plan: Plan, site: Site) -> Any:
    """Writes the code of one call, and warns if Numba would drop an exception that it raises."""
    risk = plan.risk or (_NONE_RISK if site.has_optional() else None)
    if risk and (place := _place_that_drops_exceptions(site)):
        message = f"fastgcd: {place}, Numba drops {risk}. {_SILENCING}"
        warnings.warn_explicit(message, NumbaWarning, *_line_being_compiled())
    return plan.emit(site)


def _place_that_drops_exceptions(site: Site) -> str | None:
    """Describes the code being compiled if Numba may drop its exceptions, or returns None."""
    if "parfor_gufunc" in site.builder.function.name:
        return "in a parallel loop"
    # Nothing marks a function under @vectorize or @cfunc, but the decorator's module compiles it.
    callers = {frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(None)}
    if "numba.core.ccallback" in callers:
        return "in a @cfunc"
    if "numba.np.ufunc.ufuncbuilder" in callers:
        return "where a @vectorize function is parallel or is called from compiled code"
    return None


def _line_being_compiled() -> tuple[str, int]:
    """Returns the file and the line of the user's call, which only Numba's own frames know."""
    lowering = next(lowerings(), None)
    return (lowering.loc.filename, lowering.loc.line) if lowering else ("<compiled code>", 0)


def _bind(
    planner: Planner, receiver: Sequence[Any], operands: Sequence[Any], keywords: Mapping[str, Any]
) -> inspect.BoundArguments:
    """Matches the arguments of a call to its planner's parameters, or refuses the call."""
    signature = inspect.signature(planner)
    try:
        return signature.bind(*receiver, *operands, **keywords)
    except TypeError as error:
        taken = list(signature.parameters.values())[len(receiver) :]
        bare = [inspect.Parameter(each.name, each.kind) for each in taken]
        remedy = f"in compiled code this call takes {inspect.Signature(bare)}"
        if "fill" in keywords and "fill" not in signature.parameters:
            remedy += ", and only fastgcd.numba.lcm, modinv, crt and solve_diophantine take a fill"
        raise TypingError(f"{error}; {remedy}") from None


def _template(key: Any, planner: Planner) -> Any:
    """Makes the class through which Numba types a call, and registers the code for that call."""
    parameters = list(inspect.signature(planner).parameters.values())

    def plan(operands: Sequence[Any]) -> Plan:
        """Calls the planner with arguments that are in order. The last may be keyword-only."""
        last = parameters[-1]
        if last.kind is last.KEYWORD_ONLY and len(operands) == len(parameters):
            return planner(*operands[:-1], **{last.name: operands[-1]})
        return planner(*operands)

    def generic(self: Any, operands: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        receiver = [self.this] if hasattr(self, "this") else []  # the object, for a method
        bound = _bind(planner, receiver, operands, keywords)
        ordered = [*bound.args, *bound.kwargs.values()]
        given = slice(len(receiver), len(ordered))
        signature = plan(ordered).result_type(*ordered[given])
        if keywords:  # Numba puts the arguments in order by this
            named = [each.replace(kind=each.POSITIONAL_OR_KEYWORD) for each in parameters[given]]
            signature = signature.replace(pysig=inspect.Signature(named))
        return signature.replace(recvr=self.this) if receiver else signature

    def lower(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        return carry_out(plan(signature.args), Site(context, builder, signature, values))

    extending.lower_builtin(key, types.VarArg(types.Any))(lower)
    members = {"key": key, "generic": generic, "prefer_literal": True}
    return type("FastgcdTemplate", (templates.AbstractTemplate,), members)


def register_function(function: Any, planner: Planner) -> Any:
    """Makes a function compile by its planner, and returns the Numba type that it then has."""
    key = getattr(function, "__func__", function)  # Numba cannot key on a bound method
    numba_type = types.Function(_template(key, planner))
    templates.infer_global(function, numba_type)
    return numba_type


def register_attributes(owner: Any, resolve: Callable[[Any, str], Any]) -> None:
    """Gives a Numba type its attributes. resolve(owner, name) returns the type of one, or None."""
    members = {"key": owner, "generic_resolve": staticmethod(resolve)}
    templates.infer_getattr(type("FastgcdAttributes", (templates.AttributeTemplate,), members))


def register_methods(owner: type, planners: Mapping[str, Planner]) -> None:
    """Gives a class of Numba types its methods. Each planner takes the object first."""
    methods = {name: _template(f"{owner.__name__}.{name}", each) for name, each in planners.items()}

    def resolve(receiver: Any, name: str) -> Any:
        return types.BoundFunction(methods[name], receiver) if name in methods else None

    register_attributes(owner, resolve)
