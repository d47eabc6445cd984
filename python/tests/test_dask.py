"""What only a Dask cluster does: scattered data, and workers that die, join and leave."""

import os
import time
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROUND_OF_THREE, bowl, dask_client, die_at, die_once

import poised


@pytest.fixture(scope="module")
def client():
    with dask_client(workers=2, threads=1) as client:
        yield client


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_it_takes_closures_and_callable_args(client):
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


@pytest.mark.parametrize("asynchronous", [False, True])
def test_the_points_that_shared_its_worker_do_not_fail(asynchronous):
    options = {**ROUND_OF_THREE, "max_evals": 3, "asynchronous": asynchronous}
    point = poised.Optimizer(**options).ask()[1]

    def fun(x):
        time.sleep(0.2 if np.array_equal(x, point) else 0.5)
        return die_at(x, point)

    with dask_client(workers=1, threads=3) as client:
        result = poised.minimize(fun, **options, executor=client)
    assert result.nfev == 3
    assert [record.x.tolist() for record in result.history if record.failure] == [point.tolist()]


def test_scattered_data_reaches_every_function_at_any_depth(client):
    shift = client.scatter(np.array([1.0, 1.0]))
    limit = client.submit(float, "1.5")
    result = poised.minimize(
        lambda x, direct, nested: bowl(x - direct - nested["shifts"][0]),
        [0, 0],
        (shift, {"shifts": [shift]}),
        constraints=poised.NonlinearConstraint(partial(lambda top, x: top - x[0], limit), 0),
        batch=2,
        executor=client.get_executor(),
    )
    assert_allclose(result.x, [1.5, 0], atol=1e-4)


@pytest.mark.parametrize("scattered", [False, True])
def test_large_data_arrives_once_at_each_worker_and_is_gone_afterwards(client, tmp_path, scattered):
    def arrive(values):
        with open(tmp_path / "arrivals", "a") as log:
            print(os.getpid(), file=log)
        return Mesh(values)

    class Mesh:
        def __init__(self, values):
            self.values = values

        def __reduce__(self):
            return arrive, (self.values,)

    def fun(x, mesh):
        return bowl(x) + mesh.values[-1]

    def plugins():
        return set(client.cluster.scheduler.worker_plugins)

    before, mesh = plugins(), Mesh(np.ones(100_000))
    mesh = client.scatter(mesh, hash=False) if scattered else mesh
    result = poised.minimize(fun, [0, 0], (mesh,), batch=2, executor=client)
    assert result.fun == pytest.approx(4)
    # Scattering and gathering add an arrival each, and one more for each pass of the scheduler.
    assert len((tmp_path / "arrivals").read_text().split()) <= 2 + 4 * scattered < result.nfev
    wait_until(lambda: plugins() == before)


def test_scattered_data_outlives_the_worker_that_held_it(tmp_path):
    with dask_client(workers=1, threads=1) as client:
        marker = client.scatter(tmp_path / "died")
        result = poised.minimize(die_once, [0, 0], (marker,), batch=2, executor=client)
    assert (tmp_path / "died").exists()
    assert result.history == poised.minimize(bowl, [0, 0], batch=2).history


def test_workers_may_join_and_leave(tmp_path):
    """The run begins with no worker, and the first is replaced halfway."""

    def fun(x, data):
        (tmp_path / str(os.getpid())).touch()
        return bowl(x) + data.sum()

    def replace_the_worker(intermediate_result):
        if intermediate_result.nfev >= 8 and len(list(tmp_path.iterdir())) == 1 and not replaced:
            replaced.append(True)
            client.cluster.scale(0)
            wait_until(lambda: not client.nthreads())
            client.cluster.scale(1)

    replaced = []
    with dask_client(workers=0, threads=1) as client:
        client.cluster.scale(1)
        options = {"batch": 2, "asynchronous": True, "callback": replace_the_worker}
        result = poised.minimize(fun, [0, 0], (np.zeros(100_000),), executor=client, **options)
    assert len(list(tmp_path.iterdir())) == 2
    assert (result.success, result.nfail) == (True, 0)
    assert_allclose(result.x, [1, -2], atol=1e-5)
