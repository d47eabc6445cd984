"""The suites of local problems."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint

import minimax
import more_wild
import scalable
from problem import OUTER, Problem

NAMES = (
    "smooth",
    "unconstrained",
    "medium",
    "large",
    "noisy",
    "bounds",
    "linear",
    "nonlinear",
    "squares",
    "minimax",
    "l1",
)


def load(suite: str) -> list[Problem]:
    match suite:
        case "squares":
            return more_wild.problems()
        case "l1":
            return [replace(p, outer="l1") for p in more_wild.problems()]
        case "smooth":
            return [_summed(p) for p in more_wild.problems()]
        case "noisy":
            return [replace(p, noise="relative") for p in load("smooth")]
        case "medium":
            return scalable.problems(20) + scalable.problems(40)
        case "large":
            return scalable.problems(100) + scalable.problems(200)
        case "minimax":
            return minimax.problems()
    names = json.loads(Path(__file__).with_name("cutest.json").read_text())
    return [_cutest(name) for name in names[suite]]


def _summed(p: Problem) -> Problem:
    return Problem(p.name, lambda x: OUTER["squares"](p.black_box(x)), p.x0)


def _cutest(name: str) -> Problem:
    from optiprofiler.problem_libs.s2mpj import s2mpj_load

    p = s2mpj_load(name)
    linear = [LinearConstraint(p.aub, -np.inf, p.bub)] if p.m_linear_ub else []
    linear += [LinearConstraint(p.aeq, p.beq, p.beq)] if p.m_linear_eq else []
    return Problem(
        name,
        p.fun,
        np.clip(p.x0, p.xl, p.xu),
        bounds=Bounds(p.xl, p.xu) if p.mb else None,
        linear=linear,
        inequalities=p.cub if p.m_nonlinear_ub else None,
        equalities=p.ceq if p.m_nonlinear_eq else None,
    )
