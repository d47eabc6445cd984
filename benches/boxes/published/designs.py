"""Small design and fitting tasks with several local minima."""

from pathlib import Path

import numpy as np

from films import reflectance
from local import Vector
from published.nist import Fit
from task import Task


def coating(layers: int) -> Task:
    indices, band = np.resize([2.3, 1.38], layers), np.linspace(400, 750, 24)

    def f(x: Vector) -> float:
        return reflectance(indices, x, band, 1.52).mean()

    return Task(f"coating of {layers}", f, np.zeros(layers), np.full(layers, 160))


def qaoa(depth: int) -> Task:
    """The expected cut of a weighted graph on seven qubits."""
    rng, qubits = np.random.default_rng(7), 7
    bits = np.arange(2**qubits)[:, None] >> np.arange(qubits) & 1
    weights = np.triu(rng.random((qubits, qubits)) * (rng.random((qubits, qubits)) < 0.6), 1)
    cut = np.einsum("sij,ij->s", bits[:, :, None] ^ bits[:, None, :], weights)
    hadamard = (-1.0) ** (bits @ bits.T) / 2 ** (qubits / 2)
    field = qubits - 2 * bits.sum(axis=1)

    def f(x: Vector) -> float:
        state = hadamard[0].astype(complex)
        for gamma, beta in x.reshape(-1, 2):
            state = hadamard @ (np.exp(-1j * gamma * cut) * state)
            state = hadamard @ (np.exp(-1j * beta * field) * state)
        return -cut @ np.abs(state) ** 2

    return Task(
        f"QAOA of depth {depth}", f, np.zeros(2 * depth), np.tile([np.pi, np.pi / 2], depth)
    )


def cluster(atoms: int, least: float) -> Task:
    """Lennard-Jones atoms, with the first three pinned to a point, a line and a plane."""
    free = np.flatnonzero(np.arange(3)[None, :] < np.arange(atoms)[:, None])
    pairs = np.triu_indices(atoms, 1)

    def f(x: Vector) -> float:
        places = np.zeros((atoms, 3))
        places.flat[free] = x
        sixth = ((places[pairs[0]] - places[pairs[1]]) ** 2).sum(axis=1) ** -3
        return np.sum(sixth**2 - 2 * sixth)

    return Task(f"{atoms} atoms", f, np.full(len(free), -1.5), np.full(len(free), 1.5), least=least)


def kriging(enso: Fit) -> Task:
    """The marginal likelihood of a trend and a season, on NIST's ENSO pressures."""
    y, t = enso.y[:72], enso.x[:72]
    y, lag = y - y.mean(), t[:, None] - t

    def f(x: Vector) -> float:
        trend, span, season, period, width, noise = x
        periodic = season**2 * np.exp(-2 * (np.sin(np.pi * lag / period) / width) ** 2)
        smooth = trend**2 * np.exp(-0.5 * (lag / span) ** 2)
        factor = np.linalg.cholesky(smooth + periodic + noise**2 * np.eye(len(t)))
        return 0.5 * np.sum(np.linalg.solve(factor, y) ** 2) + np.log(factor.diagonal()).sum()

    return Task(
        "kriging", f, [0.01, 0.5, 0.01, 6, 0.1, 0.01], [100, 200, 100, 30, 10, 100], log=True
    )


def regression(fit: Fit) -> Task:
    """A NIST fit whose parameters are known only to a factor of about 30, and their signs."""
    rng, signs = np.random.default_rng(len(fit.name)), np.sign(fit.certified)
    size = np.abs(fit.certified) * 10 ** rng.uniform(-0.5, 0.5, len(signs))

    def f(x: Vector) -> float:
        return fit.sum_of_squares(x * signs)

    return Task(fit.name, f, size / 6, size * 6, log=True, least=fit.least)


def tasks(data: Path | None) -> list[Task]:
    designs = [coating(4), coating(8), qaoa(2), qaoa(4), cluster(5, -9.103852)]
    if data is None:
        return designs
    fits = [Fit(data / f"nist/{name}.dat") for name in ("ENSO", "Gauss3", "Rat43", "Thurber")]
    return [*designs, kriging(fits[0]), *map(regression, fits)]
