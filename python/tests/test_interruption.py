"""Errors and Ctrl-C lose nothing."""

import os
import pickle
import signal
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import Logged, bowl, raising, rosenbrock, rosenbrock_residuals

import poised
from poised import Status


@pytest.mark.parametrize(
    "error", [KeyError("k"), StopIteration(), KeyboardInterrupt(), SystemExit(3)]
)
@pytest.mark.parametrize("role", ["fun", "constraint", "callback"])
def test_an_exception_passes_through_with_the_result_so_far(error, role):
    if isinstance(error, StopIteration) and role == "callback":
        pytest.skip("this is how a callback ends the run")
    functions = {"fun": bowl, "constraint": bowl, "callback": bowl}
    functions[role] = raising(error, bowl, at_call=6)
    with pytest.raises(type(error)) as caught:
        poised.minimize(
            functions["fun"],
            [0, 0],
            constraints={"type": "ineq", "fun": functions["constraint"]},
            callback=functions["callback"],
        )
    assert caught.value is error
    assert "guarded" in [entry.name for entry in caught.traceback]
    result = pickle.loads(pickle.dumps(error)).poised_result
    assert (result.status, result.nfev) == (Status.STOPPED, 6 if role == "callback" else 5)
    assert result.fun == min(map(bowl, result.history.x))


def test_an_exception_that_takes_no_attribute_passes_through():
    class Sealed(Exception):
        __slots__ = ()
        poised_result = property()

    with pytest.raises(Sealed):
        poised.minimize(raising(Sealed(), bowl, at_call=2), [0, 0])


def test_an_output_that_changes_length_keeps_the_best_point():
    fun = Logged(lambda x: rosenbrock_residuals(x) if len(fun) < 5 else np.zeros(3))
    with pytest.raises(ValueError, match="changed from 2 to 3") as caught:
        poised.least_squares(fun, [-1.2, 1])
    assert_array_equal(caught.value.poised_result.x, min(fun.points[:4], key=rosenbrock))


@pytest.fixture
def press_ctrl_c():
    """Sends the signal after a delay, unless the test is over by then."""
    if sys.platform == "win32":
        pytest.skip("needs POSIX signals")
    timers = []

    def press(delay):
        timers.append(threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)))
        timers[-1].start()

    # A shell starts its background jobs with this signal ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield press
    for timer in timers:
        timer.cancel()
    signal.signal(signal.SIGINT, handler)


def test_ctrl_c_stops_a_run_that_executes_no_python(press_ctrl_c):
    # Should the signal be missed, this run ends by its time limit, with that status.
    endless = {"noisy": True, "max_evals": np.inf, "max_time": 60}
    press_ctrl_c(0.3)
    with pytest.raises(KeyboardInterrupt) as caught:
        poised.minimize(max, np.ones(400), **endless)
    assert caught.value.poised_result.status == Status.STOPPED


def test_ctrl_c_within_a_long_step_loses_no_evaluation(press_ctrl_c):
    def interrupt_the_first_step(x):
        if len(fun) == len(x) + 1:
            press_ctrl_c(0.01)
        return rosenbrock(x)

    fun = Logged(interrupt_the_first_step)
    with pytest.raises(KeyboardInterrupt) as caught:
        poised.minimize(fun, np.zeros(800), max_time=60)
    result = pickle.loads(pickle.dumps(caught.value.poised_result))
    assert len(fun) - 1 <= result.nfev <= len(fun)
    assert result.fun == caught.value.poised_result.fun == min(result.history.fun)


def test_other_threads_run_while_the_solver_computes():
    # With so long an interval, another thread runs only when this one lets go of the GIL.
    ticks, seen, done = [0], [], threading.Event()

    def tick():
        while not done.wait(1e-4):
            ticks[0] += 1

    def fun(x):
        seen.append(ticks[0])
        return sum((i + 1) * v**4 for i, v in enumerate(x.tolist()))

    interval, thread = sys.getswitchinterval(), threading.Thread(target=tick)
    sys.setswitchinterval(1000)
    thread.start()
    try:
        poised.minimize(fun, np.ones(30), max_evals=400)
    finally:
        done.set()
        thread.join()
        sys.setswitchinterval(interval)
    assert seen[-1] > seen[0]


def test_runs_nest():
    def profile(y):
        return poised.minimize(lambda x: bowl([x[0], y[0]]), 0).fun

    assert poised.minimize(profile, 0).x[0] == pytest.approx(-2, abs=1e-4)
