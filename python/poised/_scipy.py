"""Lets SciPy call poised as a method. This module does not import SciPy, which is optional."""

import inspect
from typing import Any

from poised._result import Result

# The functions of `scipy.optimize` that call a user's method: `minimize` itself, and the one of
# `differential_evolution` that polishes. They reach a user's other functions only through wrappers.
_CALLERS = ("minimize", "solve")


def is_calling() -> bool:
    """Whether SciPy called the function that asks, as a method, perhaps through a user's wrapper.

    The arguments cannot show it, since `differential_evolution` passes only what anyone might. A
    run nested in an objective or a callback is a direct call.
    """
    stack = inspect.currentframe()
    frame = stack.f_back.f_back if stack and stack.f_back else None
    del stack  # a frame that refers to itself would keep its callers' variables alive
    while frame:
        module = str(frame.f_globals.get("__name__"))
        if module.startswith(("scipy.", "poised.")):
            return module.startswith("scipy.optimize.") and frame.f_code.co_name in _CALLERS
        frame = frame.f_back
    return False


def rejoin(fun: Any, jac: Any) -> tuple[Any, Any]:
    """Undoes SciPy's split of a function with `jac=True` into two.

    The two share a memory of one point, so on threads they would repeat calls and mix up points.
    """
    is_split = type(fun).__name__ == "MemoizeJac" and jac == fun.derivative
    return (fun.fun, True) if is_split else (fun, jac)


def result_type() -> type[Result]:
    """A `Result` that is SciPy's `OptimizeResult` too, or a plain one without SciPy."""
    try:
        from poised._scipy_result import SciPyResult
    except ImportError:
        return Result
    return SciPyResult


def unpickle(fields: dict[str, Any]) -> Result:
    """Pickles name this function, so it must keep its name and its module."""
    return result_type()(fields)
