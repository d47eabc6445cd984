"""Tasks with counts and standard sizes. A design pays a penalty for each limit that it breaks."""

import math

import numpy as np
from numpy.typing import ArrayLike

from films import reflectance
from local import Vector
from own.calibration import counting, squares
from own.mechanical import bar_forces
from task import Task

E12 = np.outer([1, 10, 100], [1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2]).ravel()


def penalized(cost: float, loads: ArrayLike) -> float:
    """Each load is a share of its limit. Breaking one by 10% costs about half as much again."""
    return cost * (1 + 5 * np.maximum(np.asarray(loads) - 1, 0).sum())


def first(count: int, n: int) -> Vector:
    return np.arange(n) < count


def gearbox() -> Task:
    """The teeth of an input pair and of two speeds, whose pairs should span the same distance."""

    def f(x: Vector) -> float:
        driving, driven = x[::2], x[1::2]
        ratios, spans = driven / driving, driving + driven
        errors = np.log(ratios[0] * ratios[1:] / (5.37, 2.09))
        return 100 * errors @ errors + 0.002 * spans.var() + 0.001 * spans.sum()

    return Task("gearbox", f, np.full(6, 13), np.full(6, 70), integer=True)


def tank() -> Task:
    """A pressure tank with round ends, from plates that come in steps of 2 mm."""

    def f(x: Vector) -> float:
        shell, head, radius, length = 0.002 * x[0], 0.002 * x[1], x[2], x[3]
        steel = 2 * np.pi * radius * (length * shell + 3.2 * radius * head)
        volume = np.pi * radius**2 * (length + 4 / 3 * radius)
        loads = [0.019 * radius / shell, 0.01 * radius / head, 20 / volume]
        return penalized(steel + 40 * shell**2 * (length + 6 * radius), loads)

    return Task("tank", f, [1, 1, 0.4, 0.5], [30, 30, 2.5, 10], integer=first(2, 4))


def spring() -> Task:
    """The lightest coil spring, with whole turns of a standard wire. Lengths are in mm."""
    wires = [2, 2.25, 2.5, 2.8, 3.2, 3.6, 4, 4.5, 5, 5.6, 6.3, 7, 8, 9, 10, 11, 12.5]

    def f(x: Vector) -> float:
        turns, wire, diameter = x[0], wires[int(x[1])], x[2]
        index = diameter / wire
        stress = (4 * index + 2) / (4 * index - 3) * 8 * 900 * index / (np.pi * wire**2)
        stiffness = 8e4 * wire / (8 * turns * index**3)
        length = 900 / stiffness + 1.1 * (turns + 2) * wire
        loads = [stress / 700, stiffness / 18, length / 190, 4 / index, length / diameter / 4]
        return penalized(1e-3 * (turns + 2) * diameter * wire**2, loads)

    return Task("spring", f, [3, 0, 15], [30, len(wires) - 1, 90], integer=first(2, 3))


def active_filter() -> Task:
    """Two Sallen-Key stages from E12 parts, against a Chebyshev response."""
    w = np.geomspace(0.2, 3, 24)
    wanted = np.log(1.12 / (1 + 0.12 * (8 * w**4 - 8 * w**2 + 1) ** 2)) / 2
    s = 2j * np.pi * 1e3 * w[:, None]

    def f(x: Vector) -> float:
        r1, r2, c1, c2 = E12[x.astype(int)].reshape(4, 2) * [[1e3], [1e3], [1e-9], [1e-9]]
        gain = -np.log(np.abs(1 + s * c2 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2)).sum(axis=1)
        return np.sqrt(((gain - wanted) ** 2).mean())

    return Task("active filter", f, np.zeros(8), [23] * 4 + [35] * 4, integer=True)


def catalog_truss() -> Task:
    """A cantilever with one catalog section for each of five groups of bars, and free heights."""
    sections = np.array([0.4, 0.6, 0.9, 1.2, 1.6, 2.1, 2.7, 3.4, 4.2, 5.2, 6.5, 8])
    groups = [0, 0, 1, 2, 2, 3, 4, 4, 4, 4]

    def f(x: Vector) -> float:
        areas = sections[x[groups].astype(int)]
        forces, lengths = bar_forces(np.array([1.4, 1.4, 2.8, 2.8]) + 1j * x[5:])
        sag = (forces**2 * lengths / areas).sum()
        return penalized(lengths @ areas, [*np.abs(forces) / areas / 1.5, sag / 24])

    lower, upper = [0] * 5 + [-1, 0.5] * 2, [11] * 5 + [0.4, 2] * 2
    return Task("catalog truss", f, lower, upper, integer=first(5, 9))


def redundancy() -> Task:
    """How many parts, and how good, at the five places of a bridge network."""
    prices, weights = np.array([2.3, 1.4, 0.6, 3.5, 1.9]), np.array([7, 9, 8, 5, 10])

    def f(x: Vector) -> float:
        counts, unreliable = x[:5], x[5:]
        a, b, c, d, middle = unreliable**counts
        joined = a * c + b * d - a * b * c * d
        parted = (a + b - a * b) * (c + d - c * d)
        loads = np.array([prices @ (counts / unreliable**0.7) / 80, weights @ counts**1.5 / 150])
        return np.log10((1 - middle) * joined + middle * parted) + 10 * np.log(loads).clip(0).sum()

    counts = first(5, 10)
    return Task("redundancy", f, [1] * 5 + [0.01] * 5, [6] * 5 + [0.5] * 5, ~counts, counts)


