from typing import Any

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

import poised

FAR = 50.0


def corners(bounds, x0, entry):
    """The box in force, from the nearest points in it to two far ones."""
    reduce = np.positive if entry is poised.least_squares else lambda r: r @ r
    runs = (entry(lambda x, a: reduce(x - a), x0, far, bounds=bounds) for far in (-FAR, FAR))
    return [result.x for result in runs]


@pytest.mark.parametrize("entry", [poised.minimize, poised.least_squares])
@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        ([(0, 1), (None, 2), (-3, None)], [0, -FAR, -3], [1, 2, FAR]),
        (np.array([[0, 1], [-np.inf, 2], [-3, 4]]), [0, -FAR, -3], [1, 2, 4]),
        ([(np.zeros(1), np.ones(1)), (None, 1), (0, 1)], [0, -FAR, 0], [1] * 3),
        (pd.DataFrame([[0, 1], [-1, 2], [-3, 4]]), [0, -1, -3], [1, 2, 4]),
        ([(0, 1)], [0] * 3, [1] * 3),
        ((0, 1), [0] * 3, [1] * 3),
        (([0, -1, -2], np.inf), [0, -1, -2], [FAR] * 3),
        (([0, -1, -2], [1, 2, 3]), [0, -1, -2], [1, 2, 3]),
        (scipy.optimize.Bounds(0, [1, 2, 3], keep_feasible=True), [0] * 3, [1, 2, 3]),
        (poised.Bounds(ub=[1, None, 3]), [-FAR] * 3, [1, FAR, 3]),
        (([0], [1]), [0], [1]),
    ],
)
def test_every_form_gives_its_box(entry, bounds, lower, upper):
    assert_allclose(corners(bounds, [0.5] * len(lower), entry), [lower, upper], atol=1e-3)


def test_an_iterator_of_pairs_is_read_once():
    result = poised.minimize(sum, [1, 1], bounds=zip([0, -1], [2, 3], strict=True))
    assert list(result.x) == [0, -1]


@pytest.mark.parametrize(
    ("entry", "bounds", "x0", "box"),
    [
        (poised.minimize, ([0, 1], [2, 3]), [0.5, 2.5], [[0, 2], [1, 3]]),
        (poised.least_squares, ([0, 1], [2, 3]), [0.5, 2.5], [[0, 1], [2, 3]]),
        (poised.least_squares, [(0, 1), (2, 3)], [0.5, 2.5], [[0, 2], [1, 3]]),
        (poised.least_squares, [[0, 0], [1, 1]], [0.5, 0.5], [[0, 0], [1, 1]]),
        (poised.least_squares, [[0, 1], [0, 1]], [0.5, 0.5], [[0, 0], [1, 1]]),
        (poised.least_squares, ([0, 5], [1, 2]), [0.5, 1.5], [[0, 1], [5, 2]]),
        (poised.least_squares, [(2, 0), (3, 4)], [2.5, 1], [[2, 0], [3, 4]]),
        (poised.least_squares, [(0, 1), (2, 3)], [9, 9], [[0, 2], [1, 3]]),
        (poised.least_squares, [(0, None), (1, None)], [0.5, 0.5], [[0, 1], [FAR, FAR]]),
    ],
)
def test_two_by_two_bounds_are_read_as_they_were_meant(entry, bounds, x0, box):
    assert_allclose(corners(bounds, x0, entry), box, atol=1e-3)


@pytest.mark.parametrize("bounds", [[(0, 0), (10, 10)], [(-np.inf, 0), (5, np.inf)]])
def test_pairs_are_refused_where_only_scipys_reading_holds_the_start(bounds: Any) -> None:
    with pytest.raises(ValueError, match="SciPy's reading") as caught:
        poised.least_squares(pytest.fail, [1, 2], bounds=bounds)
    lower, upper = np.array(bounds, dtype=float).tolist()
    assert f"For that, write Bounds({lower}, {upper})" in str(caught.value)


@pytest.mark.parametrize("bounds", [{0: (2, 3), 1: (2, 3)}, {0, 1}, [{0: 2, 1: 3}] * 2])
def test_keys_are_not_taken_for_limits(bounds: Any) -> None:
    with pytest.raises(TypeError, match=r"^bounds"):
        poised.minimize(pytest.fail, [0, 0], bounds=bounds)


def test_ambiguous_bounds_are_refused():
    with pytest.raises(ValueError, match=r"use Bounds\(lb, ub\)"):
        poised.least_squares(np.positive, [0.5, 2.5], bounds=np.array([[0, 1], [2, 3]]))


@pytest.mark.parametrize(
    "bounds",
    [[(1, 0)] * 3, [(0, 1)] * 4, [(0, 1)] * 2, [(0, np.nan)] * 3, [], 1, "01", [(0, 1, 2)] * 3],
)
def test_bad_bounds_are_named(bounds):
    with pytest.raises((TypeError, ValueError), match=r"^bounds"):
        poised.minimize(sum, [0, 0, 0], bounds=bounds)


def test_a_start_outside_is_projected_and_the_result_says_so():
    result = poised.minimize(sum, [5, 0.5], bounds=(0, 1))
    assert result.start_projected
    assert list(result.history.x[0]) == [1, 0.5]
