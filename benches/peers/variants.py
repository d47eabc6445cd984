"""The same problem from another start, or in other coordinates."""

from dataclasses import replace

import numpy as np
from scipy.optimize import LinearConstraint

from problem import Function, Problem


def varied(p: Problem, seed: int, *, move: bool, rotate: bool) -> Problem:
    """Every solver gets the same variant for the same seed."""
    rng = np.random.default_rng([*p.name.encode(), seed + 1])
    if move:
        p = moved(p, rng)
    return rotated(p, rng) if rotate else p


def moved(p: Problem, rng: np.random.Generator) -> Problem:
    """Each entry of the start moves by up to a tenth of its size, or by up to 0.1 from zero."""
    x0 = p.x0 + np.where(p.x0 == 0, 1, p.x0) * rng.uniform(-0.1, 0.1, len(p.x0))
    return replace(p, x0=np.clip(x0, p.bounds.lb, p.bounds.ub) if p.bounds else x0)


def rotated(p: Problem, rng: np.random.Generator) -> Problem:
    """The problem in y, where x = Q y. A variable with a bound keeps its axis, and so its bound."""
    n = len(p.x0)
    free = np.isinf(p.bounds.lb) & np.isinf(p.bounds.ub) if p.bounds else np.full(n, True)
    q, r = np.linalg.qr(rng.normal(size=(free.sum(), free.sum())))
    rotation = np.eye(n)
    rotation[np.ix_(free, free)] = q * np.sign(np.diag(r))  # uniform over orthogonal matrices

    def turned(function: Function) -> Function:
        return lambda y: function(rotation @ y)

    return replace(
        p,
        black_box=turned(p.black_box),
        x0=rotation.T @ p.x0,
        linear=[LinearConstraint(row.A @ rotation, row.lb, row.ub) for row in p.linear],
        inequalities=turned(p.inequalities) if p.inequalities else None,
        equalities=turned(p.equalities) if p.equalities else None,
    )
