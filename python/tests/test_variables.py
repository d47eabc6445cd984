"""Named variables: every point is a dict."""

import pickle
import subprocess
import sys
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import poised
from poised import Choice, Integer, LinearConstraint, NonlinearConstraint, Real

PLANE = {"a": Real(-5, 5, start=0), "b": Real(-5, 5, start=0)}
BEAM = {"depth": Real(0, 5), "ribs": Integer(1, 8), "steel": Choice(["mild", "spring"])}


def bowl(x):
    return (x["a"] - 1) ** 2 + 2 * (x["b"] + 2) ** 2


def bowl_gradient(x):
    return {"b": 4 * (x["b"] + 2), "a": 2 * (x["a"] - 1)}


def beam(x):
    return (x["depth"] - 2) ** 2 + (x["ribs"] - 3) ** 2 + (x["steel"] == "mild")


@dataclass(eq=False)
class Material:
    cost: float


@pytest.mark.parametrize(
    "values",
    [
        [8, 2, 4],
        [Fraction(1, 3), np.float32(0.1), 7],
        [True, False, None],
        [0, False, 1, True],
        [1, 2, np.inf, np.nan],
        [2**60, 2**60 + 1, 10**400],
        ["1", 1, 1.0],
        ["", "a\n\udc80", "<b>"],
        [(1, 2), [1, 2], {"k": 1}],
        [np.zeros(2), np.ones(2), np.zeros(3)],
        [lambda: 1, lambda: 2, Material(1), Material(1)],
    ],
)
def test_a_choice_gives_each_listed_object_itself(values):
    def position(x):
        return next(i for i, value in enumerate(values) if value is x["c"])

    optimizer = poised.Optimizer(variables={"c": Choice(values)})
    while not optimizer.done:
        optimizer.tell(points := optimizer.ask(), [position(x) for x in points])
    result = optimizer.result
    assert result.x["c"] is result.minima[0].x["c"] is values[0]
    assert sorted(map(position, result.history.x)) == list(range(len(values)))


def test_each_value_has_its_variables_type():
    seen = []
    result = poised.minimize(lambda x: seen.append(x) or beam(x), variables=BEAM)
    assert result.x == {"depth": pytest.approx(2, abs=1e-4), "ribs": 3, "steel": "spring"}
    assert result.history.x == seen == [record.x for record in result.history]
    assert {tuple(map(type, x.values())) for x in [*seen, result.x]} == {(float, int, str)}
    assert list(pd.DataFrame(result.history.x)) == list(BEAM)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.x, copy.history) == (result.x, result.history)


def test_a_function_may_change_its_dict():
    result = poised.minimize(lambda x: (x.pop("a") - 1) ** 2 + x.pop("b") ** 2, variables=PLANE)
    assert result.x == pytest.approx({"a": 1, "b": 0}, abs=1e-5)


def test_the_run_is_that_of_the_arrays():
    def on_arrays(x):
        return bowl(dict(zip("ab", x, strict=True)))

    named = poised.minimize(bowl, variables=PLANE, scale={"b": 2, "a": 1})
    plain = poised.minimize(on_arrays, [0, 0], bounds=[(-5, 5)] * 2, scale=[1, 2])
    assert named.history == plain.history


@pytest.mark.parametrize(
    "constraint",
    [
        NonlinearConstraint(lambda x: x["b"], lb=-1),
        {"type": "ineq", "fun": lambda x, least: x["b"] - least, "args": (-1,)},
        LinearConstraint({"b": 1}, lb=-1),
        LinearConstraint([{"b": 2}, {"a": 1, "b": 1}], lb=[-2, -9]),
        LinearConstraint(pd.DataFrame({"b": [1], "a": [0]}), lb=-1),
        LinearConstraint([0, 1], lb=-1),
    ],
)
def test_constraints(constraint):
    result = poised.minimize(bowl, variables=PLANE, constraints=constraint)
    assert result.x == pytest.approx({"a": 1, "b": -1}, abs=1e-4)


def test_a_gradient_is_a_dict_or_in_order():
    runs = [
        poised.minimize(bowl, variables=PLANE, jac=bowl_gradient),
        poised.minimize(bowl, variables=PLANE, jac=lambda x: [bowl_gradient(x)[k] for k in "ab"]),
        poised.minimize(lambda x: (bowl(x), bowl_gradient(x)), variables=PLANE, jac=True),
    ]
    assert runs[0].history == runs[1].history == runs[2].history
    assert runs[0].x == pytest.approx({"a": 1, "b": -2}, abs=1e-5)
    with pytest.raises(ValueError, match=r"jac has no entry for the variable 'b'"):
        poised.minimize(bowl, variables=PLANE, jac=lambda x: {"a": 0})


def test_callbacks():
    points, states = [], []
    result = poised.minimize(bowl, variables=PLANE, callback=points.append)
    poised.minimize(bowl, variables=PLANE, callback=lambda x, state: states.append(state.x))
    assert points == states
    assert points[-1] == result.x


def test_a_fit_names_its_standard_errors():
    t = np.arange(6.0)
    y = 1 + 0.5 * t + 0.1 * np.cos(3 * t)
    fit = poised.least_squares(lambda x: x["a"] + x["b"] * t - y, variables=PLANE)
    (slope, offset), covariance = np.polyfit(t, y, 1, cov=True)
    assert fit.x == pytest.approx({"a": offset, "b": slope}, rel=1e-5)
    errors = dict(zip("ba", np.sqrt(np.diag(covariance)), strict=True))
    assert fit.standard_errors == pytest.approx(errors, rel=1e-3)


