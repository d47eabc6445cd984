"""Every evaluation of a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple, overload

import numpy as np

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
    tolerance: float  # the largest violation that is shown as feasible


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
    """

    def __init__(
        self, outputs: Outputs, layout: Layout, space: Space | None, background: Background | None
    ) -> None:
        self._outputs = outputs
        self._layout = layout
        self._space = space
        self._background = background

    @cached_property
    def x(self) -> Any:
        """The points, one in each row; a list of dicts if the variables have names."""
        space = self._space
        return [space.decode(point) for point in self._codes.tolist()] if space else self._codes

    @cached_property
    def fun(self) -> Array:
        """The objective at each point; NaN where the evaluation failed."""
        return self._outputs.fun()

    @cached_property
    def maxcv(self) -> Array:
        """The largest violation of a nonlinear constraint at each point."""
        return self._outputs.maxcv()

    @cached_property
    def failures(self) -> list[str | None]:
        """Why each evaluation failed, or None."""
        return self._outputs.failures()

    @cached_property
    def _codes(self) -> Array:
        return self._outputs.points()

    @cached_property
    def _times(self) -> list[tuple[float, float]]:
        """When each evaluation began and ended; NaN where that is unknown."""
        return self._outputs.times()

    def __getstate__(self) -> dict[str, Any]:
        # The outputs are pickled as a plain list, from which no column can be read later.
        columns = ("x", "fun", "maxcv", "failures", "_codes", "_times")
        return {**vars(self), **{name: getattr(self, name) for name in columns}, "_space": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The pickles of earlier releases lack these.
        vars(self).update({"_codes": state["x"], "_times": [], "_background": None, **state})

    def __len__(self) -> int:
        return len(self._outputs)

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
