"""Tests of the mesh's deformation, against invariants and against differences of real solves."""

import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import euler_mpi
from euler_mpi import FreeFormBox, MeshDeformation

STREAM = """
states.stream = { density = 1.4, pressure = 1, mach = 2, angle = 3 }
initial.state = "stream"
"""
FAR = {"type": "farfield", "state": "stream"}
WALL, SYMMETRY = {"type": "wall"}, {"type": "symmetry"}
SHAPES = {2: ["triangle", "quadrilateral"], 3: ["tetrahedron", "pyramid", "prism", "hexahedron"]}
# A wing of diamond sections and span 1 stands on the plane z = 0, under a dome.
WING = """
SetFactory("OpenCASCADE");
Point(1) = {0, 0, 0}; Point(2) = {0.5, 0.05, 0}; Point(3) = {1, 0, 0}; Point(4) = {0.5, -0.05, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Extrude {0, 0, 1} { Surface{1}; }
Sphere(2) = {0.5, 0, 0, 3, 0, Pi/2};
BooleanDifference(3) = {Volume{2}; Delete;}{Volume{1}; Delete;};
wing() = Surface In BoundingBox{-0.1, -1, -1, 1.1, 1, 1.1};
plane() = Surface In BoundingBox{-9, -9, -0.1, 9, 9, 0.1};
far() = Surface{:}; far() -= {wing(), plane()};
Physical Surface("wing") = wing(); Physical Surface("plane") = plane(); Physical Surface("far") = far();
Physical Volume(1) = 3;
MeshSize{ PointsOf{ Volume{3}; } } = 1.2; MeshSize{ PointsOf{ Surface{wing()}; } } = 0.2;
"""
# A plate of no thickness lies in a square.
PLATE = """
SetFactory("OpenCASCADE"); Rectangle(1) = {-2, -2, 0, 5, 4};
Point(11) = {0, 0, 0}; Point(12) = {1, 0, 0}; Line(11) = {11, 12}; Curve{11} In Surface{1};
Physical Curve("plate") = {11}; Physical Curve("far") = {1:4}; Physical Surface(1) = {1};
Mesh.MeshSizeMax = 0.25;
"""


def volumes(points, simplices):
    return np.linalg.det((points[simplices[:, 1:]] - points[simplices[:, :1]])[..., : simplices.shape[1] - 1])


class DeformationTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        (cls.folder / "case.toml").write_text(STREAM)
        (cls.folder / "wing.geo").write_text(WING)
        cls.wing_case = {
            "mesh.file": "wing.geo",
            "boundary": {"wing": WALL, "plane": SYMMETRY, "far": FAR},
            "reference": {"state": "stream", "up": [0, 1, 0]},
            "solver.tolerance": 1e-12,
        }
        cls.wing = cls.solve(cls.wing_case | {"gradient.of": ["lift", "drag"]})

    def setUp(self):
        self.random = np.random.default_rng(0)

    @classmethod
    def solve(cls, settings, **arguments):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", euler_mpi.SolverWarning)
            return euler_mpi.solve(cls.folder / "case.toml", set=settings, **arguments)

    def unit_box(self, shape, boundaries, others=FAR, settings=None, **arguments):
        """One instant of flow, for the sake of the mesh."""
        dimension = 2 if shape in SHAPES[2] else 3
        box = {"lower": [0] * dimension, "upper": [1] * dimension, "cells": [5, 6, 4][:dimension], "shape": shape}
        sides = {axis + end: others for axis in "xyz"[:dimension] for end in ("min", "max")} | boundaries
        case = {"mesh.box": box, "boundary": sides, "time.end": 1e-15}
        return self.solve(case | (settings or {}), **arguments)

    def assert_transposes(self, mesh, run):
        moves = self.random.normal(size=(len(mesh.wall), 3)) * [1, 1, run.summary["dimension"] == 3]
        gradient = self.random.normal(size=run.points.shape)
        assert_allclose(np.sum(mesh.transpose(gradient) * moves), np.sum(gradient * mesh.apply(moves)), rtol=1e-10)

    def test_a_motion_without_strain_carries_every_kind_of_cell_along(self):
        for dimension, shapes in SHAPES.items():
            for shape in shapes:
                with self.subTest(shape):
                    run = self.unit_box(shape, {}, others=WALL)
                    mesh, is_solid = MeshDeformation(run), dimension == 3
                    moves = np.cross([0.3 * is_solid, -0.2 * is_solid, 0.1], run.points) + [1, 2, 3 * is_solid]
                    assert_allclose(mesh.apply(moves[mesh.wall]), moves, atol=1e-11)

    def test_a_piston_compresses_every_kind_of_cell_evenly(self):
        for shape in SHAPES[2] + SHAPES[3]:
            with self.subTest(shape):
                run = self.unit_box(shape, {"ymin": WALL, "ymax": WALL}, others=SYMMETRY)
                mesh, moves = MeshDeformation(run, "ymin"), np.outer(1 - run.points[:, 1], [0, 0.5, 0])
                assert_allclose(mesh.apply(moves[mesh.wall]), moves, atol=1e-11)
                self.assert_transposes(mesh, run)

    def test_a_turned_mesh_deforms_alike(self):
        """Its planes are oblique."""
        turn = Rotation.from_rotvec([0.3, 0.5, -0.4]).as_matrix()
        run = self.unit_box("prism", {"ymin": WALL})
        turned = self.unit_box("prism", {"ymin": WALL}, points=run.points @ turn)
        mesh, turned_mesh = MeshDeformation(run), MeshDeformation(turned)
        moves = self.random.normal(size=(len(mesh.wall), 3))
        assert_allclose(turned_mesh.apply(moves @ turn), mesh.apply(moves) @ turn, atol=1e-11)
        self.assert_transposes(turned_mesh, turned)

    def test_a_wing_turns_rigidly_and_the_cells_stay_valid(self):
        points, mesh = self.wing.points, MeshDeformation(self.wing)
        box = FreeFormBox(points[mesh.wall], (2, 2, 5))
        turn = Rotation.from_euler("z", 25, degrees=True).as_matrix()
        moved = points + mesh.apply(box.apply(box.controls @ turn + [0.2, 0.1, 0] - box.controls))
        assert_allclose(moved[mesh.wall], points[mesh.wall] @ turn + [0.2, 0.1, 0], atol=1e-14)
        cells = self.wing.cells["tetrahedron"]
        self.assertGreater((volumes(moved, cells) / volumes(points, cells)).min(), 0)

    def test_a_symmetry_plane_stays_plane_and_the_far_field_stays_put(self):
        points, mesh = self.wing.points, MeshDeformation(self.wing)
        moves = mesh.apply(np.ones((len(mesh.wall), 3)))
        is_far, is_on_plane = np.linalg.norm(points - [0.5, 0, 0], axis=1) > 3 - 1e-6, np.abs(points[:, 2]) < 1e-9
        assert_array_equal(moves[is_far], 0)
        assert_array_equal(moves[is_on_plane, 2], 0)
        self.assertTrue(moves[is_on_plane & ~is_far, :2].all())
        self.assert_transposes(mesh, self.wing)

    def test_the_gradient_by_the_controls_is_that_of_real_solves(self):
        points, mesh = self.wing.points, MeshDeformation(self.wing)
        box = FreeFormBox(points[mesh.wall], (3, 2, 4))
        for figure, gradient in self.wing.shape_gradients.items():
            slopes = box.transpose(mesh.transpose(gradient))
            # The terms must not cancel, since the solves leave an error of about 1e-12 in each figure.
            step = 1e-6 * np.sign(slopes) * self.random.uniform(size=slopes.shape)
            moves = mesh.apply(box.apply(step))
            up, down = (self.solve(self.wing_case, points=points + sign * moves) for sign in (1, -1))
            change = (up.summary["coefficients"][figure] - down.summary["coefficients"][figure]) / 2
            assert_allclose(np.sum(slopes * step), change, rtol=1e-5)

    def test_thin_wall_cells_survive_a_bump_far_higher_than_they_are(self):
        for shape in "triangle", "tetrahedron":
            with self.subTest(shape):
                points = self.unit_box(shape, {"ymin": WALL}).points ** [1, 8, 1]
                run = self.unit_box(shape, {"ymin": WALL}, points=points)
                mesh, cells = MeshDeformation(run), run.cells[shape]
                moved = points + mesh.apply(np.outer(np.sin(np.pi * points[mesh.wall, 0]), [0, 0.05, 0]))
                self.assertGreater((volumes(moved, cells) / volumes(points, cells)).min(), 0)

    def test_both_sides_of_a_thin_wall_move(self):
        (self.folder / "plate.geo").write_text(PLATE)
        run = self.solve({"mesh.file": "plate.geo", "boundary": {"plate": WALL, "far": FAR}, "time.end": 1e-15})
        mesh, (x, y, _) = MeshDeformation(run), run.points.T
        is_plate = (y == 0) & (x >= 0) & (x <= 1)
        self.assertEqual(is_plate.sum(), 2 * len(mesh.wall) - 2)
        moves = np.outer(x**2, [0, 0.1, 0])
        assert_array_equal(mesh.apply(moves[mesh.wall])[is_plate], moves[is_plate])
        self.assert_transposes(mesh, run)

    def test_a_curved_wall_that_is_not_named_is_held_with_its_rim(self):
        sides = {"ymin": WALL, "xmin": WALL}
        flat = self.unit_box("hexahedron", sides).points
        curved = flat + np.outer(flat[:, 1] ** 2 + flat[:, 2] ** 2, [0.1, 0, 0])
        run = self.unit_box("hexahedron", sides, points=curved)
        mesh = MeshDeformation(run, ["ymin"])
        assert_array_equal(mesh.apply(np.ones((len(mesh.wall), 3)))[run.walls["xmin"]], 0)

    def test_bad_input_is_named(self):
        run = self.unit_box("triangle", {"ymin": WALL})
        mesh = MeshDeformation(run)
        for message, call in [
            (r"which are \['ymin'\], not 'wing'", lambda: MeshDeformation(run, "wing")),
            ("some of the run's walls", lambda: MeshDeformation(run, [])),
            ("no boundary of the type", lambda: MeshDeformation(self.unit_box("triangle", {}))),
            ("refined", lambda: MeshDeformation(self.unit_box("triangle", {}, WALL, {"mesh.refine": 1}))),
            (r"shape \(6, 3\), not \(42, 3\)", lambda: mesh.apply(run.points)),
            ("along z", lambda: mesh.apply(np.ones((6, 3)))),
            ("finite", lambda: mesh.apply(np.full((6, 3), np.inf))),
            (r"shape \(42, 3\), not \(6, 3\)", lambda: mesh.transpose(run.points[mesh.wall])),
        ]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                call()
        with self.assertRaisesRegex(TypeError, "result of `solve`"):
            MeshDeformation("case.toml")

    def test_an_adapted_run_is_refused_but_its_mesh_is_not(self):
        box = {"lower": [0, 0], "upper": [1, 1], "cells": [10, 10]}
        sides = {"boundary": {"xmin": FAR, "xmax": FAR, "ymin": FAR, "ymax": WALL}}
        adapted = self.solve(sides | {"mesh.box": box, "adapt.nodes": 300})
        with self.assertRaisesRegex(ValueError, "mesh.msh"):
            MeshDeformation(adapted)
        run = self.solve(sides | {"mesh.file": adapted.directory / "mesh.msh"})
        self.assert_transposes(MeshDeformation(run), run)
