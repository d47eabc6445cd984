"""The measure, and the peers' records in it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import numpy as np

from problem import Problem

RECORDS = Path(__file__).with_name("records")
Counts = list[int | None]  # one for each tolerance; None is a miss


class Record(TypedDict):
    best: float  # f*
    gap: float  # f0 - f*
    peers: dict[str, Counts]


def read_records(suite: str) -> dict[str, Record]:
    records: dict[str, Record] = json.loads((RECORDS / f"{suite}.json").read_text())
    return records


def goals(problem: Problem, record: Record) -> list[float]:
    return [record["best"] + tau * record["gap"] for tau in problem.tolerances]


def evaluations_needed(values: Sequence[float], problem: Problem, record: Record) -> Counts:
    """For each tolerance, the first evaluation within the budget that met it."""
    history = np.array(values[: problem.budget])
    hits = [np.flatnonzero(history <= goal) for goal in goals(problem, record)]
    return [int(hit[0]) + 1 if len(hit) else None for hit in hits]


def cost(problem: Problem, counts: Counts) -> float:
    """The geometric mean of evaluations / (n + 1). A miss is charged twice the budget."""
    charged = [(count or 2 * problem.budget) / (len(problem.x0) + 1) for count in counts]
    return float(np.exp(np.mean(np.log(charged))))


@dataclass(frozen=True)
class Score:
    """One solver's runs on one suite: each problem once for each seed."""

    runs: list[tuple[Problem, Counts]]
    seeds: int = 1
    faults: Sequence[str] = ()

    @property
    def cost(self) -> float:
        return float(np.exp(np.mean([np.log(cost(*run)) for run in self.runs])))

    @property
    def solved(self) -> list[float]:
        """The problems solved to each tolerance, averaged over the seeds."""
        columns = zip(*(counts for _, counts in self.runs), strict=True)
        return [sum(map(bool, column)) / self.seeds for column in columns]

    def on(self, name: str) -> "Score":
        return Score([run for run in self.runs if run[0].name == name], self.seeds)


def peer_scores(problems: list[Problem], records: dict[str, Record]) -> dict[str, Score]:
    """The best peer comes first."""
    scores = {
        peer: Score([(p, records[p.name]["peers"][peer]) for p in problems])
        for peer in records[problems[0].name]["peers"]
    }
    return dict(sorted(scores.items(), key=lambda item: item[1].cost))
