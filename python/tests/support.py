"""Problems and probes that the tests share. They are importable, so that workers can load them."""

import numpy as np


def rosenbrock(x):
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def rosenbrock_residuals(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


def bowl(x):
    """Least at (1, -2), where it is 3."""
    return (x[0] - 1) ** 2 + 2 * (x[1] + 2) ** 2 + 3


def bowl_gradient(x):
    return np.array([2 * (x[0] - 1), 4 * (x[1] + 2)])


def squared_norm(x):
    return x @ x


class Logged:
    """A function that keeps the points of its calls."""

    def __init__(self, fun):
        self.fun = fun
        self.points = []

    def __call__(self, x, *args):
        self.points.append(np.array(x))
        return self.fun(x, *args)

    @property
    def calls(self):
        return np.array(self.points)

    def __len__(self):
        return len(self.points)


def raising(error, fun, at_call):
    """`fun`, but for the call of that number, from 1."""

    def guarded(x):
        if len(logged) == at_call:
            raise error
        return fun(x)

    logged = Logged(guarded)
    return logged
