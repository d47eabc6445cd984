"""A search over a box, and the meter that counts a solver's evaluations."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from local import Counts, Function, Record, Solved, Vector

TOLERANCES = (0.3, 0.1, 1e-2, 1e-3, 1e-5)  # shares of a task's gap


@dataclass(init=False, eq=False)
class Task:
    """Minimize f between the bounds. A value that is not finite is a failed evaluation."""

    name: str
    f: Function
    lower: Vector
    upper: Vector
    log: Vector  # which variables a user would search on a log scale
    integer: Vector
    least: float  # the optimal value, where it is known
    seed: int  # for the solver
    truth: Vector | None  # the point that made a fit's data; no solver under test sees it

    def __init__(
        self,
        name: str,
        f: Function,
        lower: ArrayLike,
        upper: ArrayLike,
        log: ArrayLike = False,
        integer: ArrayLike = False,
        least: float = np.inf,
        seed: int = 0,
        truth: Vector | None = None,
    ) -> None:
        self.name, self.f, self.least, self.seed, self.truth = name, f, least, seed, truth
        self.lower, self.upper = np.array(lower, float), np.array(upper, float)
        self.n = len(self.lower)
        self.budget = 100 * (self.n + 1)
        self.log = np.broadcast_to(log, self.n).astype(bool)
        self.integer = np.broadcast_to(integer, self.n).astype(bool)
        self._low, self._high = self._warp(self.lower), self._warp(self.upper)

    @property
    def x0(self) -> Vector:
        """The user's guess: anywhere in the middle 80% of the box."""
        rng = np.random.default_rng(zlib.crc32(self.name.encode()))
        return self.from_cube(rng.uniform(0.1, 0.9, self.n))

    def _warp(self, x: Vector) -> Vector:
        return np.where(self.log, np.log(np.where(self.log, x, 1)), x)

    def to_cube(self, x: Vector) -> Vector:
        return np.asarray((self._warp(x) - self._low) / (self._high - self._low))

    def from_cube(self, u: Vector) -> Vector:
        y = self._low + u.clip(0, 1) * (self._high - self._low)
        x = np.where(self.log, np.exp(np.where(self.log, y, 0)), y)
        return np.where(self.integer, x.round(), x).clip(self.lower, self.upper)

    def again(self, seed: int) -> "Task":
        """The same task from another start."""
        return replace(self, name=f"{self.name}#{seed}", seed=seed)

    def on_a_grid(self) -> "Task":
        """The same task with two variables in three limited to 6 to 40 evenly spaced values."""
        steps = np.resize([5, 39, 0, 15, 9, 0], self.n)
        upper = np.maximum(steps, 1)
        return Task(
            f"{self.name} on a grid",
            lambda x: self.f(self.from_cube(x / upper)),
            0 * upper,
            upper,
            integer=steps > 0,
            truth=None if self.truth is None else self.to_cube(self.truth) * upper,
        )

    def lucky_guess(self) -> float:
        """The median, over seven samples, of the best value of 10 n random points."""
        rng = np.random.default_rng(0)
        meter = Meter(self, budget=70 * self.n)
        for _ in range(meter.budget):
            meter(self.from_cube(rng.random(self.n)))
        return float(np.median(np.reshape(meter.values, (7, -1)).min(axis=1)))


class Spent(Exception):
    """Ends a run that asks for more than its budget."""


class Meter:
    """One run of one solver: a callable that keeps every value, with infinity for a failure."""

    def __init__(self, task: Task, budget: int | None = None, goal: float = -np.inf) -> None:
        self.task, self.budget = task, budget or task.budget
        self.values: list[float] = []
        self.best = (np.inf, task.x0)
        self.illegal = 0
        self._goal = goal
        self._seen: set[bytes] = set()

    def __call__(self, x: Vector) -> float:
        if len(self.values) >= self.budget:
            raise Spent
        task, x = self.task, np.asarray(x, float) + 0.0  # a copy, in which -0 is 0
        legal = (x >= task.lower) & (x <= task.upper) & ~(task.integer & (x % 1 != 0))
        self.illegal += not legal.all()
        self._seen.add(x.tobytes())
        with np.errstate(all="ignore"):
            value = float(task.f(x))
        self.values.append(value if np.isfinite(value) else np.inf)
        if self.values[-1] < self.best[0]:
            self.best = (value, x)
        if self.values[-1] <= self._goal:
            raise Solved
        return value if np.isfinite(value) else np.nan

    def faults(self) -> list[str]:
        counts = {
            "points outside the bounds or not whole": self.illegal,
            "repeated points": len(self.values) - len(self._seen),
        }
        return [f"{count} {fault}" for fault, count in counts.items() if count]


def goals(record: Record) -> list[float]:
    return [record["best"] + tolerance * record["gap"] for tolerance in TOLERANCES]


def evaluations_needed(values: Sequence[float], record: Record) -> Counts:
    """For each tolerance, the first evaluation that met it."""
    hits = [np.flatnonzero(np.array(values) <= goal) for goal in goals(record)]
    return [int(hit[0]) + 1 if len(hit) else None for hit in hits]
