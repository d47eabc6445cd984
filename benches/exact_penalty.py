"""Runs `exact-penalty` and `default` on 35 CUTEst problems with nonlinear constraints.

Needs the packages scipy and optiprofiler. `exact_penalty.json` holds each problem's best known
value, and its gap from the start's value (at least 1 from an infeasible start).
"""

import json
from pathlib import Path

import numpy as np
from optiprofiler.problem_libs.s2mpj import s2mpj_load
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import poised

METHODS = ("exact-penalty", "default")


def evaluations_needed(name: str, method: str, threshold: float) -> int | None:
    """The first evaluation that is feasible to 1e-6 and at most `threshold`, within 100 (n + 1)."""
    p = s2mpj_load(name)
    constraints = [
        *([LinearConstraint(p.aub, -np.inf, p.bub)] if p.m_linear_ub else []),
        *([LinearConstraint(p.aeq, p.beq, p.beq)] if p.m_linear_eq else []),
        *([NonlinearConstraint(p.cub, -np.inf, 0)] if p.m_nonlinear_ub else []),
        *([NonlinearConstraint(p.ceq, 0, 0)] if p.m_nonlinear_eq else []),
    ]
    solved: list[bool] = []

    def objective(x: np.ndarray) -> float:
        value = float(p.fun(x))
        solved.append(value <= threshold and p.maxcv(x) <= 1e-6)
        return value

    poised.minimize(
        objective,
        np.clip(p.x0, p.xl, p.xu),
        method=method,
        bounds=Bounds(p.xl, p.xu),
        constraints=constraints,
        max_evals=100 * (p.n + 1),
        final_radius=1e-10,
    )
    return solved.index(True) + 1 if any(solved) else None


def main() -> None:
    goals = json.loads(Path(__file__).with_suffix(".json").read_text())
    print("| problem | `exact-penalty` | `default` |\n| --- | --- | --- |")
    rows = []
    for name, goal in goals.items():
        threshold = goal["best"] + 1e-3 * goal["gap"]
        rows.append([evaluations_needed(name, method, threshold) for method in METHODS])
        print(f"| {name} | {' | '.join(str(count or '-') for count in rows[-1])} |")
    ours, default = (sum(map(bool, column)) for column in zip(*rows, strict=True))
    print(f"\nSolved {ours} of {len(rows)}; `default` solves {default}.")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
