"""Inputs on which other solvers fail their users, for every method that takes them."""

import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import Logged, raising, rosenbrock, rosenbrock_residuals, squared_norm

import poised
from poised import LinearConstraint, NonlinearConstraint, Status


@pytest.fixture
def gap(method):
    """How far from a bound a method may end: `interior` keeps strictly inside."""
    return 1e-8 if method == "interior" else 0


def test_never_steps_past_a_bound(solve, gap):
    def fun(x):
        assert 0 <= x[0] <= 1
        return 1 - x[0] ** 2

    result = solve(fun, 0.5, bounds=[(0, 1)])
    assert_allclose([result.x[0], result.fun], [1, 0], rtol=0, atol=gap)


def test_never_ends_a_rounding_error_outside(solve, gap):
    fun = Logged(lambda x: x[0] + (x[1] - 0.3) ** 2)
    bounds = poised.Bounds([1e-4, 0], [1, 3])
    first = solve(fun, [0.7, 0.9], bounds=bounds)
    second = solve(fun, first.x, bounds=bounds)
    assert_allclose([first.x, second.x], [[1e-4, 0.3]] * 2, atol=1e-5)
    assert_allclose([first.x[0], second.x[0]], 1e-4, rtol=0, atol=gap)
    assert np.all((bounds.lb <= fun.calls) & (fun.calls <= bounds.ub))
    assert not second.start_projected


def test_never_crosses_a_linear_constraint(solve):
    fun = Logged(lambda x: (x[0] - 0.8) ** 2 + (x[1] - 0.2) ** 2)
    strip = LinearConstraint([-10, 10], 0, 0.5)
    result = solve(fun, [0.49, 0.491], bounds=[(0, 1)] * 2, constraints=strip)
    across = fun.calls @ strip.A
    assert np.all((across >= -1e-13) & (across <= 0.5 + 1e-13))
    assert_allclose([*result.x, result.fun], [0.5, 0.5, 0.18], atol=1e-5)


def test_returns_with_a_final_radius_of_zero(solve):
    def fun(x):
        return (2 - np.cos(x[0]) + x[1] ** 2) ** 2

    result = solve(fun, [0, 0], final_radius=0, max_evals=668)
    assert (list(result.x), result.fun) == ([0, 0], 1)


@pytest.mark.parametrize("failure", [np.inf, np.nan])
def test_fits_a_likelihood_that_is_not_defined_everywhere(solve, method, failure):
    def deviance(x):
        location, scale, shape = x
        if scale <= 0:
            return failure
        z = (np.arange(50) - location) / scale
        if np.any(shape * z <= -1):
            return failure
        reduced = np.log1p(shape * z) / shape if shape else z
        with np.errstate(over="ignore"):
            return 50 * np.log(scale) + np.sum((1 + shape) * reduced + np.exp(-reduced))

    # Linear models zigzag down this valley, as their pages say.
    budget = {"max_evals": 30_000} if method in ("composite-lp", "exact-penalty") else {}
    result = solve(deviance, [24.5, 14.43, 0], **budget)
    assert result.success
    assert_allclose(result.x, [20.53058, 15.19245, -0.440693], atol=1e-3)
    assert result.fun == pytest.approx(203.122397, abs=1e-6)


CONTRADICTION = np.array([[2, 3], [-3, -2], [1, 0], [0, 1]]), np.array([6, -12, 10, 10])


def test_is_no_success_while_infeasible(solve):
    rows, lower = CONTRADICTION
    constraint = NonlinearConstraint(lambda x: rows @ x, lower)
    result = solve(lambda x: squared_norm(x - 4), [20, 20], constraints=constraint)
    assert (result.success, result.status) == (False, Status.INFEASIBLE)
    assert result.maxcv >= 19 / 3 - 1e-12


def test_refuses_linear_constraints_that_contradict(solve):
    fun = Logged(squared_norm)
    with pytest.raises(ValueError, match="contradict"):
        solve(fun, [20, 20], constraints=LinearConstraint(*CONTRADICTION))
    assert len(fun) == 0


@pytest.mark.parametrize("budget", [1, 5])
def test_keeps_a_tiny_budget(solve, budget):
    fun = Logged(rosenbrock)
    result = solve(fun, np.zeros(10), max_evals=budget)
    assert (len(fun), result.nfev, result.status) == (budget, budget, Status.MAX_EVALS)
    if budget == 1:
        assert (list(result.x), result.fun) == ([0] * 10, 9)


