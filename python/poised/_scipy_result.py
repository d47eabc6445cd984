"""The result of a call that came through SciPy. Only this module imports SciPy."""

from typing import Any

from scipy.optimize import OptimizeResult

from poised._result import Result
from poised._scipy import unpickle


class SciPyResult(Result, OptimizeResult):  # type: ignore[misc]
    """A `poised.Result` and an `OptimizeResult`. Without SciPy, its pickle loads as the former."""

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (dict(self),)
