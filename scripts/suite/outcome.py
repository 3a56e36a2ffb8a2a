"""A finished run, as the quantities that the checks measure."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from runner import Floats, Integers, Run
from suite.flow import Flow

Mask = NDArray[np.bool_]

TETRAHEDRON = 10
CELL_EDGES = {
    5: [(0, 1), (1, 2), (2, 0)],
    9: [(0, 1), (1, 2), (2, 3), (3, 0)],
    TETRAHEDRON: list(combinations(range(4), 2)),
    12: [edge for k in range(4) for edge in ((k, (k + 1) % 4), (k + 4, (k + 1) % 4 + 4), (k, k + 4))],
    13: [edge for k in range(3) for edge in ((k, (k + 1) % 3), (k + 3, (k + 1) % 3 + 3), (k, k + 3))],
}
"""By VTK type."""
SHOCK_RISE = 0.04
"""The rise in log pressure over one cell, in or beside supersonic flow, that marks a shock."""
SHOCK_MARGIN = 2
"""Rings of nodes beyond it that count as part of the shock."""
EDGE_RADIUS = 0.05
"""The reach of a sharp edge, on a body of unit size."""


@dataclass(frozen=True)
class Outcome:
    """Nodal pressure and density are in units of the stream's."""

    flow: Flow
    run: Run
    twin: Outcome | None = None

    @property
    def points(self) -> Floats:
        return self.run.solution.points

    @property
    def velocity(self) -> Floats:
        return self.run.solution.fields["velocity"]

    @property
    def mach(self) -> Floats:
        return self.run.solution.fields["mach"]

    @property
    def pressure(self) -> Floats:
        return self.run.solution.fields["pressure"] / self.flow.stream.pressure

    @property
    def density(self) -> Floats:
        return self.run.solution.fields["density"] / self.flow.stream.density

    @property
    def cp(self) -> Floats:
        return (self.pressure - 1) / (self.flow.stream.gamma / 2 * self.flow.stream.mach**2)

    @property
    def total_enthalpy(self) -> Floats:
        stream = self.flow.stream
        heat = stream.gamma / (stream.gamma - 1) * stream.pressure / stream.density * self.pressure / self.density
        return np.asarray((heat + np.sum(self.velocity**2, axis=1) / 2) / stream.total_enthalpy)

    @property
    def total_pressure_change(self) -> Floats:
        """Over the stream's total less static pressure, which keeps it meaningful at any Mach number."""
        stream = self.flow.stream
        ratio = (1 + (stream.gamma - 1) / 2 * self.mach**2) ** (stream.gamma / (stream.gamma - 1))
        total = self.pressure * stream.pressure * ratio
        return np.asarray((total - stream.total_pressure) / (stream.total_pressure - stream.pressure))

    def table(self, name: str) -> list[dict[str, str]]:
        with (self.run.directory / name).open(newline="") as file:
            return list(csv.DictReader(file))

    @cached_property
    def wall(self) -> Mask:
        places = {tuple(float(row.get(axis, 0)) for axis in "xyz") for row in self.table("surface.csv")}
        return np.array([tuple(point) in places for point in self.points.tolist()])

    def wall_integral(self, values: Floats) -> Floats:
        """∫ values n dS over the walls of a mesh of tetrahedra, where n points out of the gas."""
        cells = self.run.solution.cells()[TETRAHEDRON]
        # Each row is a face, and then the corner behind it.
        faces = np.concatenate([np.roll(cells, turn, axis=1) for turn in range(4)])
        faces = faces[self.wall[faces[:, :3]].all(axis=1)]
        _, first, counts = np.unique(np.sort(faces[:, :3]), axis=0, return_index=True, return_counts=True)
        faces = faces[first[counts == 1]]
        a, b, c, behind = self.points[faces].swapaxes(0, 1)
        normals = np.cross(b - a, c - a) / 2
        normals *= np.sign(np.sum(normals * (a - behind), axis=1, keepdims=True))
        return np.asarray(values[faces[:, :3]].mean(axis=1) @ normals)

    def distance(self, point: complex) -> Floats:
        """From a point of the plane z = 0."""
        return np.asarray(np.linalg.norm(self.points - [point.real, point.imag, 0], axis=1))

    @cached_property
    def regular(self) -> Mask:
        """Nodes away from sharp edges."""
        places = self.points[:, 0] + 1j * self.points[:, 1]
        return np.asarray(np.all(abs(places[:, None] - np.array(self.flow.edges)) > EDGE_RADIUS, axis=1))

    @cached_property
    def links(self) -> Integers:
        """The cells' edges, in both directions."""
        blocks = self.run.solution.cells().items()
        pairs = np.concatenate([cells[:, CELL_EDGES[kind]].reshape(-1, 2) for kind, cells in blocks])
        return np.concatenate([pairs, pairs[:, ::-1]])

    def with_neighbours(self, nodes: Mask) -> Mask:
        start, end = self.links.T
        wider = nodes.copy()
        wider[end[nodes[start]]] = True
        return wider

    def compression(self) -> Floats:
        """The rise in log pressure over one cell along the stream, from a least-squares gradient."""
        start, end = self.links.T
        count, dimension = len(self.points), self.run.summary["dimension"]
        step = (self.points[end] - self.points[start])[:, :dimension]
        weighted = step / np.sum(step**2, axis=1, keepdims=True)
        matrix, right = np.zeros((count, dimension, dimension)), np.zeros((count, dimension, 1))
        np.add.at(matrix, start, weighted[:, :, None] * step[:, None, :])
        np.add.at(right, start, (weighted * np.log(self.pressure[end] / self.pressure[start])[:, None])[:, :, None])
        heading = self.velocity[:, :dimension] / (np.linalg.norm(self.velocity, axis=1, keepdims=True) + 1e-300)
        length = np.zeros(count)
        np.maximum.at(length, start, abs(np.sum(step * heading[start], axis=1)))
        return np.asarray(length * np.sum(np.linalg.solve(matrix, right)[:, :, 0] * heading, axis=1))

    @cached_property
    def smooth(self) -> Mask:
        """Nodes away from shocks and sharp edges. Shocks are found from the flow, not the solver's detector."""
        shock = (self.compression() > SHOCK_RISE) & self.with_neighbours(self.mach > 1)
        for _ in range(SHOCK_MARGIN):
            shock = self.with_neighbours(shock)
        return ~shock & self.regular
