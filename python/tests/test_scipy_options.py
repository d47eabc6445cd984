"""The options of COBYLA and COBYQA have SciPy's meanings."""

from typing import Any

import numpy as np
import pytest
import scipy.optimize as so
from numpy.testing import assert_allclose
from support import bowl, rosenbrock

import poised
from poised import Status


def through_scipy(fun: Any, x0: Any, options: dict[str, Any], **arguments: Any) -> Any:
    return so.minimize(fun, x0, method=poised.minimize, options=options, **arguments)


def direct(fun: Any, x0: Any, options: dict[str, Any], **arguments: Any) -> Any:
    return poised.minimize(fun, x0, **options, **arguments)


def first_steps(result: Any) -> Any:
    """How far each of two variables moves in the first sample."""
    return np.ptp(result.history.x[:3], axis=0)


@pytest.mark.parametrize("minimize", [through_scipy, direct])
@pytest.mark.parametrize("name", ["rhobeg", "initial_tr_radius"])
def test_the_first_radius_is_in_the_units_of_x(minimize: Any, name: str) -> None:
    result = minimize(bowl, [500, 0], {name: 0.01}, bounds=[(None, None), (-0.05, 0.05)])
    assert_allclose(first_steps(result), 0.01)
    assert_allclose(result.x, [1, -0.05], atol=1e-5)


@pytest.mark.parametrize(
    "options", [{"tol": 1e-3}, {"final_tr_radius": 1e-3, "tol": 9}, {"rhobeg": 500, "tol": 1e-3}]
)
def test_the_last_radius_is_in_the_units_of_x(options: dict[str, Any]) -> None:
    result = through_scipy(lambda x: np.sum(np.abs(x - 1234.567) ** 1.5), [1e3, 2e3], options)
    assert_allclose(result.x, 1234.567, rtol=0, atol=1e-2)
    distances = np.linalg.norm(result.history.x - result.x, axis=1)
    # The check for noise repeats the point to within a few ulps, whatever the radius.
    assert np.sort(distances[distances > 1e-11])[2] > 1e-5, "it went on far below the radius"


def test_a_last_radius_above_the_first_is_cut_down() -> None:
    assert through_scipy(bowl, [1, -2], {"rhobeg": 1e-5, "tol": 1e-4}).success


@pytest.mark.parametrize(
    ("scale", "upper", "steps"), [(True, 40, [0.1, 2]), (True, None, 0.1), (False, 40, 0.1)]
)
def test_scale_maps_a_finite_box_to_the_cube(scale: bool, upper: Any, steps: Any) -> None:
    options = {"scale": scale, "initial_tr_radius": 0.1}
    result = through_scipy(bowl, [1, 20], options, bounds=[(0, 2), (0, upper)])
    assert_allclose(first_steps(result), steps)


# It is violated by 0.5 at best, and spreads over about 1000.
NEVER_MET = {"type": "ineq", "fun": lambda x: -0.5 - 1e3 * x[0] ** 2}


@pytest.mark.parametrize(
    ("minimize", "name"),
    [
        (through_scipy, "catol"),
        (through_scipy, "feasibility_tol"),
        (direct, "catol"),
        (direct, "max_violation"),
    ],
)
@pytest.mark.parametrize("tolerance", [0.4, 0.6])
def test_the_tolerance_is_absolute(minimize: Any, name: str, tolerance: float) -> None:
    result = minimize(np.square, [0], {name: tolerance}, constraints=NEVER_MET)
    assert result.success == (tolerance > 0.5)


def test_feasibility_tol_is_relative_in_a_direct_call() -> None:
    assert direct(np.square, [0], {"feasibility_tol": 0.4}, constraints=NEVER_MET).success


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ({"rhobeg": 1}, "nfev"),
        ({"catol": 1e-6}, "nfev"),
        ({}, "nit"),
        ({"initial_tr_radius": 1}, "nit"),
        ({"rhobeg": 1, "maxfev": 500.5}, "nit"),
    ],
)
def test_maxiter_counts_evaluations_for_cobyla(options: dict[str, Any], count: str) -> None:
    result = through_scipy(rosenbrock, [-1.2, 1], {"maxiter": 20.9, **options})
    assert result[count] == 20
    assert result.status == (Status.MAX_EVALS if count == "nfev" else Status.MAX_ITERATIONS)


@pytest.mark.parametrize(("target", "status"), [(1, Status.TARGET), (-np.inf, Status.CONVERGED)])
def test_f_target_is_the_target(target: float, status: Status) -> None:
    assert through_scipy(rosenbrock, [-1.2, 1], {"f_target": target}).status == status


def test_two_names_for_one_option_are_an_error() -> None:
    with pytest.raises(TypeError, match="initial_radius is given twice"):
        through_scipy(bowl, [0, 0], {"rhobeg": 1, "initial_radius": 1})
