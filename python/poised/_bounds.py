"""Bounds, in the forms of SciPy's `minimize` and `least_squares`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from poised._arrays import Array, limits, rows, vector

Box: TypeAlias = tuple[Array, Array]


class HasLimits(Protocol):
    @property
    def lb(self) -> Any: ...
    @property
    def ub(self) -> Any: ...


BoundsLike: TypeAlias = HasLimits | Iterable[Any] | None


@dataclass(frozen=True)
class Bounds:
    """`lb <= x <= ub` at every evaluation. SciPy's class of this name is accepted too."""

    lb: ArrayLike | None = -np.inf
    ub: ArrayLike | None = np.inf


def read_bounds(bounds: Any, x0: Array | None, *, least_squares: bool) -> Box:
    """Without `x0`, the bounds say how many variables there are."""
    if bounds is None and x0 is None:
        raise TypeError("x0: without a start, give finite bounds, or variables")
    if bounds is None:
        bounds = Bounds()
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return _box(bounds.lb, bounds.ub, None if x0 is None else x0.size)
    if isinstance(bounds, Mapping):
        raise TypeError(
            "bounds cannot be a dict; to name them, write variables={name: poised.Real(lb, ub)}"
        )
    expected = "Bounds(lb, ub) or (lower, upper) pairs"
    items = [
        rows("bounds: each item", item, "a limit or a sequence") if np.iterable(item) else item
        for item in rows("bounds", bounds, expected)
    ]
    n = None if x0 is None else x0.size
    are_pairs = all(isinstance(item, list) and len(item) == 2 for item in items)
    if are_pairs and (n is None or len(items) in (1, n)):
        pairs = _box([_entry(item[0]) for item in items], [_entry(item[1]) for item in items], n)
        if least_squares and len(items) == 2:
            return _either(bounds, pairs, _box(items[0], items[1], n), x0)
        return pairs
    if len(items) == 2:
        return _box(items[0], items[1], n)
    each = "variable" if n is None else f"of the {n} variables"
    raise ValueError(f"bounds must have a (lower, upper) pair for each {each}")


def _entry(limit: Any) -> Any:
    return limit.item() if isinstance(limit, np.ndarray) and limit.size == 1 else limit


def _box(lower: Any, upper: Any, n: int | None) -> Box:
    lower, upper = limits("bounds: lb", lower, -np.inf), limits("bounds: ub", upper, np.inf)
    if n is None:
        n = max(lower.size, upper.size)
    return vector("bounds: lb", lower, n), vector("bounds: ub", upper, n)


def _either(bounds: Any, pairs: Box, sides: Box, x0: Array | None) -> Box:
    """For two variables, `minimize`'s pairs and `least_squares`' (lb, ub) have the same shape."""
    if not np.all(sides[0] <= sides[1]):
        return pairs
    if not np.all(pairs[0] <= pairs[1]) or np.array_equal(pairs, sides):
        return sides
    if isinstance(bounds, list) and isinstance(bounds[0], tuple):
        # SciPy reads this form as (lb, ub), unless it has a None. Only the start can show that.
        has_none = any(limit is None for item in bounds for limit in item)
        if _holds(sides, x0) and not _holds(pairs, x0) and not has_none:
            raise ValueError(
                f"bounds: a list of tuples is a (lower, upper) pair for each variable, but x0 lies "
                f"outside these, and inside SciPy's reading (lb, ub). For that, write "
                f"{_spelled(sides)}; for the pairs, write {_spelled(pairs)}"
            )
        return pairs
    if isinstance(bounds, tuple) and not isinstance(bounds[0], tuple):
        return sides
    around_start = [box for box in (pairs, sides) if _holds(box, x0)]
    if len(around_start) != 1:
        raise ValueError("bounds could be two (lower, upper) pairs or (lb, ub); use Bounds(lb, ub)")
    return around_start[0]


def _holds(box: Box, x: Array | None) -> bool:
    return x is not None and bool(np.all((box[0] <= x) & (x <= box[1])))


def _spelled(box: Box) -> str:
    return f"Bounds({box[0].tolist()}, {box[1].tolist()})"
