"""Records the peers again. The script `record` sets up the two environments and runs this."""

import argparse
import json
import logging
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import suites
from measure import RECORDS, Record, evaluations_needed
from meter import Meter
from problem import OUTER, Problem, Vector
from solvers import PEERS, POWELL, Solver, slsqp, trf

_SMOOTH = ["COBYQA", "FD-L-BFGS-B", "NEWUOA", "NLopt-BOBYQA", "Nelder-Mead", "UOBYQA"]
_COMPOSITE = ["FD-SLSQP", "Manifold-sampling", "NEWUOA", "Nelder-Mead"]
ENTRANTS = {
    "smooth": _SMOOTH,
    "unconstrained": _SMOOTH,
    "medium": ["FD-L-BFGS-B", "NEWUOA", "NLopt-BOBYQA"],
    "noisy": ["NEWUOA", "Nelder-Mead", "Py-BOBYQA", "UOBYQA"],
    "bounds": ["BOBYQA", "COBYQA", "FD-L-BFGS-B", "NLopt-BOBYQA"],
    "linear": ["COBYLA", "COBYQA", "FD-SLSQP", "LINCOA"],
    "nonlinear": ["COBYLA", "COBYQA", "FD-SLSQP"],
    "squares": ["DFO-LS", "FD-TRF", "NEWUOA"],
    "minimax": _COMPOSITE,
    "l1": _COMPOSITE,
}
UNBOUNDED = -1e15


class Run(NamedTuple):
    """What one peer did on one problem, within its budget."""

    values: list[float]
    best: float
    x: list[float]


class OutOfTime(BaseException):
    pass


def attempt(solver: Solver, meter: Meter, seconds: int) -> None:
    """A peer that raises or runs out of time keeps what it had reached."""

    def stop(*_: object) -> None:
        raise OutOfTime

    signal.signal(signal.SIGALRM, stop)
    signal.alarm(seconds)
    try:
        solver(meter.problem, meter)
    except (Exception, OutOfTime) as error:
        if not meter.values:  # the peer is missing or broken, so its record would be false
            raise
        print(f"  {meter.problem.name}: {error!r} after {len(meter.values)}", file=sys.stderr)
    finally:
        signal.alarm(0)


def save_runs(suite: str, peer: str, path: str) -> None:
    silence()
    runs = {}
    for p in suites.load(suite):
        meter = Meter(p)
        attempt(PEERS[peer], meter, 90)
        values = meter.values[: p.budget]
        best = int(np.argmin(values))
        runs[p.name] = Run(values, values[best], meter.points[best].tolist())
    Path(path).write_text(json.dumps(runs))


def run_peer(suite: str, peer: str, pdfo_python: str) -> dict[str, Run]:
    """Runs it in a process of its own, since the peers need two different NumPys."""
    print(suite, peer, flush=True)
    python = pdfo_python if peer in POWELL else sys.executable
    program = "import record, sys; record.save_runs(*sys.argv[1:])"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "runs.json"
        subprocess.run([python, "-c", program, suite, peer, path], cwd=RECORDS.parent, check=True)
        return {name: Run(*run) for name, run in json.loads(path.read_text()).items()}


def polished(p: Problem, x: Vector) -> float:
    """The best value that a long run reaches from x, at a point feasible to 1e-10."""
    meter = Meter(replace(p, x0=x, noise=None), feasible=1e-10)
    attempt(trf if p.outer == "squares" else slsqp, meter, 10)
    return min(meter.values)


def make_record(p: Problem, twin: Problem, runs: dict[str, Run]) -> Record | None:
    """None if there is no reference value, or the start is already as good. `twin` is polished."""
    winner = min(runs.values(), key=lambda run: run.best)
    if not UNBOUNDED <= winner.best < np.inf:
        return None
    best = polished(twin, np.array(winner.x))
    if not (p.linear or p.inequalities or p.equalities):
        best = min(best, winner.best)
    elif not best <= winner.best + 1e-3 * max(1, abs(winner.best)):
        return None
    start = Meter(replace(p, noise=None))
    f0 = OUTER[p.outer](start.black_box(p.x0))
    gap = f0 - best if np.isfinite(start.values[0]) else max(abs(f0 - best), 1.0)
    if not 1e-9 * abs(best) < gap < np.inf or best < UNBOUNDED:
        return None
    record = Record(best=best, gap=gap, peers={})
    for peer, run in runs.items():
        record["peers"][peer] = evaluations_needed(run.values, p, record)
    return record


def record_suite(suite: str, pdfo_python: str) -> dict[str, Record]:
    runs = {peer: run_peer(suite, peer, pdfo_python) for peer in ENTRANTS[suite]}
    problems = suites.load(suite)
    twins = suites.load("squares") if suite in ("smooth", "noisy") else problems
    records = {
        p.name: make_record(p, twin, {peer: run[p.name] for peer, run in runs.items()})
        for p, twin in zip(problems, twins, strict=True)
    }
    return {name: record for name, record in records.items() if record}


def record_stopping() -> dict[str, tuple[int, float]]:
    """COBYQA's nfev and value at its stop, with every setting at its default."""
    import cobyqa

    results = {p.name: cobyqa.minimize(p.black_box, p.x0) for p in suites.load("smooth")}
    return {name: (int(result.nfev), float(result.fun)) for name, result in results.items()}


def write(name: str, rows: Mapping[str, object]) -> None:
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(row)}" for key, row in rows.items())
    (RECORDS / f"{name}.json").write_text("{\n" + lines + "\n}\n")


def silence() -> None:
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    np.seterr(all="ignore")


def main() -> None:
    known = [*ENTRANTS, "stopping"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pdfo-python", required=True, help="a Python that has pdfo and NumPy 1")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; by default all")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in known]:
        parser.error(f"there is no record {unknown[0]}; choose from {', '.join(known)}")
    silence()
    for name in args.names or known:
        write(
            name, record_stopping() if name == "stopping" else record_suite(name, args.pdfo_python)
        )


if __name__ == "__main__":
    main()
