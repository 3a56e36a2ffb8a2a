"""Aerofoil sections from x = 0 to 1. Points of the plane are complex numbers."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]


class Section(Protocol):
    def rings(self, cells: int, radii: NDArray[np.float64]) -> Points:
        """A conformal net [around, outward], anticlockwise from the trailing edge and back. Radius 1 is the wall."""


def outline(section: Section, cells: int) -> Points:
    return section.rings(cells, np.ones(1))[:, 0]


def from_circle_plane(zeta: Points, exponent: float) -> Points:
    """Karman and Trefftz's map, scaled so that 1 and -1 stay in place."""
    power = ((zeta - 1) / (zeta + 1)) ** exponent
    return np.asarray((1 + power) / (1 - power), dtype=complex)


@dataclass(frozen=True)
class KarmanTrefftz:
    """The image of the circle about `centre` through 1. An `exponent` of 2 gives Joukowski's cusp."""

    centre: complex = -0.07
    exponent: float = 1.9

    def unscaled(self, cells: int, radii: NDArray[np.float64]) -> Points:
        circle = (1 - self.centre) * np.exp(2j * np.pi * (np.arange(cells + 1) % cells) / cells)
        return from_circle_plane(self.centre + np.outer(circle, radii), self.exponent)

    @property
    def chord(self) -> float:
        return float(1 - self.unscaled(720, np.ones(1)).real.min())

    def rings(self, cells: int, radii: NDArray[np.float64]) -> Points:
        return 1 + (self.unscaled(cells, radii) - 1) / self.chord

    def lift(self, incidence: float) -> float:
        """The exact coefficient in incompressible flow."""
        radius = 1 - self.centre
        angle = math.radians(incidence) - math.atan2(radius.imag, radius.real)
        return 8 * math.pi * abs(radius) * math.sin(angle) / (self.exponent * self.chord)


class Naca0012:
    """With the last coefficient that closes the trailing edge."""

    def rings(self, cells: int, radii: NDArray[np.float64]) -> Points:
        angle = 2 * np.pi * (np.arange(cells + 1) % cells) / cells
        x = (1 + np.cos(angle)) / 2
        y = 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
        wall = x + 1j * np.where(x < 1, y, 0) * np.sign(np.pi - angle)
        # The inverse map, from half the nose's radius and with the trailing edge's angle, leaves nearly a circle.
        focus, exponent = 0.008, 1.908
        power = ((wall - 1) / (wall - focus)) ** (1 / exponent)
        zeta = (1 + power) / (1 - power)
        centre = (1 + zeta.real.min()) / 2
        mapped = from_circle_plane(centre + np.outer(zeta - centre, radii), exponent)
        return focus + (1 - focus) * (mapped + 1) / 2
