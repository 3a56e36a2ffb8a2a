"""Shocks, nozzles and shock tubes in one dimension, with the thermodynamics of Cantera or of NASA's CEA."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import cantera
import cea
import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq, minimize_scalar

from runner import Floats

Composition = Mapping[str, float]
GRAVITY = 9.80665
COLDEST_IONS = 2000
"""In colder gas, CEA cannot balance the charges of its traces."""


@dataclass(frozen=True)
class State:
    """In SI units."""

    pressure: float
    temperature: float
    density: float
    enthalpy: float
    entropy: float
    fractions: Composition


class Gas(Protocol):
    def at(self, pressure: float, temperature: float) -> State: ...


class CanteraGas:
    """With the species of one of Cantera's own files."""

    def __init__(self, file: str, composition: Composition, reacts: bool) -> None:
        listed = cantera.Species.list_from_file(file)
        elements = {"E"}.union(*(one.composition for one in listed if one.name in composition))
        species = [one for one in listed if (set(one.composition) <= elements if reacts else one.name in composition)]
        self._gas = cantera.Solution(thermo="ideal-gas", species=species)
        self._composition, self._reacts = dict(composition), reacts

    def at(self, pressure: float, temperature: float) -> State:
        gas = self._gas
        gas.TPX = temperature, pressure, self._composition
        if self._reacts:
            gas.equilibrate("TP", rtol=1e-12)
        return State(pressure, temperature, gas.density, gas.enthalpy_mass, gas.entropy_mass, gas.mole_fraction_dict())


class CeaGas:
    """In equilibrium among the `products`."""

    def __init__(self, composition: Composition, products: Sequence[str]) -> None:
        self._solvers = []
        for has_ions in (False, "e-" in products):
            reactants = cea.Mixture(list(composition), ions=has_ions)
            mixture = cea.Mixture([name for name in products if has_ions or name[-1] not in "+-"], ions=has_ions)
            self._solvers.append(cea.EqSolver(mixture, reactants=reactants, ions=has_ions))
        self._weights = reactants.moles_to_weights(np.array(list(composition.values()), dtype=np.float64))

    def at(self, pressure: float, temperature: float) -> State:
        solver = self._solvers[int(temperature > COLDEST_IONS)]
        found = cea.EqSolution(solver)
        solver.solve(found, cea.TP, temperature, pressure / 1e5, self._weights)
        if not found.converged:
            raise RuntimeError(f"CEA found no equilibrium at {pressure} Pa and {temperature} K")
        return State(
            pressure, temperature, found.density, 1e3 * found.enthalpy, 1e3 * found.entropy, found.mole_fractions
        )


def state_with(gas: Gas, pressure: float, name: str, value: float, guess: float) -> State:
    """The state at this pressure whose enthalpy or entropy has this value. `guess` is a temperature."""

    def excess(temperature: float) -> float:
        return float(getattr(gas.at(pressure, temperature), name) - value)

    factor = 0.9 if excess(guess) > 0 else 1.1
    while (excess(guess * factor) > 0) == (factor < 1):
        guess *= factor
    return gas.at(pressure, brentq(excess, guess, guess * factor, rtol=1e-12))


def isentropic(gas: Gas, start: State, pressure: float) -> State:
    return state_with(gas, pressure, "entropy", start.entropy, start.temperature)


def sound_speed(gas: Gas, state: State) -> float:
    """From central differences by pressure and temperature."""
    step, pressure, temperature = 1e-3, state.pressure, state.temperature
    by_pressure = [gas.at(pressure * (1 + sign * step), temperature) for sign in (1, -1)]
    by_heat = [gas.at(pressure, temperature * (1 + sign * step)) for sign in (1, -1)]
    warming = -(by_pressure[0].entropy - by_pressure[1].entropy) / (by_heat[0].entropy - by_heat[1].entropy)
    compression = by_pressure[0].density - by_pressure[1].density + warming * (by_heat[0].density - by_heat[1].density)
    return float(np.sqrt(2 * step * pressure / compression))


def at_rest(gas: Gas, state: State, speed: float) -> State:
    """For subsonic gas."""

    def excess(pressure: float) -> float:
        return isentropic(gas, state, pressure).enthalpy - state.enthalpy - speed**2 / 2

    return isentropic(gas, state, brentq(excess, state.pressure, 3 * state.pressure, rtol=1e-10))


def behind_shock(gas: Gas, ahead: State, speed: float) -> State:
    """For a strong shock, into which the gas runs at this speed."""
    behind, ratio = ahead, 0.1
    for _ in range(20):
        pressure = ahead.pressure + ahead.density * speed**2 * (1 - ratio)
        behind = state_with(
            gas, pressure, "enthalpy", ahead.enthalpy + speed**2 * (1 - ratio**2) / 2, behind.temperature
        )
        ratio = ahead.density / behind.density
    return behind


def stagnation_point(gas: Gas, stream: State, speed: float) -> State:
    behind = behind_shock(gas, stream, speed)
    return at_rest(gas, behind, speed * stream.density / behind.density)


def vacuum_impulse(gas: Gas, chamber: State, area_ratio: float, half_angle: float) -> float:
    """The specific impulse of a conical nozzle, whose momentum loses (1 + cos α)/2 to divergence."""

    def flow(pressure: float) -> tuple[float, float]:
        state = isentropic(gas, chamber, pressure)
        speed = np.sqrt(2 * (chamber.enthalpy - state.enthalpy))
        return state.density * speed, speed

    bounds = 0.4 * chamber.pressure, 0.7 * chamber.pressure
    exit_flux = -minimize_scalar(lambda pressure: -flow(pressure)[0], bounds=bounds).fun / area_ratio
    pressure = brentq(lambda pressure: flow(pressure)[0] - exit_flux, 1e-4 * chamber.pressure, bounds[0])
    return float((flow(pressure)[1] * (1 + np.cos(half_angle)) / 2 + pressure / exit_flux) / GRAVITY)


@dataclass(frozen=True)
class TubeSolution:
    """The density against x/t."""

    speeds: Floats
    densities: Floats
    shocked: State


def shock_tube(gas: Gas, driver: State, driven: State) -> TubeSolution:
    """The gas is at rest, and the driver lies on the left."""
    fan = [driver]
    for pressure in np.geomspace(driver.pressure, driven.pressure, 300)[1:]:
        fan.append(state_with(gas, pressure, "entropy", driver.entropy, fan[-1].temperature))
    logarithms = -np.log([state.pressure for state in fan])
    densities, sounds = np.array([[state.density, sound_speed(gas, state)] for state in fan]).T
    velocities = cumulative_trapezoid(np.exp(-logarithms) / (densities * sounds), logarithms, initial=0)

    def mismatch(speed: float) -> float:
        shocked = behind_shock(gas, driven, speed)
        velocity = speed * (1 - driven.density / shocked.density)
        return float(velocity - np.interp(-np.log(shocked.pressure), logarithms, velocities))

    slowest = 3 * sound_speed(gas, driven)
    shock = brentq(mismatch, slowest, max(velocities), rtol=1e-7)
    shocked = behind_shock(gas, driven, shock)
    end = -np.log(shocked.pressure)
    contact, sound, density = (np.interp(end, logarithms, values) for values in (velocities, sounds, densities))
    inside = logarithms < end
    return TubeSolution(
        np.array([*(velocities - sounds)[inside], contact - sound, contact, contact + 1e-9, shock, shock + 1e-9]),
        np.array([*densities[inside], density, density, shocked.density, shocked.density, driven.density]),
        shocked,
    )
