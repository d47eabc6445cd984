"""Evaluates a run's points on an executor, in rounds or asynchronously."""

import concurrent.futures
import sys
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any, TypeAlias

from poised import _core
from poised._black_box import BlackBox
from poised._callback import Reporter
from poised._evaluation import Evaluation
from poised._progress import Watcher

Submit: TypeAlias = Callable[[list[float]], Future[Any]]

# Waits are cut short this often, to notice Ctrl-C on Windows and a future that was cancelled.
_POLL_SECONDS = 0.1
_WAY_OUT = (
    "The finished evaluations are in this error's poised_result. To go on with a new executor, "
    "pass that as warm_start, or name the same journal."
)


def drive(
    run: _core.Run,
    black_box: BlackBox,
    executor: Any,
    callback: Reporter | None,
    watcher: Watcher | None,
) -> None:
    if run.is_done():
        return
    try:
        with _submitter(black_box, executor) as submit:
            tasks = _Tasks(run, black_box, submit, watcher)
            try:
                while not run.is_done():
                    tasks.start()
                    if tasks.tell_next() and callback and run.report(callback):
                        return
            finally:
                tasks.abandon()
    except BrokenExecutor as error:
        error.__notes__ = [*getattr(error, "__notes__", ()), _WAY_OUT]
        raise


def fork_workers(executor: object) -> None:
    """A worker forked once the journal is open would hold its lock, even past this process."""
    if isinstance(executor, concurrent.futures.ProcessPoolExecutor):
        executor.submit(int)


def evaluate(black_box: BlackBox, x: list[float]) -> Any:
    """A worker's task."""
    return _core.evaluate(black_box, x)


def _submitter(black_box: BlackBox, executor: Any) -> AbstractContextManager[Submit]:
    dask = sys.modules.get("distributed")
    if dask and isinstance(executor, dask.Client | dask.cfexecutor.ClientExecutor):
        from poised import _dask

        return _dask.submitter(black_box, executor)
    return nullcontext(lambda x: executor.submit(evaluate, black_box, x))


class _Tasks:
    """The evaluations under way.

    Dask blames a worker's death on every task that the worker had. So a point that it gives up on
    is only a suspect, and fails if that happens with no other point under way.
    """

    def __init__(
        self, run: _core.Run, black_box: BlackBox, submit: Submit, watcher: Watcher | None
    ) -> None:
        self._run = run
        self._black_box = black_box
        self._submit = submit
        self._watcher = watcher
        self._points: dict[Future[Any], list[float]] = {}
        self._suspects: list[list[float]] = []
        # The task, if any, that has run alone since it began.
        self._lone: Future[Any] | None = None

    def start(self) -> None:
        if self._suspects:
            points = [] if self._points else self._suspects[:1]
        else:
            under_way = set(map(tuple, self._points.values()))
            points = [x for x in self._run.ask() if tuple(x) not in under_way]
        for x in points:
            future = self._submit(x)
            self._lone = None if self._points else future
            self._points[future] = x

    def tell_next(self) -> bool:
        """Waits for an evaluation, and says whether it ended a round."""
        while not (future := next(filter(lambda f: f.done(), self._points), None)):
            wait(self._points, _POLL_SECONDS, FIRST_COMPLETED)
        return self._tell(future)

    def abandon(self) -> None:
        """Keeps what has finished, cancels what has not begun, and waits for nothing."""
        finished = [future for future in self._points if not future.cancel() and future.done()]
        for future in finished:
            if future.exception() is None:
                with suppress(ValueError, OSError):
                    self._tell(future)

    def _tell(self, future: Future[Any]) -> bool:
        x = self._points.pop(future)
        if x in self._suspects:
            self._suspects.remove(x)
        if future.cancelled():
            raise BrokenExecutor("the executor cancelled an evaluation")
        if type(future.exception()).__name__ != "KilledWorker":
            values = future.result()
        elif future is self._lone:
            values = _core.complete(self._black_box, x, Evaluation.failed("it killed its workers"))
        else:
            self._suspects.append(x)
            return False
        ended_round = self._run.tell([(x, values)])
        if self._watcher:
            self._watcher(values["times"])
        return ended_round
