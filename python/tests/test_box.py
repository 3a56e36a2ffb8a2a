"""Tests of the free-form box, against the properties of B-splines."""

import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from euler_mpi import FreeFormBox


class BoxTest(unittest.TestCase):
    def setUp(self):
        self.random = np.random.default_rng(0)
        self.points = self.random.uniform([-1, 2, 0], [3, 2.1, 7], (200, 3))

    def test_an_affine_map_of_the_controls_is_that_of_the_points(self):
        flat = self.points * [1, 1, 0]
        for points, counts in (self.points, (2, 3, 7)), (self.points[:, :2], (9, 4)), (flat, (5, 2)), (flat, (4, 2, 1)):
            with self.subTest(counts=counts):
                box, size = FreeFormBox(points, counts), points.shape[1]
                self.assertEqual(box.controls.shape, (*counts, size))
                matrix, shift = self.random.normal(size=(size, size)), self.random.normal(size=size)
                assert_allclose(box.apply(box.controls @ matrix + shift), points @ matrix + shift, atol=1e-13)

    def test_the_transpose_is_exact(self):
        box = FreeFormBox(self.points, (6, 1, 3), bounds=[[0, 0, 0], [2, 3, 7]])
        moves, gradient = self.random.normal(size=box.controls.shape), self.random.normal(size=self.points.shape)
        assert_allclose(np.sum(box.transpose(gradient) * moves), np.sum(gradient * box.apply(moves)), rtol=1e-13)

    def test_four_controls_give_bernsteins_cubics_and_points_outside_stay(self):
        box = FreeFormBox(self.points, (4, 1), bounds=[[0, 0], [1, 3]])
        moves = np.zeros((4, 1, 3))
        moves[1, 0, 1] = 1
        x = self.points[:, 0].clip(0, 1)
        assert_allclose(box.apply(moves), np.outer(3 * x * (1 - x) ** 2, [0, 1, 0]), atol=1e-15)
        assert_array_equal(box.apply(np.ones((4, 1, 3)))[x != self.points[:, 0]], 0)

    def test_bad_input_is_named(self):
        box = FreeFormBox(self.points, (2, 2, 2))
        for message, call in [
            ("rows of 2 or 3", lambda: FreeFormBox(self.points.T, (2, 2))),
            ("rows of 2 or 3", lambda: FreeFormBox(self.points[:0], (2, 2))),
            ("real numbers", lambda: FreeFormBox("wing", (2, 2))),
            ("points must be finite", lambda: FreeFormBox(self.points * np.nan, (2, 2))),
            ("whole number", lambda: FreeFormBox(self.points, 3)),
            ("whole number", lambda: FreeFormBox(self.points, (2, 2.5))),
            ("whole number", lambda: FreeFormBox(self.points[:, :2], (2, 2, 2))),
            ("at least 1", lambda: FreeFormBox(self.points, (2, 0))),
            ("flat along z", lambda: FreeFormBox(self.points * [1, 1, 0], (2, 2, 2))),
            (r"bounds must have the shape \(2, 2\)", lambda: FreeFormBox(self.points, (2, 2), bounds=[0, 1])),
            ("lower corner", lambda: FreeFormBox(self.points, (2, 2), bounds=[[1, 0], [0, 3]])),
            ("no point", lambda: FreeFormBox(self.points, (2, 2), bounds=[[0, 0], [1, 1]])),
            (r"shape \(2, 2, 2, 3\), not \(3,\)", lambda: box.apply([0, 1, 0])),
            (r"shape \(200, 3\)", lambda: box.transpose(self.points[1:])),
            ("read-only", lambda: box.controls.fill(0)),
        ]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                call()
