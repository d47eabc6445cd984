"""Reads real numbers from lists, arrays and tables."""

import reprlib
from collections import deque
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


class ShapeError(TypeError, ValueError):
    """The wrong number of values. SciPy raises either base class for this, so it is both."""


def reals(name: str, value: Any) -> Array:
    """A copy as doubles. NumPy alone would take None, text and complex numbers too."""
    try:
        array = np.asarray(_unmasked(value))
        if array.dtype.kind == "O":
            array = np.array([_real(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, RecursionError) as error:
        raise TypeError(_not_real(name, value)) from error
    except ValueError as error:  # rows of different lengths
        raise ShapeError(_not_real(name, value)) from error
    if array.dtype.kind not in "fiub":
        raise TypeError(_not_real(name, value))
    return array.astype(np.float64, order="C")


def flat_reals(name: str, value: Any) -> Array:
    return reals(name, value).ravel()


def vector(name: str, value: Any, size: int) -> Array:
    """Reads `size` numbers. A single number is repeated."""
    array = flat_reals(name, value)
    if array.size not in (1, size):
        raise ValueError(f"{name} has {array.size} entries, but must have {size}, or one for all")
    return np.broadcast_to(array, size)


def limits(name: str, value: Any, missing: float) -> Array:
    """Reads the lower or the upper limits of some ranges. None means no limit."""
    entries = np.array(value, dtype=object).ravel()
    return flat_reals(name, [missing if entry is None else entry for entry in entries])


def rows(name: str, value: Any, expected: str) -> list[Any]:
    """The items of a sequence, or the rows of a table. `expected` says in an error what is wanted.

    Iterating would give a table's labels or columns, a dict's keys, and a set in any order.
    """
    is_table = hasattr(value, "__array__") and not isinstance(value, np.ndarray | Mapping)
    items = np.asanyarray(value) if is_table else value
    if isinstance(items, Mapping | set | frozenset | str | bytes) or not np.iterable(items):
        raise TypeError(f"{name} must be {expected}, not {type(value).__name__}")
    return list(items)


def _unmasked(value: Any) -> Any:
    """NaN in place of each masked entry, at any depth. NumPy would ignore the mask."""
    if isinstance(value, list | tuple | deque):
        return [_unmasked(item) for item in value]
    if isinstance(value, np.ndarray) and hasattr(value, "mask"):
        return np.where(np.ma.getmaskarray(value), np.float64("nan"), np.asarray(value))
    return value


def _real(item: Any) -> float:
    if isinstance(item, str | bytes | np.complexfloating):
        raise TypeError(f"{item!r} is not a real number")
    if np.size(item) != 1:
        raise ValueError(f"{item!r} is not one number")
    return float(item)


def _not_real(name: str, value: object) -> str:
    return f"{name} must be a real number or an array of them, not {reprlib.repr(value)}"
