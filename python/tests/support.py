"""Problems and probes that the tests share. They are importable, so that workers can load them."""

import logging
import os
import signal
from contextlib import contextmanager, suppress

import numpy as np

KILL = getattr(signal, "SIGKILL", signal.SIGTERM)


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


# With the start known, the first round is the first sample, so it is full.
ROUND_OF_THREE = {"x0": [0, 0, 0], "batch": 3, "warm_start": [([0, 0, 0], 12)]}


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


def die_once(x, marker):
    """`bowl`, but the first worker to come near its minimum is killed."""
    if bowl(x) < 5:
        with suppress(FileExistsError), open(marker, "x"):
            os.kill(os.getpid(), KILL)
    return bowl(x)


def die_at(x, point):
    """`bowl`, but every worker that is given this point is killed."""
    if np.array_equal(x, point):
        os.kill(os.getpid(), KILL)
    return bowl(x)


def die_at_call(x, number, calls):
    """`rosenbrock`, but the call of that number kills the process."""
    calls.append(x)
    if len(calls) >= number:
        os.kill(os.getpid(), KILL)
    return rosenbrock(x)


def apply_rule(x):
    return x["rule"](x["size"], 5)


@contextmanager
def dask_client(workers, threads):
    """A cluster of processes on this machine, which gives up on a task at the second death."""
    import dask
    from distributed import Client, LocalCluster

    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    size = {"n_workers": workers, "threads_per_worker": threads}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(**size, **where, silence_logs=logging.CRITICAL) as cluster,
        Client(cluster) as client,
    ):
        yield client


def open_files():
    return [os.path.realpath(entry) for entry in os.scandir("/proc/self/fd")]
