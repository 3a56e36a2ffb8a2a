"""Tests of the installed package, against the linear theory of a thin supersonic wedge."""

import gc
import math
import os
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import euler_mpi

# A stream at Mach 2 meets a floor at 1 degree.
CASE = """
mesh.box = { lower = [0, 0], upper = [1, 1], cells = [30, 20], shape = "triangle" }
states.stream = { density = 1.4, pressure = 1, mach = 2, angle = -1 }
initial.state = "stream"
reference.state = "stream"
[boundary]
xmin = { type = "inflow", state = "stream" }
ymax = { type = "farfield", state = "stream" }
xmax.type = "outflow"
ymin.type = "wall"
"""
LIFT_PER_RADIAN = 2 / math.sqrt(3)


class SolveTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(suffix=" é")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.case = self.folder / "floor.toml"
        self.case.write_text(CASE)

    def test_results_are_arrays_and_agree_on_any_ranks(self):
        one, three = (
            euler_mpi.solve(self.case, set={"states.stream.angle": np.float64(-0.5)}, ranks=ranks) for ranks in (1, 3)
        )
        self.assertEqual(three.summary["ranks"], 3)
        assert_allclose(one.summary["coefficients"]["lift"], -LIFT_PER_RADIAN * math.radians(0.5), rtol=0.03)
        assert_allclose(three.fields["mach"], one.fields["mach"], rtol=1e-9)
        self.assertEqual((one.points.shape, one.cells["triangle"].shape), ((31 * 21, 3), (1200, 3)))
        assert_allclose(one.points[one.walls["ymin"]], np.outer(np.linspace(0, 1, 31), [1, 0, 0]), atol=1e-15)

    def test_gradients_predict_a_run_with_moved_points(self):
        asked = {"gradient": {"of": ["lift"], "by": ["states.stream.mach", "states.stream.angle"]}}
        run = euler_mpi.solve(self.case, set=asked)
        assert_allclose(run.gradients["lift"][1], math.radians(LIFT_PER_RADIAN), rtol=0.06)
        x, y, _ = run.points.T
        tilt = 1e-6 * np.outer(x * (1 - y), [0, 1, 0])
        up, down = (
            euler_mpi.solve(self.case, set={"solver.tolerance": 1e-12}, points=run.points + sign * tilt, start=run)
            for sign in (1, -1)
        )
        assert_array_equal(up.points, run.points + tilt)
        change = (up.summary["coefficients"]["lift"] - down.summary["coefficients"]["lift"]) / 2
        assert_allclose(np.sum(run.shape_gradients["lift"] * tilt), change, rtol=1e-4)
        assert_allclose(change, -1e-6 * LIFT_PER_RADIAN, rtol=0.06)

    def test_failures_carry_the_solvers_message(self):
        for ranks in 1, 2:
            with self.assertRaisesRegex(euler_mpi.InputError, "did you mean `mach`"):
                euler_mpi.solve(self.case, set={"states.stream.mahc": 3}, ranks=ranks)
        with self.assertRaisesRegex(euler_mpi.NotConvergedError, "no gradients") as caught:
            euler_mpi.solve(self.case, set={"solver.max_iterations": 1, "gradient.of": "drag"})
        run = caught.exception.run
        self.assertEqual((caught.exception.exit_status, run.gradients, run.shape_gradients), (3, {}, {}))
        with self.assertRaisesRegex(euler_mpi.InputError, "invert or flatten a cell"):
            euler_mpi.solve(self.case, points=-run.points * [1, -1, 0])
        with mock.patch.dict(os.environ, EULER_MPI="absent"), self.assertRaisesRegex(euler_mpi.SolverError, "absent"):
            euler_mpi.solve(self.case)

    def test_a_failure_does_not_return_an_earlier_runs_results(self):
        euler_mpi.solve(self.case, output=self.folder / "kept")
        self.assertTrue((self.folder / "kept" / "mach.png").exists())
        with self.assertRaises(euler_mpi.InputError) as caught:
            euler_mpi.solve(self.case, set={"gas.gamma": 0}, output=self.folder / "kept")
        self.assertIsNone(caught.exception.run)

    def test_a_start_is_its_own_flow_after_its_folder_is_used_again(self):
        first = euler_mpi.solve(self.case, output=self.folder / "shared")
        euler_mpi.solve(self.case, set={"states.stream.mach": 4}, output=self.folder / "shared")
        later = euler_mpi.solve(self.case, set={"time.end": 1e-9}, start=first)
        inside = first.points[:, 0] > 0
        assert_allclose(later.fields["mach"][inside], first.fields["mach"][inside], rtol=1e-6)

    def test_a_name_stays_text(self):
        name = "-y; <é> & co"
        (self.folder / "square.geo").write_text(
            'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Physical Surface(1) = {1};'
            f'Physical Curve("{name}") = {{1}}; Physical Curve("xmax") = {{2}};'
            'Physical Curve("ymax") = {3}; Physical Curve("xmin") = {4};',
            encoding="utf-16",
        )
        self.case.write_text(CASE.replace("ymin", f'"{name}"'), encoding="utf-8")
        run = euler_mpi.solve(self.case, set={"mesh.file": "square.geo"})
        self.assertEqual(list(run.walls), [name])

    def test_doubts_become_warnings_and_temporary_files_go_with_the_run(self):
        with self.assertWarnsRegex(euler_mpi.SolverWarning, "interval"):
            run = euler_mpi.solve(self.case, set={"output.interval": 1})
        directory = run.directory
        self.assertTrue(directory.exists())
        del run
        gc.collect()
        self.assertFalse(directory.exists())
