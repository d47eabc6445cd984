"""Earlier evaluations, as pairs or as a history."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from poised import _core
from poised._arrays import ShapeError, flat_reals, rows
from poised._black_box import BlackBox, Nonlinear
from poised._evaluation import Evaluation
from poised._history import History, Record
from poised._result import Result


def read_warm_start(given: Any, black_box: BlackBox) -> Iterator[tuple[list[float], Any]]:
    if given is None:
        return
    if isinstance(given, Result):
        given = given.history
    # Pairs need no order, so a set of them is accepted.
    if not isinstance(given, History | set | frozenset):
        given = rows("warm_start", given, "a result, a history or (x, value) pairs")
    # No function is called: these points may lie outside the bounds, and nfev would not count it.
    nonlinear = [Nonlinear(None, constraint.limits) for constraint in black_box.nonlinear]
    reader = replace(black_box, smooth=None, jac=None, nonlinear=nonlinear)
    for index, item in enumerate(given):
        try:
            pair = (item.x, item.evaluation) if isinstance(item, Record) else item
            x, output = rows("it", pair, "a pair")
            x = space.encode("x", x) if (space := black_box.space) else flat_reals("x", x).tolist()
            yield x, _core.complete(reader, x, Evaluation.failed() if output is None else output)
        except (TypeError, ValueError) as error:
            kind = next(k for k in (ShapeError, TypeError, ValueError) if isinstance(error, k))
            raise kind(f"warm_start: pair {index} of (x, value): {error}") from None
