"""Derivative-free trust-region optimizers for functions that are slow to evaluate.

>>> import poised
>>> result = poised.minimize(lambda x: (x[0] - 1) ** 2 + (x[1] + 2) ** 2, [0, 0])
>>> result.x.round(6)
array([ 1., -2.])
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from poised._bounds import Bounds
from poised._constraints import LinearConstraint, NonlinearConstraint
from poised._core import METHODS, VERSION, UnsupportedError
from poised._evaluation import Evaluation
from poised._history import History, Record
from poised._minimize import least_squares, minimize, minimize_composite
from poised._optimizer import Optimizer
from poised._result import Minimum, Result, Status
from poised._variables import Choice, Integer, Real

__version__ = VERSION

__all__ = [
    "METHODS",
    "Bounds",
    "Choice",
    "Evaluation",
    "History",
    "Integer",
    "LinearConstraint",
    "Minimum",
    "NonlinearConstraint",
    "Optimizer",
    "Real",
    "Record",
    "Result",
    "Status",
    "UnsupportedError",
    "least_squares",
    "minimize",
    "minimize_composite",
]

if TYPE_CHECKING:
    from poised import optuna as optuna
else:

    def __getattr__(name: str) -> ModuleType:
        """Optuna is optional, so `poised.optuna` is imported when it is first used."""
        if name == "optuna":
            return import_module("poised.optuna")
        raise AttributeError(f"module 'poised' has no attribute {name!r}")
