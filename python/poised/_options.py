"""The options: their names and types. The solver checks the rest."""

import difflib
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import timedelta
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from poised import _read, _scipy_options
from poised._arrays import Array, vector
from poised._bounds import Box
from poised._space import Space

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack


class Options(TypedDict, total=False):
    """The keywords that every entry point takes. None means the default."""

    search: str | None
    log_scale: ArrayLike | None
    integrality: ArrayLike | None
    maximize: bool | None
    variant: str | None
    max_evals: float | None
    max_iterations: float | None
    max_time: float | timedelta | None
    target: float | None
    initial_radius: float | None
    final_radius: float | None
    scale: ArrayLike | None
    noisy: bool | None
    retries: int | None
    filter: bool | None
    seed: int | None
    feasibility_tol: float | None
    max_violation: float | None
    batch: int | None
    asynchronous: bool | None
    executor: Any
    journal: str | os.PathLike[str] | None
    warm_start: Iterable[Any] | None
    progress: bool | None
    disp: bool | int | None
    tol: float | None
    maxfev: float | None
    maxiter: float | None
    f_target: float | None
    catol: float | None
    rhobeg: float | None
    initial_tr_radius: float | None
    final_tr_radius: float | None
    hess: None
    hessp: None
    options: Mapping[str, Any] | None


@dataclass(frozen=True)
class Settings:
    method: str | None = None
    search: str | None = None
    log_scale: list[bool] | None = None
    integrality: list[bool] | None = None
    maximize: bool = False
    variant: str | None = None
    max_evals: int | None = None
    max_iterations: int | None = None
    max_time: float | None = None
    target: float | None = None
    initial_radius: float | None = None
    final_radius: float | None = None
    scale: list[float] | None = None
    noisy: bool | None = None
    retries: int | None = None
    filter: bool | None = None
    seed: int | None = None
    feasibility_tol: float | None = None
    max_violation: float | None = None
    batch: int | None = None
    asynchronous: bool = False
    executor: Any = None
    journal: str | None = None
    warm_start: Any = None
    progress: bool = False
    disp: bool = False


# An option with no reader here is passed on as it is.
_READERS: dict[str, _read.Reader] = {
    "method": _read.text,
    "search": _read.text,
    "maximize": _read.flag,
    "variant": _read.text,
    "max_evals": _read.count,
    "max_iterations": _read.count,
    "max_time": _read.seconds,
    "target": _read.number,
    "initial_radius": _read.number,
    "final_radius": _read.length,
    "noisy": _read.flag,
    "retries": _read.count_from_zero,
    "filter": _read.flag,
    "seed": _read.seed,
    "feasibility_tol": _read.number,
    "max_violation": _read.number,
    "batch": _read.count,
    "asynchronous": _read.flag,
    "executor": _read.executor,
    "journal": _read.path,
    "progress": _read.flag,
    "disp": _read.flag,
}

# The options with a flag for each variable, and what says the same in `variables`.
_INSTEAD = {"log_scale": "Real(lower, upper, log=True)", "integrality": "Integer(lower, upper)"}

# Other solvers' options whose meanings differ a little, so they are refused by name.
_NEAREST = {
    "max_evals": ("maxfun", "max_nfev", "maxeval"),
    "initial_radius": ("initial_step", "initial_trust_radius"),
    "final_radius": ("rhoend", "xtol", "xatol", "xtol_rel", "xtol_abs"),
    "tol": ("ftol", "fatol", "gtol", "ftol_rel", "ftol_abs"),
    "target": ("stopval",),
    "max_violation": ("ctol",),
    "scale": ("x_scale",),
    "executor": ("workers",),
    "seed": ("rng", "random_state"),
    "log_scale": ("log",),
    "integrality": ("integer",),
    "maximize": ("direction",),
    "progress": ("show_progress_bar",),
    "disp": ("verbose", "iprint"),
}


def read_options(
    method: object,
    keywords: Mapping[str, Any],
    start: Array | None,
    box: Box,
    space: Space | None,
    *,
    through_scipy: bool,
) -> Settings:
    given = _gather(method, keywords, through_scipy=through_scipy)
    translated = _scipy_options.translate(given, start, box, through_scipy=through_scipy)
    found: dict[str, Any] = {}
    for name, option, value in translated:
        if option in found:
            raise TypeError(f"{name}: the option {option} is given twice")
        found[option] = _convert(option, name, value, box[0].size, space)
    return Settings(**found)


def _gather(method: object, keywords: Mapping[str, Any], *, through_scipy: bool) -> dict[str, Any]:
    """The keywords and the entries of `options` that have a value."""
    nested = keywords.get("options") or {}
    if not isinstance(nested, Mapping):
        raise TypeError(f"options must be a dict, not {type(nested).__name__}")
    direct = [(name, value) for name, value in keywords.items() if name != "options"]
    known = [*(field.name for field in fields(Settings)), *_scipy_options.NAMES]
    given: dict[str, Any] = {}
    for name, value in [("method", method), *direct, *nested.items()]:
        if name in ("hess", "hessp"):
            # SciPy's callers pass these to any method, whatever their own user wants.
            if value is not None and not through_scipy:
                raise ValueError(f"{name}: no method uses second derivatives; leave it out")
        elif name not in known:
            raise TypeError(_unknown(str(name), known))
        elif value is not None:
            if name in given:
                raise TypeError(f"{name}: the option is given twice")
            given[name] = value
    return given


def _unknown(name: str, known: list[str]) -> str:
    nearest = [option for option, others in _NEAREST.items() if name in others]
    for option in nearest or difflib.get_close_matches(name, known, n=1):
        return f"there is no option {name!r}; did you mean {option!r}?"
    return f"there is no option {name!r}; choose from {', '.join(known)}"


def _convert(option: str, name: str, value: Any, n: int, space: Space | None) -> Any:
    if option == "scale":
        return vector(name, space.in_order(name, value) if space else value, n).tolist()
    if option in _INSTEAD:
        if space:
            raise TypeError(f"{name}: with variables, write {_INSTEAD[option]} instead")
        return _read.flags(name, value, n)
    reader = _READERS.get(option)
    return reader(name, value) if reader else value
