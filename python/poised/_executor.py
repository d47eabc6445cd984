"""Evaluates the points of each round on a `concurrent.futures` executor."""

import concurrent.futures
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from typing import Any
from uuid import uuid4

from poised import _core
from poised._black_box import BlackBox
from poised._callback import Reporter
from poised._evaluation import Evaluation

# Waits are cut short this often, to notice Ctrl-C on Windows and a future that was cancelled.
_POLL_SECONDS = 0.1
_WAY_OUT = (
    "The finished evaluations are in this error's poised_result. To go on with a new executor, "
    "pass that as warm_start, or name the same journal."
)


def drive(run: _core.Run, black_box: BlackBox, executor: Any, callback: Reporter | None) -> None:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    try:
        while not run.is_done():
            _evaluate_round(run, black_box, executor)
            if callback and run.report(callback):
                return
    except BrokenExecutor as error:
        error.__notes__ = [*getattr(error, "__notes__", ()), _WAY_OUT]
        raise


def fork_workers(executor: object) -> None:
    """A worker forked once the journal is open would hold its lock, even past this process."""
    if isinstance(executor, concurrent.futures.ProcessPoolExecutor):
        executor.submit(int)


def _evaluate_round(run: _core.Run, black_box: BlackBox, executor: Executor) -> None:
    pending: dict[Future[Any], list[float]] = {}
    try:
        for x in run.ask():
            pending[executor.submit(evaluate, black_box, x, uuid4().hex)] = x
        while pending:
            wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
            for future in [future for future in pending if future.done()]:
                _tell(run, black_box, pending.pop(future), future)
    finally:
        # After an error, keep what has finished, and wait for nothing.
        for future, x in pending.items():
            if not future.cancel() and future.done() and future.exception() is None:
                with suppress(ValueError, OSError):
                    _tell(run, black_box, x, future)


def evaluate(black_box: BlackBox, x: list[float], _ticket: str) -> Any:
    """A worker's task. The ticket keeps Dask from answering a noisy point from its cache."""
    return _core.evaluate(black_box, x)


def _tell(run: _core.Run, black_box: BlackBox, x: list[float], future: Future[Any]) -> None:
    if future.cancelled():
        raise BrokenExecutor("the executor cancelled an evaluation")
    # Dask tries a task again when its worker dies, and gives up with this.
    if type(future.exception()).__name__ == "KilledWorker":
        values = _core.complete(black_box, x, Evaluation.failed("it killed its workers"))
    else:
        values = future.result()
    run.tell([(x, values)])
