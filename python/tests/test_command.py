"""The `poised` command that the package carries."""

import json
import signal
import subprocess
import sys
from importlib.metadata import entry_points

import pytest

import poised
import poised.__main__

COMMAND = [sys.executable, "-m", "poised"]


def write_problem(folder, program):
    command = [sys.executable, "-S", "-c", f"import sys; x = float(sys.argv[1]); {program}", "{x}"]
    lines = [
        f"command = {json.dumps(command)}",
        'journal = "run.jsonl"',
        "[variables]",
        "x = { start = 0.0 }",
    ]
    (folder / "problem.toml").write_text("\n".join(lines))


def run(*arguments, cwd=None):
    return subprocess.run(
        [*COMMAND, *arguments], cwd=cwd, capture_output=True, text=True, timeout=300
    )


def test_the_script_is_this_module():
    (script,) = entry_points(group="console_scripts", name="poised")
    assert script.load() is poised.__main__.main


def test_it_has_the_packages_version():
    assert run("--version").stdout.split() == ["poised", poised.__version__]


def test_it_passes_on_its_exit_code():
    assert run("run", "no-such-problem.toml").returncode == 2


def test_it_makes_the_run_of_minimize_and_names_its_fields_alike(tmp_path):
    write_problem(tmp_path, "print((x - 2) * (x - 2))")
    printed = json.loads(run("run", "--json", "problem.toml", cwd=tmp_path).stdout)
    result = poised.minimize(lambda x: (x[0] - 2) * (x[0] - 2), 0)
    assert (printed["x"]["x"], printed["status"]) == (result.x[0], str(result.status))
    for field in ("fun", "success", "message", "nfev", "nit", "maxcv"):
        assert printed[field] == result[field]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_prints_the_best_point_and_no_traceback(tmp_path):
    interrupt = f"import os, time; os.kill(os.getppid(), {signal.SIGINT:d}); time.sleep(200)"
    write_problem(tmp_path, f"print(1234.5) if x == 0 else exec({interrupt!r})")
    interrupted = run("run", "problem.toml", cwd=tmp_path)
    assert interrupted.returncode == 130
    assert "1234.5" in interrupted.stdout
    assert "Traceback" not in interrupted.stderr
