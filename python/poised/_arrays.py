"""Real numbers, from whatever holds them."""

import reprlib
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def reals(name: str, value: Any) -> Array:
    """A copy as doubles. NumPy alone would take None, text and complex numbers too."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = np.array([_real(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError) as error:
        raise _not_real(name, value) from error
    if array.dtype.kind not in "fiub":
        raise _not_real(name, value)
    array = array.astype(np.float64, order="C")
    if isinstance(value, np.ndarray) and hasattr(value, "mask"):
        array[np.ma.getmaskarray(value)] = np.nan
    return array


def flat_reals(name: str, value: Any) -> Array:
    return reals(name, value).ravel()


def vector(name: str, value: Any, size: int) -> Array:
    """`size` numbers, from that many or from one."""
    array = flat_reals(name, value)
    if array.size not in (1, size):
        raise ValueError(f"{name} has {array.size} entries, but must have {size}, or one for all")
    return np.broadcast_to(array, size)


def limits(name: str, value: Any, missing: float) -> Array:
    """One side of some ranges, in which None means no limit."""
    entries = np.array(value, dtype=object).ravel()
    return flat_reals(name, [missing if entry is None else entry for entry in entries])


def _real(item: Any) -> float:
    if isinstance(item, str | bytes | np.complexfloating):
        raise TypeError(f"{item!r} is not a real number")
    return float(item)


def _not_real(name: str, value: object) -> TypeError:
    return TypeError(f"{name} must be a real number or an array of them, not {reprlib.repr(value)}")
