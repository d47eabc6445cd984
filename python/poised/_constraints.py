"""Constraints, in the forms of SciPy's `minimize`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from poised._arrays import limits, reals, vector
from poised._black_box import Nonlinear, function
from poised._bounds import HasLimits
from poised._space import Space

Row: TypeAlias = tuple[list[float], float, float]
ConstraintLike: TypeAlias = HasLimits | Mapping[str, Any]
ConstraintsLike: TypeAlias = ConstraintLike | Iterable[ConstraintLike] | None


@dataclass(frozen=True)
class LinearConstraint:
    """`lb <= A @ x <= ub` at every evaluation. SciPy's class of this name is accepted too.

    With named variables, a row of `A` may be a dict of the coefficients that are not zero.
    """

    A: ArrayLike | Mapping[str, float] | Sequence[Mapping[str, float]]
    lb: ArrayLike | None = -np.inf
    ub: ArrayLike | None = np.inf


@dataclass(frozen=True)
class NonlinearConstraint:
    """`lb <= fun(x) <= ub` at the result. SciPy's class of this name is accepted too.

    With no `fun`, the values come from the objective's call, in an `Evaluation`.
    """

    fun: Callable[[Any], ArrayLike] | None = None
    lb: ArrayLike | None = -np.inf
    ub: ArrayLike | None = np.inf


def read_constraints(
    constraints: Any, n: int, space: Space | None
) -> tuple[list[Row], list[Nonlinear]]:
    if constraints is None:
        constraints = []
    elif isinstance(constraints, Mapping) or not np.iterable(constraints):
        constraints = [constraints]
    linear: list[Row] = []
    nonlinear: list[Nonlinear] = []
    for index, constraint in enumerate(constraints):
        name = f"constraints[{index}]"
        has_limits = hasattr(constraint, "lb") and hasattr(constraint, "ub")
        if isinstance(constraint, Mapping):
            nonlinear.append(_from_dict(name, constraint))
        elif has_limits and hasattr(constraint, "A"):
            linear += _rows(name, constraint, n, space)
        elif has_limits and hasattr(constraint, "fun"):
            nonlinear.append(_nonlinear(name, constraint))
        else:
            raise TypeError(
                f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict, "
                f"not {type(constraint).__name__}"
            )
    return linear, nonlinear


def _from_dict(name: str, constraint: Mapping[str, Any]) -> Nonlinear:
    kind = str(constraint.get("type")).lower()
    if kind not in ("eq", "ineq"):
        raise ValueError(f"{name}['type'] must be 'eq' or 'ineq', not {constraint.get('type')!r}")
    if "fun" not in constraint:
        raise ValueError(f"{name} has no 'fun'")
    args = constraint.get("args", ())
    args = tuple(args) if isinstance(args, list | np.ndarray) else args
    upper = 0.0 if kind == "eq" else np.inf
    return Nonlinear(function(f"{name}['fun']", constraint["fun"], args), [(0.0, upper)])


def _rows(name: str, constraint: Any, n: int, space: Space | None) -> list[Row]:
    dense = constraint.A.toarray() if hasattr(constraint.A, "toarray") else constraint.A
    if space:
        dense = _by_position(f"{name}.A", dense, space)
    matrix = np.atleast_2d(reals(f"{name}.A", dense))
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise ValueError(f"{name}.A has the shape {matrix.shape}, but must have {n} columns")
    ranges = _ranges(name, constraint, len(matrix))
    return [(row, *pair) for row, pair in zip(matrix.tolist(), ranges, strict=True)]


def _by_position(name: str, matrix: Any, space: Space) -> Any:
    if hasattr(matrix, "columns"):  # a DataFrame
        matrix = matrix.to_dict("records")
    if isinstance(matrix, list | tuple):
        return [space.in_order(name, row, 0.0) for row in matrix]
    return space.in_order(name, matrix, 0.0)


def _nonlinear(name: str, constraint: Any) -> Nonlinear:
    if np.any(getattr(constraint, "keep_feasible", False)):
        raise ValueError(
            f"{name}: keep_feasible cannot hold for a nonlinear constraint, whose value is unknown "
            "until a point is evaluated. Bounds and linear constraints always hold. Where the "
            "objective must not run, have it return NaN, and the search steers round."
        )
    fun = None if constraint.fun is None else function(f"{name}.fun", constraint.fun)
    return Nonlinear(fun, _ranges(name, constraint))


def _ranges(name: str, constraint: Any, count: int | None = None) -> list[tuple[float, float]]:
    lower = limits(f"{name}.lb", constraint.lb, -np.inf)
    upper = limits(f"{name}.ub", constraint.ub, np.inf)
    if count is None:
        count = upper.size if lower.size == 1 else lower.size
    lower, upper = vector(f"{name}.lb", lower, count), vector(f"{name}.ub", upper, count)
    return list(zip(lower.tolist(), upper.tolist(), strict=True))
