"""The options: their names and types. The solver checks the rest."""

import difflib
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import timedelta
from numbers import Integral
from sys import maxsize
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from poised._arrays import reals, vector


class Options(TypedDict, total=False):
    """The keywords that every entry point takes. None means the default."""

    max_evals: float | None
    max_iterations: float | None
    max_time: float | timedelta | None
    target: float | None
    initial_radius: float | None
    final_radius: float | None
    scale: ArrayLike | None
    noisy: bool | None
    filter: bool | None
    seed: int | None
    feasibility_tol: float | None
    batch: int | None
    executor: Any
    journal: str | os.PathLike[str] | None
    warm_start: Iterable[Any] | None
    disp: bool | int | None
    tol: float | None
    maxfev: float | None
    maxiter: float | None
    hess: None
    hessp: None
    options: Mapping[str, Any] | None


@dataclass(frozen=True)
class Settings:
    method: str | None = None
    max_evals: int | None = None
    max_iterations: int | None = None
    max_time: float | None = None
    target: float | None = None
    initial_radius: float | None = None
    final_radius: float | None = None
    scale: list[float] | None = None
    noisy: bool | None = None
    filter: bool | None = None
    seed: int | None = None
    feasibility_tol: float | None = None
    batch: int | None = None
    executor: Any = None
    journal: str | None = None
    warm_start: Any = None
    disp: bool = False


_ALIASES = {"maxfev": "max_evals", "maxiter": "max_iterations", "tol": "final_radius"}

# Other solvers' options whose meanings differ a little, so they are named but not taken.
_NEAREST = {
    "max_evals": ("maxfun", "max_nfev", "maxeval"),
    "initial_radius": ("rhobeg", "initial_tr_radius", "initial_step"),
    "final_radius": ("rhoend", "final_tr_radius", "xtol", "xatol", "xtol_rel", "xtol_abs"),
    "tol": ("ftol", "fatol", "gtol", "ftol_rel", "ftol_abs"),
    "target": ("f_target", "stopval"),
    "feasibility_tol": ("catol", "ctol"),
    "scale": ("x_scale",),
    "executor": ("workers",),
    "seed": ("rng", "random_state"),
    "disp": ("verbose", "iprint"),
}


def read_options(method: object, keywords: Mapping[str, Any], n: int) -> Settings:
    nested = keywords.get("options") or {}
    if not isinstance(nested, Mapping):
        raise TypeError(f"options must be a dict, not {type(nested).__name__}")
    direct = [(name, value) for name, value in keywords.items() if name != "options"]
    given = [("method", method), *direct, *nested.items()]
    # As in SciPy, `tol` gives way to the option that it stands for.
    if any(name == "final_radius" and value is not None for name, value in given):
        given = [(name, value) for name, value in given if name != "tol"]
    known = [field.name for field in fields(Settings)]
    found: dict[str, Any] = {}
    for name, value in given:
        option = _ALIASES.get(name, name)
        if name in ("hess", "hessp"):
            if value is not None:
                raise ValueError(f"{name}: no method uses second derivatives; leave it out")
        elif option not in known:
            raise TypeError(_unknown(str(name), [*known, *_ALIASES]))
        elif value is not None:
            if option in found:
                raise TypeError(f"{name}: the option {option} is given twice")
            found[option] = _convert(option, name, value, n)
    return Settings(**found)


def _unknown(name: str, known: list[str]) -> str:
    nearest = [option for option, others in _NEAREST.items() if name in others]
    for option in nearest or difflib.get_close_matches(name, known, n=1):
        return f"there is no option {name!r}; did you mean {option!r}?"
    return f"there is no option {name!r}; choose from {', '.join(known)}"


def _convert(option: str, name: str, value: Any, n: int) -> Any:
    if option == "scale":
        return vector(name, value, n).tolist()
    reader = _READERS.get(option)
    return reader(name, value) if reader else value


def _number(name: str, value: Any) -> float:
    array = reals(name, value)
    if array.size != 1:
        raise TypeError(f"{name} must be one number, not {array.size}")
    return float(array.item())


def _count(name: str, value: Any) -> int:
    number = min(int(value) if isinstance(value, Integral) else _number(name, value), maxsize)
    if not number >= 1 or number % 1:
        raise ValueError(f"{name}: is {value}, but must be a whole number, at least 1")
    return int(number)


def _seed(name: str, value: Any) -> int:
    if not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not 0 <= int(value) < 2**64:
        raise ValueError(f"{name}: is {value}, but must be from 0 to 2**64 - 1")
    return int(value)


def _length(name: str, value: Any) -> float:
    number = _number(name, value)
    if not number >= 0:
        raise ValueError(f"{name}: is {value}, but must be zero or more")
    return number


def _seconds(name: str, value: Any) -> float:
    return _length(name, value.total_seconds() if isinstance(value, timedelta) else value)


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, Integral | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def _path(name: str, value: Any) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return os.fsdecode(value)


def _executor(name: str, value: Any) -> Any:
    if isinstance(value, type) or not callable(getattr(value, "submit", None)):
        raise TypeError(f"{name} must be a concurrent.futures executor or a Dask client")
    return value


_READERS: dict[str, Callable[[str, Any], Any]] = {
    "method": _text,
    "max_evals": _count,
    "max_iterations": _count,
    "max_time": _seconds,
    "target": _number,
    "initial_radius": _number,
    "final_radius": _length,
    "noisy": _flag,
    "filter": _flag,
    "seed": _seed,
    "feasibility_tol": _number,
    "batch": _count,
    "executor": _executor,
    "journal": _path,
    "disp": _flag,
}
