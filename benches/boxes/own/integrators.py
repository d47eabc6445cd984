"""Fixed-step integrators on plain floats, which for a few states are faster than arrays."""

from collections.abc import Callable, Sequence

import numpy as np

from local import Vector

BLOWN_UP = 1e8  # no model's states come near this unless the method has gone unstable


def midpoint(
    slopes: Callable[..., Sequence[float]], y: Sequence[float], step: float, steps: int
) -> Vector:
    """The states after each step of y' = slopes(t, *y). All are NaN if the solution blows up."""
    path, half = [], step / 2
    for k in range(steps):
        middle = [a + half * b for a, b in zip(y, slopes(k * step, *y), strict=False)]
        y = [a + step * b for a, b in zip(y, slopes(k * step + half, *middle), strict=False)]
        if not abs(y[0]) + abs(y[-1]) < BLOWN_UP:
            return np.full((steps, len(y)), np.nan)
        path += y
    return np.array(path).reshape(steps, -1)


def positive(
    flows: Callable[..., Sequence[tuple[float, float]]], y: Sequence[float], step: float, steps: int
) -> Vector:
    """The states after each step of y' = gain - loss y, where flows(*y) lists (gain, loss).

    The loss is implicit, so the states stay positive however stiff the rates are.
    """
    path = []
    for _ in range(steps):
        pairs = zip(y, flows(*y), strict=False)
        y = [(a + step * gain) / (1 + step * loss) for a, (gain, loss) in pairs]
        path += y
    return np.array(path).reshape(steps, -1)


def linear(rates: Vector, start: Vector, times: Vector) -> Vector:
    """The states of y' = rates y at the times, from the eigenvectors. NaN if those coincide."""
    values, vectors = np.linalg.eig(rates)
    try:
        weights = np.linalg.solve(vectors, start)
    except np.linalg.LinAlgError:
        return np.full((len(times), len(start)), np.nan)
    return ((np.exp(times[:, None] * values) * weights) @ vectors.T).real
