"""Designs of filters, antennas, coatings and controllers."""

import numpy as np

from films import reflectance
from local import Vector
from task import Task


def notched_ladder() -> Task:
    """A low-pass LC ladder between 50 ohms, with two traps: the squared excess over a mask."""
    s = 2j * np.pi * 1e6 * np.append(np.linspace(1, 10, 12), np.geomspace(14, 60, 16))

    def f(x: Vector) -> float:
        volts, amps = 1, 1 / 50 + s * x[0]
        for coil, trap, shunt in x[1:].reshape(2, 3):
            volts = volts + amps / (1 / (s * coil) + s * trap)
            amps = amps + volts * s * shunt
        loss = 20 * np.log10(np.abs(volts + 50 * amps) / 2)
        return (loss[:12] ** 2).mean() + (np.maximum(50 - loss[12:], 0) ** 2).mean() / 25

    lower = np.array([1e-11, *[3e-8, 1e-12, 1e-11] * 2])
    return Task("notched ladder", f, lower, 1e3 * lower, log=True)


def stub_tuner() -> Task:
    """Two lines and two open stubs, in wavelengths, that match an antenna over a band."""
    band = np.linspace(0.93, 1.07, 11)
    antenna = 1 / (0.3 + 1.6j * (band - 1 / band) + 0.5j)

    def f(x: Vector) -> float:
        admittance = antenna
        for line, stub in 1j * np.tan(2 * np.pi * x.reshape(2, 2, 1) * band):
            admittance = (admittance + line) / (1 + admittance * line) + stub
        return (np.abs((1 - admittance) / (1 + admittance)) ** 2).mean()

    return Task("stub tuner", f, np.zeros(4), np.full(4, 0.5))


def sparse_array() -> Task:
    """The gaps of a symmetric array of twelve antennas, for the lowest side lobe in decibels."""
    sines = np.linspace(0.14, 1, 130)[:, None]

    def f(x: Vector) -> float:
        places = x.cumsum() - x[0] / 2
        return 20 * np.log10(np.abs(np.cos(2 * np.pi * sines * places).mean(axis=1)).max())

    return Task("sparse array", f, np.full(6, 0.3), np.full(6, 1.5))


def dichroic() -> Task:
    """Nine films that reflect blue light and pass red."""
    band = np.append(np.linspace(420, 500, 9), np.linspace(570, 700, 11))
    indices, wanted = np.resize([2.35, 1.46], 9), band < 530

    def f(x: Vector) -> float:
        return ((reflectance(indices, x, band, 1.52) - wanted) ** 2).mean()

    return Task("dichroic", f, np.full(9, 5), np.full(9, 180))


def pid() -> Task:
    """A controller for a resonant plant with dead time. An unstable loop is a failure."""
    step, delay, steps = 0.15, 5, 200

    def f(x: Vector) -> float:
        proportional, integral, derivative, smoothing = x.tolist()
        y = speed = summed = lagged = cost = 0.0
        inputs = [0.0] * delay
        for k in range(steps):
            rate = (y - lagged) / (smoothing + step)
            lagged += step * rate
            summed += step * (1 - y)
            inputs.append(proportional * (1 - y) + integral * summed - derivative * rate)
            speed += step * (inputs[k] - 0.5 * (k > steps / 2) - 0.5 * speed - y)
            y += step * speed
            cost += step * abs(1 - y) + 0.05 * (inputs[-1] - inputs[-2]) ** 2
            if abs(y) > 20:
                return np.nan
        return cost

    return Task("PID", f, [1e-3, 1e-3, 1e-3, 1e-2], [10, 10, 10, 10], log=True)


def tasks() -> list[Task]:
    return [notched_ladder(), stub_tuner(), sparse_array(), dichroic(), pid()]
