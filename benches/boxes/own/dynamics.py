"""Differential equations fitted to time courses, with rates that are known to a few decades."""

import math

import numpy as np

from local import Vector
from own.calibration import counting, likelihood, squares
from own.integrators import linear, midpoint, positive
from task import Task

Flows = list[tuple[float, float]]
HOURS = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 18, 24, 36, 48])


def oral_dose() -> Task:
    """Two compartments behind the gut. Absorption can trade places with either other rate."""

    def model(x: Vector) -> Vector:
        absorbed, cleared, out, back, volume = x
        rates = np.array([[-absorbed, 0, 0], [absorbed, -cleared - out, back], [0, out, -back]])
        return np.log(linear(rates, np.array([100.0, 0, 0]), HOURS)[:, 1:2] / volume + 1e-3)

    rates = [(1e-3, rate, 1e2) for rate in (1.6, 0.22, 0.45, 0.11)]
    return likelihood("oral dose", model, [*rates, (0.1, 14, 1e3)], [0.06])


def transfection() -> Task:
    """A protein made from mRNA that arrives after a delay. The two decay rates can be swapped."""
    times = np.linspace(0, 30, 40)[:, None]

    def model(x: Vector) -> Vector:
        made, first, second, delay, background = x
        t = np.maximum(times - delay, 0)
        rise = -np.expm1(-abs(first - second) * t) / (abs(first - second) + 1e-300)
        return np.log(made * np.exp(-min(first, second) * t) * rise + background)

    ranges = [(1e-2, 35, 1e4), (1e-4, 0.35, 1e2), (1e-4, 0.03, 1e2), (0, 3.4, 15), (1e-2, 6, 1e3)]
    return likelihood("transfection", model, ranges, [0.04])


def arrhenius() -> Task:
    """A -> B -> C at three temperatures, of which only B is measured."""
    times, kelvins = np.linspace(2, 60, 10)[:, None], np.array([330.0, 350, 375])

    def model(x: Vector) -> Vector:
        first, second = x[::2, None] * np.exp(-x[1::2, None] / (8.314e-3 * kelvins))
        return first / (second - first) * (np.exp(-first * times) - np.exp(-second * times))

    ranges = [(1e2, 3e6, 1e11), (20, 50, 90), (1e2, 6e8, 1e11), (20, 69, 90)]
    return squares("Arrhenius", model, ranges, 0.01)


def isomers() -> Task:
    """Five species joined by eight first-order reactions. Two of the species are measured."""
    sources, products = np.array([0, 0, 1, 1, 2, 3, 3, 4]), np.array([1, 2, 0, 3, 3, 2, 4, 1])
    times = np.geomspace(0.05, 200, 18)

    def model(x: Vector) -> Vector:
        rates = np.zeros((5, 5))
        rates[products, sources] = x
        return linear(rates - np.diag(rates.sum(axis=0)), np.eye(5)[0], times)[:, [1, 3]]

    ranges = [(1e-4, rate, 1e2) for rate in (2.2, 0.6, 0.5, 0.3, 0.04, 0.02, 0.05, 0.004)]
    return likelihood("isomers", model, ranges, [0.008, 0.005])


def epidemic() -> Task:
    """Reported cases of an SEIR outbreak, with a lockdown. Fast rates make the solver fail."""

    def model(x: Vector) -> Vector:
        contact, onset, recovery, seeded, reported, relief = x.tolist()

        def slopes(t: float, s: float, e: float, i: float) -> list[float]:
            infected = contact * (relief if t > 30 else 1) * s * i
            return [-infected, infected - onset * e, onset * e - recovery * i]

        exposed = midpoint(slopes, [1, seeded, 0], 2, 40)[1::2, 1]
        return 1e5 * reported * onset * exposed + 1

    ranges = [(0.02, 0.7, 5), (0.01, 0.25, 2), (0.01, 0.16, 2), (1e-7, 2e-4, 1e-2)]
    return counting("epidemic", model, [*ranges, (1e-3, 0.15, 1), (0.01, 0.2, 1)])


def virus() -> Task:
    """The viral load of an infection that runs out of target cells."""

    def model(x: Vector) -> Vector:
        infect, mature, die, shed, clear, dose = x.tolist()

        def flows(target: float, latent: float, active: float, free: float) -> Flows:
            caught = infect * free
            new = caught * target / (1 + 0.15 * caught)
            return [(0, caught), (new, mature), (mature * latent, die), (shed * active, clear)]

        return np.log10(positive(flows, [1, 0, 0, dose], 0.15, 72)[3::4, 3:] + 1e-2)

    ranges = [(1e-8, 4e-5, 1e-2), (1e-2, 4, 1e2), (1e-2, 1.3, 1e2), (1e3, 4e6, 1e9)]
    return likelihood("virus", model, [*ranges, (1e-1, 6, 1e3), (1e-3, 2, 1e3)], [0.15])


def enzyme() -> Task:
    """The product of an enzyme that it inhibits and that wears out, from two loads of substrate."""

    def model(x: Vector) -> Vector:
        speed, affinity, inhibition, wear = x.tolist()

        def course(load: float) -> Vector:
            def flows(s: float, active: float) -> Flows:
                saturation = affinity * (1 + (load - s) / inhibition) + s
                return [(0, speed * active / saturation), (0, wear)]

            return 1 - positive(flows, [load, 1], 1, 40)[3::4, 0] / load

        return np.concatenate([course(1), course(12)])[:, None]

    ranges = [(1e-3, 0.6, 1e3), (1e-3, 2, 1e3), (1e-3, 3, 1e3), (1e-5, 0.03, 10)]
    return likelihood("enzyme", model, ranges, [0.01])


