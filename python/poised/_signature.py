"""What a user's function takes."""

import inspect
import sys
from collections.abc import Callable
from typing import Any


def signature(fun: Callable[..., Any]) -> inspect.Signature | None:
    """None where there is none, as for some built-in functions."""
    try:
        if sys.version_info >= (3, 14):
            from annotationlib import Format

            # By default the annotations are evaluated, and may name what only a type checker sees.
            return inspect.signature(fun, annotation_format=Format.STRING)
        else:
            return inspect.signature(fun)
    except (TypeError, ValueError):
        return None


def takes(fun: Callable[..., Any], count: int) -> bool:
    """Whether `fun` may be called with that many positional arguments, as far as can be seen."""
    try:
        if found := signature(fun):
            found.bind(*range(count))
    except TypeError:
        return False
    return True
