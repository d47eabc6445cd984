"""The result and its history, for each kind of problem, and as a warm start."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import Logged, bowl, rosenbrock, rosenbrock_residuals, squared_norm

import poised
from poised import Evaluation, NonlinearConstraint, Status


def patchy(x):
    return Evaluation.failed("too far") if x[0] > 0.1 else rosenbrock_residuals(x)


def elaborate(components, **options):
    """A problem with every kind of output, and constraints whose lengths are not declared."""
    constraints = [NonlinearConstraint(np.positive, -2, 2), NonlinearConstraint(np.square, ub=3)]
    return poised.minimize_composite(
        components, [0, 0], outer="l1", smooth=squared_norm, constraints=constraints, **options
    )


def test_it_is_a_dict_with_attributes():
    result = poised.minimize(bowl, [0, 0])
    assert isinstance(result, dict)
    assert result["x"] is result.x
    assert {"x", "fun", "success", "status", "message", "nfev", "nit", "maxcv"} < set(dir(result))
    assert not hasattr(result, "hess_inv")
    result.label = "first"
    assert result["label"] == "first"
    del result.label
    assert "label" not in result


def test_the_status_is_an_integer_that_prints_as_its_name():
    status = poised.minimize(bowl, [0, 0]).status
    assert status == 0
    assert (str(status), f"{status:>10}", f"{status:d}") == ("converged", " converged", "0")
    assert str(Status.MAX_EVALS) == "max_evals"


def test_the_history_is_every_call():
    fun = Logged(patchy)
    result = elaborate(fun, max_evals=30)
    history = result.history
    assert len(history) == result.nfev == len(fun)
    assert_array_equal(history.x, fun.calls)
    assert np.isnan(history.fun).sum() == history.failures.count("too far") == result.nfail > 0
    for record, x in zip(history, fun.points, strict=True):
        assert_array_equal(record.x, x)
        if record.failure is None:
            assert_array_equal(record.evaluation.fun, rosenbrock_residuals(x))
            assert_array_equal(record.evaluation.constraints, [x, x**2])
            assert record.fun == pytest.approx(x @ x + np.abs(record.evaluation.fun).sum())
    assert_array_equal([record.x for record in history[-2:]], fun.calls[-2:])
    with pytest.raises(IndexError):
        history[len(history)]


@pytest.mark.parametrize("clone", [lambda r: pickle.loads(pickle.dumps(r)), copy.deepcopy])
def test_it_pickles(clone):
    result = elaborate(patchy, max_evals=30)
    twin = clone(clone(result))
    assert type(twin) is poised.Result
    assert twin.status is result.status
    assert twin.history == result.history
    assert repr(twin) == repr(result)


@pytest.mark.parametrize(
    ("outer", "least"),
    [("max", -1), ("max_abs", 4), ("l1", 8), ("l2", 32**0.5), ("violation", 0), ("squares", 32)],
)
def test_each_outer_function(outer, least):
    def components(x):
        return [x[0] - 4, x[0] + 4] if least > 0 else [x[0] - 1, -x[0] - 1]

    result = poised.minimize_composite(components, [7], outer=outer)
    assert result.fun == pytest.approx(least, abs=1e-6)
    assert_array_equal(result.get("components", result.get("residuals")), components(result.x))


def test_a_straight_line_fit_has_the_textbook_errors():
    t = np.arange(8.0)
    design, y = np.vander(t, 2), 3 * t + np.cos(5 * t)
    result = poised.least_squares(lambda p: design @ p - y, [0, 0])
    line, covariance = np.polyfit(t, y, 1, cov=True)
    assert_allclose(result.x, line, atol=1e-6)
    assert_allclose(result.jac, design, atol=1e-4)
    assert_allclose(result.standard_errors, np.sqrt(np.diag(covariance)), rtol=1e-3)


def test_what_a_fit_cannot_know_is_none():
    assert poised.least_squares(rosenbrock_residuals, [0, 0], max_evals=1).jac is None
    result = poised.least_squares(lambda p: p.sum() - np.arange(4), [0, 0])
    assert result.standard_errors is None
    assert "standard errors" in result.message


def test_a_smooth_term_may_come_from_the_same_call():
    def smooth(x, least):
        return squared_norm(x - least) / 2

    def both(x, least):
        return Evaluation(x, smooth=smooth(x, least))

    problem = {"x0": [1, 1], "args": ([3, 0.5],), "outer": "l1"}
    apart = poised.minimize_composite(lambda x, least: x, smooth=smooth, **problem)
    assert apart.history == poised.minimize_composite(both, **problem).history
    assert_allclose(apart.x, [2, 0], atol=1e-5)  # soft thresholding


@pytest.mark.parametrize("outer", ["sum", max, None])
def test_a_bad_outer_function_is_named(outer):
    with pytest.raises((TypeError, ValueError), match=r"^outer"):
        poised.minimize_composite(np.positive, [0], outer=outer)


def test_a_smooth_term_needs_components():
    with pytest.raises(TypeError, match=r"^smooth"):
        poised.Optimizer([0], smooth=sum)


@pytest.mark.parametrize("form", [lambda r: r, lambda r: r.history, lambda r: r.history[:]])
def test_an_earlier_run_is_a_warm_start(form):
    first = elaborate(patchy, max_evals=12)
    fun = Logged(patchy)
    second = elaborate(fun, warm_start=form(pickle.loads(pickle.dumps(first))), max_evals=20)
    assert second.nfev == len(fun) == len(second.history) - 12
    assert_array_equal(second.history.fun[:12], first.history.fun)
    assert not {*map(tuple, fun.calls)} & {*map(tuple, first.history.x)}


def test_pairs_are_a_warm_start():
    fun = Logged(rosenbrock)
    pairs = zip([[0, 0], [1, 1], [2, 2]], [1, 0.0, None], strict=True)
    result = poised.minimize(fun, [0, 0], warm_start=pairs, max_evals=5)
    assert (list(result.x), result.fun) == ([1, 1], 0)
    assert [0, 0] not in fun.calls.tolist()


def test_a_warm_start_outside_the_bounds_is_left_out_with_a_warning():
    with pytest.warns(RuntimeWarning, match="left out"):
        result = poised.minimize(bowl, [0, 0], bounds=(0, 1), warm_start=[([1, -2], 3)])
    assert result.x[1] == 0
    assert len(result.warnings) == 1


def test_a_history_that_an_earlier_release_pickled_still_serves(tmp_path):
    result = poised.minimize(bowl, [0, 0])
    old = pickle.loads(pickle.dumps(result))
    kept = ("x", "fun", "maxcv", "failures", "_outputs", "_layout")
    state = {name: vars(old.history)[name] for name in kept}
    old.history = poised.History.__new__(poised.History)
    old.history.__setstate__(state)
    old = pickle.loads(pickle.dumps(old))
    assert old.history == result.history
    with pytest.raises(ValueError, match="earlier release"):
        old.report(tmp_path / "run.html")
