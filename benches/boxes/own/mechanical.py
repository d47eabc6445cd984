"""Designs of mechanisms and structures, and layouts of wells and turbines."""

import numpy as np

from local import Vector
from own.calibration import squares
from task import Task

# A cantilever: nodes 0 and 1 are on the wall, and the load hangs from node 6.
BARS = np.array([(0, 2), (2, 4), (4, 6), (1, 3), (3, 5), (5, 6), (1, 2), (2, 3), (3, 4), (4, 5)])
INCIDENCE = (np.eye(7)[BARS[:, 1]] - np.eye(7)[BARS[:, 0]])[:, 2:].T


def bar_forces(free_nodes: Vector) -> tuple[Vector, Vector]:
    """The cantilever's tensions and lengths under a unit load. Nodes are complex numbers."""
    nodes = np.concatenate([[0, 1j], free_nodes, [4]])
    spans = nodes[BARS[:, 1]] - nodes[BARS[:, 0]]
    lengths = np.abs(spans)
    balance = INCIDENCE * spans / lengths
    try:
        return np.linalg.solve(np.vstack([balance.real, balance.imag]), -np.eye(10)[9]), lengths
    except np.linalg.LinAlgError:
        return np.full(len(BARS), np.nan), lengths


def truss() -> Task:
    """The nodes of the lightest cantilever. Bars in compression are thickened against buckling."""

    def f(x: Vector) -> float:
        forces, lengths = bar_forces(x[::2] + 1j * x[1::2])
        buckling = 1.2 * lengths * np.sqrt(np.maximum(-forces, 0) + 1e-2)
        return float(lengths @ np.hypot(forces, buckling))

    return Task("truss", f, np.tile([0.2, -1], 4), np.tile([3.8, 2], 4))


def linkage() -> Task:
    """A four-bar linkage that traces twelve points. It fails if the crank cannot turn round."""
    turns = np.exp(2j * np.pi * np.arange(12) / 12)

    def model(x: Vector) -> Vector:
        crank, coupler, rocker, ground, along, across, tilt, phase = x
        elbow = crank * turns * np.exp(1j * phase)
        reach = np.abs(ground - elbow)
        bend = np.arccos((coupler**2 + reach**2 - rocker**2) / (2 * coupler * reach))
        heading = (ground - elbow) / reach * np.exp(1j * bend)
        pen = (elbow + complex(along, across) * heading) * np.exp(1j * tilt)
        return np.array([pen.real, pen.imag])

    ranges = [(0.2, 1, 2), (1, 3.1, 5), (1, 2.4, 5), (1, 2.7, 5), (-4, 2, 4), (-4, 1.6, 4)]
    return squares("linkage", model, [*ranges, (-np.pi, 0.6, np.pi), (-np.pi, -1.1, np.pi)], 0.03)


def dampers() -> Task:
    """The tuning and damping of two absorbers, for the lowest peak of a mast with two modes."""
    w = np.linspace(0.6, 3.4, 200)[:, None]
    modes = np.array([1, 2.6])
    mast = 1 / (1 / (modes**2 - w**2 + 0.04j * modes * w)).sum(axis=1)

    def f(x: Vector) -> float:
        link = x[:2] ** 2 + 2j * x[2:] * x[:2] * w
        return np.abs(1 / (mast - (w**2 * link / (link - w**2)) @ (0.04, 0.015))).max()

    return Task("dampers", f, [0.3, 0.3, 5e-3, 5e-3], [5, 5, 1, 1], log=True)


def wells() -> Task:
    """Four wells in a patchy reservoir, each of which drains the cells near it."""
    rng, side = np.random.default_rng(11), (np.arange(20) + 0.5) / 20
    cells = (side[:, None] + 1j * side).reshape(-1, 1)
    pockets = rng.random((14, 2)) @ (1, 1j)
    oil = np.exp(-((np.abs(cells - pockets) / rng.uniform(0.04, 0.14, 14)) ** 2)) @ rng.random(14)

    def f(x: Vector) -> float:
        distances = (cells.real - x[::2]) ** 2 + (cells.imag - x[1::2]) ** 2
        return oil @ np.expm1(-2 * np.exp(-distances / 0.012).sum(axis=1))

    return Task("wells", f, np.zeros(8), np.ones(8))


def wind_farm() -> Task:
    """Five turbines on a small site, in each other's Gaussian wakes. Lengths are in rotors."""
    winds = np.exp(-1j * np.radians([0, 35, 80, 150, 200, 250, 300]))[:, None, None]
    shares = np.array([0.28, 0.2, 0.1, 0.07, 0.15, 0.12, 0.08])

    def f(x: Vector) -> float:
        places = x[::2] + 1j * x[1::2]
        apart = places[:, None] - places
        offsets = winds * apart
        width = 0.35 + 0.08 * np.abs(offsets.real)
        wakes = (offsets.real > 0) * 0.07 / width**2 * np.exp(-0.5 * (offsets.imag / width) ** 2)
        power = (1 - np.sqrt((wakes**2).sum(axis=2))) ** 3
        crowding = (np.maximum(1.5 - np.abs(apart), 0) ** 2).sum() - 5 * 1.5**2
        return crowding - shares @ power.sum(axis=1)

    return Task("wind farm", f, np.zeros(10), np.tile([7, 5], 5))


def tasks() -> list[Task]:
    return [truss(), linkage(), dampers(), wells(), wind_farm()]
