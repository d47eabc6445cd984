"""Sends a black box to the workers of a Dask cluster. Only this module imports Dask."""

import io
import pickle
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

import cloudpickle
import distributed

from poised import _core
from poised._black_box import BlackBox

# Up to this size a black box goes with each task, which costs less than the task's own overhead and
# leaves nothing on the cluster.
_SMALL_BYTES = 32_000
# Registering fails if a worker leaves meanwhile.
_REGISTER_TRIES = 3
# A worker whose simulation holds the GIL answers nothing until that ends.
_UNREGISTER_SECONDS = 2.0


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Replaces each Dask future with its data, however deep in an argument it lies.

    Tasks that depended on the future would crowd onto the worker that holds it, and would all be
    cancelled if that worker died.
    """

    met_future = False

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, distributed.Future):
            self.met_future = True
            return _identity, (item.result(),)
        return super().reducer_override(item)


class _Parcel(distributed.WorkerPlugin):  # type: ignore[misc]
    """A black box that the scheduler gives once to each worker, also to one that joins later.

    The first task opens it, so that a failed import is that task's error, and stops no worker.
    """

    _opening = threading.Lock()

    def __init__(self, pickled: bytes) -> None:
        self.content: bytes | BlackBox = pickled

    def open(self) -> BlackBox:
        with self._opening:
            content = self.content
            black_box: BlackBox = pickle.loads(content) if isinstance(content, bytes) else content
            self.content = black_box
            return black_box


@contextmanager
def submitter(black_box: BlackBox, executor: Any) -> Iterator[Callable[[list[float]], Future[Any]]]:
    """A function that starts an evaluation. `executor` is a client, or its `get_executor()`."""
    if isinstance(executor, distributed.Client):
        executor = executor.get_executor()
    with _shipped(black_box, executor._client) as parcel:
        # A pure task would be answered from Dask's cache when a failed point is tried again.
        yield lambda x: executor.submit(evaluate, parcel, x, pure=False)


def evaluate(parcel: _Parcel | str, x: list[float]) -> Any:
    """A worker's task. A string is the name of a parcel that the worker has."""
    held = distributed.get_worker().plugins[parcel] if isinstance(parcel, str) else parcel
    return _core.evaluate(held.open(), x)


@contextmanager
def _shipped(black_box: BlackBox, client: Any) -> Iterator[_Parcel | str]:
    with io.BytesIO() as file:
        pickler = _Pickler(file)
        pickler.dump(black_box)
        is_small = file.tell() <= _SMALL_BYTES and not pickler.met_future
        parcel = _Parcel(file.getvalue())
    del pickler  # its memo holds the futures' data
    if is_small:
        yield parcel
        return
    name = f"poised-{uuid4().hex}"
    try:
        _register(client, parcel, name)
        del parcel
        yield name
    finally:
        cleaner = threading.Thread(target=_unregister, args=(client, name), daemon=True)
        cleaner.start()
        cleaner.join(_UNREGISTER_SECONDS)


def _register(client: Any, parcel: _Parcel, name: str) -> None:
    for _ in range(_REGISTER_TRIES - 1):
        with suppress(OSError):
            client.register_plugin(parcel, name=name)
            return
    client.register_plugin(parcel, name=name)


def _unregister(client: Any, name: str) -> None:
    # The cluster may be gone, and that must not cost the run its result.
    with suppress(Exception):
        client.unregister_worker_plugin(name)


def _identity(data: object) -> object:
    return data
