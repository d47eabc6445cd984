"""Ask and tell."""

import threading
import time
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from poised import _core
from poised._arrays import reals, rows
from poised._bounds import BoundsLike
from poised._constraints import ConstraintsLike
from poised._evaluation import Evaluation
from poised._minimize import Outer, Start
from poised._options import Options, Unpack
from poised._result import Result
from poised._run import read_problem
from poised._variables import Variables


class Optimizer:
    """A run that asks for points and is told their values. It is the run that `minimize` makes.

        optimizer = poised.Optimizer(x0, bounds=bounds, batch=4)
        while not optimizer.done:
            points = optimizer.ask()
            optimizer.tell(points, [fun(x) for x in points])
        optimizer.result

    The arguments are those of `minimize` and `minimize_composite`, but for `callback` and
    `executor`. `outer="squares"` is least squares. Functions given as `constraints`, `jac` or
    `smooth` are called by `tell`. Threads may share one optimizer.
    """

    def __init__(
        self,
        x0: Start = None,
        *,
        variables: Variables | None = None,
        outer: Outer | None = None,
        smooth: Callable[..., Any] | None = None,
        method: str | None = None,
        jac: Callable[..., Any] | bool | str | None = None,
        bounds: BoundsLike = None,
        constraints: ConstraintsLike = (),
        **options: Unpack[Options],
    ) -> None:
        self._problem = read_problem(
            None,
            x0,
            outer=outer,
            smooth=smooth,
            jac=jac,
            variables=variables,
            method=method,
            bounds=bounds,
            constraints=constraints,
            options=options,
        )
        if self._problem.settings.executor is not None:
            raise TypeError("executor: an Optimizer leaves the evaluations to its caller")
        self._lock = threading.RLock()
        self._run = self._problem.start()
        self._progress = self._problem.progress(self._run)
        # When each point that has no value yet was first given out.
        self._asked: dict[tuple[float, ...], float] = {}
        self._result: Result | None = None
        self._finish_if_done()

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        with self._lock:
            return self._finish_if_done()

    @property
    def result(self) -> Result:
        """The result so far. Before the end, its status is `running`."""
        with self._lock:
            self._finish_if_done()
            return self._result or self._problem.result(self._run.outcome())

    def ask(self) -> Any:
        """The points that wait for a value: at most `batch`, and none at the end.

        They are the rows of an array, or a list of dicts if the variables have names. Asking
        changes nothing, so the points under way are among them. New points come once all of these
        have been told, or with `asynchronous` once any has.
        """
        with self._lock:
            points, now = self._waiting(), time.time()
            for x in points:
                self._asked.setdefault(tuple(x), now)
        if space := self._problem.space:
            return [space.decode(x) for x in points]
        return np.array(points, dtype=np.float64).reshape(len(points), len(self._problem.lower))

    def tell(self, points: Any, values: Any) -> None:
        """Tells the values at some of the waiting points, in any order, or at one alone.

        A value is what the function of `minimize` would return. None, NaN or
        `Evaluation.failed(reason)` says that the evaluation failed. A table, such as a DataFrame,
        has a row for each point.

        Raises:
            ValueError, TypeError: If a point is not waiting, or a value is malformed. None of the
                values is told then.
        """
        pairs = self._pairs(points, values)
        black_box = self._problem.black_box
        results = [
            (x, _core.complete(black_box, x, Evaluation.failed() if value is None else value))
            for x, value in pairs
        ]
        if results:
            with self._lock:
                self._take(results)

    def stop(self) -> None:
        """Ends the run as `stopped`, keeping all that was told, and frees its journal."""
        with self._lock:
            if self._result is None or self._asked:
                self._asked.clear()
                self._finish()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "an Optimizer cannot be pickled or copied. To go on later or elsewhere, give it a "
            "journal, and make a new one with the same arguments; or pickle its result, and pass "
            "that as warm_start"
        )

    def _take(self, results: list[tuple[list[float], dict[str, Any]]]) -> None:
        for x, values in results:
            if asked := self._asked.get(tuple(x)):
                values["times"] = asked, time.time()
        self._run.tell(results)
        for x, values in results:
            self._asked.pop(tuple(x), None)
            if self._progress and self._result is None:
                self._progress.show(values["times"])
        if self._run.is_done():
            self._finish()

    def _waiting(self) -> list[list[float]]:
        return [] if self._finish_if_done() else self._run.ask()

    def _waiting_point(self, point: Any) -> list[float]:
        """The point as the solver holds it. Constraints are called only at such points."""
        space = self._problem.space
        x = space.encode("points", point) if space else point
        with self._lock:
            if tuple(x) not in self._asked and x not in self._waiting():
                raise ValueError(f"points: {point} was not asked for, or already has its value")
        return x

    def _pairs(self, points: Any, values: Any) -> list[tuple[list[float], Any]]:
        given, is_one = (
            _dicts(points) if self._problem.space else _lists(points, len(self._problem.lower))
        )
        items = (
            [values]
            if is_one
            else rows("values", values, "a sequence with one item for each point")
        )
        if len(items) != len(given):
            raise ValueError(f"values has {len(items)} items for {len(given)} points")
        return list(zip(map(self._waiting_point, given), items, strict=True))

    def _finish_if_done(self) -> bool:
        if self._result is None and self._run.is_done():
            self._finish()
        return self._result is not None

    def _finish(self) -> None:
        """A run that ends without an overdue point is kept, to take that value later."""
        is_first = self._result is None
        self._result = self._problem.result(
            self._run.outcome() if self._asked else self._run.finish()
        )
        if is_first:
            if self._progress:
                self._progress.close()
            self._problem.announce(self._result)


def _lists(points: Any, n: int) -> tuple[list[Any], bool]:
    """The points, and whether one was given alone."""
    xs = reals("points", points)
    if xs.shape == (n,):
        return [xs.tolist()], True
    if xs.shape != (0,) and (xs.ndim != 2 or xs.shape[1] != n):
        raise ValueError(f"points has the shape {xs.shape}, but each must have {n} entries")
    return xs.tolist(), False


def _dicts(points: Any) -> tuple[list[Any], bool]:
    """The same for named variables."""
    if hasattr(points, "columns"):  # a DataFrame
        return points.to_dict("records"), False
    if hasattr(points, "keys"):
        return [points], True
    return rows("points", points, "a dict or a list of dicts"), False
