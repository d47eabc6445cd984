"""Starts, outputs, gradients and options."""

import pickle
from collections import deque
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import Logged, bowl, bowl_gradient, rosenbrock, rosenbrock_residuals

import poised
from poised import Evaluation, Status


@pytest.mark.parametrize(
    "x0",
    [
        [2, 3],
        (2, 3.0),
        range(2, 4),
        np.float32([2, 3]),
        np.int8([2, 3]),
        np.arange(3.0, 0, -1)[1::-1],
    ],
)
def test_any_sequence_is_a_start(x0):
    assert poised.minimize(bowl, x0).history == poised.minimize(bowl, np.array([2.0, 3.0])).history


@pytest.mark.parametrize("x0", [2, 2.0, np.float32(2), np.array(2.0)])
def test_a_number_is_a_start(x0):
    assert_allclose(poised.minimize(lambda x: (x - 1) ** 2, x0).x, [1], atol=1e-6, strict=False)


@pytest.mark.parametrize("x0", [[], [[1, 2]], [np.nan, 0], [np.inf], None, [1j], "12", [1, [2]]])
def test_a_bad_start_is_named(x0):
    with pytest.raises((TypeError, ValueError), match="x0"):
        poised.minimize(bowl, x0)


@pytest.mark.parametrize(
    "wrap",
    [
        np.array,
        np.longdouble,
        Decimal,
        Fraction,
        Evaluation,
        lambda f: [f],
        lambda f: (f,),
        lambda f: np.array([[f]]),
        lambda f: np.array([f], dtype=">f8"),
    ],
)
def test_any_real_number_is_an_output(wrap):
    result = poised.minimize(lambda x: wrap(bowl(x)), [0, 0])
    assert result.history == poised.minimize(bowl, [0, 0]).history


@pytest.mark.parametrize("wrap", [np.float32, int])
def test_a_coarse_output_is_read_exactly(wrap):
    result = poised.minimize(lambda x: wrap(1e4 * bowl(x)), [0, 0])
    assert list(result.history.fun) == [wrap(1e4 * bowl(x)) for x in result.history.x]


@pytest.mark.parametrize(
    "output", [None, 1j, np.complex128(1), np.ones(1, complex), "1.0", [None], {}, (1.0, [2, 3])]
)
def test_an_output_that_is_not_real_is_a_type_error(output):
    with pytest.raises(TypeError, match="the output of fun must be a real number"):
        poised.minimize(lambda x: output, [0, 0])


@pytest.mark.parametrize("output", [[], [1.0, 2.0]])
def test_an_objective_must_be_one_number(output):
    with pytest.raises(ValueError, match="one number") as caught:
        poised.minimize(lambda x: output, [0, 0])
    assert isinstance(caught.value, TypeError)


@pytest.mark.parametrize(
    "fun", [lambda x: (1.0, [2, 3]), lambda x: x if x.any() else 1.0], ids=["ragged", "later"]
)
def test_any_vector_objective_is_a_type_error_and_a_value_error(fun: Any) -> None:
    with pytest.raises(TypeError) as caught:
        poised.minimize(fun, [0, 0])
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), ValueError)


HIDDEN = np.ma.array([1], mask=True)


@pytest.mark.parametrize(
    "output", [np.ma.masked, HIDDEN, [HIDDEN], ([np.ma.masked],), deque([HIDDEN])]
)
def test_a_masked_output_is_a_failure(output):
    assert poised.minimize(lambda x: output, [0, 0]).status == Status.ALL_FAILED


def test_a_failure_keeps_its_reason():
    result = poised.minimize(lambda x: Evaluation.failed("the mesh folded"), [0, 0])
    assert result.history.failures == ["the mesh folded"] * result.nfev
    assert "the mesh folded" in result.message


