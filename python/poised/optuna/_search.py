"""One global search, which is a function of its plan and of the study's finished trials.

So any process can rebuild it from the storage, and arrives where the last one stopped.
"""

import sys
from dataclasses import dataclass

from poised import _core
from poised._constraints import NonlinearConstraint
from poised._run import read_problem
from poised._space import read_variables
from poised.optuna._domain import Domain, Point
from poised.optuna._trials import Trials


@dataclass(frozen=True)
class Plan:
    """How a search began. The study stores the latest, so its fields are a format."""

    seed: int
    batch: int
    # The earlier trials are those below this number, but for the ones then unfinished.
    below: int
    unfinished: list[int]
    # Whether they are its warm start. Either way, none of their points is evaluated again.
    warm: bool


class Search:
    def __init__(self, plan: Plan, trials: Trials, domain: Domain, noisy: bool | None) -> None:
        self.plan = plan
        self._trials = trials
        unfinished = set(plan.unfinished)
        finished = trials.finished
        later = [t for t in finished if t.number >= plan.below or t.number in unfinished]
        self._unseen = {trial.number for trial in later}
        earlier = (trial for trial in finished if trial.number not in self._unseen)
        space = read_variables(domain.kinds)
        known = [(space.decode(t.point), t.evaluation) for t in earlier] if plan.warm else None
        problem = read_problem(
            None,
            None,
            variables=domain.kinds,
            method=None,
            bounds=None,
            constraints=NonlinearConstraint(ub=0) if domain.constraints else None,
            options={
                "search": "global",
                "maximize": trials.maximize,
                "seed": plan.seed,
                "batch": plan.batch,
                "asynchronous": plan.batch > 1,
                "noisy": noisy,
                "warm_start": known,
                # The study has the budget, and counts any violation as one.
                "max_evals": sys.maxsize,
                "max_violation": 0 if domain.constraints else None,
            },
        )
        self._black_box, self._run = problem.black_box, _core.Run(problem)
        self._count = len(finished)
        # The points that wait for a value, those of trials under way included.
        self.waiting: list[Point] = []
        # Whether the study knows something that this search cannot be told.
        self.is_outdated = False
        self._answer()
        for trial in later:
            # Another release or processor may take another path.
            has_strayed = trial.asked_by == plan.seed and trial.point not in self.waiting
            self.is_outdated |= has_strayed or trial.is_outside_gain
            self._unseen.remove(trial.number)
            self._answer()

    def catch_up(self) -> None:
        """Tells it the trials that have finished since, one at a time as in a replay."""
        news = self._trials.finished[self._count :]
        self._count += len(news)
        self._unseen = {trial.number for trial in news}
        for trial in news:
            self.is_outdated |= trial.is_outside_gain
            self._unseen.remove(trial.number)
            self._answer()

    def _answer(self) -> None:
        while True:
            self.waiting = [tuple(x) for x in self._run.ask()]
            stored = filter(None, map(self._trials.by_point.get, self.waiting))
            trial = next((trial for trial in stored if trial.number not in self._unseen), None)
            if trial is None:
                return
            x = list(trial.point)
            self._run.tell([(x, _core.complete(self._black_box, x, trial.evaluation))])