def test_x0_replaces_starts():
    variables = {"a": Real(start=1), "c": Choice(["x", None], start="x"), "n": Integer(start=4)}
    optimizer = poised.Optimizer({"a": 2.5, "c": None}, variables=variables)
    assert optimizer.ask() == [{"a": 2.5, "c": None, "n": 4}]


def test_a_generator_of_choices_serves_twice():
    variables = {"n": Choice(2**k for k in range(4))}
    for _ in range(2):
        assert poised.minimize(lambda x: abs(x["n"] - 5), variables=variables).x == {"n": 4}


@pytest.mark.parametrize("form", [list, pd.DataFrame])
def test_ask_and_tell(form):
    optimizer = poised.Optimizer(variables=BEAM, batch=3)
    while not optimizer.done:
        first, *others = optimizer.ask()
        optimizer.tell(form(others), [beam(x) for x in others])
        optimizer.tell(dict(reversed(first.items())), beam(first))
    assert optimizer.ask() == []
    assert optimizer.result.history == poised.minimize(beam, variables=BEAM, batch=3).history


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: {**x, "steel": "tin"}, "'tin'.*not asked for"),
        (lambda x: {**x, "width": 1}, "no variable 'width'"),
        (lambda x: {"depth": x["depth"]}, "no entry for the variable 'ribs'"),
        (lambda x: {**x, "ribs": "many"}, "'ribs'"),
        (lambda x: [list(x.values())], "dict"),
    ],
)
def test_a_wrong_point_tells_nothing(change, words):
    optimizer = poised.Optimizer(variables=BEAM)
    (x,) = optimizer.ask()
    with pytest.raises((TypeError, ValueError), match=words):
        optimizer.tell(change(x), [1])
    assert optimizer.ask() == [x]


def test_a_warm_start_may_come_from_other_variables():
    first = poised.minimize(beam, variables=BEAM, max_evals=20)
    spring = [x for x in first.history.x if x["steel"] == "spring"]
    others = {"steel": Choice(["cast", "spring"]), "ribs": Integer(1, 9), "depth": Real(0, 5)}
    with pytest.warns(RuntimeWarning, match=f"{20 - len(spring)} points of the warm start"):
        second = poised.minimize(beam, variables=others, warm_start=first, max_evals=20)
    assert second.history.x[: len(spring)] == spring
    assert not [x for x in second.history.x[len(spring) :] if x in spring]


def test_a_journal_of_objects_resumes_in_another_process(tmp_path):
    script = """if True:
        import sys, poised
        class Rule: pass
        options = [Rule(), Rule(), lambda: 0]
        calls = []
        def fun(x):
            calls.append(x)
            return options.index(x["rule"]) + x["t"] ** 2
        variables = {"rule": poised.Choice(options), "t": poised.Real(-1, 2)}
        poised.minimize(fun, variables=variables, journal="j.jsonl", max_evals=int(sys.argv[1]))
        print(len(calls))
    """
    for budget, calls in ("6", "6"), ("10", "4"):
        command = [sys.executable, "-W", "error", "-c", script, budget]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == calls


@pytest.mark.parametrize(
    ("kind", "error"),
    [
        ((0, 1), TypeError),
        (Real, TypeError),
        (Real("0", 1), TypeError),
        (Real(0, 1, log="yes"), TypeError),
        (Real([0, 1]), TypeError),
        (Real(0, 1, start="middle"), TypeError),
        (Real(1, 0), ValueError),
        (Real(0, np.nan), ValueError),
        (Real(0, 1, start=np.nan), ValueError),
        (Real(-1, 1, log=True), ValueError),
        (Real(0), ValueError),
        (Integer(0.2, 0.8), ValueError),
        (Integer(0, 9, log=True), ValueError),
        (Choice([]), ValueError),
        (Choice("abc"), TypeError),
        (Choice({"a", "b"}), TypeError),
        (Choice(3), TypeError),
        (Choice(["a", "b", "a"]), ValueError),
        (Choice([1, 2, 1.0]), ValueError),
        (Choice(["a", "b"], start="c"), ValueError),
        (Choice([1, 2], start=1.5), ValueError),
    ],
)
def test_a_bad_variable_is_named(kind, error):
    with pytest.raises(error, match="leakage"):
        poised.minimize(pytest.fail, variables={"fine": Real(0, 1), "leakage": kind})


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"variables": [Real(0, 1)]}, TypeError, "variables must be a dict"),
        ({"variables": {}}, ValueError, "variables"),
        ({"variables": {0: Real(0, 1)}}, TypeError, "name must be a string"),
        ({"bounds": (0, 1)}, TypeError, r"bounds.*Real\(lower, upper\)"),
        ({"log_scale": True}, TypeError, "log=True"),
        ({"integrality": True}, TypeError, "Integer"),
        ({"x0": [1, 1, 1]}, TypeError, "x0 must be a dict"),
        ({"x0": {"dept": 1}}, ValueError, "'dept'"),
        ({"scale": {"depth": 1}}, ValueError, "'ribs'"),
        ({"constraints": LinearConstraint({"dept": 1}, 0)}, ValueError, "'dept'"),
        ({"constraints": LinearConstraint({"depth": 1, "steel": 1}, 0)}, ValueError, "steel"),
        ({"warm_start": [([1, 1, 0], 2)]}, TypeError, "warm_start.*dict"),
    ],
)
def test_an_argument_that_does_not_fit_them(options, error, words):
    with pytest.raises(error, match=words):
        poised.minimize(pytest.fail, **{"variables": BEAM, **options})
