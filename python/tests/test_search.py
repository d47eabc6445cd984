"""Logarithms, integers, categories, global search and maximizing, each with its right answer."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import Logged, bowl

import poised


def run(function, **options):
    """The result and the points that the function got, none of them twice."""
    seen = []
    result = poised.minimize(lambda x: seen.append(x.copy()) or function(x), **options)
    distinct = {tuple(x.values() if isinstance(x, dict) else x) for x in seen}
    assert len(distinct) == len(seen) == result.nfev, (
        f"{len(seen)} calls at {len(distinct)} points, nfev {result.nfev}"
    )
    return result, seen


def test_logarithms_keep_the_bounds_and_the_start():
    """exp(log(b)) is not b, and 10**log10(b) is not either. The minimum is at (3e-5, 0.2, 2e-3)."""
    box = {"a": (3e-5, 10), "b": (1e-4, 0.2), "c": (1e-7, 0.1)}

    def function(x):
        return np.log(x["a"] / x["b"]) + np.log(x["c"] / 2e-3) ** 2

    result, seen = run(
        function, variables={name: poised.Real(*box[name], log=True, start=7e-3) for name in box}
    )
    assert seen[0] == dict.fromkeys(box, 7e-3), f"the first point is {seen[0]}"
    assert not [
        x for x in seen for name, (low, high) in box.items() if not low <= x[name] <= high
    ], "outside the bounds"
    assert result.success and result.x == pytest.approx({"a": 3e-5, "b": 0.2, "c": 2e-3}, rel=1e-3)
    with pytest.raises(ValueError, match="leakage"):
        poised.minimize(
            lambda x: pytest.fail("evaluated"), variables={"leakage": poised.Real(0, 1, log=True)}
        )


def test_few_points_and_a_large_budget():
    """There are 24 points, and then just one."""
    price = {"bolt": 2, "rivet": 0, "weld": 1}

    def function(x):
        return (x["rows"] - 3) ** 2 + price[x["joint"]] + x["gap"]

    variables = {
        "rows": poised.Integer(1, 4),
        "joint": poised.Choice(list(price)),
        "gap": poised.Choice([0.5, 2.0]),
    }
    for batch in 1, 32:
        result, _ = run(function, variables=variables, max_evals=1000, batch=batch)
        assert (
            result.success
            and result.nfev <= 24
            and result.x == {"rows": 3, "joint": "rivet", "gap": 0.5}
        )
    one = {
        "rows": poised.Integer(2, 2),
        "joint": poised.Choice(["weld"]),
        "gap": poised.Choice([2.0]),
    }
    result, _ = run(function, variables=one)
    assert (result.nfev, result.fun) == (1, 4)


def test_each_category_has_its_own_best_thickness():
    """The names begin alike. A change of alloy alone does not leave the two lesser minima."""
    alloys = {"al": (2, 1), "al_6061": (1.5, 2.5), "steel": (3, 2), "al_6061_t6": (1, 4)}

    def function(x):
        return alloys[x["alloy"]][0] + (x["thickness"] - alloys[x["alloy"]][1]) ** 2

    result, _ = run(
        function, variables={"alloy": poised.Choice(list(alloys)), "thickness": poised.Real(0, 5)}
    )
    assert (
        result.success
        and result.x["alloy"] == "al_6061_t6"
        and abs(result.x["thickness"] - 4) < 1e-3
    ), result.x


def test_minima_are_true_distinct_and_in_order():
    """Four wells, level and then tilted. A search that was dropped on its way is not a minimum."""
    for tilt in 0, 0.5:

        def function(x, tilt=tilt):
            return (x[0] ** 2 - 4) ** 2 + (x[1] ** 2 - 1) ** 2 + tilt * (x[0] + x[1])

        wells = np.array(
            list(
                itertools.product(
                    *(np.sort(np.roots([4, 0, -4 * a, tilt]).real)[::2] for a in (4, 1))
                )
            )
        )
        result, _ = run(function, x0=None, bounds=[(-4, 3), (-3, 2)])
        distances = np.array(
            [np.linalg.norm(wells - minimum.x, axis=1) for minimum in result.minima]
        )
        assert np.all(distances.min(1) < 1e-2), f"tilt {tilt}: not all are minima: {result.minima}"
        assert len(set(distances.argmin(1))) == len(distances), (
            f"tilt {tilt}: one is listed twice: {result.minima}"
        )
        values = [minimum.fun for minimum in result.minima]
        assert values == sorted(values) and all(minimum.count >= 1 for minimum in result.minima)
        assert result.success and values[0] == pytest.approx(min(map(function, wells)), abs=1e-6)


def test_maximize_keeps_every_sign():
    """The top is 5, at (1.5, -2): with earlier evaluations, and with a target."""

    def hill(x):
        return 5 - (x[0] - 1.5) ** 2 - (x[1] + 2) ** 2

    options = dict(x0=[3, 3], bounds=[(-5, 5)] * 2, maximize=True)
    result, _ = run(hill, warm_start=[(x, hill(x)) for x in ([-4, 4], [0, 0], [4, -4])], **options)
    assert (
        result.success
        and result.fun == pytest.approx(5)
        and list(result.history.fun) == list(map(hill, result.history.x))
    )
    result, _ = run(hill, target=4, **options)
    assert str(result.status) == "target" and result.fun >= 4, f"{result.status} at {result.fun}"


def test_workers_never_share_a_point():
    """Four workers on whole numbers, told in a random order. The minimum is at (3, 7, 1)."""

    def function(x):
        return (x[0] - 3.3) ** 2 + (x[1] - 6.8) ** 2 + (x[2] - 0.6) ** 2

    for seed in range(5):
        optimizer = poised.Optimizer(
            [8, 2, 5], bounds=[(0, 9)] * 3, integrality=True, batch=4, asynchronous=True
        )
        random, waiting, told, refills = np.random.default_rng(seed), [], set(), 0
        while not optimizer.done:
            new = [x for x in map(tuple, optimizer.ask()) if x not in waiting]
            assert (
                len(set(new)) == len(new) and not told & set(new) and np.all(np.mod(new, 1) == 0)
            ), f"asked for {new}"
            refills += bool(new and waiting)
            waiting += new
            assert 1 <= len(waiting) <= 4
            x = waiting.pop(random.integers(len(waiting)))
            told.add(x)
            optimizer.tell(np.array(x), function(x))
        assert refills, "no new point came while another was under way"
        assert optimizer.result.success and list(optimizer.result.x) == [3, 7, 1]


@pytest.mark.parametrize(
    "bounds",
    [
        [(0, 2), (-3, 0)],
        np.array([(0, 2), (-3, 0)]),
        poised.Bounds([0, -3], [2, 0]),
        poised.Bounds(-3, [2, 0]),
        (-3, [2, 0]),
    ],
)
def test_without_a_start_the_bounds_count_the_variables(bounds):
    assert_allclose(poised.minimize(bowl, bounds=bounds).x, [1, -2], atol=1e-4)


def test_every_entry_point_searches_a_box():
    def misfit(x):
        return [np.log10(x[0] / 2e-4), x[1] - 3.25]

    box = poised.Bounds([1e-9, 0], [1, 9])
    options = {"bounds": box, "log_scale": [True, False], "integrality": [False, True]}
    optimizer = poised.Optimizer(outer="squares", **options)
    while not optimizer.done:
        optimizer.tell(points := optimizer.ask(), [misfit(x) for x in points])
    fit = poised.least_squares(misfit, **options)
    assert fit.history == optimizer.result.history
    for result in fit, poised.minimize_composite(misfit, outer="l1", **options):
        assert_allclose(result.x, [2e-4, 3], rtol=1e-4)
        assert_allclose(result.minima[0].x, result.x)


def test_a_global_search_leaves_the_basin_of_its_start():
    def wells(x):
        return (x[0] ** 2 - 4) ** 2 + x[0]

    options = {"x0": [2], "bounds": [(-4, 4)], "initial_radius": 0.1}
    assert poised.minimize(wells, **options).x[0] > 0
    assert poised.minimize(wells, search="global", **options).x[0] < 0


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({}, TypeError, "x0.*bounds"),
        ({"bounds": [(0, 1), (0, None)]}, ValueError, "finite"),
        ({"bounds": [(0, 1, 2)] * 3}, ValueError, "pair for each variable"),
        ({"bounds": {"a": (0, 1)}}, TypeError, "bounds.*variables"),
        ({"x0": {"a": 1}}, TypeError, "x0.*variables"),
        ({"x0": [1, 1], "search": "wide"}, ValueError, "search.*global"),
        ({"x0": [1, 1], "search": "global"}, ValueError, "finite"),
        ({"x0": [1, 1], "bounds": [(0, 2)] * 2, "log_scale": True}, ValueError, "log"),
        ({"x0": [1, 1], "integrality": [True] * 3}, ValueError, "integrality has 3"),
        ({"x0": [1, 1], "integrality": [0, 2]}, ValueError, "integrality must be True or False"),
        ({"x0": [1, 1], "log_scale": "yes"}, TypeError, "log_scale"),
        ({"x0": [1, 1], "maximize": "no"}, TypeError, "maximize"),
        ({"x0": [1, 1], "asynchronous": "no"}, TypeError, "asynchronous"),
    ],
)
def test_a_mistake_is_named_before_any_evaluation(options, error, words):
    fun = Logged(bowl)
    with pytest.raises(error, match=words):
        poised.minimize(fun, **options)
    assert len(fun) == 0
