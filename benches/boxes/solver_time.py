"""The solver's own CPU time for each evaluation of a long global search, in ten variables."""

import argparse
import time

import numpy as np

import options
import poised
from local import Vector
from score import keywords
from task import Task

N = 10
WINDOWS = 10
# The whole function sinks by DROP after each PERIOD evaluations. So the search keeps finding better
# minima, and does not end by itself.
DROP = 200
PERIOD = 400


def rugged() -> Task:
    """Rastrigin's ripples on a shallow bowl, turned and moved. It has too many minima to list."""
    rng = np.random.default_rng(0)
    turn, center = np.linalg.qr(rng.normal(size=(N, N)))[0], rng.uniform(-3, 3, N)

    def f(x: Vector) -> float:
        z = turn @ (x - center)
        return float(0.1 * z @ z - 10 * np.cos(2 * np.pi * z).sum())

    return Task("rugged", f, np.full(N, -5), np.full(N, 5))


def pauses(task: Task, evaluations: int) -> tuple[Vector, str]:
    """The solver's seconds before each evaluation, and why the run ended."""
    found: list[float] = []
    resumed = time.process_time()

    def timed(x: Vector) -> float:
        nonlocal resumed
        found.append(time.process_time() - resumed)
        value = float(task.f(x)) - DROP * (len(found) // PERIOD)
        resumed = time.process_time()
        return value

    result = poised.minimize(timed, task.x0, max_evals=evaluations, **keywords(task))
    return np.array(found), result.message


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=options.count, default=20_000, metavar="K")
    evaluations = parser.parse_args().evaluations
    width = max(evaluations // WINDOWS, 1)
    for task in (rugged(), rugged().on_a_grid()):
        seconds, message = pauses(task, evaluations)
        print(f"{task.integer.sum()} integers in {N} variables: {1e3 * seconds.mean():.3f} ms")
        print(f"  {'evaluations':>15} {'mean ms':>8} {'longest ms':>11}")
        for first in range(0, len(seconds), width):
            window = 1e3 * seconds[first : first + width]
            span = f"{first + 1} to {first + len(window)}"
            print(f"  {span:>15} {window.mean():8.3f} {window.max():11.1f}", flush=True)
        if len(seconds) < evaluations:
            print(f"  The run ended early: {message}")


if __name__ == "__main__":
    main()