def chosen_films() -> Task:
    """The materials and thicknesses of four films that keep silicon from reflecting."""
    materials, band = np.array([1.38, 1.46, 1.63, 1.9, 2.1, 2.35]), np.linspace(400, 1100, 24)

    def f(x: Vector) -> float:
        return reflectance(materials[x[:4].astype(int)], x[4:], band, 3.7).mean()

    return Task("chosen films", f, [0] * 4 + [10] * 4, [5] * 4 + [220] * 4, integer=first(4, 8))


def tracer() -> Task:
    """A tracer through two parallel chains of stirred tanks, of unknown lengths."""
    times = np.linspace(0.5, 40, 50)

    def chain(tanks: float, stay: float) -> Vector:
        t = tanks * times / stay
        return tanks / stay * np.exp((tanks - 1) * np.log(t) - t - math.lgamma(tanks))

    def model(x: Vector) -> Vector:
        return x[4] * chain(x[0], x[2]) + x[5] * chain(x[1], x[3])

    ranges = [(1, 4, 25), (1, 14, 25), (1, 6, 100), (1, 21, 100), (0.1, 5, 100), (0.1, 8, 100)]
    return squares("tracer", model, ranges, 0.015, integer=first(2, 6))


def change_points() -> Task:
    """The three days on which a rate of events changed, and the four rates."""
    days = np.arange(90)
    ranges = [(1.0, day, 89.0) for day in (19, 47, 68)]
    ranges += [(0.3, rate, 100) for rate in (4, 13, 7, 22)]
    return counting(
        "change points",
        lambda x: x[3:][np.sort(x[:3]).searchsorted(days, side="right")],
        ranges,
        integer=first(3, 7),
    )


def phase_shifters() -> Task:
    """Ten four-bit phase shifters, and a fixed one, that aim a beam and avoid two jammers."""
    steering = np.exp(1j * np.pi * np.outer([0.31, -0.22, 0.58], np.arange(-5, 6)))

    def f(x: Vector) -> float:
        weights = np.exp(2j * np.pi * np.insert(x - 8, 5, 0) / 16)
        signal, *jammers = np.abs(steering @ weights) ** 2
        return 10 * np.log10((sum(jammers) + 4) / (signal + 1))

    return Task("phase shifters", f, np.zeros(10), np.full(10, 15), integer=True)


def heat_sink() -> Task:
    """The count, gauge and size of fins under a fan. It fails if the fins leave no gaps."""

    def f(x: Vector) -> float:
        fins, thickness, height, length = x[0], 2e-4 * x[1], x[2], x[3]
        gap = (0.08 - fins * thickness) / (fins - 1)
        if gap <= 0:
            return np.nan
        friction = 12 * 1.8e-5 * length / gap**2
        speed = (np.sqrt(friction**2 + 4 * 1.2 * 40) - friction) / 2.4
        film = 0.026 / gap * np.cbrt(3.8**3 + 0.2 * (speed * gap**2 / (1.5e-5 * length)) ** 1.5)
        reach = height * np.sqrt(2 * film / (200 * thickness))
        conductance = 2 * fins * height * length * film * np.tanh(reach) / reach
        air = 1200 * speed * gap * height * (fins - 1)
        mass = 2700 * length * (fins * thickness * height + 0.08 * 0.004)
        return -1 / (air * np.expm1(-conductance / air)) + mass

    return Task("heat sink", f, [4, 1, 0.01, 0.02], [70, 12, 0.08, 0.2], integer=first(2, 4))


def laminate() -> Task:
    """The angles of eight plies, in steps of 15 degrees, for a plate that is slow to buckle."""
    depths = -np.diff(np.linspace(1, 0, 9) ** 3)
    along, across = (g.ravel() for g in np.meshgrid(np.arange(1, 5) / 2.3, np.arange(1, 3)))

    def f(x: Vector) -> float:
        angles = np.radians(15 * x)
        twice, fourfold = np.cos(2 * angles), np.cos(4 * angles)
        a, b = 86 * depths @ twice, 20 * depths @ fourfold
        bending = (76 + a + b) * along**4 + (76 - a + b) * across**4
        bending += 2 * (76 - 3 * b) * (along * across) ** 2
        load = (bending / (along**2 + 0.4 * across**2)).min()
        twist = (depths @ np.sin(2 * angles)) ** 2 + np.sin(2 * angles).mean() ** 2
        stiffness = 76 + 86 * twice.mean() + 20 * fourfold.mean()
        return penalized(100 / load + twist, [90 / stiffness])

    return Task("laminate", f, np.full(8, -6), np.full(8, 6), integer=True)


def tasks() -> list[Task]:
    parts = [gearbox(), tank(), spring(), active_filter(), catalog_truss(), redundancy()]
    fits = [tracer(), change_points()]
    return [*parts, *fits, chosen_films(), phase_shifters(), heat_sink(), laminate()]
