"""Established solvers, as a careful user would run them.

They search the unit cube, with logarithms taken, and start again at random until the budget is
spent. The packages cma, nlopt, optuna and PyNomadBBO are needed only by the solvers that they hold.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize

from local import Function, Vector
from task import Meter, Spent, Task

Peer = Callable[[Task, Function], None]
FREE_REPEATS = 20  # in a row; any more are charged, or a stuck solver would never end
HUGE = 1e30  # larger values overflow the peers' arithmetic
FIRST_FAILURE = 1e10  # stands for a failure until some value has been seen


def in_cube(task: Task, meter: Meter) -> Function:
    """A failure becomes a value above all that were seen. A known point costs nothing."""
    seen: dict[bytes, float] = {}
    repeats, worst = 0, -np.inf

    def f(u: Vector) -> float:
        nonlocal repeats, worst
        x = task.from_cube(np.where(np.isnan(u), 0.5, u))
        repeats = repeats + 1 if x.tobytes() in seen else 0
        if repeats == 0 or repeats > FREE_REPEATS:
            seen[x.tobytes()] = meter(x)
        value = seen[x.tobytes()]
        if np.isnan(value):
            return min(worst + abs(worst) + 1, HUGE) if worst > -np.inf else FIRST_FAILURE
        worst = max(worst, value)
        return min(value, HUGE)

    return f


def run(peer: Peer, task: Task, budget: int | None = None) -> Meter:
    meter = Meter(task, budget)
    with suppress(Spent):
        peer(task, in_cube(task, meter))
    return meter


def starts(task: Task) -> Iterator[Vector]:
    rng = np.random.default_rng(task.seed)
    yield task.to_cube(task.x0)
    while True:
        yield rng.uniform(0.1, 0.9, task.n)


def seeded_starts(task: Task) -> Iterator[tuple[int, Vector]]:
    return enumerate(starts(task), 100 * task.seed)


def widths(task: Task) -> Vector:
    """Integers keep their own units, for solvers that know of them."""
    return np.where(task.integer, task.upper - task.lower, 1)


def cma_es(task: Task, f: Function, surrogate: bool = False) -> None:
    import cma

    width, minimize = widths(task), cma.fmin_lq_surr2 if surrogate else cma.fmin2
    for restarts, (seed, start) in enumerate(seeded_starts(task)):
        options = {
            "bounds": [-0.499 * task.integer, width + 0.499 * task.integer],
            "CMA_stds": width,
            "integer_variables": np.flatnonzero(task.integer).tolist(),
            "popsize_factor": 2**restarts,
            "seed": seed + 1,
            "verbose": -9,
        }
        minimize(lambda y: f(y / width), start * width, 0.2, options)


def bobyqa(task: Task, f: Function) -> None:
    import nlopt

    for start in starts(task):
        solver = nlopt.opt(nlopt.LN_BOBYQA, task.n)
        solver.set_min_objective(lambda u, _: f(u))
        solver.set_lower_bounds(0)
        solver.set_upper_bounds(1)
        solver.set_xtol_abs(1e-6)
        with suppress(nlopt.RoundoffLimited):
            solver.optimize(start)


def differences(task: Task, f: Function) -> None:
    for start in starts(task):
        scipy.optimize.minimize(f, start, method="SLSQP", bounds=[(0, 1)] * task.n)


def annealing(task: Task, f: Function) -> None:
    for seed, start in seeded_starts(task):
        scipy.optimize.dual_annealing(f, [(0, 1)] * task.n, x0=start, rng=seed)


def evolution(task: Task, f: Function) -> None:
    for seed, start in seeded_starts(task):
        scipy.optimize.differential_evolution(f, [(0, 1)] * task.n, x0=start, popsize=5, rng=seed)


def nomad(task: Task, f: Function) -> None:
    import PyNomad

    width, spent = widths(task), False

    def black_box(point: Any) -> bool:
        nonlocal spent
        try:
            y = np.array([point.get_coord(i) for i in range(task.n)])
            point.setBBO(str(f(y / width)).encode())
        except Spent:  # an exception cannot pass through NOMAD
            spent = True
        return not spent

    kinds = " ".join("I" if integer else "R" for integer in task.integer)
    settings = [f"BB_INPUT_TYPE ( {kinds} )", "BB_OUTPUT_TYPE OBJ", "DISPLAY_DEGREE 0"]
    settings += ["MIN_FRAME_SIZE * 1e-6", f"MAX_BB_EVAL {task.budget}"]
    for seed, start in seeded_starts(task):
        x0 = np.where(task.integer, np.round(start * width), start).tolist()
        PyNomad.optimize(black_box, x0, [0.0] * task.n, width.tolist(), [*settings, f"SEED {seed}"])
        if spent:
            return


def tpe(task: Task, f: Function) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    width = widths(task)

    def objective(trial: Any) -> Any:
        y = [
            trial.suggest_int(str(i), 0, int(width[i]))
            if task.integer[i]
            else trial.suggest_float(str(i), 0, 1)
            for i in range(task.n)
        ]
        return f(np.array(y) / width)

    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=task.seed)).optimize(objective)


PEERS: dict[str, Peer] = {
    "CMA-ES": cma_es,
    "lq-CMA-ES": partial(cma_es, surrogate=True),
    "BOBYQA": bobyqa,
    "FD-SLSQP": differences,
    "dual annealing": annealing,
    "diff. evolution": evolution,
    "NOMAD": nomad,
    "Optuna TPE": tpe,
}
