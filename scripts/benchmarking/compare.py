"""Runs the solvers on one problem, in turns, and judges their answers by one rule."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .mesh import Quadrature
from .problems import Problem
from .solver import Snapshot, Solver, Timing

Record = dict[str, Any]

# An answer has settled once these stay this close to their final values.
ERROR_TOLERANCE = 1e-2
FORCE_AND_DENSITY_TOLERANCE = 1e-3


class Judge:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        if problem.exact_density:
            self.quadrature = Quadrature(problem.mesh)
            self.exact = problem.exact_density(self.quadrature.points[..., 0], self.quadrature.points[..., 1])

    def assess(self, snapshots: Sequence[Snapshot], on_cells: bool) -> tuple[Record, list[float], list[bool]]:
        """The final figures; for each snapshot, its error and whether it is as good as final.

        Without an exact solution, the error is the mean relative distance of the density from its final value.
        """
        final = snapshots[-1].density
        low, high = float(final.min()), float(final.max())
        record: Record = {"density": [low, high]}
        if self.problem.exact_density:
            errors = np.array([self.quadrature.distance(it.density, on_cells, self.exact) for it in snapshots])
            close = np.abs(errors / errors[-1] - 1) <= ERROR_TOLERANCE
            record["figures"] = {"L¹": float(errors[-1])}
            record["overshoot"] = float(max(0, high / self.exact.max() - 1, 1 - low / self.exact.min()))
        else:
            errors = np.array([np.abs(it.density / final - 1).mean() for it in snapshots])
            forces = np.array([it.force for it in snapshots]) @ np.array(list(self.problem.forces.values())).T
            drift = np.maximum(errors, np.abs(forces / forces[-1] - 1).max(axis=1))
            close = drift <= FORCE_AND_DENSITY_TOLERANCE
            record["figures"] = dict(zip(self.problem.forces, forces[-1].tolist(), strict=True))
        return record, errors.tolist(), close.tolist()

    def record(self, solver: Solver, timings: Sequence[Timing]) -> Record:
        snapshots = list(solver.trace(timings[-1]))
        record, errors, close = self.assess(snapshots, solver.on_cells)
        settled = max((index + 1 for index, is_close in enumerate(close) if not is_close), default=0)
        if settled == len(snapshots) - 1 > 0:
            print(f"  {solver.name} was not traced far enough to see it settle", flush=True)
        converged = all(timing.converged for timing in timings)
        # Any run ends at its own last state; one that did not converge must have kept to it for a third of its length.
        has_settled = converged or settled + 1 <= len(snapshots) * 2 / 3
        seconds = np.array([[timing.seconds_to(it.iteration) for it in snapshots] for timing in timings])
        return record | {
            "converged": converged,
            "iterations": max(timings[-1].clock),
            "runs": [asdict(timing.cost) for timing in timings],
            "settled_seconds": seconds[:, settled].tolist() if has_settled else None,
            "curve": {"seconds": np.median(seconds, axis=0).tolist(), "error": errors},
        }


def compare(problem: Problem, kinds: Sequence[type[Solver]], folder: Path, repeats: int, time_cap: float) -> Record:
    """A solver that fails is recorded as such, and the others go on."""
    mesh_file = folder / "mesh.su2"
    problem.mesh.write(mesh_file)
    timings: dict[Solver, list[Timing]] = {kind(problem, mesh_file, time_cap): [] for kind in kinds}
    records: dict[str, Record] = {solver.name: {} for solver in timings}

    def attempt(solver: Solver, work: Callable[[], object]) -> None:
        try:
            if not records[solver.name]:
                work()
        except RuntimeError as error:
            print(f"  {solver.name} failed: {error}", flush=True)
            records[solver.name] = {"failure": str(error)}

    def run(solver: Solver, turn: int) -> None:
        timings[solver].append(solver.solve())
        print(f"  turn {turn}: {solver.name} ran for {timings[solver][-1].cost.seconds:.2f} s", flush=True)

    def assess(solver: Solver) -> None:
        attempt(solver, lambda: records[solver.name].update(judge.record(solver, timings[solver])))

    for turn in range(1, repeats + 1):
        for solver in (solver for solver in timings if turn == 1 or solver.repeated):
            attempt(solver, partial(run, solver, turn))
    judge = Judge(problem)
    # The traces are not timed, so they may share the machine.
    with ThreadPoolExecutor() as pool:
        list(pool.map(assess, timings))
    figures = {"nodes": len(problem.mesh.points), "exact": problem.exact_density is not None}
    return {"title": problem.title, **figures, "solvers": records}
