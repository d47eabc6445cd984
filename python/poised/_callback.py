"""Callbacks, in the forms of SciPy's `minimize`."""

import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

from poised._arrays import Array
from poised._result import Result

# Takes the best x, its fun and maxcv, and nfev. Returns whether to stop.
Reporter: TypeAlias = Callable[[Array, float, float, int], bool]


def read_callback(callback: Callable[..., Any] | None) -> Reporter | None:
    if callback is None:
        return None
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    parameters = _parameters(callback)
    wants_result = [parameter.name for parameter in parameters] == ["intermediate_result"]
    wants_both = sum(map(_is_required_positional, parameters)) == 2

    def report(x: Array, fun: float, maxcv: float, nfev: int) -> bool:
        try:
            if wants_result:
                callback(intermediate_result=Result(x=x, fun=fun, maxcv=maxcv, nfev=nfev))
            elif wants_both:
                return bool(callback(x, Result(x=x.copy(), fun=fun, maxcv=maxcv, nfev=nfev)))
            else:
                callback(x)
        except StopIteration:
            return True
        return False

    return report


def _parameters(callback: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(callback).parameters.values())
    except (TypeError, ValueError):  # some built-in functions have no signature
        return []


def _is_required_positional(parameter: inspect.Parameter) -> bool:
    positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
    return positional and parameter.default is parameter.empty
