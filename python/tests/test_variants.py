"""The papers' methods as printed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import rosenbrock

import poised

OUR_OWN = ("default", "lean")
PAPERS = [method for method in poised.METHODS if method not in OUR_OWN]


def points(method: str, variant: str | None) -> list[list[float]]:
    seen: list[list[float]] = []

    def fun(x: np.ndarray) -> float:
        seen.append(x.tolist())
        return float(rosenbrock(x))

    poised.minimize(fun, [-1.2, 1.0], method=method, variant=variant, max_evals=1000)
    return seen


@pytest.mark.parametrize("method", PAPERS)
def test_the_variant_chooses_the_rules(method: str) -> None:
    assert points(method, "improved") == points(method, None) != points(method, "printed")


def test_the_printed_update_adds_the_gradients_norm_to_the_curvature() -> None:
    # From 0.5 the first step is -g = -0.25. Then B = 0.5 + |g| = 0.75, and g = 0.125.
    seen: list[float] = []

    def fun(x: np.ndarray) -> tuple[float, np.ndarray]:
        seen.append(float(x[0]))
        return 0.25 * x[0] ** 2, 0.5 * x

    poised.minimize(fun, [0.5], jac=True, method="adaptive-filter", variant="printed", max_evals=3)
    assert_allclose(seen, [0.5, 0.25, 0.25 - 0.125 / 0.75])


@pytest.mark.parametrize("method", OUR_OWN)
def test_a_method_from_no_paper_has_no_printed_variant(method: str) -> None:
    with pytest.raises(ValueError, match="comes from no paper"):
        points(method, "printed")


def test_an_unknown_variant_is_refused_with_the_choices() -> None:
    with pytest.raises(ValueError, match="improved, printed"):
        points("wedge", "paper")
