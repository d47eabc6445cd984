"""Smooth unconstrained functions for the suites medium and large."""

import numpy as np
from numpy import arange, cos, exp, full, sin

from problem import Problem, Vector


def problems(n: int) -> list[Problem]:
    """Each function in n variables; n is a multiple of 4."""
    rng = np.random.default_rng(0)
    rotation = np.linalg.qr(rng.normal(size=(n, n)))[0]
    s, c = rng.integers(-100, 101, size=(2, 2 * n, n))
    root = rng.uniform(-np.pi, np.pi, n)
    start = root + 0.1 * rng.uniform(-np.pi, np.pi, n)
    i = arange(1, n + 1)
    target = s @ sin(root) + c @ cos(root)

    def trigonometric(x: Vector) -> float:
        return ((target - s @ sin(x) - c @ cos(x)) ** 2).sum()

    def arrowhead(x: Vector) -> float:
        return ((x[:-1] ** 2 + x[-1] ** 2) ** 2 - 4 * x[:-1] + 3).sum()

    def chained_rosenbrock(x: Vector) -> float:
        return (4 * (x[:-1] - x[1:] ** 2) ** 2 + (1 - x[1:]) ** 2).sum()

    def rotated_ellipsoid(x: Vector) -> float:
        return np.logspace(0, 3, n) @ (rotation @ x) ** 2

    def extended_powell(x: Vector) -> float:
        a, b, p, q = x.reshape(-1, 4).T
        return ((a + 10 * b) ** 2 + 5 * (p - q) ** 2 + (b - 2 * p) ** 4 + 10 * (a - q) ** 4).sum()

    def broyden_tridiagonal(x: Vector) -> float:
        padded = np.pad(x, 1)
        return (((3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1) ** 2).sum()

    def raydan(x: Vector) -> float:
        return i / 10 @ (exp(x) - x)

    def log_cosh_fit(x: Vector) -> float:
        r = s @ (x - root) / 100
        return np.logaddexp(r, -r).sum()

    starts = {
        trigonometric: start,
        arrowhead: full(n, 1.0),
        chained_rosenbrock: full(n, -1.0),
        rotated_ellipsoid: full(n, 1.0),
        extended_powell: np.tile([3.0, -1.0, 0.0, 1.0], n // 4),
        broyden_tridiagonal: full(n, -1.0),
        raydan: full(n, 1.0),
        log_cosh_fit: full(n, 0.0),
    }
    return [Problem(f"{f.__name__}_{n}", f, x0) for f, x0 in starts.items()]
