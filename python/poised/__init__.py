"""Derivative-free trust-region optimizers for functions that are slow to evaluate.

>>> import poised
>>> result = poised.minimize(lambda x: (x[0] - 1) ** 2 + (x[1] + 2) ** 2, [0, 0])
>>> result.x.round(6)
array([ 1., -2.])
"""

from poised._bounds import Bounds
from poised._constraints import LinearConstraint, NonlinearConstraint
from poised._core import METHODS, VERSION, UnsupportedError
from poised._evaluation import Evaluation
from poised._history import History, Record
from poised._minimize import least_squares, minimize, minimize_composite
from poised._optimizer import Optimizer
from poised._result import Result, Status

__version__ = VERSION

__all__ = [
    "METHODS",
    "Bounds",
    "Evaluation",
    "History",
    "LinearConstraint",
    "NonlinearConstraint",
    "Optimizer",
    "Record",
    "Result",
    "Status",
    "UnsupportedError",
    "least_squares",
    "minimize",
    "minimize_composite",
]
