"""Workers on a simulated clock. An evaluation takes 10 ** U(0, 1) units of time."""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

import poised
from local import Vector

MEAN_TIME = 3.9  # of an evaluation: 9 / ln 10


class Race(NamedTuple):
    times: Vector  # at which each goal was met; a miss is charged twice the limit
    missed: Vector
    idle: float  # the share of the workers' time
    points: int  # handed to a worker
    seconds: float  # of real CPU time, in ask and tell


def race(
    optimizer: poised.Optimizer,
    evaluate: Callable[[Vector], tuple[Any, float]],
    goals: Sequence[float] | Vector,
    workers: int,
    budget: int,
) -> Race:
    """Runs until every goal is met, or for as long as one worker takes to spend the budget.

    `evaluate` gives what the optimizer is told, and the value that is held against the goals.
    """
    rng, limit = np.random.default_rng(0), MEAN_TIME * budget
    running: dict[bytes, tuple[float, Vector]] = {}
    now = busy = seconds = 0.0
    points, times = 0, np.full(len(goals), np.inf)
    while not optimizer.done and now < limit and np.isinf(times).any():
        began = time.process_time()
        asked = optimizer.ask()
        seconds += time.process_time() - began
        for x in asked:
            if x.tobytes() not in running:
                running[x.tobytes()] = (now + 10 ** rng.random(), x)
                points += 1
        if not 0 < len(running) <= workers:
            raise RuntimeError(f"{len(running)} points are under way on {workers} workers")
        end, x = running.pop(min(running, key=lambda key: running[key][0]))
        now, busy = end, busy + (end - now) * (len(running) + 1)
        output, value = evaluate(x)
        began = time.process_time()
        optimizer.tell(x, output)
        seconds += time.process_time() - began
        times[(value <= np.asarray(goals)) & np.isinf(times)] = now
    missed = np.isinf(times)
    idle = 1 - busy / (workers * now)
    return Race(np.where(missed, 2 * limit, times), missed, idle, points, seconds)