def test_each_call_gets_an_array_of_its_own():
    kept = []

    def spoil(x):
        value = bowl(x)
        kept.append(x)
        x[:] = np.nan
        return value

    def run(fun, **callback):
        constraint = poised.NonlinearConstraint(fun, lb=4)
        return poised.minimize(fun, [0, 0], constraints=constraint, **callback).history

    assert run(spoil, callback=spoil) == run(bowl)
    assert len({x.ctypes.data for x in kept}) == len(kept)


def test_a_buffer_may_be_returned_again_and_again():
    buffer = np.empty(2)

    def residuals(x):
        buffer[:] = rosenbrock_residuals(x)
        return buffer

    plain = poised.least_squares(rosenbrock_residuals, [-1, 1])
    assert poised.least_squares(residuals, [-1, 1]).history == plain.history


@pytest.mark.parametrize("args", [([1, 2],), [1, 2], np.array([1, 2])])
def test_args_that_are_not_a_tuple_are_one_argument(args):
    result = poised.minimize(lambda x, least: np.sum((x - least) ** 2), [0, 0], args)
    assert_allclose(result.x, [1, 2], atol=1e-6)


@pytest.mark.parametrize("args", [(1, 2), [1, 2], np.array([1, 2]), range(1, 3)])
def test_least_squares_unpacks_args_for_a_function_that_needs_it(args: Any) -> None:
    fit = poised.least_squares(lambda x, a, b: x - [a, b], [0, 0], args)
    assert_allclose(fit.x, [1, 2], atol=1e-6)


@pytest.mark.filterwarnings("error")
def test_least_squares_passes_a_list_whole_to_a_function_that_takes_it() -> None:
    fit = poised.least_squares(lambda x, least: x - least, [0, 0], [1, 2])
    assert_allclose(fit.x, [1, 2], atol=1e-6)
    with pytest.warns(RuntimeWarning, match="SciPy would unpack it"):
        doubtful = poised.least_squares(lambda x, least, shift=0: x - least, [0, 0], [1, 2])
    assert doubtful.history == fit.history


def test_every_way_to_give_a_gradient_makes_the_same_run():
    jac = Logged(lambda x, shift: bowl_gradient(x - shift))
    apart = poised.minimize(lambda x, shift: bowl(x - shift), [0, 0], (0,), jac=jac)
    paired = poised.minimize(lambda x: (bowl(x), bowl_gradient(x)), [0, 0], jac=True)
    named = poised.minimize(lambda x: Evaluation(bowl(x), jac=bowl_gradient(x)), [0, 0], jac=True)
    assert apart.history == paired.history == named.history
    assert apart.history != poised.minimize(bowl, [0, 0]).history
    assert len(jac) == apart.nfev
    assert_allclose(apart.x, [1, -2], atol=1e-5)


@pytest.mark.parametrize("jac", ["2-point", "3-point", "cs", False])
def test_differences_mean_no_gradient(jac):
    assert poised.minimize(bowl, [0, 0], jac=jac).history == poised.minimize(bowl, [0, 0]).history


def test_a_bad_gradient_is_named():
    with pytest.raises(TypeError, match=r"jac=True.*pair"):
        poised.minimize(bowl, [0, 0], jac=True)
    with pytest.raises(ValueError, match="gradient has 1 entries for 2"):
        poised.minimize(bowl, [0, 0], jac=bowl)


def test_a_gradient_that_cannot_be_used_is_not_paid_for():
    jac = Logged(bowl_gradient)
    with pytest.warns(RuntimeWarning, match="jac is not used") as caught:
        poised.minimize(bowl, [0, 0], jac=jac, constraints={"type": "eq", "fun": sum})
    assert len(jac) == 0
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"max_evals": 1e1}, Status.MAX_EVALS),
        ({"maxfev": np.int64(10)}, Status.MAX_EVALS),
        ({"options": {"maxfev": 10}}, Status.MAX_EVALS),
        ({"maxiter": 3}, Status.MAX_ITERATIONS),
        ({"max_time": 0}, Status.MAX_TIME),
        ({"max_time": timedelta(0)}, Status.MAX_TIME),
        ({"target": 1}, Status.TARGET),
        ({"max_evals": np.inf, "max_time": np.inf, "maxiter": 10**400}, Status.CONVERGED),
        ({"max_evals": None, "hess": None, "hessp": None, "seed": None}, Status.CONVERGED),
    ],
)
def test_limits_end_the_run(options, status):
    assert poised.minimize(rosenbrock, [-1.2, 1], **options).status == status


