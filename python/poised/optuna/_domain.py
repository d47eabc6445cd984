"""A study's parameters and constraints, as the solver's variables and values."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import FrozenTrial, TrialState

from poised._evaluation import Evaluation
from poised._space import Variable, read_variables
from poised._variables import Choice, Integer, Real

# In the solver's numbers: a parameter with a step is the count of its steps.
Point: TypeAlias = tuple[float, ...]

# A value this near to a multiple of its step is on it, as in Optuna.
_STEP_TOLERANCE = 1e-8


class _Grid(NamedTuple):
    """The values of a parameter with a step."""

    low: float
    high: float
    step: float

    def value(self, steps: int) -> float:
        """In decimals, so that three steps of 0.1 are 0.3. Rounding may shorten the last step."""
        exact = Decimal(str(self.low)) + steps * Decimal(str(self.step))
        return min(type(self.step)(exact), self.high)

    def steps(self, value: float) -> float:
        """The count of steps, rounded if the value is on the grid. Division alone is inexact."""
        steps = (value - self.low) / self.step
        nearest = round(steps)
        slack = max(_STEP_TOLERANCE * self.step, math.ulp(abs(self.low) + abs(self.high)))
        is_on = abs(value - self.value(nearest)) <= slack
        return float(nearest) if is_on else steps


class Domain:
    """What one complete trial has shown of the problem."""

    def __init__(self, trial: FrozenTrial) -> None:
        self.distributions = _free_distributions(trial)
        self.constraints = sorted(_constraints(trial))
        self.kinds = {name: _kind(each) for name, each in self.distributions.items()}
        self._variables = read_variables(self.kinds).variables if self.kinds else []
        self._grids = {name: _grid(each) for name, each in self.distributions.items()}
        self.size = math.prod(map(_size, self._variables))

    def is_shared_by(self, trial: FrozenTrial) -> bool:
        same_constraints = sorted(_constraints(trial)) == self.constraints
        return same_constraints and _free_distributions(trial) == self.distributions

    def params(self, point: Point) -> dict[str, Any]:
        params = {}
        for variable, code in zip(self._variables, point, strict=True):
            value = variable.decode(code)
            grid = self._grids[variable.name]
            params[variable.name] = grid.value(value) if grid else value
        return params

    def point(self, params: Mapping[str, Any]) -> Point | None:
        """None if a parameter is missing or out of its range, as an enqueued one may be."""
        codes = []
        for variable in self._variables:
            if variable.name not in params:
                return None
            try:
                code = variable.encode(variable.name, params[variable.name])
            except TypeError:
                return None
            if not math.isfinite(code):
                return None
            if grid := self._grids[variable.name]:
                code = grid.steps(code)
            if not _is_legal(variable, code):
                return None
            codes.append(code)
        return tuple(codes)

    def evaluation(self, trial: FrozenTrial) -> Evaluation:
        """A pruned trial has failed: its last value is not comparable with a final one."""
        if trial.state != TrialState.COMPLETE or trial.value is None:
            return Evaluation.failed(f"the trial's state is {trial.state.name}")
        values = _constraints(trial)
        constraints = [values[name] for name in self.constraints]
        return Evaluation(trial.value, constraints=constraints or None)

    def random_point(self, random: np.random.Generator) -> Point:
        return tuple(_random_code(variable, random) for variable in self._variables)


def _free_distributions(trial: FrozenTrial) -> dict[str, BaseDistribution]:
    """By name, since a storage need not keep their order."""
    return {name: each for name, each in sorted(trial.distributions.items()) if not each.single()}


def _constraints(trial: FrozenTrial) -> dict[str, float]:
    """Those of `Trial.set_constraint`, which older releases of Optuna lack."""
    return getattr(trial, "constraints", None) or {}


def _grid(distribution: BaseDistribution) -> _Grid | None:
    """The parameter's grid, if the solver sees it as a count of steps."""
    if isinstance(distribution, FloatDistribution) and distribution.step is not None:
        return _Grid(distribution.low, distribution.high, float(distribution.step))
    if isinstance(distribution, IntDistribution) and distribution.step != 1:
        return _Grid(distribution.low, distribution.high, int(distribution.step))
    return None


def _kind(distribution: BaseDistribution) -> Real | Integer | Choice:
    if isinstance(distribution, CategoricalDistribution):
        # Optuna stores the index of the first equal choice, so it cannot tell the others from it.
        indices = sorted({int(distribution.to_internal_repr(c)) for c in distribution.choices})
        return Choice([distribution.choices[index] for index in indices])
    if not isinstance(distribution, FloatDistribution | IntDistribution):
        raise TypeError(f"poised cannot sample from {distribution}")
    if grid := _grid(distribution):
        return Integer(0, round((grid.high - grid.low) / grid.step))
    kind = Integer if isinstance(distribution, IntDistribution) else Real
    return kind(distribution.low, distribution.high, log=distribution.log)


def _size(variable: Variable) -> float:
    if variable.choices:
        return len(variable.choices.objects)
    return variable.upper - variable.lower + 1 if variable.integer else math.inf


def _is_legal(variable: Variable, code: float) -> bool:
    if variable.choices:
        return code in variable.choices.objects
    return variable.lower <= code <= variable.upper and (code.is_integer() or not variable.integer)


def _random_code(variable: Variable, random: np.random.Generator) -> float:
    lower, upper = variable.lower, variable.upper
    if variable.choices:
        return float(random.choice(list(variable.choices.objects)))
    if variable.integer:
        lower, upper = lower - 0.5, upper + 0.5
    share = random.random()
    if variable.log:
        code = lower ** (1 - share) * upper**share
    else:
        code = lower * (1 - share) + upper * share
    return float(
        min(max(round(code) if variable.integer else code, variable.lower), variable.upper)
    )