def test_evaluates_once_when_all_variables_are_fixed(solve):
    fun = Logged(lambda x: x[0] ** 3 + x[1] ** 2 + x[2] * x[3])
    result = solve(fun, [1, 2, 3, 4], bounds=[(5, 5)] * 4)
    assert (len(fun), result.fun, result.success) == (1, 175, True)


def test_fixed_variables_that_break_a_constraint_are_no_success(solve):
    fixed = {"bounds": [(1, 1), (2, 2)]}
    with pytest.raises(ValueError, match="constraints"):
        solve(squared_norm, [1, 2], constraints=LinearConstraint([1, 1], ub=2), **fixed)
    result = solve(squared_norm, [1, 2], constraints=NonlinearConstraint(sum, ub=2), **fixed)
    assert (result.success, result.status, result.maxcv) == (False, Status.INFEASIBLE, 1)


def test_passes_on_the_users_error(solve):
    error = ValueError("mine")
    fun = raising(error, rosenbrock, at_call=1)
    with pytest.raises(ValueError, match=r"^mine$") as caught:
        solve(fun, [0, 0])
    assert caught.value is error
    assert len(fun) == 1


@pytest.mark.parametrize("huge", [1e30, 1e308, sys.float_info.max])
def test_takes_huge_bounds_for_none(solve, huge):
    def fun(x):
        return (x[0] - 3) ** 2 + x[0] * x[1] + (x[1] + 4) ** 2 - 3

    result = solve(fun, [0, 0], bounds=[(-huge, huge)] * 2)
    assert_allclose([*result.x, result.fun], [20 / 3, -22 / 3, -82 / 3], atol=1e-5)
    assert result.history == solve(fun, [0, 0]).history


def test_an_integer_start_gives_the_same_run(solve):
    starts = np.array([-1, 1]), np.array([-1.0, 1.0])
    first, second = (solve(rosenbrock_residuals, x0, entry=poised.least_squares) for x0 in starts)
    assert first.history == second.history
    assert_allclose(first.x, [1, 1], atol=1e-5)


@pytest.mark.parametrize("x0", [[0.01, 0.5], [0.0, 0.5]])
def test_evaluates_the_start_itself(solve, x0):
    fun = Logged(lambda x: (x[0] - 0.02) ** 2 + (x[1] - 0.5) ** 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = solve(fun, x0, bounds=[(0, 1)] * 2)
    assert_array_equal(fun.calls[0], x0)
    assert result.success
    assert_allclose(result.x, [0.02, 0.5], atol=1e-5)


def test_threads_share_no_state(solve):
    def run(least, meet=lambda: None):
        def fun(x):
            meet()
            return (x[0] - least) ** 2

        return solve(fun, 0).history

    serial = [run(0), run(1)]
    # Neither call returns until the other run is in a call too.
    barrier = threading.Barrier(2, timeout=60)

    def run_in_step(least):
        meetings = iter(range(min(map(len, serial))))
        return run(least, lambda: next(meetings, None) is None or barrier.wait())

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run_in_step, [0, 1])) == serial


def test_a_start_near_zero_is_like_zero(solve):
    near, zero = (solve(lambda x: squared_norm(x - [3, 4]), [start, 1]) for start in (1e-10, 0))
    assert_allclose([near.x, zero.x], [[3, 4]] * 2, atol=1e-5)
    assert near.nfev <= 1.5 * zero.nfev + 5


def test_ends_promptly_if_every_evaluation_fails(solve):
    result = solve(lambda x: np.nan, [0.5, 0.5])
    assert (result.success, result.status) == (False, Status.ALL_FAILED)
    assert result.nfail == result.nfev <= 50
    assert "NaN" in result.message


@pytest.mark.parametrize("failure", [np.nan, np.inf, 1e150])
def test_steers_round_failures(solve, failure):
    result = solve(lambda x: squared_norm(x - 0.9) if max(x) <= 1 else failure, [0.5, 0.5])
    assert_allclose(result.x, [0.9, 0.9], atol=1e-5)


def test_a_callback_stops_the_run(solve):
    fun = Logged(rosenbrock)
    result = solve(fun, [1, 2, 3], callback=raising(StopIteration, len, at_call=12))
    assert (result.success, result.status) == (False, Status.STOPPED)
    assert_array_equal(result.x, min(fun.points, key=rosenbrock))


def test_a_callback_gets_the_best_point_so_far(solve):
    fun = Logged(squared_norm)

    def check(xk):
        assert_array_equal(xk, min(fun.points, key=squared_norm))

    callback = Logged(check)
    result = solve(fun, [2, 2], callback=callback)
    assert_array_equal(callback.calls[-1], result.x)