def test_tol_is_the_final_radius_and_gives_way_to_it():
    def run(**options):
        return poised.minimize(rosenbrock, [-1.2, 1], **options).history

    assert run(tol=1e-2) == run(final_radius=1e-2) == run(tol=1e-9, final_radius=1e-2) != run()


@pytest.mark.parametrize(("scale", "steps"), [([2, 8], [0.5, 2]), (4, [1, 1])])
def test_the_first_sample_spans_the_radius_times_the_scale(scale, steps):
    result = poised.minimize(bowl, [0, 0], scale=scale, initial_radius=0.25, max_evals=3)
    assert_allclose(np.abs(result.history.x).max(axis=0), steps)


def test_noisy_estimates_the_noise():
    rng = np.random.default_rng(0)
    result = poised.minimize(
        lambda x: bowl(x) + rng.normal(0, 1e-3), [0, 0], noisy=True, maxfev=300
    )
    assert 2e-4 < result.noise < 5e-3
    assert_allclose(result.x, [1, -2], atol=0.05)


def test_disp_prints_the_result(capsys):
    poised.minimize(bowl, [0, 0])
    assert capsys.readouterr().out == ""
    poised.minimize(bowl, [0, 0], disp=True)
    assert "status: converged" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "meant"),
    [("max_eval", "max_evals"), ("rhoend", "final_radius"), ("workers", "executor")],
)
def test_an_unknown_option_gets_a_suggestion(name, meant):
    for options in ({name: 1}, {"options": {name: None}}):
        with pytest.raises(TypeError, match=f"no option '{name}'; did you mean '{meant}'"):
            poised.minimize(bowl, [0, 0], **options)


BAD_OPTIONS = {
    "max_evals": [0, -1, 2.5, np.nan, -np.inf, "10", [1, 2]],
    "maxiter": [0, 0.5, np.nan],
    "max_time": [-1, np.nan, "1h"],
    "target": [np.nan],
    "initial_radius": [0, -1, np.inf],
    "final_radius": [-1, np.nan],
    "tol": [-1],
    "scale": [0, [1, 2, 3], [1, -1]],
    "noisy": ["no", 0.1],
    "seed": [-1, 2**64, 0.5],
    "feasibility_tol": [-1],
    "max_violation": [-1, np.inf],
    "catol": [-1, np.nan, np.inf],
    "rhobeg": [0, np.inf, "1"],
    "initial_tr_radius": [-1],
    "final_tr_radius": [-1, np.inf],
    "batch": [0],
    "executor": [4, map],
    "journal": [3],
    "warm_start": [3, [1, 2], [([0], 1)], [([0, 0], [1, 2])], [([0, 0], "1")], {(0, 0): 1}],
    "method": ["COBYLA", len],
    "jac": ["exact", 2.0],
    "hess": [bowl],
    "callback": [3],
    "options": [[1]],
}


@pytest.mark.parametrize(
    ("name", "value"), [(name, value) for name, values in BAD_OPTIONS.items() for value in values]
)
def test_a_bad_option_is_named_before_any_evaluation(name, value):
    fun = Logged(bowl)
    with pytest.raises((TypeError, ValueError), match=rf"^{name}\b"):
        poised.minimize(fun, [0, 0], **{name: value})
    assert len(fun) == 0


def test_an_option_given_twice_is_an_error():
    with pytest.raises(TypeError, match="twice"):
        poised.minimize(bowl, [0, 0], max_evals=5, options={"maxfev": 6})


def test_a_method_refuses_with_its_own_error():
    with pytest.raises(poised.UnsupportedError, match="use `default`"):
        poised.least_squares(rosenbrock_residuals, [0, 0], method="lean")
