"""From the user's arguments to a run, and from the run to its result."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

import numpy as np

from poised import _core, _scipy
from poised._arrays import reals
from poised._black_box import BlackBox, Function, function
from poised._bounds import BoundsLike, read_bounds
from poised._constraints import ConstraintsLike, Row, read_constraints
from poised._options import Settings, read_options
from poised._result import Result, make_result
from poised._warm_start import read_warm_start

# SciPy's ways to estimate a gradient. The models do that here.
_DIFFERENCES = ("2-point", "3-point", "cs")


@dataclass(frozen=True)
class Problem:
    x0: list[float]
    lower: list[float]
    upper: list[float]
    linear: list[Row]
    outer: str | None
    black_box: BlackBox
    settings: Settings
    result_type: type[Result]
    _warned: set[str] = field(default_factory=set)

    @property
    def known(self) -> Iterator[tuple[list[float], Any]]:
        return read_warm_start(self.settings.warm_start, self.black_box)

    def result(self, fields: dict[str, Any]) -> Result:
        constrained = bool(self.black_box.nonlinear)
        return make_result(self.result_type, fields, self.outer, constrained=constrained)

    def start(self) -> _core.Run:
        """Warnings about earlier evaluations come now, while there is time to heed them."""
        run = _core.Run(self)
        if self.settings.journal is not None or self.settings.warm_start is not None:
            try:
                self._warn_once(run.outcome()["warnings"])
            except Warning:  # made an error, whose traceback would keep the journal locked
                run.finish()
                raise
        return run

    def announce(self, result: Result) -> None:
        self._warn_once(result.warnings)
        if self.settings.disp:
            print(result)

    def _warn_once(self, messages: list[str]) -> None:
        for message in messages:
            if message not in self._warned:
                self._warned.add(message)
                warn(message)


def read_problem(
    objective: Function | None,
    x0: Any,
    *,
    outer: str | None = None,
    smooth: Callable[..., Any] | None = None,
    jac: object = None,
    method: str | None,
    bounds: BoundsLike,
    constraints: ConstraintsLike,
    options: Mapping[str, Any],
    through_scipy: bool = False,
) -> Problem:
    start = np.atleast_1d(reals("x0", x0))
    if start.ndim != 1:
        raise ValueError(f"x0 must have one dimension, but has the shape {start.shape}")
    if not isinstance(outer, str | None):
        raise TypeError(f"outer must be a name such as 'max' or 'l1', not {outer!r}")
    if smooth is not None and outer is None:
        raise TypeError("smooth is the f of f + h(c), so it needs outer")
    lower, upper = read_bounds(bounds, start, least_squares=outer == "squares")
    settings = read_options(method, options, start, (lower, upper), through_scipy=through_scipy)
    linear, nonlinear = read_constraints(constraints, start.size)
    gradient = _has_gradient(jac)
    if gradient and (nonlinear or outer):
        warn("jac is not used: only a scalar objective with no nonlinear constraint takes one")
        gradient = False
    args = objective.args if objective else ()
    black_box = BlackBox(
        objective=objective,
        smooth=None if smooth is None else function("smooth", smooth, args),
        jac=function("jac", jac, args) if gradient and callable(jac) else None,
        paired=_has_gradient(jac) and not callable(jac),
        gradient=gradient,
        nonlinear=nonlinear,
    )
    return Problem(
        x0=start.tolist(),
        lower=lower.tolist(),
        upper=upper.tolist(),
        linear=linear,
        outer=outer,
        black_box=black_box,
        settings=settings,
        result_type=_scipy.result_type() if through_scipy else Result,
    )


def warn(message: str) -> None:
    """Warns at the line that called into the package."""
    level = 1
    frame: FrameType | None = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def _has_gradient(jac: object) -> bool:
    if jac is None or (isinstance(jac, str) and jac in _DIFFERENCES):
        return False
    if isinstance(jac, bool | np.bool_):
        return bool(jac)
    if not callable(jac):
        raise ValueError(f"jac must be callable, True, None or one of {_DIFFERENCES}, not {jac!r}")
    return True
