"""From a result to the page that `poised report --html` writes for a journal."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poised import _core, _read
from poised._history import Background, History, Quantity


@dataclass(frozen=True)
class Page:
    """What `_core.html` reads."""

    title: str
    message: str | None
    maximize: bool
    variables: list[Quantity]
    limits: list[Quantity]
    x: list[list[float]]
    fun: list[float]
    constraints: list[list[float]]
    feasible: list[bool]
    failures: list[str | None]
    times: list[tuple[float, float]]
    best: int | None
    standard_errors: list[float]
    residuals: list[float]
    minima: list[tuple[list[float], float, int]]


def write_report(result: Mapping[str, Any], path: object) -> None:
    file = Path(_read.path("path", path))
    if file.is_file() and _core.holds_evaluations(file):
        raise ValueError(f"path: {file} is a journal; write the report to another file")
    title = file.stem.encode(errors="replace").decode()
    file.write_text(_core.html(_page(result, title)), encoding="utf-8")


def constraint_limits(
    limits: Sequence[list[tuple[float, float]]], sizes: list[int] | None, count: int
) -> list[Quantity]:
    """One for each of `count` values. One pair of limits may serve all of a constraint's."""
    if sizes is None:  # a journal gave every value
        sizes = [count] if len(limits) == 1 else [len(pairs) for pairs in limits]
    flat = [
        pair
        for pairs, size in zip(limits, sizes, strict=False)
        for pair in (pairs * size if len(pairs) == 1 else pairs)
    ]
    if len(flat) != count:
        flat = [(-math.inf, math.inf)] * count
    return [Quantity(f"constraints[{index}]", *pair) for index, pair in enumerate(flat)]


def _page(result: Mapping[str, Any], title: str) -> Page:
    history: History | None = result.get("history")
    background: Background | None = history._background if history is not None else None
    if history is None or background is None:
        raise ValueError("this result has no report: it is a callback's, or an earlier release's")
    count, errors = len(background.limits), result.get("standard_errors")
    errors = errors.values() if isinstance(errors, Mapping) else errors
    outputs = (history._outputs[index] for index in range(len(history) if count else 0))
    return Page(
        title=title,
        message=None if str(result["status"]) == "running" else result["message"],
        maximize=background.maximize,
        variables=background.variables,
        limits=background.limits,
        x=history._codes.tolist(),
        fun=history.fun.tolist(),
        constraints=[row[-count:].tolist() for row in outputs],
        feasible=(history.maxcv <= background.tolerance).tolist(),
        failures=history.failures,
        times=history._times,
        best=background.best,
        standard_errors=[] if errors is None else list(errors),
        residuals=list(result.get("residuals", ())),
        minima=background.minima,
    )
