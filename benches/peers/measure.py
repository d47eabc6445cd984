"""The measure, and the peers' records in it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import numpy as np

from problem import Problem

RECORDS = Path(__file__).with_name("records")
SEEDS = 3  # the peers' runs from moved starts have the seeds 0 to SEEDS - 1
Counts = list[int | None]  # one for each tolerance; None is a miss


class Record(TypedDict):
    best: float  # f*
    gap: float  # f0 - f*
    peers: dict[str, Counts]


def read_records(suite: str) -> dict[str, Record]:
    records: dict[str, Record] = json.loads((RECORDS / f"{suite}.json").read_text())
    return records


def moved_record(suite: str, rotated: bool) -> Path:
    """The file of the peers' counts from moved starts, by problem, peer and seed."""
    return RECORDS / ("rotated" if rotated else "moved") / f"{suite}.json"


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
    """From the standard starts. The best peer comes first."""
    scores = {
        peer: Score([(p, records[p.name]["peers"][peer]) for p in problems])
        for peer in records[problems[0].name]["peers"]
    }
    return _ranked(scores)


def moved_peer_scores(problems: list[Problem], path: Path, seeds: int) -> dict[str, Score]:
    """From the first `seeds` moved starts in that record. The best peer comes first."""
    runs: dict[str, dict[str, list[Counts]]] = json.loads(path.read_text())
    scores = {
        peer: Score([(p, run) for p in problems for run in runs[p.name][peer][:seeds]], seeds)
        for peer in runs[problems[0].name]
    }
    return _ranked(scores)


def _ranked(scores: dict[str, Score]) -> dict[str, Score]:
    return dict(sorted(scores.items(), key=lambda item: item[1].cost))
