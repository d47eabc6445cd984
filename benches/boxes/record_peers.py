"""Runs peers on a suite, and writes its record anew.

Each run is kept in the folder of --runs, so a later call adds to the earlier ones. The record lists
every peer that has run all of the tasks there. A best value in the old record stays unless it is
beaten, so after changing a task, delete its row and its runs.
"""

import argparse
import json
import tempfile
import warnings
from pathlib import Path

import numpy as np

import boxes
import options
import peers
import reference
from local import Record
from task import Task, evaluations_needed

# The number, from 0, and the value of each evaluation that improved on all before it.
Progress = list[tuple[int, float]]


class Runs:
    """The progress of each run, in a folder for each task."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def of(self, task: Task) -> dict[str, Progress]:
        paths = (self._folder / task.name).glob("*.json")
        return {path.stem: json.loads(path.read_text()) for path in paths}

    def keep(self, task: Task, name: str, values: list[float]) -> None:
        least = np.minimum.accumulate([np.inf, *values])
        progress = [(int(i), values[i]) for i in np.flatnonzero(least[1:] < least[:-1])]
        (self._folder / task.name).mkdir(parents=True, exist_ok=True)
        (self._folder / task.name / f"{name}.json").write_text(json.dumps(progress))


def best_values(tasks: list[Task], runs: Runs, old: dict[str, Record]) -> dict[str, float]:
    """The least value known for each task, from any of its starts."""
    known: dict[str, list[float]] = {}
    for task in tasks:
        values = known.setdefault(task.name.partition("#")[0], [task.least])
        values += [progress[-1][1] for progress in runs.of(task).values() if progress]
        values += [old[task.name]["best"]] if task.name in old else []
    return {task.name: min(known[task.name.partition("#")[0]]) for task in tasks}


def records(tasks: list[Task], runs: Runs, old: dict[str, Record]) -> dict[str, Record]:
    """A task that random points solve, or on which they all fail, gets no record."""
    names = [name for name in peers.PEERS if all(name in runs.of(task) for task in tasks)]
    best, found = best_values(tasks, runs, old), {}
    for task in tasks:
        record = Record(best=best[task.name], gap=task.lucky_guess() - best[task.name], peers={})
        for name in names:
            values = [np.inf] * task.budget
            for index, value in runs.of(task)[name]:
                values[index] = value
            record["peers"][name] = evaluations_needed(values, record)
        if 0 < record["gap"] < np.inf:
            found[task.name] = record
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=boxes.SUITES)
    parser.add_argument("peers", nargs="+", choices=peers.PEERS)
    parser.add_argument(
        "--deeper",
        type=options.count,
        metavar="K",
        help="also look for the best values, in searches of K times the budget",
    )
    parser.add_argument("--runs", type=Path, default=Path(tempfile.gettempdir()) / "poised-boxes")
    options.add_data(parser)
    args = parser.parse_args()
    tasks, runs = boxes.load(args.suite, args.data), Runs(args.runs)
    old = boxes.read_records(args.suite) if boxes.record_path(args.suite).exists() else {}
    if args.data is None and (missing := boxes.left_out(tasks, old)):
        parser.error(f"the record would lose {missing} tasks; give --data")
    warnings.simplefilter("ignore")
    for task in tasks:
        print(task.name, flush=True)
        for name in set(args.peers) - runs.of(task).keys():
            runs.keep(task, name, peers.run(peers.PEERS[name], task).values)
        if args.deeper and (name := f"{args.deeper} budgets") not in runs.of(task):
            runs.keep(task, name, [reference.best_value(task, args.deeper)])
    rows = (f"{json.dumps(k)}: {json.dumps(row)}" for k, row in records(tasks, runs, old).items())
    boxes.record_path(args.suite).write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()
