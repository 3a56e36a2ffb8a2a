"""The tables, at states between their knots, against Cantera and CEA."""

import tempfile
import unittest
from pathlib import Path

import cantera
import numpy as np

import runner
from hot_gas import theory
from hot_gas.theory import CanteraGas, CeaGas

AIR = {"N2": 0.79, "O2": 0.21}
OF_AIR = ["N2", "O2", "NO", "N", "O", "NO2", "N2O", "O3", "N2+", "O2+", "NO+", "N+", "O+", "e-"]
OF_WATER = ["H2", "O2", "H2O", "H", "O", "OH", "HO2", "H2O2", "O3", "H+", "O+", "O2+", "e-"]
OF_CARBON = ["CO2", "CO", "C", "C2", "C3", "C+", "CO+"]
OF_FLAMES = [*OF_WATER, *OF_CARBON, "CH4", "HCO", "N2", "NO", "N", "NO2", "N2O", "NH", "NH3", "HNO", "CN", "NO+"]


def sample(gas, pressures, temperatures):
    """The fields of a run that ends at once, on a box whose axes are the logarithms of pressure and temperature."""
    lower, upper = np.log([pressures, temperatures]).T.tolist()
    case = {
        "mesh": {"box": {"lower": lower, "upper": upper, "cells": [100, 150]}},
        "gas": gas,
        "states": {"gas": {"pressure": "exp(x)", "temperature": "exp(y)", "velocity": [100, 0]}},
        "initial": {"state": "gas"},
        "boundary": {side: {"type": "outflow"} for side in ("xmin", "xmax", "ymin", "ymax")},
        "time": {"end": 1e-30},
        "output": {"pictures": False},
    }
    with tempfile.TemporaryDirectory() as folder:
        file = runner.write_case(Path(folder) / "case.toml", case)
        return runner.run(file, Path(folder) / "output", accept=[0]).solution


class Properties(unittest.TestCase):
    def compare(self, gas, reference, pressures, temperatures, tolerance):
        solution = sample(gas, pressures, temperatures)
        errors = {}
        for node in range(0, len(solution.points), 19):
            found = {name: values[node] for name, values in solution.fields.items()}
            state = reference.at(found["pressure"], found["temperature"])
            fractions = [found.get(f"mole_fraction_{name}", 0) - share for name, share in state.fractions.items()]
            for name, error in [
                ("density", found["density"] / state.density - 1),
                ("speed of sound", 100 / found["mach"] / theory.sound_speed(reference, state) - 1),
                ("mole fractions", max(np.abs(fractions))),
            ]:
                errors[name] = max(errors.get(name, 0), abs(error))
        print(f"\n{self.id().split('.')[-1]}:", ", ".join(f"{name} {error:.1e}" for name, error in errors.items()))
        self.assertLess(max(errors.values()), tolerance)

    def in_equilibrium(self, composition, products, pressures, temperatures):
        gas = {"model": "equilibrium", "composition": composition}
        self.compare(gas, CeaGas(composition, products), pressures, temperatures, 1e-3)

    def test_air_against_cantera(self):
        # Cantera's file gives NASA's fits a standard pressure of 1 atm, where NASA has 1 bar.
        text = (Path(cantera.__file__).parent / "data" / "airNASA9.yaml").read_text()
        with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
            file.write(text.replace("model: NASA9", "model: NASA9\n    reference-pressure: 1 bar"))
            file.flush()
            reference = CanteraGas(file.name, AIR, reacts=True)
        self.compare({"model": "equilibrium", "composition": AIR}, reference, [1, 1e6], [210, 15000], 1e-3)

    def test_air(self):
        self.in_equilibrium(AIR, OF_AIR, [0.1, 1e8], [300, 15000])

    def test_carbon_dioxide(self):
        products = [*OF_CARBON, "O2", "O", "O3", "O+", "O2+", "e-"]
        self.in_equilibrium({"CO2": 1}, products, [1, 1e7], [1000, 15000])

    def test_hydrogen_with_oxygen(self):
        self.in_equilibrium({"H2": 3, "O2": 1}, OF_WATER, [10, 3e7], [300, 5000])

    def test_methane_with_oxygen(self):
        self.in_equilibrium({"CH4": 1, "O2": 1.7}, [*OF_WATER, *OF_CARBON, "CH4", "HCO"], [10, 3e7], [600, 5000])

    def test_propane_with_air(self):
        self.in_equilibrium({"C3H8": 1, "O2": 6, "N2": 22.6}, OF_FLAMES, [100, 1e7], [300, 5000])

    def test_frozen_air(self):
        gas = {"model": "thermally-perfect", "composition": AIR}
        self.compare(gas, CanteraGas("airNASA9.yaml", AIR, reacts=False), [1, 1e7], [210, 19000], 1e-4)

    def test_frozen_exhaust(self):
        exhaust = {"H2O": 0.5, "CO2": 0.2, "CO": 0.2, "H2": 0.1}
        gas = {"model": "thermally-perfect", "composition": exhaust}
        self.compare(gas, CanteraGas("nasa_gas.yaml", exhaust, reacts=False), [1, 1e7], [210, 5900], 2e-3)

    def test_a_users_file_replaces_the_bundled_species(self):
        file, mixture = Path(cantera.__file__).parent / "data" / "gri30.yaml", {"CH4": 1, "O2": 1.8, "N2": 7}
        gas = {"model": "equilibrium", "composition": mixture, "species": file}
        self.compare(gas, CanteraGas(str(file), mixture, reacts=True), [100, 1e7], [400, 3000], 1e-3)
