"""Converts named variables between the user's dicts and the solver's lists of numbers."""

import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poised import _read
from poised._arrays import rows
from poised._choices import Categories, Numbers, is_number
from poised._variables import Choice, Integer, Real, Unset


@dataclass(frozen=True)
class Variable:
    """One variable, as `_core` reads it. The solver checks that its numbers make sense."""

    name: str
    lower: float
    upper: float
    start: float | None = None
    log: bool = False
    integer: bool = False
    choices: Numbers | Categories | None = None

    @property
    def values(self) -> list[float] | None:
        return list(self.choices.objects) if isinstance(self.choices, Numbers) else None

    @property
    def labels(self) -> list[str] | None:
        return self.choices.labels if isinstance(self.choices, Categories) else None

    def decode(self, code: float) -> Any:
        if self.choices:
            return self.choices.objects[code]
        return int(code) if self.integer else code

    def encode(self, name: str, value: object) -> float:
        return self.choices.code(value) if self.choices else _read.number(name, value)


@dataclass(frozen=True)
class Space:
    variables: list[Variable]

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    def decode(self, x: Iterable[float]) -> dict[str, Any]:
        return {v.name: v.decode(float(code)) for v, code in zip(self.variables, x, strict=True)}

    def encode(self, name: str, point: object) -> list[float]:
        entries = zip(self.variables, self.in_order(name, _as_dict(name, point)), strict=True)
        return [v.encode(f"{name}[{v.name!r}]", value) for v, value in entries]

    def in_order(self, name: str, entries: Any, missing: float | None = None) -> Any:
        """A dict's values, in the order of the variables. Anything else is taken to be in order."""
        if not hasattr(entries, "keys"):
            return entries
        entries, names = dict(entries), self.names
        _refuse_unknown(name, entries, names)
        if missing is None and (absent := [key for key in names if key not in entries]):
            raise ValueError(f"{name} has no entry for the variable {absent[0]!r}")
        return [entries.get(key, missing) for key in names]


def read_variables(variables: object, x0: object = None) -> Space:
    """The entries of `x0` replace the variables' own starts."""
    if not isinstance(variables, Mapping):
        raise TypeError(
            f"variables must be a dict of Real, Integer and Choice, not {type(variables).__name__}"
        )
    if not variables:
        raise ValueError("variables: there must be at least one")
    starts = {} if x0 is None else _as_dict("x0", x0)
    _refuse_unknown("x0", starts, list(variables))
    return Space([_variable(key, kind, starts) for key, kind in variables.items()])


def _variable(key: object, kind: object, starts: Mapping[str, Any]) -> Variable:
    if not isinstance(key, str):
        raise TypeError(f"variables: a name must be a string, not {key!r}")
    name = f"variables[{key!r}]"
    if isinstance(kind, Choice):
        return _choice(key, name, kind.values, starts.get(key, kind.start))
    if isinstance(kind, Real | Integer):
        return _range(key, name, replace(kind, start=starts.get(key, kind.start)))
    raise TypeError(
        f"{name} must be a poised.Real, Integer or Choice, such as Real(0, 1), "
        f"not {reprlib.repr(kind)}"
    )


def _range(key: str, name: str, kind: Real | Integer) -> Variable:
    def number(field: str, missing: Any) -> Any:
        value = getattr(kind, field)
        return missing if value is None else _read.number(f"{name}.{field}", value)

    return Variable(
        key,
        lower=number("lower", -np.inf),
        upper=number("upper", np.inf),
        start=number("start", None),
        log=_read.flag(f"{name}.log", kind.log),
        integer=isinstance(kind, Integer),
    )


def _choice(key: str, name: str, given: object, start: object) -> Variable:
    values = rows(f"{name}.values", given, "a list")
    if not values:
        raise ValueError(f"{name}: the list of values is empty")
    choices = (Numbers if all(map(is_number, values)) else Categories)(name, values)
    code = None if start is Unset.UNSET else choices.code(start)
    if code not in choices.objects:
        if start is not Unset.UNSET and start is not None:
            raise ValueError(f"{name}: the start {reprlib.repr(start)} is not among its values")
        code = None
    return Variable(key, min(choices.objects), max(choices.objects), code, choices=choices)


def _as_dict(name: str, point: Any) -> dict[str, Any]:
    """Takes a dict, or a row of a table."""
    if not hasattr(point, "keys"):
        raise TypeError(
            f"{name} must be a dict, since the variables have names, not {type(point).__name__}"
        )
    return dict(point)


def _refuse_unknown(name: str, entries: Iterable[Any], names: list[str]) -> None:
    known = set(names)
    for key in entries:
        if key not in known:
            raise ValueError(f"{name}: there is no variable {key!r}; choose from {names}")
