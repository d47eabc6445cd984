"""What a study's storage holds, read a little at a time.

Optuna has no public way for a sampler to read one trial or to store a note, so its own samplers
use the study's storage, as this module does.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from typing import Any

import numpy as np
from optuna import Study
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from poised._evaluation import Evaluation
from poised.optuna._domain import Domain, Point

_CLAIM = "poised:point"
_PLAN = "poised:search"


@dataclass(frozen=True)
class Finished:
    """A finished trial at a point of the domain."""

    number: int
    point: Point
    evaluation: Evaluation
    # The seed of the search that asked for the point, if one did.
    asked_by: int | None
    # Whether it is the best so far, and the sampler did not choose it.
    is_outside_gain: bool


class Trials:
    """A study's trials. Each finished one is read once, so an update costs only what is new."""

    def __init__(self, study: Study) -> None:
        self._storage, self._study_id = study._storage, study._study_id
        self.maximize = study.directions[0] == StudyDirection.MAXIMIZE
        self.domain: Domain | None = None
        self.has_changed = False
        self.count = 0
        self.unfinished: dict[int, FrozenTrial] = {}
        # The first trial at each point, in the order in which they finished.
        self.finished: list[Finished] = []
        self.by_point: dict[Point, Finished] = {}
        # Finished trials that wait for the first complete one to show the domain.
        self._unread: list[FrozenTrial] = []
        self._best = math.inf

    def update(self) -> None:
        trials = [self._storage.get_trial(trial._trial_id) for trial in self.unfinished.values()]
        trials += self._new_trials()
        self.count += len(trials) - len(self.unfinished)
        self.unfinished = {trial.number: trial for trial in trials if not trial.state.is_finished()}
        finished = [trial for trial in trials if trial.state.is_finished()]
        finished.sort(key=lambda trial: (trial.datetime_complete or datetime.min, trial.number))
        self._unread += finished
        complete = [trial for trial in finished if trial.state == TrialState.COMPLETE]
        if complete and not self.domain:
            self.domain = Domain(complete[0])
        if self.domain:
            self.has_changed |= not all(map(self.domain.is_shared_by, complete))
            unread, self._unread = self._unread, []
            for trial in () if self.has_changed else unread:
                self._read(self.domain, trial)

    def claimed(self, but_for: int | None = None) -> set[Point]:
        """The points of the trials under way."""
        others = (trial for number, trial in self.unfinished.items() if number != but_for)
        points = (self._point(self.domain, trial) for trial in others if self.domain)
        return {point for point in points if point is not None}

    def claim(self, trial: FrozenTrial, params: dict[str, Any], asked_by: int | None) -> None:
        """Other processes must see the point before the trial has suggested all of it."""
        claim = {"params": params, "asked_by": asked_by}
        self._storage.set_trial_system_attr(trial._trial_id, _CLAIM, claim)

    def claim_of(self, trial: FrozenTrial) -> dict[str, Any]:
        """The parameters that were chosen for a trial under way, if any were."""
        return _claimed_params(self.unfinished.get(trial.number, trial))

    def read_plan(self) -> Any:
        return self._storage.get_study_system_attrs(self._study_id).get(_PLAN)

    def write_plan(self, plan: dict[str, Any]) -> None:
        self._storage.set_study_system_attr(self._study_id, _PLAN, plan)

    def _new_trials(self) -> Iterator[FrozenTrial]:
        if not self.count:
            yield from self._storage.get_all_trials(self._study_id, deepcopy=False)
            return
        for number in count(self.count):
            try:
                key = self._storage.get_trial_id_from_study_id_trial_number(self._study_id, number)
            except KeyError:
                return
            yield self._storage.get_trial(key)

    def _read(self, domain: Domain, trial: FrozenTrial) -> None:
        point = self._point(domain, trial)
        if point is None or point in self.by_point:
            return
        claim = trial.system_attrs.get(_CLAIM)
        is_ours = claim is not None and domain.point(claim["params"]) == point
        asked_by = claim["asked_by"] if claim and is_ours else None
        evaluation = domain.evaluation(trial)
        is_gain = self._is_gain(evaluation)
        finished = Finished(trial.number, point, evaluation, asked_by, is_gain and not is_ours)
        self.finished.append(finished)
        self.by_point[point] = finished

    def _is_gain(self, evaluation: Evaluation) -> bool:
        value = float(np.asarray(evaluation.fun)) * (-1 if self.maximize else 1)
        is_feasible = np.all(np.asarray(evaluation.constraints or []) <= 0)
        if not (is_feasible and -math.inf < value < self._best):
            return False
        self._best = value
        return True

    @staticmethod
    def _point(domain: Domain, trial: FrozenTrial) -> Point | None:
        """A trial may end before it has suggested every parameter, and may have some fixed."""
        fixed = trial.system_attrs.get("fixed_params", {})
        return domain.point({**_claimed_params(trial), **fixed, **trial.params})


def _claimed_params(trial: FrozenTrial) -> dict[str, Any]:
    return dict(trial.system_attrs.get(_CLAIM, {}).get("params", {}))
