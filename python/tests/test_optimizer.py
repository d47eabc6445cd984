"""Ask and tell."""

import copy
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from support import ROUND_OF_THREE, Logged, bowl, bowl_gradient, rosenbrock_residuals, squared_norm

import poised
from poised import Evaluation, NonlinearConstraint, Optimizer, Status

PROBLEMS = [
    (bowl, {"bounds": (0, 2)}),
    (bowl, {"jac": bowl_gradient}),
    (lambda x: (bowl(x), bowl_gradient(x)), {"jac": True}),
    (bowl, {"constraints": poised.LinearConstraint([1, 1], 0)}),
    (bowl, {"constraints": NonlinearConstraint(squared_norm, ub=1)}),
    (lambda x: Evaluation(bowl(x), constraints=x), {"constraints": NonlinearConstraint(lb=-1)}),
    (lambda x: np.nan if x[0] > 0.6 else bowl(x), {"max_evals": 40}),
    (rosenbrock_residuals, {"outer": "squares"}),
    (rosenbrock_residuals, {"outer": "max_abs", "smooth": squared_norm}),
]


@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.parametrize(("fun", "options"), PROBLEMS)
def test_any_order_gives_the_run_of_minimize(fun, options, batch):
    rng = np.random.default_rng(0)
    optimizer = Optimizer([0.5, 0.5], batch=batch, **options)
    while not optimizer.done:
        first, *others = rng.permutation(optimizer.ask())
        optimizer.tell(others, [fun(x) for x in others])
        optimizer.tell(first, fun(first))
    entry = poised.minimize_composite if "outer" in options else poised.minimize
    expected = entry(fun, [0.5, 0.5], batch=batch, **options)
    assert optimizer.result.history == expected.history
    assert repr(optimizer.result) == repr(expected)
    assert optimizer.ask().shape == (0, 2)


def test_each_way_to_tell_a_failure():
    optimizer = Optimizer(np.zeros(4), batch=4)
    failures = [None, np.nan, np.inf, Evaluation.failed(OSError("no licence"))]
    while len(failures):
        optimizer.tell(optimizer.ask()[0], failures.pop())
    assert optimizer.result.nfail == 4
    assert optimizer.result.history[0].failure == "no licence"


@pytest.mark.parametrize(
    "mistake",
    [
        lambda points: (points + np.diag([0, 0, 1e-9]), [1, 2, 3]),
        lambda points: (points[[0, 0]], [1, 2]),
        lambda points: (points, [1, 2]),
        lambda points: (points, 1),
        lambda points: (points, {0: 5, 1: 6, 2: 7}),
        lambda points: (points, {5, 6, 7}),
        lambda points: (points, b"567"),
        lambda points: (points, pd.DataFrame([[5, 6, 7]])),
        lambda points: (points[:, :1], [1, 2, 3]),
        lambda points: (points, [1, 2, [3, 4]]),
        lambda points: (points, [1, 2, 3j]),
    ],
)
def test_a_mistake_tells_nothing(mistake):
    optimizer = Optimizer(**ROUND_OF_THREE)
    points = optimizer.ask()
    assert len(points) == 3
    with pytest.raises((TypeError, ValueError), match=r"point|value"):
        optimizer.tell(*mistake(points))
    assert_array_equal(optimizer.ask(), points)
    assert optimizer.result.nfev == 0


@pytest.mark.parametrize(
    "values",
    [
        pd.DataFrame([5, 6, 7]),
        pd.Series([5, 6, 7], index=[2, 1, 0]),
        pd.Series([Evaluation(5), Evaluation(6), Evaluation(7)]),
        {0: 5, 1: 6, 2: 7}.values(),
    ],
)
def test_a_table_tells_its_rows(values: Any) -> None:
    optimizer = Optimizer(**ROUND_OF_THREE)
    optimizer.tell(pd.DataFrame(optimizer.ask()), values)
    assert optimizer.result.history.fun[1:].tolist() == [5, 6, 7]


@pytest.mark.parametrize("clone", [pickle.dumps, copy.deepcopy])
def test_pickling_it_says_what_to_do_instead(clone: Any) -> None:
    with pytest.raises(TypeError, match=r"journal.*warm_start"):
        clone(Optimizer([0, 0]))


def test_no_constraint_is_called_at_a_point_that_was_not_asked_for():
    constraint = Logged(sum)
    optimizer = Optimizer([0, 0], constraints=NonlinearConstraint(constraint, 0))
    with pytest.raises(ValueError, match="not asked for"):
        optimizer.tell([9, 9], 1)
    assert len(constraint) == 0


def test_it_has_a_result_on_the_way_and_can_be_stopped():
    optimizer = Optimizer(**ROUND_OF_THREE)
    points = optimizer.ask()
    optimizer.tell(points[:2], np.array([5, 4]))
    assert (optimizer.result.status, optimizer.result.fun) == (Status.RUNNING, 4)
    optimizer.stop()
    optimizer.stop()
    assert optimizer.done
    assert (optimizer.result.status, optimizer.result.nfev) == (Status.STOPPED, 2)
    with pytest.raises(ValueError, match="not asked for"):
        optimizer.tell(points[2], 3)


def test_of_threads_that_tell_one_point_exactly_one_succeeds():
    optimizer, barrier = Optimizer([0, 0]), threading.Barrier(4, timeout=60)

    def tell(x):
        barrier.wait()
        optimizer.tell(x, bowl(x))

    with ThreadPoolExecutor(4) as pool:
        while not optimizer.done:
            futures = [pool.submit(tell, x) for x in [optimizer.ask()[0]] * 4]
            errors = [type(future.exception()) for future in futures]
            assert (errors.count(type(None)), errors.count(ValueError)) == (1, 3)
    assert optimizer.result.history == poised.minimize(bowl, [0, 0]).history


def test_an_overdue_point_may_be_told_after_the_end():
    optimizer = Optimizer(bounds=[(-5, 5)] * 2, batch=3, asynchronous=True)
    late = optimizer.ask()[0].tolist()
    while not optimizer.done:
        x = next(x for x in optimizer.ask().tolist() if x != late)
        optimizer.tell(x, bowl(x))
    nfev = optimizer.result.nfev
    optimizer.tell(late, bowl(late))
    assert optimizer.done
    assert (optimizer.result.nfev, optimizer.result.history[-1].x.tolist()) == (nfev + 1, late)
    with pytest.raises(ValueError, match="already has its value"):
        optimizer.tell(late, bowl(late))


def test_it_takes_no_executor():
    with ThreadPoolExecutor(1) as pool, pytest.raises(TypeError, match=r"^executor"):
        Optimizer([0], executor=pool)
