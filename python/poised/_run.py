"""From the user's arguments to a run, and from the run to its result."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

import numpy as np

from poised import _core, _scipy
from poised._arrays import Array, reals
from poised._black_box import BlackBox, Function, function
from poised._bounds import BoundsLike, Box, read_bounds
from poised._constraints import ConstraintsLike, Row, read_constraints
from poised._history import Background, Quantity
from poised._options import Settings, read_options
from poised._progress import Progress
from poised._report import constraint_limits
from poised._result import Result, make_result
from poised._space import Space, Variable, read_variables
from poised._variables import Variables
from poised._warm_start import read_warm_start

# SciPy's ways to estimate a gradient. The models do that here.
_DIFFERENCES = ("2-point", "3-point", "cs")


@dataclass(frozen=True)
class Problem:
    x0: list[float] | None
    lower: list[float]
    upper: list[float]
    linear: list[Row]
    outer: str | None
    black_box: BlackBox
    settings: Settings
    result_type: type[Result]
    _warned: set[str] = field(default_factory=set)

    @property
    def space(self) -> Space | None:
        return self.black_box.space

    @property
    def variables(self) -> list[Variable] | None:
        return self.space.variables if self.space else None

    @property
    def known(self) -> Iterator[tuple[list[float], Any]]:
        return read_warm_start(self.settings.warm_start, self.black_box)

    def result(self, fields: dict[str, Any]) -> Result:
        constrained = bool(self.black_box.nonlinear)
        return make_result(
            self.result_type,
            fields,
            self.outer,
            self.space,
            self._background(fields),
            constrained=constrained,
        )

    def start(self) -> _core.Run:
        """Warnings about earlier evaluations come now, while there is time to heed them."""
        run = _core.Run(self)
        if self.settings.journal is not None or self.settings.warm_start is not None:
            try:
                self._warn_once(run.outcome()["warnings"])
            except Warning:  # raised as an error, whose traceback would keep the journal locked
                run.finish()
                raise
        return run

    def progress(self, run: _core.Run) -> Progress | None:
        return Progress(run, self.settings.max_evals) if self.settings.progress else None

    def announce(self, result: Result) -> None:
        self._warn_once(result.warnings)
        if self.settings.disp:
            print(result)

    def _background(self, fields: dict[str, Any]) -> Background:
        limits = [constraint.limits for constraint in self.black_box.nonlinear]
        tolerance = max(self.settings.max_violation or 0, _accepted_violation(fields))
        return Background(
            variables=self._quantities(),
            limits=constraint_limits(limits, fields["sizes"], fields["constraints"].size),
            maximize=self.settings.maximize,
            best=fields["index"],
            minima=[(x.tolist(), fun, count) for x, fun, count in fields["minima"]],
            tolerance=tolerance,
        )

    def _quantities(self) -> list[Quantity]:
        if self.variables:
            return [
                Quantity(v.name, v.lower, v.upper, v.log, v.integer, v.labels or ())
                for v in self.variables
            ]
        unset = [False] * len(self.lower)
        logs, integers = self.settings.log_scale or unset, self.settings.integrality or unset
        columns = zip(self.lower, self.upper, logs, integers, strict=True)
        return [Quantity(f"x[{index}]", *column) for index, column in enumerate(columns)]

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
    variables: Variables | None,
    method: str | None,
    bounds: BoundsLike,
    constraints: ConstraintsLike,
    options: Mapping[str, Any],
    through_scipy: bool = False,
) -> Problem:
    space = None if variables is None else read_variables(variables, x0)
    start = None if space or x0 is None else _read_start(x0)
    if not isinstance(outer, str | None):
        raise TypeError(f"outer must be a name such as 'max' or 'l1', not {outer!r}")
    if smooth is not None and outer is None:
        raise TypeError("smooth is the f of f + h(c), so it needs outer")
    if space:
        box = _box_of(space, bounds)
    else:
        box = read_bounds(bounds, start, least_squares=outer == "squares")
    lower, upper = box
    settings = read_options(method, options, start, box, space, through_scipy=through_scipy)
    linear, nonlinear = read_constraints(constraints, lower.size, space)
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
        space=space,
    )
    return Problem(
        x0=None if start is None else start.tolist(),
        lower=lower.tolist(),
        upper=upper.tolist(),
        linear=linear,
        outer=outer,
        black_box=black_box,
        settings=settings,
        result_type=_scipy.result_type() if through_scipy else Result,
    )


def warn(message: str) -> None:
    """Warns at the line that called into the package, or into Optuna."""
    level = 1
    frame: FrameType | None = inspect.currentframe()
    while frame and str(frame.f_globals.get("__package__")).split(".")[0] in ("poised", "optuna"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def _accepted_violation(fields: dict[str, Any]) -> float:
    """The result's `maxcv` if it is feasible, which only the status and message tell."""
    is_unmet = fields["status"] == "infeasible" or "No point has met" in fields["message"]
    return 0.0 if is_unmet else float(np.nan_to_num(fields["maxcv"]))


def _read_start(x0: object) -> Array:
    if isinstance(x0, Mapping):
        raise TypeError("x0 can be a dict only beside variables={name: poised.Real(...), ...}")
    start = np.atleast_1d(reals("x0", x0))
    if start.ndim != 1:
        raise ValueError(f"x0 must have one dimension, but has the shape {start.shape}")
    return start


def _box_of(space: Space, bounds: BoundsLike) -> Box:
    if bounds is not None:
        raise TypeError("bounds: with variables, give each its own, as in Real(lower, upper)")
    lower, upper = np.array([(variable.lower, variable.upper) for variable in space.variables]).T
    return lower, upper


def _has_gradient(jac: object) -> bool:
    if jac is None or (isinstance(jac, str) and jac in _DIFFERENCES):
        return False
    if isinstance(jac, bool | np.bool_):
        return bool(jac)
    if not callable(jac):
        raise ValueError(f"jac must be callable, True, None or one of {_DIFFERENCES}, not {jac!r}")
    return True
