"""Batches on threads, on processes and on a Dask cluster."""

import multiprocessing
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from types import SimpleNamespace

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose
from support import ROUND_OF_THREE, bowl, die_at, die_once, rosenbrock_residuals, squared_norm

import poised
from poised import NonlinearConstraint, Status


def processes():
    return ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def client():
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(n_workers=2, threads_per_worker=1, **on_loopback) as cluster,
        Client(cluster) as client,
    ):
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


def test_dask_takes_closures_and_callable_args(client):
    result = poised.minimize(lambda x, fun: fun(x), [0, 0], (bowl,), batch=2, executor=client)
    assert result.history == poised.minimize(bowl, [0, 0], batch=2).history


def test_dask_tries_again_when_a_worker_is_killed(client, tmp_path):
    marker = tmp_path / "died"
    result = poised.minimize(die_once, [0, 0], marker, batch=2, executor=client)
    assert marker.exists()
    assert result.history == poised.minimize(bowl, [0, 0], batch=2).history


def test_a_point_that_kills_each_dask_worker_is_a_failed_evaluation(client):
    point = poised.minimize(bowl, [0, 0]).history.x[4]
    result = poised.minimize(die_at, [0, 0], point, batch=1, executor=client)
    assert (result.nfail, result.history[4].failure) == (1, "it killed its workers")
    assert_allclose(result.x, [1, -2], atol=1e-5)
