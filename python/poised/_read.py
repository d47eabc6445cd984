"""Readers of one option each. They take its name, for errors, and its value."""

import os
from collections.abc import Callable
from datetime import timedelta
from numbers import Integral
from sys import maxsize
from typing import Any, TypeAlias

import numpy as np

from poised._arrays import reals, vector

Reader: TypeAlias = Callable[[str, Any], Any]


def number(name: str, value: Any) -> float:
    array = reals(name, value)
    if array.size != 1:
        raise TypeError(f"{name} must be one number, not {array.size}")
    return float(array.item())


def count(name: str, value: Any, least: int = 1) -> int:
    given = min(int(value) if isinstance(value, Integral) else number(name, value), maxsize)
    if not given >= least or given % 1:
        raise ValueError(f"{name}: is {value}, but must be a whole number, at least {least}")
    return int(given)


def count_from_zero(name: str, value: Any) -> int:
    return count(name, value, 0)


def count_rounded_down(name: str, value: Any) -> int:
    return count(name, value if isinstance(value, Integral) else np.floor(number(name, value)))


def seed(name: str, value: Any) -> int:
    if not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not 0 <= int(value) < 2**64:
        raise ValueError(f"{name}: is {value}, but must be from 0 to 2**64 - 1")
    return int(value)


def length(name: str, value: Any) -> float:
    given = number(name, value)
    if not given >= 0:
        raise ValueError(f"{name}: is {value}, but must be zero or more")
    return given


def finite_length(name: str, value: Any) -> float:
    given = length(name, value)
    if given == np.inf:
        raise ValueError(f"{name}: must be finite")
    return given


def radius(name: str, value: Any) -> float:
    given = number(name, value)
    if not 0 < given < np.inf:
        raise ValueError(f"{name}: is {value}, but must be positive and finite")
    return given


def seconds(name: str, value: Any) -> float:
    return length(name, value.total_seconds() if isinstance(value, timedelta) else value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, Integral | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def flags(name: str, value: Any, n: int) -> list[bool]:
    """Numbers other than 0 and 1 are refused, since they are likely the variables' indices."""
    given = vector(name, value, n)
    if not np.isin(given, (0, 1)).all():
        raise ValueError(f"{name} must be True or False, for all variables or for each: {value!r}")
    return [bool(entry) for entry in given]


def text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def path(name: str, value: Any) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return os.fsdecode(value)


def executor(name: str, value: Any) -> Any:
    if isinstance(value, type) or not callable(getattr(value, "submit", None)):
        raise TypeError(f"{name} must be a concurrent.futures executor or a Dask client")
    return value
