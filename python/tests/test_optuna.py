"""The sampler, in real studies."""

import math
import pickle
import subprocess
import sys
import threading
from collections import Counter

import numpy as np
import optuna
import pytest
from optuna.samplers import PartialFixedSampler, RandomSampler
from optuna.trial import TrialState

from poised.optuna import Sampler

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "ignore::optuna.exceptions.ExperimentalWarning"
)
optuna.logging.set_verbosity(optuna.logging.ERROR)


def bowl(trial):
    x, y = (trial.suggest_float(name, -5, 5) for name in "xy")
    return (x - 1.5) ** 2 + (y + 2) ** 2


def valley(trial):
    x, y = (trial.suggest_float(name, -2, 2) for name in "xy")
    return 100 * (y - x**2) ** 2 + (1 - x) ** 2


def new_study(seed=0, **options):
    return optuna.create_study(sampler=Sampler(seed=seed), **options)


def points(study):
    return [tuple(sorted(trial.params.items())) for trial in study.trials]


def assert_distinct(study):
    assert len(set(points(study))) == len(study.trials)


def test_every_kind_of_parameter():
    def objective(trial):
        return (
            (trial.suggest_float("x", -1, 1) - 0.25) ** 2
            + math.log10(trial.suggest_float("rate", 1e-7, 1, log=True) / 1e-3) ** 2
            + (trial.suggest_float("share", 0.1, 0.9, step=0.1) - 0.3) ** 2
            + (trial.suggest_int("layers", 1, 8) - 3) ** 2
            + (trial.suggest_int("width", 10, 100, step=15) - 55) ** 2 / 100
            + math.log2(trial.suggest_int("size", 1, 1000, log=True) / 20) ** 2
            + (trial.suggest_categorical("loss", ["l1", None, True]) is not None)
            + abs(trial.suggest_categorical("group", [32, 8, 16]) - 16) / 8
            + trial.suggest_float("fixed", 2, 2)
        )

    study = new_study()
    study.optimize(objective, n_trials=400)
    reals = {"x": pytest.approx(0.25, abs=1e-2), "rate": pytest.approx(1e-3, rel=2e-2)}
    others = {"share": 0.3, "layers": 3, "width": 55, "size": 20, "loss": None, "group": 16}
    assert study.best_params == {**reals, **others, "fixed": 2}
    assert type(study.best_params["width"]) is int
    assert_distinct(study)


def test_a_last_step_that_falls_short_of_a_whole_one():
    """In single precision the low end is just above 0.1, so 19 steps lead past the high end."""

    def objective(trial):
        return bowl(trial) - trial.suggest_float("share", np.float32(0.1), 2, step=0.1)

    study = new_study()
    study.optimize(objective, n_trials=160)
    assert study.best_params == pytest.approx({"x": 1.5, "y": -2, "share": 2}, abs=1e-3)
    assert_distinct(study)


def test_a_step_so_fine_that_division_cannot_tell_its_multiples():
    def objective(trial):
        return bowl(trial) + (trial.suggest_float("f", 1000, 2000, step=1e-6) - 1234.5) ** 2 / 1e4

    study = new_study()
    study.optimize(objective, n_trials=80)
    assert study.best_value < 1e-6


def test_maximize():
    study = new_study(direction="maximize")
    study.optimize(lambda trial: 5 - bowl(trial), n_trials=100)
    assert study.best_value > 5 - 1e-6


def test_a_seed_repeats_a_study():
    studies = [new_study(seed) for seed in (1, 1, 2)]
    for study in studies:
        study.optimize(bowl, n_trials=20)
    assert points(studies[0]) == points(studies[1]) != points(studies[2])


def test_failed_and_pruned_trials_are_steered_round():
    def objective(trial):
        if trial.suggest_float("x", -5, 5) < -1 or trial.number == 0:
            raise OSError("it fails before it has suggested y")
        if trial.suggest_float("y", -5, 5) > 1:
            trial.report(-100.0, step=0)
            raise optuna.TrialPruned
        return math.inf if trial.params["x"] > 4 else bowl(trial)

    study = new_study()
    study.optimize(objective, n_trials=120, catch=OSError)
    assert len({trial.state for trial in study.trials}) == 3
    assert study.best_value < 1e-6


