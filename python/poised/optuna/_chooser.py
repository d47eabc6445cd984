"""Chooses each trial's point, and decides when a study needs a new search."""

from dataclasses import asdict

import numpy as np
from optuna.trial import FrozenTrial

from poised.optuna._domain import Domain, Point
from poised.optuna._search import Plan, Search
from poised.optuna._trials import Trials

# If a search offers no point for this many trials per worker, it is waiting for a dead worker.
_PATIENCE = 4
# Once this share of a discrete space is tried, a new search would mostly retrace known points. The
# rest come in a random order.
_CROWDED = 0.5
# Random draws per point already taken. They miss a last free point with a chance of e^-50.
_DRAWS = 50


class Chooser:
    def __init__(self, trials: Trials, domain: Domain, seed: int, noisy: bool | None) -> None:
        self._trials, self._domain = trials, domain
        self._seed, self._noisy = seed, noisy
        self._search: Search | None = None
        self._trials_without_point = 0

    def is_exhausted(self) -> bool:
        """Whether every point has a trial, finished or not."""
        tried = self._trials.by_point
        untried = [point for point in self._trials.claimed() if point not in tried]
        return len(tried) + len(untried) >= self._domain.size

    def choose(self, trial: FrozenTrial, workers: int) -> Point:
        """A point that no other trial has, while there is one."""
        random = np.random.default_rng([self._seed, trial.number])
        while True:
            taken = self._trials.claimed(but_for=trial.number)
            search = self._current_search(taken, workers, random)
            point = next((x for x in search.waiting if x not in taken), None)
            asked_by = None if point is None else search.plan.seed
            self._trials_without_point = 0 if point else self._trials_without_point + 1
            point = point or self._random_point(taken, random)
            was_free = self._is_free(point, taken)
            self._trials.claim(trial, self._domain.params(point), asked_by)
            # Another process may have taken the same point meanwhile.
            self._trials.update()
            if not was_free or self._is_free(point, self._trials.claimed(but_for=trial.number)):
                return point

    def _current_search(
        self, taken: set[Point], workers: int, random: np.random.Generator
    ) -> Search:
        def begin(batch: int, *, warm: bool) -> Search:
            trials, self._trials_without_point = self._trials, 0
            seed = int(random.integers(2**32))
            plan = Plan(seed, max(batch, workers), trials.count, list(trials.unfinished), warm)
            search = self._follow(plan)
            trials.write_plan(asdict(plan))
            return search

        stored = self._trials.read_plan()
        if stored is None:
            return begin(1, warm=True)
        search = self._follow(Plan(**stored))
        batch, is_busy = search.plan.batch, taken.issuperset(search.waiting)
        is_stuck = search.waiting and self._trials_without_point >= _PATIENCE * batch
        if search.is_outdated or is_stuck:
            return begin(batch, warm=True)
        if not search.waiting and len(self._trials.by_point) < _CROWDED * self._domain.size:
            # The search has ended. A new one, told the same trials, would end too.
            return begin(batch, warm=False)
        if is_busy and len(search.waiting) >= batch:
            # The workers of other processes cannot be counted, and doubling soon covers them.
            return begin(workers if workers > batch else 2 * batch, warm=True)
        return search

    def _follow(self, plan: Plan) -> Search:
        if self._search is None or self._search.plan != plan:
            self._search = Search(plan, self._trials, self._domain, self._noisy)
        self._search.catch_up()
        return self._search

    def _is_free(self, point: Point, taken: set[Point]) -> bool:
        return point not in taken and point not in self._trials.by_point

    def _random_point(self, taken: set[Point], random: np.random.Generator) -> Point:
        point = self._domain.random_point(random)
        draws = 0 if self.is_exhausted() else _DRAWS * (len(self._trials.by_point) + len(taken))
        for _ in range(draws):
            if self._is_free(point, taken):
                break
            point = self._domain.random_point(random)
        return point