def fermenter() -> Task:
    """Cells, sugar and a product that slows their growth, in a batch."""

    def model(x: Vector) -> Vector:
        fastest, half, appetite, death, coupled, upkeep, toxic, inoculum = x.tolist()

        def flows(cells: float, sugar: float, product: float) -> Flows:
            uptake = fastest * cells / ((half + sugar) * (1 + product / toxic))
            grown = uptake * sugar / (1 + 0.6 * appetite * uptake)
            return [(grown, death), (0, appetite * uptake), (coupled * grown + upkeep * cells, 0)]

        return positive(flows, [inoculum, 30, 0], 0.6, 64)[3::4]

    ranges = [(1e-2, 0.5, 10), (1e-2, 2, 1e3), (0.1, 4, 1e2), (1e-4, 0.03, 1), (1e-2, 1.2, 1e2)]
    ranges += [(1e-4, 0.02, 1), (0.1, 15, 1e4), (1e-3, 0.1, 10)]
    return likelihood("fermenter", model, ranges, [0.15, 0.5, 0.3])


def cascade() -> Task:
    """A receptor and two kinases, with a feedback that makes the response adapt."""

    def model(x: Vector) -> Vector:
        on, off, up, down, relay, reset, induce, fade, strength, basal, gain, gain2 = x.tolist()

        def flows(receptor: float, first: float, second: float, brake: float) -> Flows:
            drive, passed = up * receptor + basal, relay * first
            return [
                (on, on + off + strength * brake),
                (drive, drive + down),
                (passed, passed + reset),
                (induce * second, fade),
            ]

        return positive(flows, [0, 0, 0, 0], 1, 60)[1::3, 1:3] * (gain, gain2)

    rates = (0.3, 0.05, 0.9, 0.5, 0.4, 0.15, 0.08, 0.02, 3, 0.004)
    ranges = [*((1e-4, rate, 1e2) for rate in rates), (1e-2, 4, 1e2), (1e-2, 1.5, 1e2)]
    return likelihood("cascade", model, ranges, [0.04, 0.03])


def clock() -> Task:
    """Goodwin's oscillator: a gene that its own product represses."""

    def model(x: Vector) -> Vector:
        transcribe, translate, enter, first, second, third, steepness = x.tolist()

        def flows(message: float, protein: float, repressor: float) -> Flows:
            made = transcribe / (1 + repressor**steepness)
            return [(made, first), (translate * message, second), (enter * protein, third)]

        return positive(flows, [0.1, 0.2, 1.5], 1, 72)[1::2, :1]

    rates = [(1e-3, rate, 10) for rate in (1.1, 0.3, 0.2, 0.2, 0.16, 0.25)]
    return likelihood("gene clock", model, [*rates, (1, 9, 12)], [0.05])


def predators() -> Task:
    """Lotka and Volterra's cycles. A wrong period is a local minimum, and fast rates fail."""

    def model(x: Vector) -> Vector:
        births, eaten, fed, deaths, *start = x.tolist()

        def slopes(_: float, prey: float, hunters: float) -> list[float]:
            return [prey * (births - eaten * hunters), hunters * (fed * prey - deaths)]

        return np.log(midpoint(slopes, start, 0.5, 44)[1::2])

    ranges = [(0.05, 0.6, 3), (1e-3, 0.03, 0.3), (1e-3, 0.02, 0.3), (0.05, 0.8, 3)]
    return squares("predators", model, [*ranges, (2, 25, 200), (1, 6, 100)], 0.15)


def neuron() -> Task:
    """The voltage of FitzHugh and Nagumo's neuron."""

    def model(x: Vector) -> Vector:
        bias, leak, speed = x.tolist()

        def slopes(_: float, v: float, w: float) -> list[float]:
            return [speed * (v - v * v * v / 3 + w), (bias - v - leak * w) / speed]

        return midpoint(slopes, [-1, 1], 0.3, 56)[:, 0]

    return squares("neuron", model, [(-1, 0.25, 1), (-1, 0.3, 2), (0.2, 1.9, 5)], 0.2)


def duffing() -> Task:
    """A stiffening spring, shaken at an unknown frequency."""

    def model(x: Vector) -> Vector:
        damping, stiffness, cubic, force, frequency = x.tolist()

        def slopes(t: float, y: float, v: float) -> list[float]:
            spring = (stiffness + cubic * y * y) * y
            return [v, force * math.cos(frequency * t) - damping * v - spring]

        return midpoint(slopes, [1, 0], 0.3, 56)[:, 0]

    ranges = [(1e-2, 0.25, 3), (0.05, 0.8, 10), (1e-2, 0.4, 10), (0.03, 0.9, 10), (0.2, 1.9, 4)]
    return squares("Duffing", model, ranges, 0.05)


def tasks() -> list[Task]:
    closed_forms = [oral_dose(), transfection(), arrhenius(), isomers()]
    kinetics = [epidemic(), virus(), enzyme(), fermenter(), cascade()]
    return [*closed_forms, *kinetics, clock(), predators(), neuron(), duffing()]
