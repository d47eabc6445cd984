"""The optics of thin films."""

import numpy as np

from local import Vector


def reflectance(
    indices: Vector, thicknesses: Vector, wavelengths: Vector, substrate: float
) -> Vector:
    """Of a stack in air, at normal incidence. The first film lies on the substrate."""
    admittance = np.full(len(wavelengths), substrate, complex)
    for index, thickness in zip(indices, thicknesses, strict=True):
        turn = 1j * np.tan(2 * np.pi * index * thickness / wavelengths)
        admittance = (admittance + index * turn) / (1 + admittance * turn / index)
    return np.abs((1 - admittance) / (1 + admittance)) ** 2
