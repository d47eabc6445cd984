"""Ask and tell."""

import threading
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from poised import _core
from poised._arrays import Array, reals, rows
from poised._bounds import BoundsLike
from poised._constraints import ConstraintsLike
from poised._evaluation import Evaluation
from poised._minimize import Outer
from poised._options import Options, Unpack
from poised._result import Result
from poised._run import read_problem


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
        x0: ArrayLike,
        *,
        outer: Outer | None = None,
        smooth: Callable[..., Any] | None = None,
        method: str | None = None,
        jac: Callable[..., ArrayLike] | bool | str | None = None,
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
            method=method,
            bounds=bounds,
            constraints=constraints,
            options=options,
        )
        if self._problem.settings.executor is not None:
            raise TypeError("executor: an Optimizer leaves the evaluations to its caller")
        self._lock = threading.RLock()
        self._run = self._problem.start()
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

    def ask(self) -> Array:
        """The points that wait for a value, one in each row: at most `batch`, and none at the end.

        Asking changes nothing. New points come once all of these have been told.
        """
        with self._lock:
            points = [] if self._finish_if_done() else self._run.ask()
        return np.array(points, dtype=np.float64).reshape(len(points), len(self._problem.x0))

    def tell(self, points: ArrayLike, values: Any) -> None:
        """Tells the values at some of the waiting points, in any order, or at one alone.

        A value is what the function of `minimize` would return. None, NaN or
        `Evaluation.failed(reason)` says that the evaluation failed. A table, such as a DataFrame,
        has a row for each point.

        Raises:
            ValueError, TypeError: If a point is not waiting, or a value is malformed. None of the
                values is told then.
        """
        pairs = self._pairs(points, values)
        waiting = self.ask().tolist()
        for x, _ in pairs:
            if x not in waiting:
                raise ValueError(f"points: {x} was not asked for, or already has its value")
        black_box = self._problem.black_box
        results = [
            (x, _core.complete(black_box, x, Evaluation.failed() if value is None else value))
            for x, value in pairs
        ]
        if results:
            with self._lock:
                self._run.tell(results)
                self._finish_if_done()

    def stop(self) -> None:
        """Ends the run as `stopped`, keeping all that was told, and frees its journal."""
        with self._lock:
            if self._result is None:
                self._finish()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "an Optimizer cannot be pickled or copied. To go on later or elsewhere, give it a "
            "journal, and make a new one with the same arguments; or pickle its result, and pass "
            "that as warm_start"
        )

    def _pairs(self, points: ArrayLike, values: Any) -> list[tuple[list[float], Any]]:
        xs, n = reals("points", points), len(self._problem.x0)
        if xs.shape == (n,):
            return [(xs.tolist(), values)]
        if xs.shape != (0,) and (xs.ndim != 2 or xs.shape[1] != n):
            raise ValueError(f"points has the shape {xs.shape}, but each must have {n} entries")
        items = rows("values", values, "a sequence with one item for each point")
        if len(items) != len(xs):
            raise ValueError(f"values has {len(items)} items for {len(xs)} points")
        return list(zip(xs.tolist(), items, strict=True))

    def _finish_if_done(self) -> bool:
        if self._result is None and self._run.is_done():
            self._finish()
        return self._result is not None

    def _finish(self) -> None:
        self._result = self._problem.result(self._run.finish())
        self._problem.announce(self._result)
