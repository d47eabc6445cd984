"""Callbacks, in the forms of SciPy's `minimize`."""

import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

from poised._arrays import Array
from poised._result import Result
from poised._signature import signature
from poised._space import Space

# Takes the best x, its fun and maxcv, nfev and nit. Returns whether to stop.
Reporter: TypeAlias = Callable[[Array, float, float, int, int], bool]


def read_callback(
    callback: Callable[..., Any] | None, result_type: type[Result], space: Space | None
) -> Reporter | None:
    if callback is None:
        return None
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    found = signature(callback)
    parameters = list(found.parameters.values()) if found else []
    wants_result = [parameter.name for parameter in parameters] == ["intermediate_result"]
    wants_both = sum(map(_is_required_positional, parameters)) == 2

    def report(best: Array, fun: float, maxcv: float, nfev: int, nit: int) -> bool:
        x = space.decode(best) if space else best

        def state() -> Result:
            return result_type(x=x.copy(), fun=fun, maxcv=maxcv, nfev=nfev, nit=nit)

        try:
            if wants_result:
                callback(intermediate_result=state())
            elif wants_both:
                return bool(callback(x, state()))
            else:
                callback(x)
        except StopIteration:
            return True
        return False

    return report


def _is_required_positional(parameter: inspect.Parameter) -> bool:
    positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
    return positional and parameter.default is parameter.empty
