"""The exact solution of a Riemann problem."""

import math

import numpy as np

from runner import Floats
from suite.theory import root

Primitive = tuple[float, float, float]
"""Density, velocity and pressure."""


def slowing(state: Primitive, pressure: float, gamma: float) -> float:
    """How much velocity the wave takes from `state` to bring it to `pressure`."""
    density, _, own = state
    if pressure > own:
        return (pressure - own) * math.sqrt(2 / density / ((gamma + 1) * pressure + (gamma - 1) * own))
    return 2 / (gamma - 1) * math.sqrt(gamma * own / density) * (math.pow(pressure / own, (1 - 1 / gamma) / 2) - 1)


def left_density(state: Primitive, pressure: float, speed: Floats, gamma: float) -> Floats:
    """Left of the contact, where x/t is `speed`."""
    density, velocity, own = state
    sound, ratio, mu = math.sqrt(gamma * own / density), pressure / own, (gamma - 1) / (gamma + 1)
    if ratio > 1:
        shock = velocity - sound * math.sqrt((ratio + mu) / (1 + mu))
        return np.where(speed < shock, density, density * (ratio + mu) / (mu * ratio + 1))
    sound_ratio = np.clip(1 - mu + mu * (velocity - speed) / sound, math.pow(ratio, (1 - 1 / gamma) / 2), 1)
    return np.asarray(density * sound_ratio ** (2 / (gamma - 1)))


def exact_density(left: Primitive, right: Primitive, speed: Floats, gamma: float) -> Floats:
    """Where x/t is `speed`. The two must leave no vacuum."""

    def mismatch(logarithm: float) -> float:
        return sum(slowing(side, math.exp(logarithm), gamma) for side in (left, right)) + right[1] - left[1]

    pressure = math.exp(root(mismatch, -60, 40))
    mirrored = left_density((right[0], -right[1], right[2]), pressure, -speed, gamma)
    is_left = speed < left[1] - slowing(left, pressure, gamma)
    return np.where(is_left, left_density(left, pressure, speed, gamma), mirrored)
