"""Looks for a task's best value, with many times the budget that a solver under test gets."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy.optimize

import peers
import poised
from local import Function, Vector
from score import keywords
from task import Meter, Spent, Task

POLISHING_BUDGETS = 4


def _descend(task: Task, f: Function, u: Vector, method: str) -> tuple[float, Vector]:
    """Minimizes over the real variables from u, a point of the unit cube."""
    real = ~task.integer
    if not real.any():
        return f(u), u

    def placed(reals: Vector) -> Vector:
        point = u.copy()
        point[real] = reals
        return point

    bounds, tolerance = [(0, 1)] * real.sum(), 1e-10
    found = scipy.optimize.minimize(
        lambda reals: f(placed(reals)), u[real], method=method, bounds=bounds, tol=tolerance
    )
    return found.fun, placed(found.x)


def polished(task: Task, x: Vector) -> float:
    """The best value near x: it descends, moves one integer at a time, and ends on a simplex."""
    meter = Meter(task, POLISHING_BUDGETS * task.budget)
    f, steps = peers.in_cube(task, meter), np.diag(1 / peers.widths(task))[task.integer]
    with suppress(Spent):
        value, u = _descend(task, f, task.to_cube(x).clip(0, 1), "SLSQP")
        before = np.inf
        while value < before:
            before = value
            for step in [*steps, *-steps]:
                moved = _descend(task, f, (u + step).clip(0, 1), "SLSQP")
                value, u = min((value, u), moved, key=lambda found: found[0])
        _descend(task, f, u, "Nelder-Mead")
    return meter.best[0]


def _poised_best(task: Task, budget: int) -> Vector:
    meter = Meter(task, budget)
    poised.minimize(meter, task.x0, max_evals=budget, **keywords(task))
    return meter.best[1]


def best_value(task: Task, budgets: int) -> float:
    """The best of three long searches and of the point that made the data, each polished."""
    searches = [peers.evolution if task.integer.any() else peers.differences, peers.cma_es]
    other = replace(task, seed=task.seed + budgets)
    points = [peers.run(search, other, budgets * task.budget).best[1] for search in searches]
    points.append(_poised_best(other, budgets * task.budget))
    if task.truth is not None:
        points.append(task.truth)
    return min(polished(task, x) for x in points)
