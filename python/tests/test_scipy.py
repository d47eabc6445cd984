"""As SciPy's `method=`, and with SciPy's callbacks."""

import copy
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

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
    assert (type(seen[-1]), seen[0].nit, seen[-1].nit) == (type(result), 0, result.nit)


def test_a_callback_of_two_arguments_stops_by_returning_true():
    result = poised.minimize(bowl, [0, 0], callback=lambda xk, state: state.nfev >= 5)
    assert (result.status, result.nfev) == (Status.STOPPED, 5)


@pytest.mark.parametrize("callback", [max, lambda xk, extra=None: True, [].append])
def test_what_a_callback_of_one_argument_returns_is_ignored(callback):
    assert poised.minimize(bowl, [0, 0], callback=callback).success


def test_hessians_are_ignored() -> None:
    result = through_scipy(so.rosen, [0, 0], hess=so.rosen_hess, hessp=so.rosen_hess_prod)
    assert result.history == poised.minimize(so.rosen, [0, 0]).history


@pytest.mark.parametrize(
    "polish",
    [
        poised.minimize,
        partial(poised.minimize, max_evals=200),
        lambda fun, x0, **keywords: poised.minimize(fun, x0, **keywords),
    ],
)
def test_it_polishes_differential_evolution(polish: Any) -> None:
    result = so.differential_evolution(bowl, [(-5, 5)] * 2, maxiter=2, polish=polish, rng=0)
    assert_allclose(result.x, [1, -2], atol=1e-6)


def test_a_result_through_scipy_is_of_both_kinds_and_pickles() -> None:
    result = through_scipy(bowl, [0, 0])
    for twin in (result, pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert isinstance(twin, so.OptimizeResult)
        assert isinstance(twin, poised.Result)
        assert (twin.history, repr(twin)) == (result.history, repr(poised.Result(result)))


def test_its_pickle_loads_without_scipy() -> None:
    script = """if True:
        import pickle, sys
        sys.modules["scipy"] = None
        result = pickle.load(sys.stdin.buffer)
        print(type(result).__name__, result.status)
    """
    stored = pickle.dumps(through_scipy(bowl, [0, 0]))
    said = subprocess.check_output([sys.executable, "-c", script], input=stored, timeout=120)
    assert said.split() == [b"Result", b"converged"]


@pytest.mark.parametrize("method", ["Nelder-Mead", poised.minimize])
def test_a_call_within_an_objective_or_a_callback_is_direct(method: Any) -> None:
    kinds = set()

    def nested(x: Any) -> float:
        kinds.add(type(poised.minimize(bowl, x, max_evals=1)))
        return bowl(x)

    so.minimize(nested, [0, 0], method=method, callback=nested, options={"maxfev": 9})
    assert kinds == {poised.Result}


def test_a_paired_gradient_costs_one_call_on_threads() -> None:
    second_has_begun = threading.Event()

    def paired(x: Any) -> Any:
        # The first two calls overlap.
        if len(fun) > 1:
            second_has_begun.set()
        assert second_has_begun.wait(60)
        return so.rosen(x), so.rosen_der(x)

    fun = Logged(paired)
    start = [-1.2, 1]
    options = {"batch": 4, "maxfev": 40, "warm_start": [(start, (24.2, so.rosen_der(start)))]}
    with ThreadPoolExecutor(4) as pool:
        result = through_scipy(fun, start, jac=True, options={**options, "executor": pool})
    assert len(fun) == result.nfev
    assert result.history == poised.minimize(paired, start, jac=True, **options).history


@pytest.mark.parametrize(
    "output",
    [
        lambda x: (bowl(x), bowl_gradient(x)) if x[0] < 0.5 else np.nan,
        lambda x: (bowl(x), bowl_gradient(x)) if x[0] < 0.5 else poised.Evaluation.failed(),
        lambda x: (bowl(x), bowl_gradient(x), "more") if x[0] < 0.5 else (np.nan, None),
        lambda x: (poised.Evaluation(bowl(x) if x[0] < 0.5 else np.inf), bowl_gradient(x)),
    ],
)
def test_a_paired_gradient_may_fail(output: Any) -> None:
    result = through_scipy(output, [0, 0], jac=True)
    assert result.nfail > 0
    assert result.fun < bowl([0, -2])


def test_the_package_does_not_import_scipy():
    script = "import sys, poised; poised.minimize(abs, 1); sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0
