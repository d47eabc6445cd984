"""What one call of a black box gives."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike


@dataclass(slots=True)
class Evaluation:
    """Several results of one call, to return from the function or to tell an `Optimizer`.

    Attributes:
        fun: What the function would otherwise return: the objective, residuals or components.
        constraints: The values of the constraints that were declared with no function, as
            `NonlinearConstraint(None, lb, ub)`. For several, a list with one item for each.
        jac: The objective's gradient, with `jac=True`.
        smooth: The `f` of a composite objective `f + h(c)`.
        failure: Why the evaluation failed, if it did. See `failed`.
    """

    fun: ArrayLike
    _: KW_ONLY
    constraints: ArrayLike | Sequence[ArrayLike] | None = None
    jac: ArrayLike | Mapping[str, float] | None = None
    smooth: float | None = None
    failure: str | None = None

    @classmethod
    def failed(cls, reason: object = "the function gave no value") -> "Evaluation":
        """An evaluation with no values. The run steers round it; the history keeps the reason."""
        return cls(float("nan"), failure=str(reason))
