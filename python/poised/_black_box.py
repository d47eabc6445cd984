"""The user's functions, as plain data that pickles. `_core` calls them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from poised._space import Space


class Function(NamedTuple):
    name: str  # what errors call its output
    fun: Callable[..., Any]
    args: tuple[Any, ...]


class Nonlinear(NamedTuple):
    function: Function | None  # None where the values come with the objective's
    limits: list[tuple[float, float]]  # a pair for each value, or one for all


@dataclass(frozen=True)
class BlackBox:
    """The functions that one evaluation calls."""

    objective: Function | None  # None where the caller tells its values
    smooth: Function | None
    jac: Function | None
    paired: bool  # whether the objective returns its gradient too
    gradient: bool  # whether the solver is given that gradient
    nonlinear: list[Nonlinear]
    space: Space | None  # if set, the functions get dicts


def function(name: str, fun: object, args: object = ()) -> Function:
    if not callable(fun):
        raise TypeError(f"{name} must be callable, not {type(fun).__name__}")
    return Function(f"the output of {name}", fun, args if isinstance(args, tuple) else (args,))
