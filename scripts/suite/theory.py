"""Exact and classical results for an ideal gas. Angles are in degrees."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from runner import Floats


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """By bisection; the function must change sign between the ends."""
    rising = function(high) > 0
    if (function(low) > 0) == rising:
        raise ValueError(f"no root between {low} and {high}")
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rising else (middle, high)
    return (low + high) / 2


def slope(angle: float) -> float:
    return math.tan(math.radians(angle))


def total_temperature_ratio(mach: float, gamma: float) -> float:
    return 1 + (gamma - 1) / 2 * mach**2


def total_pressure_ratio(mach: float, gamma: float) -> float:
    return math.pow(total_temperature_ratio(mach, gamma), gamma / (gamma - 1))


def isentropic_cp(speed: float, mach: float, gamma: float) -> float:
    """Where the gas has `speed` times the free stream's."""
    temperature = 1 + (gamma - 1) / 2 * mach**2 * (1 - speed**2)
    return (math.pow(temperature, gamma / (gamma - 1)) - 1) / (gamma / 2 * mach**2)


def karman_tsien(cp: float, mach: float) -> float:
    """Corrects an incompressible pressure coefficient."""
    beta = math.sqrt(1 - mach**2)
    return cp / (beta + mach**2 / (1 + beta) * cp / 2)


def cylinder_peak_speed(mach: float, gamma: float) -> float:
    """The Janzen-Rayleigh series, to the fourth power of the Mach number."""
    return 2 + 7 / 6 * mach**2 + (281 / 120 + 71 / 120 * (gamma - 1)) * mach**4


def area_ratio(mach: float, gamma: float) -> float:
    """A duct's area over the sonic area."""
    return math.pow(2 / (gamma + 1) * total_temperature_ratio(mach, gamma), (gamma + 1) / (2 * gamma - 2)) / mach


def duct_mach(area: float, gamma: float, supersonic: bool) -> float:
    return root(lambda mach: area_ratio(mach, gamma) - area, 1, 50 if supersonic else 1e-6)


class Wave(NamedTuple):
    """The Mach number behind a wave, the ratios across it, and a shock's angle to the oncoming stream."""

    mach: float
    pressure: float
    density: float
    angle: float = math.nan


def normal_shock(mach: float, gamma: float) -> Wave:
    pressure = 1 + 2 * gamma / (gamma + 1) * (mach**2 - 1)
    density = (gamma + 1) * mach**2 / ((gamma - 1) * mach**2 + 2)
    return Wave(mach / math.sqrt(pressure * density), pressure, density, 90)


def pitot_pressure(mach: float, gamma: float) -> float:
    """Rayleigh's: the total pressure behind a normal shock, over the static pressure ahead."""
    shock = normal_shock(mach, gamma)
    return shock.pressure * total_pressure_ratio(shock.mach, gamma)


def shock_recovery(mach: float, gamma: float) -> float:
    return pitot_pressure(mach, gamma) / total_pressure_ratio(mach, gamma)


def deflection(mach: float, angle: float, gamma: float) -> float:
    """The turn that a shock at `angle` gives the stream."""
    beta = math.radians(angle)
    density = normal_shock(mach * math.sin(beta), gamma).density
    return angle - math.degrees(math.atan(math.tan(beta) / density))


def shock_at(mach: float, angle: float, gamma: float) -> Wave:
    normal = normal_shock(mach * math.sin(math.radians(angle)), gamma)
    behind = normal.mach / math.sin(math.radians(angle - deflection(mach, angle, gamma)))
    return Wave(behind, normal.pressure, normal.density, angle)


def mach_angle(mach: float) -> float:
    return math.degrees(math.asin(1 / mach))


def prandtl_meyer(mach: float, gamma: float) -> float:
    k, cotangent = math.sqrt((gamma + 1) / (gamma - 1)), math.sqrt(mach**2 - 1)
    return math.degrees(k * math.atan(cotangent / k) - math.atan(cotangent))


