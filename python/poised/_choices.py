"""The objects of a `Choice`, and the numbers that stand for them in the solver."""

import math
import numbers
import re
import reprlib
from collections import Counter
from decimal import Decimal
from typing import Any

# The code of an object that is not listed. It lies outside every category's range.
_UNLISTED = -1.0
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


class Numbers:
    """Listed numbers, which the solver gets as they are."""

    def __init__(self, name: str, values: list[Any]) -> None:
        self.objects: dict[float, Any] = {}
        for value in values:
            if float(value) in self.objects:
                raise ValueError(f"{name}: {value!r} is listed twice")
            self.objects[float(value)] = value

    def code(self, value: object) -> float:
        """An unlisted number keeps its value, and anything else gets one that is not listed."""
        return float(value) if is_number(value) else math.nextafter(min(self.objects), -math.inf)  # type: ignore[arg-type]


class Categories:
    """Objects in no order. The solver knows each by its index, and a journal by a label."""

    def __init__(self, name: str, values: list[Any]) -> None:
        self.objects = {float(index): value for index, value in enumerate(values)}
        labels = [_label(value) for value in values]
        counts = Counter(labels)
        for index, (label, value) in enumerate(zip(labels, values, strict=True)):
            if counts[label] > 1 and any(_is_same(value, other) for other in values[:index]):
                raise ValueError(f"{name}: {reprlib.repr(value)} is listed twice")
        self.labels = [
            label if counts[label] == 1 else f"{label} #{index + 1}"
            for index, label in enumerate(labels)
        ]

    def code(self, value: object) -> float:
        """The strictest match wins, since True equals 1, and a pickled copy may equal nothing."""
        for matches in (_is_same, _is_equal):
            for code, listed in self.objects.items():
                if matches(value, listed):
                    return code
        for (code, listed), label in zip(self.objects.items(), self.labels, strict=True):
            if type(value) is type(listed) and _label(value) == label:
                return code
        return _UNLISTED


def is_number(value: object) -> bool:
    """Whether a double can stand for it. Neighbouring integers beyond 2**53 would share one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return False
    try:
        if isinstance(value, numbers.Integral):
            return int(float(value)) == int(value)
        return math.isfinite(value)
    except OverflowError:
        return False


def _label(value: object) -> str:
    """A label that is the same in every process, so that a journal can be resumed."""
    name = getattr(value, "__name__", None) if callable(value) else None
    text = name if isinstance(name, str) else str(value)
    text = text if isinstance(value, str) else _ADDRESS.sub("", text)
    return text.encode(errors="backslashreplace").decode()


def _is_same(one: object, other: object) -> bool:
    return one is other or (type(one) is type(other) and _is_equal(one, other))


def _is_equal(one: Any, other: Any) -> bool:
    """Like `==`, which for arrays and tables gives an array or raises."""
    try:
        equal = one == other
        return bool(
            equal.all() and one.shape == other.shape if hasattr(equal, "__len__") else equal
        )
    except (TypeError, ValueError, AttributeError):
        return False
