"""Quantum circuits and pulses, and a cluster of atoms."""

import numpy as np

from local import Vector
from task import Task


def eigensolver() -> Task:
    """The energy of four spins in a ring, after three layers of rotations with CZ gates between."""
    states = np.arange(16)
    spins = 1 - 2 * (states[:, None] >> np.arange(4) & 1)
    flipped = states ^ (1 << np.arange(4))[:, None]
    bonds = (spins * np.roll(spins, 1, axis=1)) @ np.array([1, -0.7, 1.2, 0.9])
    gates = np.where((spins[:, 1:] < 0) & (spins[:, :-1] < 0), -1, 1).prod(axis=1)

    def f(x: Vector) -> float:
        state = 1.0 * (states == 0)
        for k, (cos, sin) in enumerate(zip(np.cos(x / 2), np.sin(x / 2), strict=True)):
            if k % 4 == 0:
                state = gates * state
            state = cos * state - sin * spins[:, k % 4] * state[flipped[k % 4]]
        return bonds @ state**2 - 0.8 * (state[flipped] @ state).sum()

    return Task("eigensolver", f, np.full(12, -np.pi), np.full(12, np.pi))


def composite_pulse() -> Task:
    """The phases of seven pulses that flip a spin, despite errors of power and frequency."""
    power, detuning = (g.ravel() for g in np.meshgrid([0.7, 0.85, 1, 1.15, 1.3], [-0.3, 0, 0.3]))
    rate = np.hypot(power, detuning)
    sine = np.sin(np.pi / 2 * rate) / rate
    stay, flip = np.cos(np.pi / 2 * rate) - 1j * detuning * sine, -1j * power * sine

    def f(x: Vector) -> float:
        up, down = stay, flip
        for turn in np.exp(1j * x):
            up, down = stay * up + flip / turn * down, flip * turn * up + stay.conj() * down
        return (np.abs(up) ** 2).mean()

    return Task("composite pulse", f, np.zeros(6), np.full(6, 2 * np.pi))


def island() -> Task:
    """Eight Morse atoms of two sizes on a plane, with two pinned to a point and a line."""
    first, second = np.triu_indices(8, 1)
    radii = np.resize([0.5, 0.5, 0.4], 8)
    bonds = radii[first] + radii[second]

    def f(x: Vector) -> float:
        places = np.concatenate([[0, x[0]], x[1::2] + 1j * x[2::2]])
        pull = np.exp(4 * (1 - np.abs(places[first] - places[second]) / bonds))
        return pull @ (pull - 2)

    return Task("island", f, np.full(13, -2), np.full(13, 2))


def tasks() -> list[Task]:
    return [eigensolver(), composite_pulse(), island()]
