"""Flows of hot gas against one-dimensional theory."""

import shutil
import tempfile
import unittest
from pathlib import Path

import numpy as np

import runner
from hot_gas import theory
from hot_gas.test_properties import AIR, OF_AIR, OF_WATER
from hot_gas.theory import CanteraGas, CeaGas

EQUILIBRIUM_AIR = {"model": "equilibrium", "composition": AIR}


class Flows(unittest.TestCase):
    def solve(self, case, settings, ranks=1):
        folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, folder)
        file = case if isinstance(case, str) else runner.write_case(folder / "case.toml", case)
        return runner.run(file, folder / "output", {"output.pictures": False, **settings}, ranks, accept=[0])

    def check_nose(self, gas, reference, speed, ranks=1, size=0.008):
        stream = {"pressure": 20, "temperature": 245, "velocity": [speed, 0]}
        run = self.solve("capsule-hot", {"gas": gas, "states.freestream": stream, "mesh.parameters.size": size}, ranks)
        exact, nose = theory.stagnation_point(reference, reference.at(20, 245), speed), run.table("probes.csv")
        errors = [nose[name][0] / getattr(exact, name) - 1 for name in ("pressure", "temperature")]
        print(
            f"\n{speed} m/s in {gas}: {exact.pressure:.0f} Pa {errors[0]:+.2%}, {exact.temperature:.0f} K "
            f"{errors[1]:+.2%}, {run.iterations} iterations on {run.summary['nodes']} nodes"
        )
        self.assertLess(abs(errors[0]), 0.015)
        self.assertLess(abs(errors[1]), 0.002)
        self.assertLessEqual(run.iterations, 45)
        # The run's own check knows the same pitot pressure.
        self.assertAlmostEqual(run.summary["quality"]["pitot_pressure_error"], errors[0], delta=0.01)
        return run.summary["coefficients"]["drag"]

    def test_a_capsules_nose_has_the_stagnation_state(self):
        for speed, ranks in [(2000, 1), (4000, 1), (6000, 2), (7500, 1), (11000, 1)]:
            self.check_nose(EQUILIBRIUM_AIR, CeaGas(AIR, OF_AIR), speed, ranks)
        frozen = {"model": "thermally-perfect", "composition": AIR}
        self.check_nose(frozen, CanteraGas("airNASA9.yaml", AIR, reacts=False), 2000)
        mars = {"model": "equilibrium", "composition": {"CO2": 1}}
        self.check_nose(mars, CanteraGas("nasa_gas.yaml", {"CO2": 1}, reacts=True), 4000)

    def test_a_capsule_settles_on_meshes_with_no_coarse_grid_one_and_two(self):
        sizes = (0.01, 0.005, 0.0025)
        coarse, middle, fine = (self.check_nose(EQUILIBRIUM_AIR, CeaGas(AIR, OF_AIR), 7500, 2, size) for size in sizes)
        print(f"drag {coarse:.4f}, {middle:.4f}, {fine:.4f}")
        self.assertLess(abs(fine - middle), 0.9 * abs(middle - coarse))
        self.assertLess(abs(fine / middle - 1), 0.003)

    def test_a_hydrogen_engine_has_its_specific_impulse(self):
        reference = CeaGas({"H2": 0.7257, "O2": 0.2743}, OF_WATER)
        exact = theory.vacuum_impulse(reference, reference.at(7e6, 3500), 100, np.radians(15))
        for refine in (0, 1):
            run = self.solve("hydrogen-engine", {"mesh.refine": refine})
            print(f"\nspecific impulse {run.summary['specific_impulse']:.2f} s, and {exact:.2f} s in theory")
            self.assertAlmostEqual(run.summary["specific_impulse"] / exact, 1, delta=0.005)
            self.assertEqual(run.summary["warnings"], [])

        # A pump with that flow must build up that pressure.
        flow = run.summary["boundaries"]["exit"]["mass_flow"]
        pump = {"type": "mass-flow-inlet", "mass_flow": flow, "total_temperature": 3500}
        inlet = self.solve("hydrogen-engine", {"boundary.injector": pump}).summary["boundaries"]["injector"]
        self.assertAlmostEqual(inlet["total_pressure"] / 7e6, 1, delta=2e-3)
        self.assertAlmostEqual(inlet["total_temperature"] / 3500, 1, delta=2e-4)

    def test_a_shock_tube_converges_and_conserves(self):
        reference, end = CeaGas(AIR, OF_AIR), 1e-4
        driver, driven = reference.at(5e6, 9000), reference.at(1e3, 300)
        exact = theory.shock_tube(reference, driver, driven)
        states = {
            name: {"pressure": state.pressure, "temperature": state.temperature, "velocity": [0, 0]}
            for name, state in [("driver", driver), ("driven", driven)]
        }
        case = {
            "gas": EQUILIBRIUM_AIR,
            "states": states,
            "initial": {"state": "driver", "regions": [{"where": "x > 0", "state": "driven"}]},
            "boundary": {side: {"type": "wall"} for side in ("xmin", "xmax", "ymin", "ymax")},
        }
        for method, finest_error in [("explicit", 0.005), ("implicit", 0.009)]:
            errors = []
            for cells in (201, 401, 801):
                box = {"lower": [-0.6, 0], "upper": [0.6, 1.2 / cells], "cells": [cells, 1]}
                time = {"end": end} | ({"step": end / cells, "method": "bdf2"} if method == "implicit" else {})
                run = self.solve({**case, "mesh": {"box": box}, "time": time}, {})
                wanted = np.interp(run.solution.points[:, 0] / end, exact.speeds, exact.densities)
                errors.append(np.abs(np.log(run.solution.fields["density"] / wanted)).mean())
                totals = run.summary["totals"]
                drift = max(abs(totals[name] / totals[f"initial_{name}"] - 1) for name in ("mass", "energy"))
                self.assertLess(drift, 1e-12)
            print(f"\n{method} tube at {exact.shocked.temperature:.0f} K: errors", *(f"{one:.2e}" for one in errors))
            # The error of one mesh depends on where the shock lies in its cell, so the order spans all three.
            self.assertEqual(errors, sorted(errors, reverse=True))
            self.assertGreater(np.log2(errors[0] / errors[-1]) / 2, 0.75)
            self.assertLess(errors[-1], finest_error)
