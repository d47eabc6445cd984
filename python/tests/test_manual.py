"""Every Python snippet of the manual runs. Those of one page run in order, as one script."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SNIPPET = re.compile(r"^( *)```python\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def script_of(page):
    """The page's snippets, on the lines that they have there."""
    text, script = page.read_text(encoding="utf-8"), ""
    for match in SNIPPET.finditer(text):
        script += "\n" * (text.count("\n", 0, match.start(2)) - script.count("\n"))
        script += textwrap.dedent(match[2])
    return script


PAGES = [
    page
    for page in sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
    if script_of(page)
]


def test_the_manual_is_found():
    assert ROOT / "docs/python.md" in PAGES


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_snippets_run(page, tmp_path):
    script = tmp_path / "snippets.py"
    script.write_text(script_of(page), encoding="utf-8")
    run = subprocess.run(
        [sys.executable, script], cwd=tmp_path, capture_output=True, text=True, timeout=600
    )
    assert run.returncode == 0, run.stderr


def test_the_python_guides_pass_a_strict_type_check(tmp_path: Path) -> None:
    names = ["python", "migrating", "optuna"]
    for name in names:
        script = script_of(ROOT / f"docs/{name}.md")
        (tmp_path / f"{name}_page.py").write_text(script, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--strict", *(f"{name}_page.py" for name in names)]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stdout + run.stderr
