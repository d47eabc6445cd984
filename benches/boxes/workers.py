"""How much sooner k workers finish than one, when evaluations take 1 to 10 units of time.

The speed-up is a geometric mean over cases, each a task and a tolerance. A suite of ../peers gets
a local search, and all its cases count. A suite of boxes gets a global search, and only the cases
that one worker solves count.
"""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import boxes
import local
import options
import poised
from cluster import Race, race
from local import Problem, Vector
from score import keywords, reseeded
from task import Meter, Task, goals

LOCAL_WORKERS = (4, 16)
GLOBAL_WORKERS = (16, 64, 256)


def _spread(workers: int, budget: int, rounds: bool) -> dict[str, Any]:
    asynchronous = {"asynchronous": True} if workers > 1 and not rounds else {}
    return {"batch": workers, "max_evals": workers * budget, **asynchronous}


def local_race(p: Problem, targets: list[float], workers: int, rounds: bool) -> Race:
    meter = local.Meter(p)
    optimizer = poised.Optimizer(
        p.x0,
        outer=None if p.outer == "scalar" else p.outer,
        bounds=p.bounds,
        constraints=meter.constraints(),
        final_radius=1e-10,
        **_spread(workers, p.budget, rounds),
    )
    return race(
        optimizer, lambda x: (meter.black_box(x), meter.values[-1]), targets, workers, p.budget
    )


def global_race(task: Task, targets: Vector, workers: int, rounds: bool) -> tuple[Race, list[str]]:
    """The race, and its faults."""
    meter = Meter(task, workers * task.budget)
    optimizer = poised.Optimizer(task.x0, **keywords(task), **_spread(workers, task.budget, rounds))
    found = race(optimizer, lambda x: (meter(x), meter.values[-1]), targets, workers, task.budget)
    return found, [f"{task.name}, {workers} workers: {fault}" for fault in meter.faults()]


def print_row(workers: int, alone: Sequence[Vector], races: Sequence[Race]) -> None:
    """`alone` has one worker's times for the cases of each race."""
    gains = np.concatenate(alone) / np.concatenate([r.times for r in races])
    missed, idle = sum(r.missed.sum() for r in races), np.mean([r.idle for r in races])
    seconds = sum(r.seconds for r in races) / sum(r.points for r in races)
    print(
        f"  {workers:3} workers: {np.exp(np.log(gains).mean()):5.2f} times as fast as one,",
        f"{idle:3.0%} idle, {missed} of {len(gains)} cases missed,",
        f"{1e3 * seconds:.2f} ms in the solver for each point",
        flush=True,
    )


def local_suite(suite: str, counts: Sequence[int], rounds: bool, every: int) -> None:
    records = local.read_records(suite)
    problems = [p for p in local.suites.load(suite) if p.name in records][::every]
    print(f"{suite}: {len(problems)} problems", flush=True)
    cases = [(p, local.goals(p, records[p.name])) for p in problems]
    alone = [local_race(*case, 1, rounds).times for case in cases]
    for workers in counts:
        print_row(workers, alone, [local_race(*case, workers, rounds) for case in cases])


def global_suite(
    suite: str, counts: Sequence[int], rounds: bool, every: int, seeds: int, data: Path | None
) -> list[str]:
    """Returns the faults."""
    tasks, records = boxes.recorded(suite, data, every)
    cases, alone, faults = [], [], []
    for task in (reseeded(task, seed) for task in tasks for seed in range(seeds)):
        targets = np.array(goals(records[task.name]))
        one, found = global_race(task, targets, 1, rounds)
        faults += found
        if not one.missed.all():
            cases.append((task, targets[~one.missed]))
            alone.append(one.times[~one.missed])
    if not cases:
        return [*faults, f"one worker solves no case of {suite}"]
    for workers in counts:
        results = [global_race(*case, workers, rounds) for case in cases]
        print_row(workers, alone, [result for result, _ in results])
        faults += [fault for _, found in results for fault in found]
    return faults


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    options.add_suites(parser, [*local.suites.NAMES, *boxes.SUITES], ["smooth", "squares", "real"])
    parser.add_argument(
        "--workers",
        type=options.count,
        nargs="+",
        metavar="K",
        help=f"by default {LOCAL_WORKERS} for a local search and {GLOBAL_WORKERS} for a global one",
    )
    parser.add_argument("--rounds", action="store_true", help="leave `asynchronous` off")
    options.add_sampling(parser)
    options.add_data(parser)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    faults = []
    for suite in args.suites:
        if suite in boxes.SUITES:
            counts = args.workers or GLOBAL_WORKERS
            faults += global_suite(suite, counts, args.rounds, args.every, args.seeds, args.data)
        else:
            local_suite(suite, args.workers or LOCAL_WORKERS, args.rounds, args.every)
    for fault in faults:
        print(f"FAULT {fault}")
    return not faults


if __name__ == "__main__":
    sys.exit(not main())
