"""The measure: what a solver's runs cost, beside the peers' records.

A task's gap runs from its best known value up to the typical best of 10 n random points. A case
is a task and one of the TOLERANCES, a share of that gap.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import poised
from local import Counts, Record, Solved
from task import Meter, Task, evaluations_needed, goals

SEED_STRIDE = 10  # a task's starts take the seeds below this


@dataclass(frozen=True)
class Score:
    runs: Sequence[tuple[Task, Counts]]
    faults: Sequence[str] = ()

    def _charged(self) -> Any:
        return np.array([[(c or 2 * t.budget) / (t.n + 1) for c in row] for t, row in self.runs])

    @property
    def cost(self) -> float:
        """The geometric mean of evaluations / (n + 1). A miss is charged twice the budget."""
        return float(np.exp(np.log(self._charged()).mean()))

    def solved(self, within: int = 100) -> float:
        """The share of the cases solved in `within` (n + 1) evaluations."""
        return float((self._charged() <= within).mean())


def pooled(scores: Sequence[Score]) -> Score:
    runs = [run for score in scores for run in score.runs]
    return Score(runs, [fault for score in scores for fault in score.faults])


def peer_scores(tasks: list[Task], records: dict[str, Record]) -> dict[str, Score]:
    """The best peer comes first."""
    scores = {
        peer: Score([(task, records[task.name]["peers"][peer]) for task in tasks])
        for peer in records[tasks[0].name]["peers"]
    }
    return dict(sorted(scores.items(), key=lambda item: item[1].cost))


def best_of_peers(record: Record) -> Counts:
    columns = zip(*record["peers"].values(), strict=True)
    return [min(filter(None, column), default=None) for column in columns]


def keywords(task: Task) -> dict[str, Any]:
    """What poised is told of a task, besides its start and its budget."""
    return {
        "bounds": poised.Bounds(task.lower, task.upper),
        "log_scale": task.log,
        "integrality": task.integer,
        "search": "global",
        "seed": task.seed,
    }


def _run(task: Task, record: Record) -> tuple[Counts, list[str]]:
    """Ends once every tolerance is met, which changes no count."""
    meter, faults = Meter(task, task.budget + 1, goal=min(goals(record))), []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            poised.minimize(meter, task.x0, max_evals=task.budget, **keywords(task))
    except Solved:
        pass
    except Exception as error:
        faults.append(repr(error))
    if len(meter.values) > task.budget:
        faults.append(f"more than {task.budget} evaluations")
    return evaluations_needed(meter.values[: task.budget], record), faults + meter.faults()


def reseeded(task: Task, seed: int) -> Task:
    return replace(task, seed=task.seed + SEED_STRIDE * seed)


def poised_score(tasks: list[Task], records: dict[str, Record], seed: int = 0) -> Score:
    """Of the installed poised package. Every seed has the same starts."""
    runs, faults = [], []
    for task in tasks:
        counts, found = _run(reseeded(task, seed), records[task.name])
        runs.append((task, counts))
        faults += [f"{task.name}, seed {seed}: {fault}" for fault in found]
    return Score(runs, faults)
