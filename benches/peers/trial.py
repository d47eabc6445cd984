"""Runs a solver over a suite, under some conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

import measure
import poised
import variants
from measure import Counts, Record, Score, evaluations_needed, goals
from meter import Meter, Solved
from problem import Noise, Problem
from solvers import FINAL_RADIUS, PEERS


@dataclass(frozen=True)
class Trial:
    options: Mapping[str, Any] = field(default_factory=dict)  # keywords for poised
    peer: str | None = None  # runs in its place
    moved: bool = False
    rotated: bool = False
    failures: float = 0.0
    noise: Noise | None = None
    batch: int = 1
    seeds: int = 1
    quick: bool = False  # a run ends once it has met every tolerance

    def score(self, problems: list[Problem], records: dict[str, Record]) -> Score:
        runs, faults = [], []
        for p in problems:
            for seed in range(self.seeds):
                counts, found = self._run(self._varied(p, seed), records[p.name], seed)
                runs.append((p, counts))
                faults += [f"{p.name}, seed {seed}: {fault}" for fault in found]
        return Score(runs, self.seeds, faults)

    def recorded_peers(
        self, suite: str, problems: list[Problem], records: dict[str, Record]
    ) -> tuple[dict[str, Score], bool]:
        """The peers' scores, best first, and whether they are from this trial's own starts."""
        path = measure.moved_record(suite, self.rotated)
        if self.moved and self.seeds <= measure.SEEDS and path.exists():
            return measure.moved_peer_scores(problems, path, self.seeds), True
        return measure.peer_scores(problems, records), not (self.moved or self.rotated)

    def _varied(self, p: Problem, seed: int) -> Problem:
        p = variants.varied(p, seed, move=self.moved, rotate=self.rotated)
        return replace(p, noise=self.noise or p.noise)

    def _run(self, p: Problem, record: Record, seed: int) -> tuple[Counts, list[str]]:
        goal = min(goals(p, record)) if self.quick else -np.inf
        meter = Meter(p, seed=seed, failures=self.failures, goal=goal)
        faults: list[str] = []
        round_starts: list[int] = []
        try:
            if self.peer:
                PEERS[self.peer](p, meter)
            elif self.batch > 1:
                self._solve_in_rounds(p, meter, round_starts)
            else:
                self._solve(p, meter)
        except Solved:
            pass
        except Exception as error:
            faults.append(repr(error))
        values = meter.values
        if meter.outside_bounds:
            faults.append(f"{meter.outside_bounds} evaluations outside the bounds")
        # Solvers on differences take their budget as a hint. What they spend past it is not scored.
        if len(values) > self.batch * p.budget and not self.peer:
            faults.append(f"{len(values)} evaluations, budget {self.batch * p.budget}")
        if round_starts:
            rounds = pairwise([*round_starts, len(values)])
            values = [min(values[start:end], default=np.inf) for start, end in rounds]
        return evaluations_needed(values, p, record), faults

    def _keywords(self, p: Problem, meter: Meter) -> dict[str, Any]:
        return {
            "bounds": p.bounds,
            "constraints": meter.constraints(),
            "max_evals": self.batch * p.budget,
            "final_radius": FINAL_RADIUS,
            "noisy": bool(p.noise),
            **self.options,
        }

    def _solve(self, p: Problem, meter: Meter) -> None:
        keywords = self._keywords(p, meter)
        if p.outer == "scalar":
            poised.minimize(meter.objective, p.x0, **keywords)
        elif p.outer == "squares":
            poised.least_squares(meter.black_box, p.x0, **keywords)
        else:
            poised.minimize_composite(meter.black_box, p.x0, outer=p.outer, **keywords)

    def _solve_in_rounds(self, p: Problem, meter: Meter, round_starts: list[int]) -> None:
        outer = None if p.outer == "scalar" else p.outer
        optimizer = poised.Optimizer(
            p.x0, outer=outer, batch=self.batch, **self._keywords(p, meter)
        )
        while not optimizer.done and len(round_starts) < p.budget:
            round_starts.append(len(meter.values))
            points = optimizer.ask()
            if len(points) > self.batch:
                raise RuntimeError(f"a round of {len(points)} points")
            optimizer.tell(points, [meter.black_box(x) for x in points])
