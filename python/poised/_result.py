"""What a run found."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from threading import Thread
from typing import Any

import numpy as np

from poised._arrays import Array
from poised._history import Background, History, Layout
from poised._report import write_report
from poised._space import Space
from poised._table import html_table

# A result prints only this many of its minima.
_MINIMA_SHOWN = 5


class Status(IntEnum):
    """How a run ended. It is an integer, as in SciPy, and prints as its name."""

    CONVERGED = 0
    TARGET = 1
    MAX_EVALS = 2
    MAX_ITERATIONS = 3
    MAX_TIME = 4
    STOPPED = 5
    INFEASIBLE = 6
    ALL_FAILED = 7
    UNBOUNDED = 8
    STALLED = 9
    RUNNING = 10
    OUTAGE = 11

    def __str__(self) -> str:
        return self.name.lower()

    def __format__(self, spec: str) -> str:
        return format(int(self) if spec.endswith(("d", "n")) else str(self), spec)


@dataclass(frozen=True, eq=False)
class Minimum:
    """A local minimum, or a maximum with `maximize`.

    Attributes:
        x: The point: an array, or a dict if the variables have names.
        fun: The objective there.
        count: How many searches reached it.
    """

    x: Any
    fun: float
    count: int


class Result(dict[str, Any]):
    """What a run found: a dict whose keys are also attributes, like SciPy's `OptimizeResult`."""

    x: Any
    """The best feasible point evaluated, or else the least infeasible: an array, or a dict if the
    variables have names."""
    fun: float
    """The objective as seen at `x`. For least squares, the sum of the squares."""
    success: bool
    """Whether the run converged or reached the target, and `x` is feasible."""
    status: Status
    message: str
    nfev: int
    """The number of evaluations, failed ones included and those of a warm start not."""
    nfail: int
    nit: int
    maxcv: float
    """The largest violation of a nonlinear constraint at `x`."""
    start_projected: bool
    """Whether `x0` broke a bound or a linear constraint, and was moved."""
    warnings: list[str]
    history: History
    minima: list[Minimum]
    """The distinct local minima that were found, best first."""
    residuals: Array
    """Least squares: the residuals at `x`."""
    components: Array
    """Composite objectives: the components at `x`."""
    jac: Array | None
    """The Jacobian of either at `x`. None before the end, or with no model."""
    standard_errors: Any
    """Least squares: those of `x`, in the form of `x`. If this is None, the message says why."""
    covariance: Array | None
    """Least squares: the covariance matrix of `x`, where there are standard errors."""
    constraints: Array
    """Nonlinear constraints: their values at `x`, end to end."""
    multipliers: Array
    """Nonlinear constraints: their multipliers, positive at an upper limit when minimizing."""
    noise: float
    """With noise, declared or found: the estimated standard deviation of the objective near `x`."""

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes one page of HTML that shows the run, and needs no network to be read."""
        write_report(self, path)

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"this result has no {name!r}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __delattr__(self, name: str) -> None:
        if name not in self:
            raise AttributeError(name)
        del self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        with np.printoptions(threshold=20, edgeitems=3):
            texts = {name: str(value) for name, value in self.items()}
            if minima := self.get("minima"):
                more = [f"and {len(minima) - _MINIMA_SHOWN} more"] * (len(minima) > _MINIMA_SHOWN)
                texts["minima"] = "\n".join([*map(str, minima[:_MINIMA_SHOWN]), *more])
        indent = "\n" + " " * (width + 2)
        lines = [f"{name:>{width}}: " + text.replace("\n", indent) for name, text in texts.items()]
        return "\n".join(lines) or "Result()"

    def _repr_html_(self) -> str:
        return html_table(self)


class LateResult(Result):
    """The result of a run that Ctrl-C left in a long step. Reading a field waits for that step."""

    def __init__(self, make: Callable[[], Result]) -> None:
        super().__init__()
        vars(self)["filling"] = Thread(target=lambda: self.update(make()), daemon=True)
        self.filling.start()

    def report(self, path: str | os.PathLike[str]) -> None:
        self._filled().report(path)

    def __missing__(self, name: str) -> Any:
        return self._filled()[name]

    def __repr__(self) -> str:
        return repr(self._filled())

    def _repr_html_(self) -> str:
        return html_table(self._filled())

    def __reduce__(self) -> tuple[type[Result], tuple[dict[str, Any]]]:
        return Result, (dict(self._filled()),)

    def _filled(self) -> Result:
        self.filling.join()
        return Result(self)


def make_result(
    kind: type[Result],
    fields: dict[str, Any],
    outer: str | None,
    space: Space | None,
    background: Background,
    *,
    constrained: bool,
) -> Result:
    """Keeps those of the solver's fields that mean something for this problem."""
    layout = Layout(fields["components"].size, fields["constraints"].size, fields["sizes"])
    common = ("message", "success", "status", "x", "fun", "maxcv", "nfev", "nfail", "nit")
    result = kind({name: fields[name] for name in common})
    result.status = Status[fields["status"].upper()]
    point: Callable[[Array], Any] = space.decode if space else np.asarray
    result.x = point(fields["x"])
    if outer == "squares":
        result.residuals, result.jac = fields["components"], fields["jac"]
        errors = result.standard_errors = fields["standard_errors"]
        if space and errors is not None:
            result.standard_errors = dict(zip(space.names, errors.tolist(), strict=True))
        result.covariance = fields["covariance"]
    elif outer is not None:
        result.components, result.jac = fields["components"], fields["jac"]
    if constrained:
        result.constraints = fields["constraints"]
        result.multipliers = fields["multipliers"]
    if fields["noise"] is not None:
        result.noise = fields["noise"]
    result.minima = [Minimum(point(x), fun, count) for x, fun, count in fields["minima"]]
    result.start_projected = fields["start_projected"]
    result.warnings = fields["warnings"]
    result.history = History(fields["history"], layout, space, background)
    return result
