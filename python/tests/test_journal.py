import json
import multiprocessing
import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from support import Logged, bowl, open_files, raising, rosenbrock

import poised

X0 = [-1.2, 1]


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "läuft.jsonl"


def assert_resumes(journal, finished):
    fun = Logged(rosenbrock)
    result = poised.minimize(fun, X0, journal=journal)
    assert result.history == poised.minimize(rosenbrock, X0).history
    assert len(fun) == result.nfev - finished


def test_a_larger_budget_continues_the_run(journal):
    poised.minimize(rosenbrock, X0, journal=str(journal), max_evals=20)
    assert_resumes(journal, finished=20)


def test_an_exception_that_is_kept_does_not_keep_the_lock(journal):
    with pytest.raises(KeyboardInterrupt) as caught:
        poised.minimize(raising(KeyboardInterrupt, rosenbrock, at_call=9), X0, journal=journal)
    assert_resumes(journal, finished=caught.value.poised_result.nfev)


def test_a_killed_process_loses_nothing(journal):
    arguments = f"support.die_at_call, {X0}, (15, []), journal={str(journal)!r}"
    script = f"import poised, support; poised.minimize({arguments})"
    killed = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parent, timeout=120)
    assert killed.returncode not in (0, 1)
    assert_resumes(journal, finished=14)


@pytest.mark.parametrize("search", ["local", "global"])
def test_a_killed_asynchronous_run_repeats_only_the_points_under_way(journal, search):
    options = {"x0": X0, "bounds": [(-2, 2)] * 2, "search": search, "journal": str(journal)}
    options |= {"batch": 4, "asynchronous": True, "max_evals": 60}
    script = f"""if True:
        import os, poised, support, time
        from concurrent.futures import ThreadPoolExecutor

        def fun(x, calls):
            os.write(1, f"{{x.tolist()}}\\n".encode())
            value = support.die_at_call(x, 30, calls)
            time.sleep(0.005 * (len(calls) % 4))
            return value

        poised.minimize(fun, args=([],), executor=ThreadPoolExecutor(4), **{options!r})
    """
    command = [sys.executable, "-c", script]
    killed = subprocess.run(command, cwd=Path(__file__).parent, stdout=subprocess.PIPE, timeout=120)
    assert killed.returncode not in (0, 1)
    stored = [json.loads(line)["x"] for line in journal.read_text().splitlines()[1:]]
    under_way = [x for x in map(json.loads, killed.stdout.splitlines()) if x not in stored]
    assert 1 <= len(under_way) <= 4

    fun = Logged(rosenbrock)
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # a run that strays from its journal warns
        result = poised.minimize(fun, **options)
    calls = fun.calls.tolist()
    assert result.history.x.tolist() == stored + calls
    assert len(set(map(tuple, stored + calls))) == result.nfev == 60
    assert all(x in calls[:4] for x in under_way)


def test_a_torn_line_gets_one_warning_before_the_first_evaluation(journal):
    poised.minimize(rosenbrock, X0, journal=journal, max_evals=20)
    journal.write_bytes(journal.read_bytes()[:-9])
    with pytest.raises(RuntimeWarning), warnings.catch_warnings():
        warnings.simplefilter("error")
        poised.minimize(pytest.fail, X0, journal=journal)
    journal.write_bytes(journal.read_bytes()[:-9])
    with pytest.warns(RuntimeWarning) as caught:
        assert_resumes(journal, finished=18)
    assert len(caught) == 1


def test_another_problems_journal_is_refused_and_untouched(journal):
    poised.minimize(rosenbrock, X0, journal=journal, max_evals=5)
    before = journal.read_bytes()
    with pytest.raises(ValueError, match="another problem"):
        poised.minimize(rosenbrock, [0, 0, 0], journal=journal)
    assert journal.read_bytes() == before


@pytest.mark.parametrize(
    "limited",
    [
        lambda top: {"bounds": [(-5, top), (-5, 5)]},
        lambda top: {"constraints": poised.LinearConstraint([1, 0], ub=top)},
        lambda top: {"constraints": poised.NonlinearConstraint(lambda x: x[0], ub=top)},
    ],
)
def test_a_wider_limit_keeps_the_evaluations(journal, limited):
    first = poised.minimize(bowl, [0, 0], journal=journal, **limited(0.5))
    fun = Logged(bowl)
    with pytest.warns(RuntimeWarning, match="warm start"):
        second = poised.minimize(fun, [0, 0], journal=journal, **limited(2))
    assert first.x == pytest.approx([0.5, -2], abs=1e-4)
    assert second.x == pytest.approx([1, -2], abs=1e-4)
    assert second.history.x.tolist() == first.history.x.tolist() + fun.calls.tolist()
    assert not set(map(tuple, fun.calls)) & set(map(tuple, first.history.x))


def test_other_categories_are_another_problem(journal):
    def run(*alloys):
        poised.minimize(len, variables={"alloy": poised.Choice(alloys)}, journal=journal)

    run("tin", "lead")
    with pytest.raises(ValueError, match="another problem"):
        run("lead", "tin")


def test_a_path_that_cannot_be_written_is_an_os_error(journal):
    journal.touch()
    with pytest.raises(OSError, match="journal"):
        poised.minimize(pytest.fail, X0, journal=journal / "within a file")


def test_an_optimizer_holds_its_journal_until_it_stops(journal):
    optimizer = poised.Optimizer(X0, journal=journal)
    x = optimizer.ask()[0]
    optimizer.tell(x, rosenbrock(x))
    with pytest.raises(ValueError, match="in use"):
        poised.Optimizer(X0, journal=journal)
    optimizer.stop()
    assert_resumes(journal, finished=1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")
def test_forked_workers_do_not_hold_the_journal(journal):
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("fork")) as pool:
        poised.minimize(bowl, X0, journal=journal, batch=2, executor=pool, max_evals=6)
        assert str(journal) not in pool.submit(open_files).result()


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.parametrize("ending", ["pass", "first.stop()"])
def test_a_forked_child_leaves_the_lock_to_its_parent(journal: Path, ending: str) -> None:
    script = f"""if True:
        import os, sys, poised
        first = poised.Optimizer([0, 0], journal=sys.argv[1])
        if not os.fork():
            {ending}
            sys.exit()
        os.wait()
        poised.Optimizer([0, 0], journal=sys.argv[1])
    """
    command = [sys.executable, "-c", script, str(journal)]
    assert "in use" in subprocess.run(command, capture_output=True, text=True, timeout=120).stderr
