"""A test problem, and the tables that the problems share with the Rust crates."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint

Vector = NDArray[Any]
Function = Callable[[Vector], Any]
Outer = Literal["scalar", "squares", "l1", "max", "max_abs"]
Noise = Literal["relative", "additive", "rounding"]

OUTER: dict[Outer, Callable[[Any], float]] = {
    "scalar": float,
    "squares": lambda c: float(c @ c),
    "l1": lambda c: float(np.abs(c).sum()),
    "max": lambda c: float(c.max()),
    "max_abs": lambda c: float(np.abs(c).max()),
}


@dataclass(frozen=True)
class Problem:
    """Minimize OUTER[outer](black_box(x)) subject to the bounds and constraints."""

    name: str
    black_box: Function
    x0: Vector
    outer: Outer = "scalar"
    bounds: Bounds | None = None
    linear: Sequence[LinearConstraint] = ()
    inequalities: Function | None = None  # wanted <= 0
    equalities: Function | None = None
    noise: Noise | None = None

    @property
    def budget(self) -> int:
        return 100 * (len(self.x0) + 1)

    @property
    def tolerances(self) -> tuple[float, ...]:
        return (1e-1, 1e-3, 1e-5) if self.noise else (1e-3, 1e-5, 1e-7)


def table(name: str) -> Any:
    folder = Path(__file__).parents[2] / "crates/poised-problems/data"
    return json.loads((folder / f"{name}.json").read_text())


CONSTANTS: dict[str, Vector] = {name: np.array(row) for name, row in table("constants").items()}
