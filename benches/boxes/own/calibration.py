"""Turns a model into a task: to fit it to noisy measurements of itself."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from local import Function, Vector
from task import Task

# For each parameter: its lower bound, its true value and its upper bound.
Ranges = Sequence[tuple[float, float, float]]


def generator(name: str) -> np.random.Generator:
    return np.random.default_rng(list(name.encode()))


def estimation(name: str, f: Function, ranges: Ranges, integer: ArrayLike = False) -> Task:
    """A real parameter is on a log scale if its range is positive and spans a factor of 20."""
    lower, truth, upper = np.array(ranges, float).T
    log = (lower > 0) & (upper >= 20 * lower) & ~np.asarray(integer, bool)
    return Task(name, f, lower, upper, log, integer, truth=truth)


def _measured(name: str, model: Function, ranges: Ranges, noise: ArrayLike) -> Vector:
    exact: Vector = model(np.array(ranges, float)[:, 1])
    return exact + np.asarray(noise) * generator(name).normal(size=exact.shape)


def squares(
    name: str, model: Function, ranges: Ranges, noise: float, integer: ArrayLike = False
) -> Task:
    """The sum of squared errors."""
    seen = _measured(name, model, ranges, noise)
    return estimation(name, lambda x: ((model(x) - seen) ** 2).sum(), ranges, integer)


def likelihood(name: str, model: Function, ranges: Ranges, noises: Sequence[float]) -> Task:
    """The negative log-likelihood under normal errors of unknown size.

    The model gives a column for each observable, whose standard deviation is a further variable.
    """
    seen, count = _measured(name, model, ranges, noises), len(ranges)

    def f(x: Vector) -> float:
        errors = ((model(x[:count]) - seen) / x[count:]) ** 2
        return 0.5 * errors.sum() + len(seen) * np.log(x[count:]).sum()

    return estimation(name, f, [*ranges, *((noise / 30, noise, noise * 300) for noise in noises)])


def counting(name: str, model: Function, ranges: Ranges, integer: ArrayLike = False) -> Task:
    """The negative log-likelihood of Poisson counts, whose means the model gives."""
    seen = generator(name).poisson(model(np.array(ranges, float)[:, 1]))

    def f(x: Vector) -> float:
        means = model(x)
        return means.sum() - seen @ np.log(means)

    return estimation(name, f, ranges, integer)
