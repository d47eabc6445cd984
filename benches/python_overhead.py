"""Measures the CPU time that the Python package adds to an evaluation.

Its figure is an upper bound: the time of a whole run, solver included, less the time of the user's
functions. The method is `lean` in one variable, whose own time is the least there is. The other
rows add one feature each to the same run, so their differences from the first hold no solver time.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import poised

Array = NDArray[np.float64]
X0 = [0.3]
REPEATS = 200


def objective(x: Array, *_: object) -> float:
    """So flat at its minimum that the search is long, which makes its fixed cost negligible."""
    return float(x[0]) ** 8


def least_time(work: Callable[[], object]) -> float:
    def once() -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    return min(once() for _ in range(REPEATS))


def microseconds(fun: Callable[..., Any], **options: Any) -> float:
    """For each evaluation, beyond the first and beyond `fun` itself."""

    def run(max_evals: int) -> poised.Result:
        return poised.minimize(
            fun, X0, method="lean", final_radius=0, max_evals=max_evals, **options
        )

    points = list(run(1000).history.x)
    whole, fixed = least_time(lambda: run(1000)), least_time(lambda: run(1))
    own = least_time(lambda: [fun(x) for x in points[1:]])
    return 1e6 * (whole - fixed - own) / (len(points) - 1)


def main() -> None:
    rows = {
        "returns a float": microseconds(objective),
        "with args": microseconds(objective, args=(1, 2)),
        "returns an array": microseconds(lambda x: np.array([objective(x)])),
        "returns an Evaluation": microseconds(lambda x: poised.Evaluation(objective(x))),
        "with a callback": microseconds(objective, callback=lambda xk: None),
    }
    print("microseconds for each evaluation, solver included")
    for name, figure in rows.items():
        print(f"{name:24}{figure:6.2f}")


if __name__ == "__main__":
    main()
