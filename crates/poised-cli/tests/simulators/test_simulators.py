"""The examples on the real programs. These tests need `poised`, `ngspice` and `ccx` on PATH."""

import json
import math
import shutil
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[4] / "examples"


def poised(folder, *arguments):
    done = subprocess.run(["poised", *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr + done.stdout
    return done.stdout


def run_example(name, folder):
    """The result, and the page of its report."""
    earlier_runs = shutil.ignore_patterns(f"{name}.*", "*.runs")
    shutil.copytree(EXAMPLES / name, folder, ignore=earlier_runs, dirs_exist_ok=True)
    poised(folder, "check")
    result = json.loads(poised(folder, "run", "--json", "--quiet"))
    poised(folder, "report", "--html")
    return result, (folder / f"{name}.html").read_text(encoding="utf-8")


def test_ngspice_designs_the_snubber(tmp_path):
    result, page = run_example("snubber", tmp_path)
    # Bisecting the capacitor for each pair of resistors gives 5.918 W. The next best is 6.000 W.
    assert result["fun"] == pytest.approx(5.918, abs=0.01)
    assert (result["x"]["R_gate"], result["x"]["R_snubber"]) == (47, 2.2)
    assert result["constraints"]["peak"] <= 64.001
    assert result["constraints"]["resistor_heat"] <= 1
    netlist = (tmp_path / result["folder"] / "switch.cir").read_text()
    assert float(netlist.split("Csnubber mid 0")[1].split()[0]) == result["x"]["C_snubber"]
    assert result["folder"] in page


def test_calculix_recovers_the_plastic(tmp_path):
    result, page = run_example("creep", tmp_path)
    behind_the_data = {"modulus": 2400, "density": 1.2e-9, "creep": 4e-6, "slowing": -0.6}
    for name, value in behind_the_data.items():
        error = result["standard_errors"][name]
        assert abs(result["x"][name] - value) < 2 * error < 0.4 * abs(value), name
    # Central differences over 1% of each variable give these standard errors.
    differenced = {"modulus": 9.88, "density": 7.39e-12, "creep": 5.74e-7, "slowing": 0.0176}
    assert result["standard_errors"] == pytest.approx(differenced, rel=0.05, abs=0)
    assert result["fun"] == pytest.approx(7.75, abs=0.05)
    assert "15 measurements" in page


CHARGING = """A capacitor charges
V1 in 0 pulse(0 1 0 1n 1n 1 2)
R1 in out 1k
C1 out 0 {C:.6e}
.tran 10u 5m
.print tran v(out)
.print tran v(in)
.end
"""

FIT = """command = ["ngspice", "-b", "rc.cir"]
[templates]
"rc.cir" = "rc.template"
[variables]
C = { start = 2e-7, lower = 1e-8, upper = 1e-5, log = true }
[outputs]
volts = { column = "v(out)", time = "time" }
[targets]
volts = { file = "scope.csv", time = "t" }
"""


def test_a_table_of_many_pages_is_fitted(tmp_path):
    (tmp_path / "rc.template").write_text(CHARGING)
    (tmp_path / "problem.toml").write_text(FIT)
    rows = (f"{t},{1 - math.exp(-t / 1e-3)}\n" for t in (5e-4, 1e-3, 2e-3, 5e-3))
    (tmp_path / "scope.csv").write_text("t,volts\n" + "".join(rows))
    result = json.loads(poised(tmp_path, "run", "--json", "--quiet"))
    assert result["x"]["C"] == pytest.approx(1e-6, rel=1e-3)
