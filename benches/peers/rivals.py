"""The papers' rivals, for `poised-benches papers record-rivals`, which holds the problems.

Each job is a line of JSON on the input. This program writes each point as a line, reads its value
as a line, and writes an empty line when the run has ended. It needs SciPy and PyNomadBBO.
"""

import contextlib
import json
import math
import os
import sys
from collections.abc import Callable, Iterable
from typing import Any, TextIO

import numpy as np
import PyNomad
import scipy.optimize as so

Job = dict[str, Any]
Function = Callable[[Iterable[float]], float]

# Each rival keeps its defaults, but for tolerances too tight to stop it before the budget does.
SCIPY_OPTIONS: dict[str, dict[str, float]] = {
    "Nelder-Mead": {"xatol": 0, "fatol": 0},
    "BFGS": {"gtol": 0},
    "CG": {"gtol": 0},
    "SLSQP": {"ftol": 1e-14},
}


class Spent(Exception):
    """The budget has run out."""


def black_box(budget: int, output: TextIO) -> Function:
    calls = 0

    def value(x: Iterable[float]) -> float:
        nonlocal calls
        calls += 1
        if calls > budget:
            raise Spent
        print(*map(float, x), file=output, flush=True)
        found = float(sys.stdin.readline())
        return found if math.isfinite(found) else math.inf

    return value


def run_nomad(job: Job, value: Function) -> None:
    def evaluate(point: Any) -> int:
        found = value(point.get_coord(i) for i in range(point.size()))
        point.setBBO(repr(found).encode())
        return int(math.isfinite(found))

    options = ["BB_OUTPUT_TYPE OBJ", f"MAX_BB_EVAL {job['budget']}", "DISPLAY_DEGREE 0"]
    PyNomad.optimize(evaluate, job["x0"], [], [], options)


def run_scipy(job: Job, value: Function) -> None:
    limits = constraints(job) if job["rival"] == "SLSQP" else {}
    options = {**SCIPY_OPTIONS[job["rival"]], "maxiter": job["budget"]}
    with contextlib.suppress(Spent), np.errstate(all="ignore"):
        so.minimize(value, job["x0"], method=job["rival"], options=options, **limits)


def constraints(job: Job) -> dict[str, Any]:
    """The bounds and rows as SciPy takes them. In the job, an infinite limit is None."""
    rows = [
        so.LinearConstraint(a, -np.inf if low is None else low, np.inf if high is None else high)
        for a, low, high in job["rows"]
    ]
    return {"bounds": job["bounds"] and list(zip(*job["bounds"], strict=True)), "constraints": rows}


def main() -> None:
    # Whatever a rival prints must not be taken for a point.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as output:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        while line := sys.stdin.readline():
            job = json.loads(line)
            run = run_nomad if job["rival"] == "NOMAD" else run_scipy
            run(job, black_box(job["budget"], output))
            print(file=output, flush=True)


if __name__ == "__main__":
    main()
