"""The kinds of variable that `variables=` takes.

They are checked when a run reads them, since only then can an error give the variable's name.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from typing import Any, TypeAlias


class Unset(Enum):
    """Marks a missing start. None cannot, since it may be one of the choices."""

    UNSET = "unset"

    def __repr__(self) -> str:
        return "<unset>"


@dataclass(frozen=True)
class Real:
    """A float from `lower` to `upper`, both included. None is no limit.

    Attributes:
        log: Whether to search over its logarithm, which suits a range of several decades.
        start: Its first value. A variable without one needs both limits.
    """

    lower: float | None = None
    upper: float | None = None
    _: KW_ONLY
    log: bool = False
    start: float | None = None


@dataclass(frozen=True)
class Integer:
    """An int from `lower` to `upper`, both included. The attributes are those of `Real`."""

    lower: float | None = None
    upper: float | None = None
    _: KW_ONLY
    log: bool = False
    start: int | None = None


@dataclass(frozen=True)
class Choice:
    """One of `values`. The function gets the very object that is listed.

    If all are finite numbers, the search uses their order. Otherwise they are categories, which
    have none. True, False and None are categories.
    """

    values: Iterable[Any]
    _: KW_ONLY
    start: Any = Unset.UNSET

    def __post_init__(self) -> None:
        # A generator would be used up by the first run.
        if isinstance(self.values, Iterator):
            object.__setattr__(self, "values", tuple(self.values))


Variables: TypeAlias = Mapping[str, Real | Integer | Choice]