@pytest.mark.parametrize("pruner", [optuna.pruners.MedianPruner, optuna.pruners.HyperbandPruner])
def test_a_pruner(pruner):
    def objective(trial):
        for step in range(9):
            trial.report(bowl(trial) + 1 / (1 + step), step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return bowl(trial)

    study = new_study(pruner=pruner(), study_name="brackets follow the name")
    study.optimize(objective, n_trials=150)
    assert study.get_trials(states=[TrialState.PRUNED])
    assert study.best_value < 1e-3
    assert_distinct(study)


@pytest.mark.skipif(not hasattr(optuna.Trial, "set_constraint"), reason="Optuna is too old")
def test_constraints():
    def objective(trial):
        value = bowl(trial)
        trial.set_constraint("wall", trial.params["x"] - 1)
        return value

    study = new_study()
    study.optimize(objective, n_trials=100)
    assert study.best_params == pytest.approx({"x": 1, "y": -2}, abs=1e-2)


def test_an_enqueued_trial_that_is_the_best_is_followed_up():
    def needle(trial):
        value = bowl(trial)
        distance = (trial.params["x"] + 4) ** 2 + (trial.params["y"] - 4) ** 2
        return min(value, 1000 * distance - 10)

    study = new_study()
    study.optimize(needle, n_trials=30)
    assert study.best_value >= 0
    study.enqueue_trial({"x": -3.95, "y": 4.05})
    study.optimize(needle, n_trials=100)
    assert study.best_value < -10 + 1e-3


def test_enqueued_trials_may_be_partial_or_out_of_range():
    study = new_study()
    study.optimize(bowl, n_trials=5)
    study.enqueue_trial({"x": 4.0})
    study.enqueue_trial({"x": 9.0, "y": 0.0})
    with pytest.warns(UserWarning, match="out of range"):
        study.optimize(bowl, n_trials=60)
    assert [trial.params["x"] for trial in study.trials[5:7]] == [4, 9]
    assert study.best_value < 1e-6
    assert_distinct(study)


def test_threads():
    together = threading.Barrier(4, timeout=60)

    def objective(trial):
        value = bowl(trial)
        if trial.number < 20:
            together.wait()
        return value

    study = new_study()
    study.optimize(objective, n_trials=200, n_jobs=4)
    assert study.best_value < 1e-6
    assert_distinct(study)


def test_ask_and_tell_with_more_and_more_open_trials():
    study = new_study()
    for width in [1, 1, 1, 2, 3, *[5] * 30]:
        trials = [(trial := study.ask(), bowl(trial)) for _ in range(width)]
        for trial, value in reversed(trials):
            study.tell(trial, value)
    assert study.best_value < 1e-6
    assert_distinct(study)


@pytest.fixture
def storage(tmp_path):
    return f"sqlite:///{tmp_path / 'study.db'}"


def load(storage, seed=0):
    return new_study(seed, storage=storage, study_name="study", load_if_exists=True)


def test_a_study_that_is_loaded_again_goes_on_exactly(storage):
    for n_trials in 1, 1, 1, 14, 1, 22:
        load(storage).optimize(valley, n_trials=n_trials)
    unbroken = new_study()
    unbroken.optimize(valley, n_trials=40)
    assert points(load(storage)) == points(unbroken)


def test_a_killed_trial_does_not_hold_up_the_next_process(storage):
    study = load(storage)
    study.optimize(bowl, n_trials=3)
    bowl(study.ask())
    study = load(storage, seed=None)
    study.optimize(bowl, n_trials=80)
    assert study.best_value < 1e-6
    assert_distinct(study)


def test_samplers_that_share_a_storage_share_the_search():
    storage = optuna.storages.InMemoryStorage()
    studies = [load(storage) for _ in range(3)]
    for _ in range(40):
        trials = [(study, trial := study.ask(), bowl(trial)) for study in studies]
        for study, trial, value in trials:
            study.tell(trial, value)
    assert studies[0].best_value < 1e-6
    assert_distinct(studies[0])


def test_it_takes_over_another_samplers_study():
    study = optuna.create_study(sampler=RandomSampler(0))
    study.optimize(bowl, n_trials=30)
    study.sampler = Sampler(seed=0)
    study.optimize(bowl, n_trials=40)
    assert study.best_value < 1e-6


def test_a_study_pickles_with_its_sampler():
    study = new_study()
    study.optimize(valley, n_trials=15)
    copy = pickle.loads(pickle.dumps(study))
    for each in study, copy:
        each.optimize(valley, n_trials=15)
    assert points(copy) == points(study)


def test_one_sampler_serves_two_studies():
    sampler = Sampler(seed=0)
    for direction, sign in ("minimize", 1), ("maximize", -1):
        study = optuna.create_study(sampler=sampler, direction=direction)
        study.optimize(lambda trial, sign=sign: sign * bowl(trial), n_trials=60)
        assert abs(study.best_value) < 1e-6


def test_a_long_study_goes_on_and_reads_no_old_trial_again():
    reads = Counter()

    class Storage(optuna.storages.InMemoryStorage):
        def get_trial(self, trial_id):
            reads[trial_id] += 1
            return super().get_trial(trial_id)

        def get_all_trials(self, *arguments, **options):
            trials = super().get_all_trials(*arguments, **options)
            reads.update(trial._trial_id for trial in trials)
            return trials

    study = new_study(storage=Storage())
    study.optimize(bowl, n_trials=1500)
    assert max(reads.values()) < 20
    assert_distinct(study)
    assert min(trial.value for trial in study.trials[-500:]) < 1e-2 < study.trials[0].value


def test_the_last_points_of_a_discrete_space_need_no_new_searches():
    study = new_study()
    study.optimize(lambda trial: sum(trial.suggest_int(name, 0, 7) for name in "abc"))
    assert len(set(points(study))) == len(study.trials) == 512
    assert {trial.system_attrs["poised:point"]["asked_by"] for trial in study.trials[-50:]} == {
        None
    }


def test_a_study_stops_once_it_has_tried_every_point():
    def objective(trial):
        return trial.suggest_int("n", 1, 6) + len(trial.suggest_categorical("s", ["a", "bb"]))

    study = new_study()
    study.optimize(objective, n_trials=50)
    assert len(set(points(study))) == len(study.trials) == 12
    with pytest.warns(RuntimeWarning, match="every point"):
        objective(study.ask())


@pytest.mark.parametrize(
    "later",
    [
        lambda trial: bowl(trial) + trial.suggest_int("extra", 0, 3),
        lambda trial: trial.suggest_float("x", -5, 5),
        lambda trial: trial.suggest_float("x", -9, 9) + trial.suggest_float("y", -5, 5),
        lambda trial: trial.suggest_float("x", 7, 9) + trial.suggest_float("y", -5, 5),
    ],
)
def test_a_space_that_changes_falls_back_with_one_warning(later):
    study = new_study()
    study.optimize(bowl, n_trials=12)
    with pytest.warns(RuntimeWarning, match="falls back to TPESampler") as caught:
        study.optimize(later, n_trials=12)
    assert len(caught) == 1
    assert {trial.state for trial in study.trials} == {TrialState.COMPLETE}


def test_several_objectives_fall_back():
    sampler = Sampler(fallback=RandomSampler(3))
    studies = [
        optuna.create_study(directions=["minimize"] * 2, sampler=each)
        for each in (sampler, RandomSampler(3))
    ]
    with pytest.warns(RuntimeWarning, match="several objectives"):
        for study in studies:
            study.optimize(lambda trial: (bowl(trial), trial.params["x"]), n_trials=5)
    assert points(studies[0]) == points(studies[1])


def test_a_sampler_that_fixes_a_parameter_makes_it_fall_back():
    study = optuna.create_study(sampler=PartialFixedSampler({"x": 0.0}, Sampler(seed=0)))
    with pytest.warns(RuntimeWarning, match="another sampler"):
        study.optimize(bowl, n_trials=8)
    assert_distinct(study)


@pytest.mark.parametrize("options", [{"seed": 0.5}, {"noisy": "yes"}, {"fallback": RandomSampler}])
def test_a_bad_argument_is_named(options):
    with pytest.raises(TypeError, match=next(iter(options))):
        Sampler(**options)


def test_optuna_is_optional():
    script = """if True:
        import sys, poised
        assert "optuna" not in sys.modules
        sys.modules["optuna"] = None
        poised.optuna.Sampler()
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install optuna" in run.stderr
