"""Counts a solver's evaluations, and adds the noise and the failures."""

from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint

from problem import OUTER, Problem, Vector

NOISE = 1e-3  # the standard deviation of relative and of additive noise
Outputs = tuple[Any, Vector, Vector]  # of the black box, the inequalities and the equalities


class Solved(BaseException):
    """Ends a run that has met its goal, past any solver that catches `Exception`."""


class Meter:
    """One run of one solver. Objective and constraints at the same point cost one evaluation."""

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int = 0,
        failures: float = 0.0,
        feasible: float = 1e-6,
        goal: float = -np.inf,
    ) -> None:
        self.problem = problem
        self.values: list[float] = []  # noise-free; infinite where infeasible or failed
        self.points: list[Vector] = []
        self.outside_bounds = 0
        self._failures, self._feasible, self._goal = failures, feasible, goal
        self._seen: dict[bytes, Outputs] = {}
        self._noise_rng = np.random.default_rng(seed)
        self._failure_rng = np.random.default_rng([seed, *problem.name.encode()])

    def black_box(self, x: Vector) -> Any:
        output = self._evaluate(x)[0]
        match self.problem.noise:
            case "relative":
                return output * (1 + NOISE * self._noise_rng.normal())
            case "additive":
                return output + NOISE * self._noise_rng.normal()
            case "rounding":
                return float(f"{output:.4e}")
        return np.copy(output) if np.ndim(output) else output

    def objective(self, x: Vector) -> float:
        return OUTER[self.problem.outer](self.black_box(x))

    def constraints(self) -> list[Any]:
        p = self.problem
        found = list(p.linear)
        if p.inequalities:
            zero = np.zeros(len(p.inequalities(p.x0)))
            found += [
                NonlinearConstraint(lambda x: self._evaluate(x)[1].copy(), zero - np.inf, zero)
            ]
        if p.equalities:
            zero = np.zeros(len(p.equalities(p.x0)))
            found += [NonlinearConstraint(lambda x: self._evaluate(x)[2].copy(), zero, zero)]
        return found

    def _evaluate(self, x: Vector) -> Outputs:
        p, x = self.problem, np.array(x, dtype=float).ravel()
        if (p.inequalities or p.equalities) and x.tobytes() in self._seen:
            return self._seen[x.tobytes()]
        with np.errstate(all="ignore"):
            output = p.black_box(x)
            if self._failures and self._failure_rng.random() < self._failures:
                output = output * np.nan
            below = p.inequalities(x) if p.inequalities else np.zeros(0)
            level = p.equalities(x) if p.equalities else np.zeros(0)
            value = OUTER[p.outer](output)
        outside = np.append(p.bounds.lb - x, x - p.bounds.ub) if p.bounds else np.zeros(0)
        sides = [-np.minimum(*row.residual(x)) for row in p.linear]
        violation = np.concatenate([[0], outside, below, np.abs(level), *sides]).max()
        self.outside_bounds += bool((outside > 0).any())
        self.values.append(value if violation <= self._feasible and np.isfinite(value) else np.inf)
        self.points.append(x)
        self._seen[x.tobytes()] = (output, below, level)
        if self.values[-1] <= self._goal:
            raise Solved
        return output, below, level
