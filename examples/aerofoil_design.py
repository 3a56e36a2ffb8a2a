"""Reshapes the bundled transonic aerofoil for least drag, at its own lift and area.

Run `euler-mpi example aerofoil`, then `python aerofoil_design.py aerofoil.toml`. See docs/design.md.
"""

import argparse
import math
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

import euler_mpi

Floats = NDArray[np.float64]

BUMPS = 8
"""On each side."""
UNIT = 0.01
"""A variable of 1 moves the wall by about this share of the chord."""


def wall_bumps(wall: Floats) -> Floats:
    """The rise of each wall point in each bump: a Bernstein polynomial that keeps the nose round and the tail sharp."""
    x, is_upper = wall[:, 0].clip(0, 1), wall[:, 1] > 0
    shapes = [math.comb(BUMPS - 1, k) * x ** (k + 0.5) * (1 - x) ** (BUMPS - k) for k in range(BUMPS)]
    return np.array([UNIT * shape / shape.max() * side for side in (is_upper, ~is_upper) for shape in shapes]).T


@dataclass
class Design:
    case: Path
    ranks: int
    first: euler_mpi.Run
    mesh: euler_mpi.MeshDeformation
    rises: Floats
    """Of each point of the wall, for each variable."""
    runs: dict[bytes, euler_mpi.Run] = field(default_factory=dict)

    def points(self, variables: Floats) -> Floats:
        return self.first.points + self.mesh.apply(np.outer(self.rises @ variables, [0, 1, 0]))

    def run(self, variables: Floats) -> euler_mpi.Run:
        """SciPy asks for each figure and each gradient in turn, and one run gives them all."""
        if variables.tobytes() not in self.runs:
            self.runs[variables.tobytes()] = run = euler_mpi.solve(
                self.case, set={"gradient.of": ["lift", "drag"]}, ranks=self.ranks, points=self.points(variables)
            )
            report(f"run {len(self.runs)}", run)
        return self.runs[variables.tobytes()]

    def change(self, variables: Floats, figure: str) -> float:
        """Relative to the first shape's."""
        return coefficient(self.run(variables), figure) / coefficient(self.first, figure) - 1

    def slopes(self, variables: Floats, figure: str) -> Floats:
        by_wall = self.mesh.transpose(self.run(variables).shape_gradients[figure])
        return by_wall[:, 1] @ self.rises / coefficient(self.first, figure)


def coefficient(run: euler_mpi.Run, figure: str) -> float:
    return float(run.summary["coefficients"][figure])


def report(title: str, run: euler_mpi.Run) -> None:
    x, y, _ = run.points[run.walls["aerofoil"]].T
    area = y @ (np.roll(x, -1) - np.roll(x, 1)) / 2
    print(f"{title}: drag {coefficient(run, 'drag'):.5f}, lift {coefficient(run, 'lift'):.4f}, area {area:.5f}")


def optimise(design: Design) -> Floats:
    # The wall moves only along y, so the area is linear in the variables.
    x = design.first.points[design.mesh.wall, 0]
    area_slopes = (np.roll(x, -1) - np.roll(x, 1)) / 2 @ design.rises / UNIT
    result = minimize(
        design.change,
        np.zeros(2 * BUMPS),
        args=("drag",),
        jac=design.slopes,
        method="SLSQP",
        bounds=[(-2, 2)] * (2 * BUMPS),
        constraints=[
            {"type": "eq", "fun": design.change, "jac": design.slopes, "args": ("lift",)},
            {"type": "eq", "fun": lambda variables: area_slopes @ variables, "jac": lambda _: area_slopes},
        ],
        options={"maxiter": 40, "ftol": 2e-4},
    )
    print(result.message)
    return np.asarray(result.x)


def draw(runs: dict[str, euler_mpi.Run], drags: list[float], file: Path) -> None:
    figure, ((first, last), (pressure, history)) = plt.subplots(2, 2, figsize=(10, 7), layout="constrained")
    for axes, (title, run) in zip((first, last), runs.items(), strict=True):
        (x, y, _), wall = run.points.T, run.walls["aerofoil"]
        levels = np.linspace(0.4, 1.4, 21)
        mach = axes.tricontourf(x, y, run.cells["triangle"], run.fields["mach"], levels, extend="both")
        axes.tricontour(x, y, run.cells["triangle"], run.fields["mach"], [1], colors="white", linewidths=0.8)
        axes.set(xlim=(-0.3, 1.3), ylim=(-0.4, 0.8), aspect="equal", title=title)
        pressure.plot(x[wall], run.fields["cp"][wall], label=title)
    figure.colorbar(mach, ax=last, label="Mach number")
    pressure.set(xlabel="x", ylabel="Pressure coefficient")
    pressure.invert_yaxis()
    pressure.legend()
    history.semilogy(range(1, len(drags) + 1), drags, "o-")
    history.set(xlabel="Run", ylabel="Drag coefficient")
    figure.savefig(file, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--ranks", type=int, default=2)
    options = parser.parse_args()

    first = euler_mpi.solve(options.case, ranks=options.ranks)
    mesh = euler_mpi.MeshDeformation(first)
    design = Design(options.case, options.ranks, first, mesh, wall_bumps(first.points[mesh.wall]))
    best = design.run(optimise(design))
    report("designed", best)
    np.savetxt("designed-points.txt", best.points)

    # The optimiser may have learnt the errors of its own mesh, so both shapes are solved on fresh ones.
    adapted, settings = {}, {"adapt": {"nodes": 20000, "goal": "drag"}}
    for title, run in ("NACA 0012", first), ("Designed", best):
        adapted[title] = euler_mpi.solve(options.case, set=settings, ranks=options.ranks, points=run.points)
        report(f"{title}, adapted", adapted[title])
    draw(adapted, [coefficient(run, "drag") for run in design.runs.values()], Path("design.png"))


if __name__ == "__main__":
    main()
