"""Curves and distributions fitted to measurements."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from local import Vector
from own.calibration import counting, estimation, generator, squares
from task import Task


def lifetimes() -> Task:
    """Photon counts from three exponential decays over a background."""
    times = np.geomspace(0.02, 60, 50)[:, None]
    ranges = [(1.0, size, 1e5) for size in (4e3, 900, 120)]
    ranges += [(1e-2, time, 1e2) for time in (0.25, 1.7, 11)]
    return counting(
        "lifetimes", lambda x: np.exp(-times / x[3:6]) @ x[:3] + x[6], [*ranges, (0.1, 5, 1e3)]
    )


def spectrum() -> Task:
    """Three Lorentzian lines, of which two overlap."""
    shifts = np.linspace(0, 100, 120)[:, None]

    def model(x: Vector) -> Vector:
        return 1 / (1 + ((shifts - x[:3]) / x[3:6]) ** 2) @ x[6:9] + x[9]

    ranges = [(0.0, place, 100.0) for place in (27.0, 35.0, 74.0)]
    ranges += [(0.5, width, 30) for width in (2.5, 4, 1.8)]
    ranges += [(0.1, height, 30) for height in (6, 3.5, 2)]
    return squares("spectrum", model, [*ranges, (0, 0.8, 3)], 0.1)


def ringdown() -> Task:
    """Two damped tones."""
    times = np.linspace(0, 4, 80)[:, None]

    def model(x: Vector) -> Vector:
        size, decay, hertz, phase = x.reshape(2, 4).T
        return np.exp(-decay * times) * np.cos(2 * np.pi * hertz * times + phase) @ size

    low = [(0.05, 1.5, 10), (0.05, 0.9, 10), (0.3, 1.3, 6), (-np.pi, 0.7, np.pi)]
    high = [(0.05, 0.8, 10), (0.05, 0.5, 10), (0.3, 3.4, 6), (-np.pi, -1.6, np.pi)]
    return squares("ringdown", model, low + high, 0.05)


def planet() -> Task:
    """A star's radial velocity on uneven nights, from a planet on an eccentric orbit."""
    nights = np.sort(generator("nights").uniform(-60, 60, 36))

    def model(x: Vector) -> Vector:
        period, speed, eccentricity, periapsis, phase = x
        anomaly = mean = 2 * np.pi * nights / period + phase
        for _ in range(5):
            error = anomaly - eccentricity * np.sin(anomaly) - mean
            anomaly = anomaly - error / (1 - eccentricity * np.cos(anomaly))
        stretch = np.sqrt((1 + eccentricity) / (1 - eccentricity))
        angle = 2 * np.arctan(stretch * np.tan(anomaly / 2))
        return speed * (np.cos(angle + periapsis) + eccentricity * np.cos(periapsis))

    ranges = [(10, 37, 300), (1, 24, 200), (0, 0.35, 0.7), (0, 2.2, 2 * np.pi), (0, 4, 2 * np.pi)]
    return squares("planet", model, ranges, 3)


def impedance() -> Task:
    """A battery as a resistor and two depressed arcs."""
    s = 2j * np.pi * np.geomspace(1e-2, 1e5, 36)[:, None]

    def model(x: Vector) -> Vector:
        resistance, capacity, exponent = x[1:].reshape(2, 3).T
        z = np.log(x[0] + (1 / (1 / resistance + capacity * s**exponent)).sum(axis=1))
        return np.array([z.real, z.imag])

    fast = [(1e-2, 18, 1e5), (1e-9, 2e-5, 1), (0.4, 0.88, 1)]
    slow = [(1e-2, 70, 1e5), (1e-9, 6e-3, 1), (0.4, 0.72, 1)]
    return squares("impedance", model, [(1e-2, 4, 1e3), *fast, *slow], 0.01)


def fringes() -> Task:
    """The X-ray reflectivity of two rough films, in the kinematic approximation."""
    q = np.linspace(0.3, 3, 70)[:, None]

    def model(x: Vector) -> Vector:
        top, bottom, light, heavy, outer, inner = x
        depths, roughness = np.array([0, top, top + bottom]), np.array([outer, inner, inner])
        waves = np.exp(1j * q * depths - 0.5 * (q * roughness) ** 2)
        amplitude = waves @ np.array([light, heavy - light, 1 - heavy])
        return np.log10(np.abs(amplitude) ** 2 / q[:, 0] ** 4 + 1e-4)

    ranges = [(2, 6.5, 20), (2, 13, 20), (0.1, 0.6, 3), (0.1, 2.1, 3)]
    return squares("fringes", model, [*ranges, (0.05, 0.5, 2), (0.05, 0.3, 2)], 0.04)


