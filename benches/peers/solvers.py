"""The peers. Each keeps its defaults, but for the budget and tolerances too tight to stop it."""

import contextlib
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.optimize as so

from meter import Meter
from problem import OUTER, Problem, Vector

FINAL_RADIUS = 1e-10
Solver = Callable[[Problem, Meter], None]


def _limits(p: Problem, m: Meter) -> dict[str, Any]:
    return {"bounds": p.bounds, "constraints": m.constraints()}


def powell(method: str) -> Solver:
    def run(p: Problem, m: Meter) -> None:
        import pdfo

        options = {"maxfev": p.budget, "radius_final": FINAL_RADIUS}
        pdfo.pdfo(m.objective, p.x0, method=method, options=options, **_limits(p, m))

    return run


def cobyqa(p: Problem, m: Meter) -> None:
    import cobyqa

    options = {"maxfev": p.budget, "radius_final": FINAL_RADIUS, "maxiter": 10**6}
    cobyqa.minimize(m.objective, p.x0, options=options, **_limits(p, m))


def nlopt_bobyqa(p: Problem, m: Meter) -> None:
    import nlopt

    optimizer = nlopt.opt(nlopt.LN_BOBYQA, len(p.x0))
    optimizer.set_min_objective(lambda x, _: m.objective(x))
    if p.bounds:
        optimizer.set_lower_bounds(p.bounds.lb)
        optimizer.set_upper_bounds(p.bounds.ub)
    optimizer.set_maxeval(p.budget)
    optimizer.set_xtol_abs(FINAL_RADIUS)
    optimizer.optimize(p.x0)


def pybobyqa(p: Problem, m: Meter) -> None:
    import pybobyqa

    options = {"maxfun": p.budget, "rhoend": FINAL_RADIUS, "do_logging": False}
    pybobyqa.solve(m.objective, p.x0, objfun_has_noise=bool(p.noise), **options)


def dfols(p: Problem, m: Meter) -> None:
    import dfols

    options = {"maxfun": p.budget, "rhoend": FINAL_RADIUS, "do_logging": False}
    tight = {"model.abs_tol": 1e-30, "model.rel_tol": 1e-30}
    dfols.solve(m.black_box, p.x0, user_params=tight, **options)


def nelder_mead(p: Problem, m: Meter) -> None:
    options = {"maxfev": p.budget, "xatol": FINAL_RADIUS, "fatol": 0, "adaptive": True}
    so.minimize(m.objective, p.x0, method="Nelder-Mead", bounds=p.bounds, options=options)


def slsqp(p: Problem, m: Meter) -> None:
    """SQP on differences. A composite problem is put in its smooth form, in z = (x, t)."""
    settings = {"method": "SLSQP", "options": {"maxiter": 200, "ftol": 1e-14}}
    if p.outer == "scalar":
        so.minimize(m.objective, p.x0, **settings, **_limits(p, m))
        return
    n, c0 = len(p.x0), m.black_box(p.x0)
    seen: dict[bytes, Vector] = {p.x0.tobytes(): c0}  # a change of t alone costs nothing

    def slack(z: Vector) -> Vector:
        x, t = z[:n], z[n:]
        if x.tobytes() not in seen:
            seen[x.tobytes()] = m.black_box(x)
        c = seen[x.tobytes()]
        return t - c if p.outer == "max" else np.append(t - c, t + c)

    t0 = np.abs(c0) if p.outer == "l1" else np.array([OUTER[p.outer](c0)])
    so.minimize(
        lambda z: z[n:].sum(),
        np.append(p.x0, t0),
        jac=lambda _: np.append(np.zeros(n), np.ones(len(t0))),
        constraints={"type": "ineq", "fun": slack},
        **settings,
    )


def manifold_sampling(p: Problem, m: Meter) -> None:
    from ibcdfo import manifold_sampling as ms
    from ibcdfo.manifold_sampling.manifold_sampling_primal import manifold_sampling_primal

    def components(x: Vector) -> Any:
        c = m.black_box(x)
        return np.append(c, -c) if p.outer == "max_abs" else c

    # Without a limit, one LP of the suite l1 never ends.
    def linprog(*args: Any, options: dict[str, Any] | None = None, **keywords: Any) -> Any:
        return so.linprog(*args, options={**(options or {}), "time_limit": 2}, **keywords)

    vars(sys.modules["ibcdfo.manifold_sampling.minimize_affine_envelope"])["linprog"] = linprog
    free = np.full(len(p.x0), np.inf)
    h = ms.h_one_norm if p.outer == "l1" else ms.h_pw_maximum
    with contextlib.redirect_stdout(None):
        manifold_sampling_primal(h, components, p.x0, -free, free, p.budget, "linprog")


def trf(p: Problem, m: Meter) -> None:
    so.least_squares(m.black_box, p.x0, ftol=1e-15, xtol=1e-15, gtol=1e-15, max_nfev=200)


def lbfgsb(p: Problem, m: Meter) -> None:
    options = {"maxfun": p.budget, "ftol": 0, "gtol": 1e-12}
    so.minimize(m.objective, p.x0, method="L-BFGS-B", bounds=p.bounds, options=options)


# Powell's own Fortran, from pdfo, which needs NumPy 1.
POWELL = ("NEWUOA", "UOBYQA", "BOBYQA", "LINCOA", "COBYLA")
PEERS: dict[str, Solver] = {
    **{name: powell(name.lower()) for name in POWELL},
    "COBYQA": cobyqa,
    "NLopt-BOBYQA": nlopt_bobyqa,
    "Py-BOBYQA": pybobyqa,
    "DFO-LS": dfols,
    "Nelder-Mead": nelder_mead,
    "FD-SLSQP": slsqp,
    "FD-TRF": trf,
    "FD-L-BFGS-B": lbfgsb,
    "Manifold-sampling": manifold_sampling,
}
