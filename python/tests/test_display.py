"""The progress bar, the table in a notebook, and the report."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser

import numpy as np
import pytest
from support import bowl, raising, rosenbrock

import poised

HOSTILE = "<script>alert(1)</script> & </td>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


def last_bar(capsys):
    shown = capsys.readouterr()
    assert shown.out == ""
    assert shown.err.endswith("\n")
    return shown.err.split("\r")[-1]


def by_ask_and_tell(fun, x0, **options):
    optimizer = poised.Optimizer(x0, **options)
    while not optimizer.done:
        optimizer.tell(points := optimizer.ask(), [fun(x) for x in points])
    return optimizer.result


def on_threads(fun, x0, **options):
    with ThreadPoolExecutor(1) as pool:
        return poised.minimize(fun, x0, executor=pool, batch=1, **options)


@pytest.mark.parametrize("entry", [poised.minimize, by_ask_and_tell, on_threads])
def test_the_bar(entry, capsys):
    result = entry(rosenbrock, [-1.2, 1], max_evals=30, progress=True)
    since = 29 - np.argmin(result.history.fun)
    bar = last_bar(capsys)
    assert f"30/30, best {result.fun:.6g}, {since} since the last gain, " in bar
    assert "s each" in bar
    assert entry(rosenbrock, [-1.2, 1], max_evals=30).history == result.history
    assert capsys.readouterr().err == ""


def test_the_bar_counts_a_journals_evaluations(tmp_path, capsys):
    options = {"x0": [0], "journal": tmp_path / "journal", "maximize": True}
    poised.minimize(lambda x: -(x[0] ** 2), max_evals=3, **options)
    poised.minimize(pytest.fail, max_evals=3, progress=True, **options)
    assert "3/3, best -0, 2 since the last gain" in last_bar(capsys)
    poised.minimize(lambda x: -(x[0] ** 2), max_evals=4, progress=True, **options)
    assert "4/4, best -0, 3 since the last gain" in last_bar(capsys)


def test_an_error_closes_the_bar(capsys):
    with pytest.raises(OSError, match="mine"):
        poised.minimize(raising(OSError("mine"), bowl, at_call=4), [0, 0], progress=True)
    assert "3 evaluations" in last_bar(capsys)


def test_the_table_keeps_the_users_text_as_text():
    variables = {HOSTILE: poised.Choice([HOSTILE + "!"]), "t": poised.Real(0, 1)}
    result = poised.minimize(lambda x: poised.Evaluation.failed(HOSTILE), variables=variables)
    page = Page(result._repr_html_())
    assert page.tags == {"table", "tr", "th", "td"}
    assert {HOSTILE, HOSTILE + "!", result.message} <= set(page.texts)
    assert HOSTILE in result.message


def test_the_table_is_short():
    result = poised.minimize(np.sum, np.zeros(100), max_evals=2)
    assert "80 more variables" in Page(result._repr_html_()).texts
    assert Page(poised.Result(fun=1.5)._repr_html_()).texts == ["fun", "1.5"]


def test_the_table_of_a_fit_has_standard_errors():
    fit = poised.least_squares(lambda x: x - [1, 2, 3], [0])
    assert "2 ± 0.58" in Page(fit._repr_html_()).texts


def report(result, tmp_path):
    result.report(tmp_path / "läuft.html")
    return (tmp_path / "läuft.html").read_text(encoding="utf-8")


def test_the_report_shows_the_run_and_keeps_text_as_text(tmp_path):
    def simulate(x):
        if x["steel"] == "mild":
            return poised.Evaluation.failed(f"reason {HOSTILE}")
        return poised.Evaluation(x[HOSTILE], constraints=[x[HOSTILE], 0])

    variables = {HOSTILE: poised.Integer(1, 9000), "steel": poised.Choice(["mild", "<i>spring"])}
    limit = poised.NonlinearConstraint(ub=1234)
    result = poised.minimize(simulate, variables=variables, constraints=limit, maximize=True)
    html = report(result, tmp_path)
    page = Page(html)
    assert not {"script", "i"} & page.tags
    assert {HOSTILE, "<i>spring", "1234", "constraints[1]", result.message} <= set(page.texts)
    assert any("reason <script>" in text for text in page.texts)
    assert report(pickle.loads(pickle.dumps(result)), tmp_path) == html


@pytest.mark.parametrize(("violation", "is_broken"), [(1e-15, False), (0.5, True)])
def test_the_report_of_an_unfinished_run_judges_its_best_point_as_the_run_does(
    violation, is_broken, tmp_path
):
    level = poised.NonlinearConstraint(lambda x: x[0] ** 2 + violation, ub=0)
    result = poised.minimize(rosenbrock, [0, 0], constraints=level, max_evals=6)
    assert (result.status, result.maxcv) == (poised.Status.MAX_EVALS, violation)
    assert ("breaks the constraints" in report(result, tmp_path)) == is_broken


def test_an_optimizer_has_a_report_at_any_time(tmp_path):
    optimizer = poised.Optimizer([0.123456], constraints=poised.NonlinearConstraint(np.sum, 0))
    assert "0.123456" not in report(optimizer.result, tmp_path)
    optimizer.tell(optimizer.ask(), [7.654321])
    assert {"0.123456", "7.654321"} <= set(Page(report(optimizer.result, tmp_path)).texts)


def test_a_journals_evaluations_keep_their_times_in_the_report(tmp_path):
    options = {"x0": [0, 0], "batch": 3, "journal": tmp_path / "journal", "max_evals": 20}
    with ThreadPoolExecutor(3) as pool:
        first = poised.minimize(lambda x: time.sleep(0.02) or bowl(x), executor=pool, **options)
    timed, replayed = (
        set(Page(report(r, tmp_path)).texts) for r in (first, poised.minimize(bowl, **options))
    )
    assert "Workers" in timed & replayed


def test_a_report_does_not_replace_a_journal(tmp_path):
    journal = tmp_path / "journal"
    result = poised.minimize(bowl, [0, 0], journal=journal)
    before = journal.read_bytes()
    with pytest.raises(ValueError, match="is a journal"):
        result.report(journal)
    assert journal.read_bytes() == before
    with pytest.raises(FileNotFoundError):
        result.report(tmp_path / "no folder" / "run.html")
