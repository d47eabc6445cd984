"""As SciPy's `method=`, and with SciPy's callbacks."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.optimize as so
from numpy.testing import assert_allclose
from support import Logged, bowl, bowl_gradient, rosenbrock

import poised
from poised import Status


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"tol": 1e-3, "options": {"maxfev": 12, "method": "lean", "disp": False}},
        {"bounds": [(2, None), (None, None)], "jac": "2-point"},
        {"bounds": so.Bounds(-1, 1), "jac": bowl_gradient},
        {"constraints": {"type": "eq", "fun": sum}},
        {"constraints": [so.LinearConstraint([1, 1], 0, 0)]},
    ],
)
def test_scipy_makes_the_same_run(arguments):
    through = so.minimize(bowl, [0, 0], method=poised.minimize, **arguments)
    assert through.history == poised.minimize(bowl, [0, 0], **arguments).history


def test_scipy_passes_args_and_a_paired_gradient():
    fun = Logged(lambda x, shift: (bowl(x - shift), bowl_gradient(x - shift)))
    result = so.minimize(fun, [0, 0], args=(1,), jac=True, method=poised.minimize)
    assert_allclose(result.x, [2, -1], atol=1e-5)
    assert len(fun) == result.nfev


def test_it_is_a_local_solver_for_basinhopping():
    def wells(x):
        return (x[0] ** 2 - 1) ** 2 + 0.3 * x[0]

    local = {"method": poised.minimize}
    result = so.basinhopping(wells, [1], niter=10, stepsize=2, minimizer_kwargs=local, rng=0)
    assert result.x[0] == pytest.approx(min(np.roots([4, 0, -4, 0.3])), abs=1e-4)


def through_scipy(*arguments, **options):
    return so.minimize(*arguments, method=poised.minimize, **options)


@pytest.mark.parametrize("minimize", [poised.minimize, through_scipy])
def test_a_callback_may_ask_for_the_intermediate_result(minimize):
    seen = []

    def callback(*, intermediate_result):
        seen.append(intermediate_result)
        if intermediate_result.fun < 1:
            raise StopIteration

    result = minimize(rosenbrock, [-1.2, 1], callback=callback)
    assert [state.fun for state in seen] == [rosenbrock(state.x) for state in seen]
    assert (result.status, result.fun, result.nfev) == (Status.STOPPED, seen[-1].fun, seen[-1].nfev)


def test_a_callback_of_two_arguments_stops_by_returning_true():
    result = poised.minimize(bowl, [0, 0], callback=lambda xk, state: state.nfev >= 5)
    assert (result.status, result.nfev) == (Status.STOPPED, 5)


@pytest.mark.parametrize("callback", [max, lambda xk, extra=None: True, [].append])
def test_what_a_callback_of_one_argument_returns_is_ignored(callback):
    assert poised.minimize(bowl, [0, 0], callback=callback).success


def test_the_package_does_not_import_scipy():
    script = "import sys, poised; poised.minimize(abs, 1); sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0
