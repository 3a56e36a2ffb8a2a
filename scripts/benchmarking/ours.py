"""euler-mpi, with its default settings."""

import math
from collections.abc import Iterator

import numpy as np

import runner

from .solver import Snapshot, Solver, Timing, measure

MOST_SNAPSHOTS = 20


class EulerMpi(Solver):
    name = program = "euler-mpi"

    @property
    def settings(self) -> dict[str, object]:
        return {"mesh.file": self.mesh_file, **self.problem.settings}

    def solve(self) -> Timing:
        results = runner.Results(self.folder / "output")
        cost = measure(runner.command(self.problem.case, results.directory, self.settings), self.folder, accept=(0, 3))
        clock = dict(zip(map(int, results.history["iteration"]), map(float, results.history["seconds"]), strict=True))
        return Timing(cost, results.summary["status"] == "converged", clock)

    def trace(self, timing: Timing) -> Iterator[Snapshot]:
        """Runs again with ever more iterations allowed, until only digits that no figure shows would change."""
        answer = runner.Results(self.folder / "output")
        history = answer.history
        moving = history["iteration"][(history["level"] == 0) & (history["residual"] > 1e-6)][:-1]
        for limit in map(int, moving[:: max(1, math.ceil(len(moving) / MOST_SNAPSHOTS))]):
            settings = self.settings | {"solver.max_iterations": limit, "output.pictures": False}
            yield self.read(runner.run(self.problem.case, self.folder / "trace", settings))
        yield self.read(answer)

    def read(self, results: runner.Results) -> Snapshot:
        """The force is that of the scheme's own wall flux, as it is for the peers."""
        order = np.empty(len(self.problem.mesh.points), dtype=int)
        points = results.solution.points[:, : self.problem.mesh.dimension]
        order[np.lexsort(self.problem.mesh.points.T)] = np.lexsort(points.T)
        forces = [results.summary["boundaries"][name]["force"] for name in self.problem.named("wall")]
        return Snapshot(results.iterations, results.solution.fields["density"][order], np.sum(forces, axis=0))
