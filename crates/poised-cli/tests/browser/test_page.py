"""The report's page in a real browser. It needs `poised` and `chromium` on PATH."""

import json
import math
import random
import shutil
import subprocess

import pytest
from playwright.sync_api import sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
MARKUP = "</title></svg><img src=x onerror=alert(1)>\"'&amp;<!--"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page of a journal, which must fetch nothing and raise no complaint."""
    context, events = browser.new_context(offline=True), []

    def show(lines, width=1200):
        (tmp_path / "run.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
        subprocess.run(["poised", "report", "run.jsonl", "--html"], cwd=tmp_path, check=True)
        address = (tmp_path / "run.html").as_uri()
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("request", lambda request: request.url == address or events.append(request.url))
        for event in ("console", "dialog", "pageerror"):
            page.on(event, lambda what: events.append(str(what)))
        page.goto(address)
        return page

    yield show
    context.close()
    assert not events


def journal(count, name="rate", label="oak", reason="the mesh is tangled"):
    """A run on three workers whose first value is wild, and whose 7th, 18th and so on fail."""
    variables = [{"name": name, "log": True}, {"name": "wood", "categories": [label, "ash"]}]
    problem = {"objective": "scalar", "gradient": False, "linear": [], "variables": variables}
    problem |= {"bounds": [[1e-6, 1], [0, 1]], "nonlinear": [["-inf", 2.0]]}
    labels = {"objective": [name + " loss"], "constraints": [name + " load"]}
    yield {"format": "poised-journal", "version": 1, "problem": problem, "labels": labels}
    draw = random.Random(1).random
    for i in range(count):
        line = {"x": [10 ** (-6 * draw()), i % 2], "folder": f"{name}/{i}"}
        line |= {"began": i // 3, "ended": i // 3 + 0.5 + 0.5 * draw()}
        value, load = -5 + (draw() * math.exp(-3 * i / count) if i else 1e12), 2.5 * draw()
        if i % 11 == 6:
            yield line | {"failure": reason}
        else:
            values = {"fun": value, "value": value, "constraints": [load], "infeasible": load > 2}
            yield line | values | {"maxcv": max(load - 2, 0)}


def test_users_text_stays_text(show):
    page = show(journal(30, name=MARKUP, label="<b>oak</b>", reason=MARKUP))
    assert page.locator("img, script, svg b").count() == 0
    assert page.locator("#failures samp").inner_text() == MARKUP
    assert page.locator("#variables figcaption b").first.inner_text() == MARKUP
    assert page.locator("#variables svg").first.get_attribute("aria-label") == MARKUP
    assert "<b>oak</b>" in page.locator("#variables svg text").all_text_contents()
    assert page.locator("footer").is_visible()


@pytest.mark.parametrize("width", [1200, 360])
def test_nothing_is_cut_off(show, width):
    page = show(journal(80, name="n" * 300, label="laminated spruce " * 9), width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("svg").count() == 6
    outside = page.evaluate("""() => [...document.querySelectorAll("svg > *")].filter(part => {
        const box = part.getBBox(), view = part.ownerSVGElement.viewBox.baseVal;
        return box.x < 0 || box.y < 0
            || box.x + box.width > view.width || box.y + box.height > view.height;
    }).map(part => part.outerHTML)""")
    assert outside == []


def test_a_wild_probe_leaves_the_chart_to_the_others(show):
    chart = show(journal(80)).locator("#convergence svg").first
    frame = chart.locator(".frame").bounding_box()
    assert chart.locator("g.evaluation").bounding_box()["height"] > 0.6 * frame["height"]
    assert chart.locator("g.beyond title").all_text_contents() == ["Evaluation 1: 1e12"]


def test_a_limit_parts_the_feasible_dots_from_the_others(show):
    chart = show(journal(80)).locator("#constraints svg")
    box = "part => { const box = part.getBBox(); return [box.y, box.y + box.height]; }"
    (limit, _), feasible, infeasible = (
        chart.locator(part).evaluate(box)
        for part in (".limit", "path.evaluation", "path.infeasible")
    )
    assert infeasible[0] < infeasible[1] <= limit <= feasible[0] < feasible[1]


def test_a_long_run_is_drawn(show):
    page = show(journal(100_000))
    assert "9,091 failed" in page.locator("header").inner_text()
    assert "3 at a time, busy 75%" in page.locator("#timeline figcaption").inner_text()
    for chart in page.locator("#variables svg, #timeline svg").all():
        dots, frame = (chart.locator(part).bounding_box() for part in ("path.evaluation", ".frame"))
        assert dots["width"] > 0.9 * frame["width"]
