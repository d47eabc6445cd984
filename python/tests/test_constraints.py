import numpy as np
import pytest
import scipy.optimize as so
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from support import Logged, squared_norm

import poised
from poised import Evaluation, NonlinearConstraint


def distance(x):
    return squared_norm(x - [2, 2])


ROWS = np.array([[1.0, 1.0], [1.0, -1.0]])


@pytest.mark.parametrize(
    "constraints",
    [
        so.LinearConstraint(ROWS, [-np.inf, 1], [2, 1]),
        so.LinearConstraint(scipy.sparse.csr_array(ROWS), [0, 1], [2, 5], keep_feasible=True),
        so.LinearConstraint(scipy.sparse.coo_matrix(ROWS), [0, 1], 2),
        (poised.LinearConstraint([1, 1], ub=2), so.LinearConstraint([1, -1], 1)),
        so.NonlinearConstraint(lambda x: ROWS @ x, [-np.inf, 1], [2, 1]),
        so.NonlinearConstraint(lambda x: ROWS @ x, 1, 2),
        [NonlinearConstraint(sum, None, 2), so.LinearConstraint([1, -1], 1, 1)],
        {"type": "ineq", "fun": lambda x: [2 - x[0] - x[1], x[0] - x[1] - 1]},
        [
            {"type": "INEQ", "fun": lambda x, a, b: a - b * sum(x), "args": [2, 1], "jac": None},
            {"type": "eq", "fun": lambda x, a: x[0] - x[1] - a, "args": (1,)},
        ],
    ],
)
def test_every_form_of_the_same_constraints(constraints):
    result = poised.minimize(distance, [0, 0], constraints=constraints)
    assert result.success
    assert_allclose(result.x, [1.5, 0.5], atol=1e-5)


@pytest.mark.parametrize("constraints", [None, [], so.LinearConstraint(np.empty((0, 2)))])
def test_no_constraint(constraints):
    result = poised.minimize(distance, [0, 0], constraints=constraints)
    assert_allclose(result.x, [2, 2], atol=1e-5)
    assert "constraints" not in result


def test_the_result_has_values_and_multipliers():
    disc = NonlinearConstraint(squared_norm, ub=2)
    result = poised.minimize(distance, [0, 0], constraints=[disc, NonlinearConstraint(sum, -9)])
    assert_array_equal(result.constraints, [squared_norm(result.x), sum(result.x)])
    # At (1, 1), the gradients are (-2, -2) and (2, 2).
    assert_allclose(result.multipliers, [1, 0], atol=1e-3)


def test_the_objective_and_the_constraints_share_their_points():
    fun, disc = Logged(distance), Logged(squared_norm)
    result = poised.minimize(fun, [0, 0], constraints=NonlinearConstraint(disc, ub=2))
    assert_array_equal(fun.calls, disc.calls)
    assert_array_equal(fun.calls, result.history.x)


def test_no_constraint_is_called_where_the_objective_failed():
    disc = Logged(squared_norm)
    result = poised.minimize(
        lambda x: np.nan if x[0] > 0.1 else distance(x),
        [0, 0],
        constraints=NonlinearConstraint(disc, ub=2),
    )
    assert result.nfail > 0
    assert len(disc) == result.nfev - result.nfail


@pytest.mark.parametrize(
    ("pack", "declared"),
    [
        (lambda x: [x @ x, *x], [NonlinearConstraint(ub=[2, 0.5, 3])]),
        (lambda x: [x @ x, x], [NonlinearConstraint(ub=2), NonlinearConstraint(ub=[0.5, 3])]),
        (lambda x: [x @ x, *x], [NonlinearConstraint(ub=2), NonlinearConstraint(ub=[0.5, 3])]),
        (lambda x: np.array([x @ x, *x]), [NonlinearConstraint(ub=ub) for ub in (2, 0.5, 3)]),
        (
            lambda x: x,
            [
                NonlinearConstraint(squared_norm, ub=2),
                so.NonlinearConstraint(None, -np.inf, [0.5, 3]),
            ],
        ),
    ],
)
def test_constraints_from_the_objectives_call_make_the_same_run(pack, declared):
    apart = NonlinearConstraint(lambda x: [x @ x, *x], ub=[2, 0.5, 3])
    together = poised.minimize(
        lambda x: Evaluation(distance(x), constraints=pack(x)), [0, 0], constraints=declared
    )
    assert together.history == poised.minimize(distance, [0, 0], constraints=apart).history
    assert_allclose(together.x, [0.5, np.sqrt(1.75)], atol=1e-5)


def test_a_lone_nan_for_several_constraints_is_a_failure():
    result = poised.minimize(
        lambda x: Evaluation(1.0, constraints=np.nan), [0], constraints=[NonlinearConstraint()] * 2
    )
    assert result.status == poised.Status.ALL_FAILED


@pytest.mark.parametrize(
    ("output", "declared"),
    [
        (1.0, [NonlinearConstraint(ub=0)]),
        (Evaluation(1.0, constraints=[1]), []),
        (Evaluation(1.0, constraints=[1]), [NonlinearConstraint(sum, ub=0)]),
        (Evaluation(1.0, constraints=[1, 2, 3]), [NonlinearConstraint(ub=0)] * 2),
        (Evaluation(1.0, constraints=[1, 2, 3]), [NonlinearConstraint(ub=[0, 0])]),
    ],
)
def test_values_must_match_the_declared_constraints(output, declared):
    with pytest.raises(ValueError, match="constraint"):
        poised.minimize(lambda x: output, [0, 0], constraints=declared)


@pytest.mark.parametrize(
    ("constraint", "complaint"),
    [
        (so.NonlinearConstraint(sum, 0, 1, keep_feasible=True), "keep_feasible"),
        (so.NonlinearConstraint(sum, 1, 0), "above its upper limit"),
        (NonlinearConstraint(sum, [0, 0], [1, 1, 1]), "ub has 3 entries"),
        (NonlinearConstraint(3), "callable"),
        (poised.LinearConstraint([1, 2, 3]), "2 columns"),
        (poised.LinearConstraint([1, np.nan]), "not finite"),
        ({"type": "less", "fun": sum}, "'eq' or 'ineq'"),
        ({"type": "eq"}, "no 'fun'"),
        (sum, "must be a LinearConstraint"),
    ],
)
def test_a_bad_constraint_is_named_before_any_evaluation(constraint, complaint):
    fun = Logged(distance)
    with pytest.raises((TypeError, ValueError), match=f"^constraints.*{complaint}"):
        poised.minimize(fun, [0, 0], constraints=constraint)
    assert len(fun) == 0
