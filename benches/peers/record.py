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
from typing import Any, NamedTuple

import numpy as np

import measure
import suites
import variants
from measure import RECORDS, Counts, Record, evaluations_needed
from meter import Meter, Solved
from problem import OUTER, Problem, Vector
from solvers import PEERS, POWELL, Solver, slsqp, trf

_SMOOTH = ["COBYQA", "FD-L-BFGS-B", "NEWUOA", "NLopt-BOBYQA", "Nelder-Mead", "UOBYQA"]
_COMPOSITE = ["FD-SLSQP", "Manifold-sampling", "NEWUOA", "Nelder-Mead"]
ENTRANTS = {
    "smooth": _SMOOTH,
    "unconstrained": _SMOOTH,
    "medium": ["FD-L-BFGS-B", "NEWUOA", "NLopt-BOBYQA"],
    "large": ["FD-L-BFGS-B", "NEWUOA"],
    "noisy": ["NEWUOA", "Nelder-Mead", "Py-BOBYQA", "UOBYQA"],
    "bounds": ["BOBYQA", "COBYQA", "FD-L-BFGS-B", "NLopt-BOBYQA"],
    "linear": ["COBYLA", "COBYQA", "FD-SLSQP", "LINCOA"],
    "nonlinear": ["COBYLA", "COBYQA", "FD-SLSQP"],
    "squares": ["DFO-LS", "FD-TRF", "NEWUOA"],
    "minimax": _COMPOSITE,
    "l1": _COMPOSITE,
}
UNBOUNDED = -1e15
SECONDS = 90  # for one peer on one problem
# From moved starts, a peer is run if it costs at most this many times the best on the standard
# starts, or solves more cases. The others take hours and cannot catch up.
CONTENDER = 4 / 3
# These are also recorded moved but not rotated, which keeps their Hessians sparse.
ALSO_UNROTATED = ("medium", "large")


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
    except Solved:
        pass
    except (Exception, OutOfTime) as error:
        if not meter.values:  # the peer is missing or broken, so its record would be false
            raise
        print(f"  {meter.problem.name}: {error!r} after {len(meter.values)}", file=sys.stderr)
    finally:
        signal.alarm(0)


def standard_runs(suite: str, peer: str) -> dict[str, Run]:
    runs = {}
    for p in suites.load(suite):
        meter = Meter(p)
        attempt(PEERS[peer], meter, SECONDS)
        values = meter.values[: p.budget]
        best = int(np.argmin(values))
        runs[p.name] = Run(values, values[best], meter.points[best].tolist())
    return runs


def moved_runs(suite: str, peer: str, rotated: bool) -> dict[str, list[Counts]]:
    """Each run ends once it has met every tolerance of the standard record."""
    records = measure.read_records(suite)

    def counts(p: Problem, seed: int) -> Counts:
        goal = min(measure.goals(p, records[p.name]))
        meter = Meter(variants.varied(p, seed, move=True, rotate=rotated), seed=seed, goal=goal)
        attempt(PEERS[peer], meter, SECONDS)
        return evaluations_needed(meter.values, p, records[p.name])

    problems = [p for p in suites.load(suite) if p.name in records]
    return {p.name: [counts(p, seed) for seed in range(measure.SEEDS)] for p in problems}


def save(function: str, arguments: str, path: str) -> None:
    silence()
    Path(path).write_text(json.dumps(globals()[function](*json.loads(arguments))))


def run_apart(pdfo_python: str, function: str, suite: str, peer: str, *more: bool) -> Any:
    """Calls the function in a process of its own, since the peers need two different NumPys."""
    print(function, suite, peer, flush=True)
    python = pdfo_python if peer in POWELL else sys.executable
    program = "import record, sys; record.save(*sys.argv[1:])"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "runs.json"
        command = [python, "-c", program, function, json.dumps([suite, peer, *more]), str(path)]
        subprocess.run(command, cwd=RECORDS.parent, check=True)
        return json.loads(path.read_text())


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
    runs = {peer: run_apart(pdfo_python, "standard_runs", suite, peer) for peer in ENTRANTS[suite]}
    problems = suites.load(suite)
    twins = suites.load("squares") if suite in ("smooth", "noisy") else problems
    records = {
        p.name: make_record(p, twin, {peer: Run(*run[p.name]) for peer, run in runs.items()})
        for p, twin in zip(problems, twins, strict=True)
    }
    return {name: record for name, record in records.items() if record}


def contenders(suite: str) -> list[str]:
    records = measure.read_records(suite)
    scores = measure.peer_scores([p for p in suites.load(suite) if p.name in records], records)
    best = next(iter(scores.values()))
    return [
        peer
        for peer, score in scores.items()
        if score.cost <= CONTENDER * best.cost or sum(score.solved) > sum(best.solved)
    ]


def record_moved(suite: str, rotated: bool, pdfo_python: str) -> dict[str, object]:
    runs = {
        peer: run_apart(pdfo_python, "moved_runs", suite, peer, rotated)
        for peer in contenders(suite)
    }
    return {name: {peer: runs[peer][name] for peer in runs} for name in measure.read_records(suite)}


def record_stopping() -> dict[str, tuple[int, float]]:
    """COBYQA's nfev and value at its stop, with every setting at its default."""
    import cobyqa

    results = {p.name: cobyqa.minimize(p.black_box, p.x0) for p in suites.load("smooth")}
    return {name: (int(result.nfev), float(result.fun)) for name, result in results.items()}


def write(path: Path, rows: Mapping[str, object]) -> None:
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(row)}" for key, row in rows.items())
    path.parent.mkdir(exist_ok=True)
    path.write_text("{\n" + lines + "\n}\n")


def silence() -> None:
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    np.seterr(all="ignore")


def main() -> None:
    known = [*ENTRANTS, "stopping"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pdfo-python", required=True, help="a Python that has pdfo and NumPy 1")
    parser.add_argument("--moved", action="store_true", help="keep the standard starts' records")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; by default all")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in known]:
        parser.error(f"there is no record {unknown[0]}; choose from {', '.join(known)}")
    silence()
    for name in args.names or known:
        path = RECORDS / f"{name}.json"
        if name == "stopping":
            write(path, record_stopping())
            continue
        if not args.moved:
            write(path, record_suite(name, args.pdfo_python))
        for rotated in (True, False) if name in ALSO_UNROTATED else (True,):
            rows = record_moved(name, rotated, args.pdfo_python)
            write(measure.moved_record(name, rotated), rows)


if __name__ == "__main__":
    main()