def echo() -> Task:
    """Where a sound came from, by delays at eight microphones. Three heard only its echo."""
    rng = generator("echo")
    microphones = rng.uniform(-30, 30, (8, 2)) @ (1, 1j)
    first, second = np.triu_indices(8, 1)
    heard = np.abs(microphones - np.where(np.arange(8) < 3, -28 + 9j, 17 - 21j))
    heard += rng.normal(0, 0.3, 8)

    def f(x: Vector) -> float:
        late = np.abs(microphones - complex(*x)) - heard
        return np.log1p((late[first] - late[second]) ** 2).sum()

    return estimation("echo", f, [(-60, 17, 60), (-60, -21, 60)])


def normal_mixture() -> Task:
    rng = generator("normal mixture")
    sample = rng.normal(
        np.repeat([-2, 0.3, 4.5], [60, 70, 20]), np.repeat([0.5, 1.2, 0.3], [60, 70, 20])
    )

    def f(x: Vector) -> float:
        means, widths, weights = x[:3], x[3:6], np.append(x[6:], 1)
        bells = np.exp(-0.5 * ((sample[:, None] - means) / widths) ** 2)
        return -np.log(bells @ (weights / widths) / weights.sum()).sum()

    ranges = [(-6.0, mean, 6.0) for mean in (-2, 0.3, 4.5)]
    ranges += [(0.1, width, 10) for width in (0.5, 1.2, 0.3)]
    return estimation("normal mixture", f, [*ranges, (0.03, 3, 30), (0.03, 3.5, 30)])


def wear_out() -> Task:
    """Two Weibull populations of parts, in a test that ends before all have failed."""
    rng, end = generator("wear-out"), 1100
    lives = np.append(60 * rng.weibull(1.4, 30), 900 * rng.weibull(4, 90))
    failed, times = (lives < end)[:, None], np.minimum(lives, end)[:, None]

    def f(x: Vector) -> float:
        scales, shapes, share = x[:2], x[2:4], x[4]
        worn = (times / scales) ** shapes
        chances = np.exp(-worn) * np.where(failed, shapes * worn / times, 1)
        return -np.log(chances @ (share, 1 - share)).sum()

    ranges = [(1, 60, 1e5), (1, 900, 1e5), (0.2, 1.4, 15), (0.2, 4, 15), (0, 0.25, 1)]
    return estimation("wear-out", f, ranges)


def evidence(covariance: Vector, y: Vector) -> float:
    """A Gaussian process's negative log marginal likelihood. NaN if rounding breaks the factor."""
    factor, failed = dpotrf(covariance, lower=True)
    if failed:
        return np.nan
    return 0.5 * (dtrtrs(factor, y, lower=True)[0] ** 2).sum() + np.log(factor.diagonal()).sum()


def relevance() -> Task:
    """A Gaussian process with a length for each of seven inputs, of which four matter."""
    rng = generator("relevance")
    u = rng.random((36, 7))
    y = np.sin(6 * u[:, 0]) + 2 * u[:, 1] * u[:, 2] + 0.5 * u[:, 3] + rng.normal(0, 0.1, 36)
    distances, y, unit = (u[:, None] - u) ** 2, y - y.mean(), np.eye(36)

    def f(x: Vector) -> float:
        return evidence(x[7] ** 2 * np.exp(-0.5 * distances @ x[:7] ** -2) + x[8] ** 2 * unit, y)

    return Task("relevance", f, [1e-2] * 8 + [1e-4], [1e2] * 8 + [10], log=True)


def spectral_kernel() -> Task:
    """A Gaussian process whose kernel has two spectral peaks."""
    rng, steps = generator("spectral kernel"), np.arange(40)
    y = np.sin(0.5 * steps) + 0.6 * np.cos(1.9 * steps + 1) + rng.normal(0, 0.25, 40)
    lags = np.abs(steps[:, None] - steps)

    def f(x: Vector) -> float:
        size, memory, turn = x[:6].reshape(3, 2)
        t = steps[:, None]
        kernel = np.exp(-0.5 * (t / memory) ** 2) * np.cos(turn * t) @ size**2
        kernel[0] += x[6] ** 2
        return evidence(kernel[lags], y)

    ranges = [(1e-2, 0.7, 10), (1e-2, 0.4, 10), (0.5, 80, 200), (0.5, 80, 200)]
    return estimation("spectral kernel", f, [*ranges, (0, 0.5, 3), (0, 1.9, 3), (1e-3, 0.25, 10)])


def tasks() -> list[Task]:
    curves = [lifetimes(), spectrum(), ringdown(), planet(), impedance(), fringes(), echo()]
    return [*curves, normal_mixture(), wear_out(), relevance(), spectral_kernel()]
