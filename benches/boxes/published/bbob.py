"""COCO's 24 functions, continuous and mixed-integer, from the package coco-experiment.

Hansen and others, "COCO: a platform for comparing continuous optimizers in a black-box setting",
Optimization Methods and Software 36 (2021).
"""

from functools import partial
from typing import Any

import cocoex
import numpy as np

from local import Vector
from task import Task

INSTANCE = 1


def continuous(sizes: tuple[int, ...]) -> list[Task]:
    problems = [cocoex.BareProblem("bbob", f, n, INSTANCE) for n in sizes for f in range(1, 25)]
    return [
        Task(p.id, p, np.full(p.dimension, -5), np.full(p.dimension, 5), least=p.best_value())
        for p in problems
    ]


def mixed(size: int) -> list[Task]:
    """Four variables in five are integers, with 2, 4, 8 and 16 values."""
    suite = cocoex.Suite("bbob-mixint", f"instances: {INSTANCE}", f"dimensions: {size}")
    problems = [suite.get_problem(i) for i in range(len(suite))]
    return [
        Task(
            p.id,
            partial(_evaluate, suite, p),
            p.lower_bounds,
            p.upper_bounds,
            integer=np.arange(size) < p.number_of_integer_variables,
        )
        for p in problems
    ]


def _evaluate(_suite: Any, problem: Any, x: Vector) -> Any:
    """Takes the suite to keep it alive, since a problem points into its memory."""
    return problem(x)
