"""The options of SciPy's COBYLA and COBYQA, in poised's terms."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from poised import _read
from poised._arrays import Array
from poised._bounds import Box

# Each of SciPy's names, with the option that it sets and its reader.
NAMES: dict[str, tuple[str, _read.Reader]] = {
    "maxfev": ("max_evals", _read.count_rounded_down),
    "maxiter": ("max_iterations", _read.count_rounded_down),
    "tol": ("final_radius", _read.finite_length),
    "f_target": ("target", _read.number),
    "catol": ("max_violation", _read.finite_length),
    "rhobeg": ("initial_radius", _read.radius),
    "initial_tr_radius": ("initial_radius", _read.radius),
    "final_tr_radius": ("final_radius", _read.finite_length),
}

# The names that only SciPy has, which show that its meanings are intended.
_COBYLA_ONLY = {"rhobeg", "catol"}
_SCIPY_ONLY = {*_COBYLA_ONLY, "f_target", "initial_tr_radius", "final_tr_radius"}


def translate(
    given: Mapping[str, Any], start: Array | None, box: Box, *, through_scipy: bool
) -> list[tuple[str, str, Any]]:
    """Each of the given options as its name, the option of poised that it sets, and the value.

    `tol`, `scale` and `feasibility_tol` are poised's too, with other meanings. They have SciPy's in
    a call through SciPy, or beside a name that only SciPy has.
    """
    means_scipys = through_scipy or not _SCIPY_ONLY.isdisjoint(given)
    values, names = dict(given), dict(NAMES)
    # As in SciPy, `tol` gives way to the option that it stands for.
    if "final_radius" in given or "final_tr_radius" in given:
        values.pop("tol", None)
    if means_scipys:
        names["feasibility_tol"] = NAMES["catol"]
    # COBYLA's `maxiter` counts evaluations. It has no other budget.
    if not _COBYLA_ONLY.isdisjoint(given) and "maxfev" not in given and "max_evals" not in given:
        names["maxiter"] = NAMES["maxfev"]
    options = {name: name for name in (*values, "scale")}
    for name in [name for name in values if name in names]:
        options[name], reader = names[name]
        values[name] = reader(name, values[name])
    if means_scipys:
        _scale_by_bounds(values, box)
        _convert_radii(values, start, box)
    return [(name, options[name], value) for name, value in values.items()]


def _scale_by_bounds(values: dict[str, Any], box: Box) -> None:
    """COBYQA's `scale=True` maps the box to [-1, 1], if every bound is finite."""
    is_flag = isinstance(values.get("scale"), bool | np.bool_)
    if is_flag and values.pop("scale") and np.all(np.isfinite(box)):
        half_widths = box[1] / 2 - box[0] / 2
        # A fixed variable needs no scale, but must have a valid one.
        values["scale"] = np.where(half_widths > 0, half_widths, 1.0)


def _convert_radii(values: dict[str, Any], start: Array | None, box: Box) -> None:
    """SciPy's radii are in the units of x unless there is a `scale`. Ours are in its units."""
    first = next((name for name in ("rhobeg", "initial_tr_radius") if name in values), None)
    last = next((name for name in ("final_tr_radius", "tol") if name in values), None)
    if first and last:
        # COBYLA runs even so.
        values[last] = min(values[last], values[first])
    if "scale" in values:
        return
    if first:
        # The solver cuts a scale down to the width of the box. So the radius becomes the scale,
        # which keeps its length wherever it fits.
        unit = values["scale"] = values[first]
        values[first] = 1.0
    else:
        # The solver chooses the scales. Dividing by the largest of its guesses leaves no variable
        # coarser than was asked.
        with np.errstate(all="ignore"):
            sizes = box[1] - box[0]
            if start is not None:
                sizes = np.minimum(np.abs(np.clip(start, *box)), sizes)
        unit = float(np.max(sizes, initial=1.0, where=np.isfinite(sizes)))
    if last:
        values[last] /= unit