def turn(mach: float, angle: float, gamma: float) -> Wave:
    """The weak shock that turns a stream into itself by `angle`, or the fan if that is negative."""
    if angle > 0:
        # Every weak shock that leaves the stream supersonic lies below the sonic one.
        sonic = root(lambda beta: shock_at(mach, beta, gamma).mach - 1, mach_angle(mach), 89)
        return shock_at(mach, root(lambda beta: deflection(mach, beta, gamma) - angle, mach_angle(mach), sonic), gamma)
    behind = root(lambda m: prandtl_meyer(m, gamma) - prandtl_meyer(mach, gamma) + angle, 1, 1e3)
    pressure = total_pressure_ratio(mach, gamma) / total_pressure_ratio(behind, gamma)
    return Wave(behind, pressure, math.pow(pressure, 1 / gamma))


class Jet(NamedTuple):
    """A uniform supersonic stream, heading `angle` above the x axis."""

    mach: float
    pressure: float
    angle: float


def slip_line(lower: Jet, upper: Jet, gamma: float) -> tuple[float, Wave, Wave]:
    """The heading at which two streams that meet have one pressure, and the lower's and upper's waves."""

    def waves(heading: float) -> tuple[Wave, Wave]:
        return turn(lower.mach, lower.angle - heading, gamma), turn(upper.mach, heading - upper.angle, gamma)

    def imbalance(heading: float) -> float:
        below, above = waves(heading)
        return below.pressure * lower.pressure - above.pressure * upper.pressure

    mean = (lower.angle + upper.angle) / 2
    heading = root(imbalance, mean - 12, mean + 12)
    return heading, *waves(heading)


def diamond_coefficients(mach: float, half_angle: float, incidence: float, gamma: float) -> tuple[float, float]:
    """Lift and drag of a double wedge of unit chord, by shock-expansion theory."""
    normal = axial = 0.0
    for side in (1, -1):
        front = turn(mach, half_angle - side * incidence, gamma)
        rear = front.pressure * turn(front.mach, -2 * half_angle, gamma).pressure
        normal -= side * (front.pressure + rear) / 2
        axial += (front.pressure - rear) * math.tan(math.radians(half_angle)) / 2
    force = complex(axial, normal) * np.exp(-1j * math.radians(incidence)) / (gamma / 2 * mach**2)
    return float(force.imag), float(force.real)


def cone_pressure(mach: float, half_angle: float, gamma: float) -> float:
    """The surface's pressure over the stream's, from the Taylor-Maccoll equation."""

    def slope(theta: float, velocity: Floats) -> Floats:
        radial, polar = velocity
        sound = (gamma - 1) / 2 * (1 - radial**2 - polar**2)
        return np.array(
            [polar, (polar**2 * radial - sound * (2 * radial + polar / math.tan(theta))) / (sound - polar**2)]
        )

    def surface(angle: float) -> Floats:
        """The velocity on the cone, over the greatest speed, behind a shock at `angle`."""
        theta, steps = math.radians(angle), 200
        speed = math.sqrt(1 - 1 / total_temperature_ratio(mach, gamma))
        velocity = speed * np.array([math.cos(theta), -math.sin(theta) / shock_at(mach, angle, gamma).density])
        span = math.radians(half_angle) - theta
        # The steps start short: the equation is nearly singular behind a weak shock.
        for step in span * np.diff(np.linspace(0, 1, steps + 1) ** 2):
            velocity = velocity + step * slope(theta + step / 2, velocity + step / 2 * slope(theta, velocity))
            theta += step
        return np.asarray(velocity)

    weakest = max(mach_angle(mach), half_angle) + 0.05
    angle = root(lambda beta: surface(beta)[1], weakest, turn(mach, half_angle, gamma).angle)
    shock = shock_at(mach, angle, gamma)
    total = shock.pressure * total_pressure_ratio(shock.mach, gamma)
    return total * math.pow(1 - surface(angle)[0] ** 2, gamma / (gamma - 1))


def bow_shock_standoff(mach: float, gamma: float) -> float:
    """Ahead of a cylinder, in radii: a rough fit in the density ratio, good enough to size a domain."""
    ratio = 1 / normal_shock(mach, gamma).density
    return ratio * (1.9 + 3.2 * ratio)


def base_drag(mach: float) -> float:
    """The correlation that rocketry uses for a body of revolution, on the area of its base."""
    return 0.12 + 0.13 * mach**2 if mach < 1 else 0.25 / mach
