"""Optuna's interface for samplers, and the fallback for studies that poised cannot serve."""

import secrets
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.trial import FrozenTrial, TrialState

from poised import _read
from poised._run import warn
from poised.optuna._chooser import Chooser
from poised.optuna._trials import Trials

_CHANGED = "the trials do not all have the same parameters, ranges and constraints"


class Sampler(BaseSampler):
    """Chooses a study's trials by poised's global search.

    Trials are random until the first has completed, which shows the parameters. All else that the
    sampler needs is in the study's storage, so a study that is loaded again goes on where it was.

    Args:
        seed: Makes a study of one trial at a time repeatable. By default it is random.
        noisy: Whether the values carry noise. Unset, the search finds out.
        fallback: The sampler that takes over, with a warning, if the parameters change between
            trials or there are several objectives. By default it is Optuna's `TPESampler`.
    """

    def __init__(
        self,
        seed: int | None = None,
        *,
        noisy: bool | None = None,
        fallback: BaseSampler | None = None,
    ) -> None:
        if not isinstance(fallback, BaseSampler | None):
            raise TypeError(f"fallback must be an Optuna sampler, not {fallback!r}")
        self._seed = secrets.randbits(64) if seed is None else _read.seed("seed", seed)
        self._noisy = None if noisy is None else _read.flag("noisy", noisy)
        self._fallback = fallback
        self._lock = threading.RLock()
        self._studies: dict[tuple[object, int], _StudyState] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {"seed": self._seed, "noisy": self._noisy, "fallback": self._fallback}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Sampler.__init__(self, **state)

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        with self._lock:
            state = self._state(study)
            state.open.add(trial.number)
            state.workers = max(state.workers, len(state.open))
            if len(study.directions) > 1:
                self._fall_back(state, trial, "the study has several objectives")
        if state.fallback:
            state.fallback.before_trial(study, trial)

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        with self._lock:
            state = self._updated(study, trial)
            if not state.fallback:
                return dict(state.trials.domain.distributions) if state.trials.domain else {}
        return state.fallback.infer_relative_search_space(study, trial)

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        if not search_space:
            return {}
        with self._lock:
            state = self._state(study)
            domain, chooser = state.trials.domain, state.chooser
            if not state.fallback and domain and chooser and search_space == domain.distributions:
                if chooser.is_exhausted():
                    warn("every point of the search space has been tried, so trials now repeat")
                return domain.params(chooser.choose(trial, state.workers))
            fallback = self._fall_back(state, trial, "another sampler sets some parameters")
        return fallback.sample_relative(study, trial, search_space)

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        with self._lock:
            state = self._state(study)
            domain = state.trials.domain
            if domain and domain.distributions.get(param_name) != param_distribution:
                self._fall_back(state, trial, f"{_CHANGED}: {param_name!r} is new or has changed")
            elif not state.fallback and param_name in (claim := state.trials.claim_of(trial)):
                # On a fine grid, Optuna's own rounding makes it doubt a value and ask again.
                return claim[param_name]
        sampler = state.fallback or RandomSampler(self._seed_for(trial, *map(ord, param_name)))
        return sampler.sample_independent(study, trial, param_name, param_distribution)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        with self._lock:
            ours = self._state(study)
            ours.open.discard(trial.number)
            domain = ours.trials.domain
            if domain and state == TrialState.COMPLETE and not domain.is_shared_by(trial):
                self._fall_back(ours, trial, _CHANGED)
            if not ours.fallback and ours.chooser and ours.chooser.is_exhausted():
                # Outside `optimize` there is no loop to stop.
                with suppress(RuntimeError):
                    study.stop()
        if ours.fallback:
            ours.fallback.after_trial(study, trial, state, values)

    def _state(self, study: Study) -> "_StudyState":
        key = study._storage, study._study_id
        if key not in self._studies:
            self._studies[key] = _StudyState(study)
        return self._studies[key]

    def _updated(self, study: Study, trial: FrozenTrial) -> "_StudyState":
        state = self._state(study)
        if not state.fallback:
            trials = state.trials
            trials.update()
            if trials.has_changed:
                self._fall_back(state, trial, _CHANGED)
            elif trials.domain and trials.domain.kinds and not state.chooser:
                state.chooser = Chooser(trials, trials.domain, self._seed, self._noisy)
        return state

    def _fall_back(self, state: "_StudyState", trial: FrozenTrial, reason: str) -> BaseSampler:
        if not state.fallback:
            state.fallback = self._fallback or TPESampler(seed=self._seed_for(trial))
            warn(f"{reason}, so poised's sampler falls back to {state.fallback}")
        return state.fallback

    def _seed_for(self, trial: FrozenTrial, *more: int) -> int:
        """A seed for this trial, so that processes with one seed do not repeat each other."""
        return int(np.random.SeedSequence([self._seed, trial.number, *more]).generate_state(1)[0])


class _StudyState:
    def __init__(self, study: Study) -> None:
        self.trials = Trials(study)
        self.chooser: Chooser | None = None
        # Set once the study has fallen back.
        self.fallback: BaseSampler | None = None
        # The numbers of this process's unfinished trials, and the most that there have been.
        self.open: set[int] = set()
        self.workers = 1
