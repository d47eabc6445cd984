"""Batches on threads, on processes and on a Dask cluster."""

import itertools
import json
import multiprocessing
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import (
    ROUND_OF_THREE,
    apply_rule,
    bowl,
    dask_client,
    die_once,
    rosenbrock,
    rosenbrock_residuals,
    squared_norm,
)

import poised
from poised import NonlinearConstraint, Status


def processes():
    return ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def client():
    with dask_client(workers=2, threads=1) as client:
        yield client


@pytest.fixture(params=["threads", "processes", "dask executor", "dask client"])
def executor(request):
    if request.param.startswith("dask"):
        client = request.getfixturevalue("client")
        yield client if request.param == "dask client" else client.get_executor()
    else:
        with ThreadPoolExecutor(4) if request.param == "threads" else processes() as pool:
            yield pool


def test_an_executor_makes_the_serial_run(executor):
    def run(**where):
        seen = []
        disc = NonlinearConstraint(squared_norm, ub=1)
        result = poised.least_squares(
            rosenbrock_residuals, [0, 0], constraints=disc, batch=4, callback=seen.append, **where
        )
        return result.history, np.array(seen).tolist()

    assert run(executor=executor) == run()


def test_a_workers_exception_reaches_the_caller(executor):
    with pytest.raises(IndexError) as caught:
        poised.minimize(bowl, [0], batch=2, executor=executor)
    assert caught.value.poised_result.nfev == 0


def test_the_points_of_a_round_overlap_and_may_finish_in_reverse():
    first_round = poised.Optimizer(**ROUND_OF_THREE).ask().tolist()
    finished = [threading.Event() for _ in first_round]

    def fun(x):
        if x.tolist() in first_round:
            index = first_round.index(x.tolist())
            assert all(later.wait(60) for later in finished[index + 1 :])
            finished[index].set()
        return bowl(x)

    with ThreadPoolExecutor(3) as pool:
        result = poised.minimize(fun, **ROUND_OF_THREE, executor=pool)
    assert len(first_round) == 3
    assert result.history == poised.minimize(bowl, **ROUND_OF_THREE).history


def test_an_exception_keeps_what_has_finished_and_cancels_the_rest():
    error, futures = OSError("mine"), [Future() for _ in range(3)]
    unused = iter(futures)

    def submit(task, *arguments):
        future = next(unused)
        if future is futures[0]:
            future.set_exception(error)
        if future is futures[2]:
            future.set_result(task(*arguments))
        return future

    with pytest.raises(OSError, match="mine") as caught:
        poised.minimize(bowl, **ROUND_OF_THREE, executor=SimpleNamespace(submit=submit))
    assert caught.value is error
    assert error.poised_result.nfev == 1
    assert futures[1].cancelled()


def test_a_callback_stops_a_run_on_an_executor():
    with ThreadPoolExecutor(3) as pool:
        result = poised.minimize(bowl, **ROUND_OF_THREE, executor=pool, callback=lambda x, _: True)
    assert (result.status, result.nfev) == (Status.STOPPED, 3)


def test_an_executor_without_a_batch_gets_a_warning():
    with ThreadPoolExecutor(3) as pool, pytest.warns(RuntimeWarning, match="set batch"):
        poised.minimize(bowl, [0, 0], executor=pool)


def test_a_broken_pool_loses_nothing(tmp_path):
    problem = {"fun": die_once, "x0": [0, 0], "args": tmp_path / "died", "batch": 2}
    with processes() as pool, pytest.raises(BrokenProcessPool, match="warm_start") as caught:
        poised.minimize(**problem, executor=pool)
    saved = caught.value.poised_result
    assert saved.nfev >= 3
    with processes() as pool:
        result = poised.minimize(**problem, executor=pool, warm_start=saved)
    assert_allclose(result.x, [1, -2], atol=1e-5)
    assert len(np.unique(result.history.x, axis=0)) == saved.nfev + result.nfev


def test_an_asynchronous_run_does_not_wait_for_a_slow_point():
    """The fifth call lasts until ten more have begun, which no round of three allows."""
    calls, overtaken = itertools.count(1), threading.Event()

    def fun(x):
        call = next(calls)
        if call == 5:
            assert overtaken.wait(60)
        if call == 15:
            overtaken.set()
        return bowl(x)

    with ThreadPoolExecutor(3) as pool:
        result = poised.minimize(fun, [0, 0], batch=3, asynchronous=True, executor=pool)
    assert_allclose(result.x, [1, -2], atol=1e-5)
    assert len(np.unique(result.history.x, axis=0)) == result.nfev


def test_an_asynchronous_run_ends_without_a_worker_that_never_answers():
    """The run is long enough for the point to become overdue."""
    calls, ended = itertools.count(1), threading.Event()

    def fun(x):
        if next(calls) == 8:
            assert ended.wait(60)
        return rosenbrock(x)

    with ThreadPoolExecutor(3) as pool:
        result = poised.minimize(fun, [-1.2, 1], batch=3, asynchronous=True, executor=pool)
        ended.set()
    assert result.success
    assert result.nfev == next(calls) - 2


def test_an_asynchronous_run_keeps_its_budget_and_resumes_exactly(executor, tmp_path):
    options = {"batch": 3, "asynchronous": True, "max_evals": 25, "journal": tmp_path / "journal"}
    first = poised.minimize(rosenbrock, [-1.2, 1], executor=executor, **options)
    assert (first.status, first.nfev) == (Status.MAX_EVALS, 25)
    assert poised.minimize(pytest.fail, [-1.2, 1], **options).history == first.history


def test_the_journal_has_the_times_at_the_worker(tmp_path):
    """One thread serves three points, so their turns cannot overlap as their waits do."""
    journal = tmp_path / "journal"
    with ThreadPoolExecutor(1) as pool:
        poised.minimize(bowl, **ROUND_OF_THREE, executor=pool, max_evals=9, journal=journal)
    lines = [json.loads(line) for line in journal.read_text().splitlines()[1:]]
    moments = [
        moment for span in sorted((x["began"], x["ended"]) for x in lines) for moment in span
    ]
    assert len(moments) == 18
    assert moments == sorted(moments)


def test_named_variables_reach_the_workers(executor):
    variables = {"size": poised.Integer(1, 9), "rule": poised.Choice([min, max])}
    result = poised.minimize(apply_rule, variables=variables, batch=2, executor=executor)
    assert result.x["rule"] is min
    assert (result.x["size"], result.fun) == (1, 1)
