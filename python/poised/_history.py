"""Every evaluation of a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from poised._arrays import Array
from poised._core import Outputs
from poised._evaluation import Evaluation
from poised._space import Space


class Layout(NamedTuple):
    """A row of outputs is the value or smooth term, the components, then the constraints."""

    components: int
    constraints: int
    constraint_sizes: list[int] | None


class Quantity(NamedTuple):
    """A variable, or one value of the nonlinear constraints."""

    name: str
    lower: float
    upper: float
    log: bool = False
    integer: bool = False
    categories: Sequence[str] = ()


class Background(NamedTuple):
    """What a report shows beside the evaluations. It holds none of the user's objects."""

    variables: list[Quantity]
    limits: list[Quantity]
    maximize: bool
    best: int | None
    minima: list[tuple[list[float], float, int]]
    feasible: NDArray[np.bool_]
    times: Array  # when each evaluation began and ended; NaN where that is unknown


@dataclass(frozen=True, eq=False)
class Record:
    """One evaluation.

    Attributes:
        x: The point: an array, or a dict if the variables have names.
        fun: The objective there; NaN if the evaluation failed.
        maxcv: The largest violation of a nonlinear constraint; NaN if the evaluation failed.
        evaluation: All that the black box gave, but for a gradient.
    """

    x: Any
    fun: float
    maxcv: float
    evaluation: Evaluation

    @property
    def failure(self) -> str | None:
        """Why the evaluation failed, if it did."""
        return self.evaluation.failure


class History(Sequence[Record]):
    """The evaluations, in the order in which they were asked for, after those of a warm start.

    In an asynchronous run, it is the order in which they finished.

    Attributes:
        x: The points, one in each row; a list of dicts if the variables have names.
        fun: The objective at each; NaN where the evaluation failed.
        maxcv: The largest violation of a nonlinear constraint at each.
        failures: Why each failed, or None.
    """

    def __init__(
        self,
        x: Array,
        fun: Array,
        maxcv: Array,
        failures: list[str | None],
        outputs: Outputs | list[Array],
        layout: Layout,
        space: Space | None,
        background: Background | None,
    ) -> None:
        self.x: Any = [space.decode(point) for point in x.tolist()] if space else x
        self._codes = x
        self.fun = fun
        self.maxcv = maxcv
        self.failures = failures
        self._outputs = outputs
        self._layout = layout
        self._background = background

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The pickles of earlier releases lack these.
        vars(self).update({"_codes": state["x"], "_background": None, **state})

    def __len__(self) -> int:
        return len(self.fun)

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> list[Record]: ...
    def __getitem__(self, index: int | slice) -> Record | list[Record]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        i = range(len(self))[index]
        fun, maxcv = float(self.fun[i]), float(self.maxcv[i])
        return Record(self.x[i].copy(), fun, maxcv, self._evaluation(i))

    def __eq__(self, other: object) -> bool:
        """Whether two runs saw the same values at the same points."""
        if not isinstance(other, History):
            return NotImplemented
        return (
            self.failures == other.failures
            and np.array_equal(self._codes, other._codes)
            and np.array_equal(self.fun, other.fun, equal_nan=True)
            and all(np.array_equal(self._outputs[i], other._outputs[i]) for i in range(len(self)))
        )

    def __repr__(self) -> str:
        return f"<History of {len(self)} evaluations>"

    def _evaluation(self, index: int) -> Evaluation:
        if self.failures[index] is not None:
            return Evaluation.failed(self.failures[index])
        row, layout = self._outputs[index], self._layout
        objective, constraints = np.split(row, [row.size - layout.constraints])
        if layout.components:
            smooth = float(objective[0]) if objective.size > layout.components else None
            evaluation = Evaluation(objective[-layout.components :], smooth=smooth)
        else:
            evaluation = Evaluation(float(objective[0]))
        sizes = layout.constraint_sizes or []
        if len(sizes) > 1:
            evaluation.constraints = np.split(constraints, list(accumulate(sizes[:-1])))
        elif sizes or constraints.size:
            evaluation.constraints = constraints
        return evaluation
