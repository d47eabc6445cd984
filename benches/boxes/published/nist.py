"""Reads a file of NIST's Statistical Reference Datasets for nonlinear regression."""

import re
from pathlib import Path

import numpy as np

from local import Vector

FUNCTIONS = {"exp": np.exp, "cos": np.cos, "sin": np.sin, "pi": np.pi}


class Fit:
    """A model y = formula(x, b1, b2, ...), its measurements and its certified answer."""

    def __init__(self, path: Path) -> None:
        text = path.read_text()
        formula = re.findall(r"^\s+y\s+=(.*?)\+\s+e\s*$", text, re.S | re.M)[0]
        formula = " ".join(formula.split()).replace("[", "(").replace("]", ")")
        self._formula = compile(formula, path.name, "eval")
        self.name = path.stem
        self.y, self.x = np.loadtxt(text.rsplit("Data:", 1)[1].splitlines()[1:]).T
        self.certified = np.loadtxt(re.findall(r"^\s+b\d =(.*)$", text, re.M))[:, 2]
        self.least = float(re.findall(r"Residual Sum of Squares:\s+(\S+)", text)[0])

    def sum_of_squares(self, b: Vector) -> float:
        names = {f"b{i}": value for i, value in enumerate(b, 1)}
        return float(
            np.sum((eval(self._formula, {**FUNCTIONS, "x": self.x, **names}) - self.y) ** 2)
        )
