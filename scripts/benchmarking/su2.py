"""SU2 at the fastest settings that we found: conda-forge's 8.5, and any build of 7.3.1 that is on PATH."""

import csv
import math
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

import runner

from .problems import GAMMA
from .solver import Cost, Snapshot, Solver, Timing, measure

PREFIX = runner.TARGET / "su2"
ORDERS = 10
TRACED_ORDERS = 5
MOST_SNAPSHOTS = 100

OPTIONS = {
    "SOLVER": "EULER",
    # The default fluid ignores GAS_CONSTANT.
    "FLUID_MODEL": "IDEAL_GAS",
    "GAMMA_VALUE": GAMMA,
    "GAS_CONSTANT": 1,
    "INIT_OPTION": "TD_CONDITIONS",
    "CONV_NUM_METHOD_FLOW": "ROE",
    "USE_VECTORIZATION": "YES",
    "MUSCL_FLOW": "YES",
    "NUM_METHOD_GRAD": "WEIGHTED_LEAST_SQUARES",
    # The residual stalls unless the limiter is frozen; each problem says when, with LIMITER_ITER.
    "SLOPE_LIMITER_FLOW": "VENKATAKRISHNAN",
    "VENKAT_LIMITER_COEFF": 0.05,
    "TIME_DISCRE_FLOW": "EULER_IMPLICIT",
    "CFL_NUMBER": 5,
    "CFL_ADAPT": "YES",
    "CFL_ADAPT_PARAM": "(0.5, 1.5, 2.5, 1000, 0.5)",
    "LINEAR_SOLVER": "FGMRES",
    "LINEAR_SOLVER_PREC": "ILU",
    "LINEAR_SOLVER_ITER": 5,
    "LINEAR_SOLVER_ERROR": 0.1,
    "ITER": 1500,
    "CONV_FIELD": "REL_RMS_DENSITY",
    "CONV_RESIDUAL_MINVAL": -ORDERS,
    "HISTORY_OUTPUT": "(ITER, WALL_TIME, RMS_RES, REL_RMS_RES)",
    "SCREEN_OUTPUT": "(INNER_ITER, REL_RMS_DENSITY)",
    "OUTPUT_FILES": "(RESTART)",
    "OUTPUT_WRT_FREQ": 1_000_000,
    "VOLUME_OUTPUT": "(COORDINATES, SOLUTION)",
}
MARKERS = {"wall": "EULER", "symmetry": "SYM", "outflow": "SUPERSONIC_OUTLET", "farfield": "FAR"}


class Su2(Solver):
    name, program = "SU2 8.5", str(PREFIX / "bin" / "SU2_CFD")

    @classmethod
    def install(cls) -> None:
        conda = next(filter(shutil.which, ("micromamba", "mamba", "conda")), None)
        if conda and not cls.is_installed():
            print(f"Installing {cls.name} into {PREFIX}", flush=True)
            channel = ["--override-channels", "--channel", "conda-forge"]
            subprocess.run([conda, "create", "--quiet", "--yes", "--prefix", PREFIX, *channel, "su2=8.5"], check=True)

    def problem_options(self) -> Mapping[str, object]:
        return {**self.problem.su2, **self.problem.su2_8}

    def flow_options(self) -> dict[str, object]:
        stream = self.problem.initial
        angle = math.degrees(math.atan2(stream.velocity[1], stream.velocity[0]))
        markers: dict[str, list[object]] = {
            marker: [*self.problem.named(kind)] for kind, marker in MARKERS.items() if self.problem.named(kind)
        }
        for name, boundary in self.problem.boundaries.items():
            if boundary.kind == "inflow" and (state := boundary.state):
                inlet = [name, state.pressure / state.density, state.pressure, *state.velocity]
                markers.setdefault("SUPERSONIC_INLET", []).extend(inlet)
        return {
            "MESH_FILENAME": f"../{self.mesh_file.name}",
            "MACH_NUMBER": math.hypot(*stream.velocity) / math.sqrt(GAMMA * stream.pressure / stream.density),
            "AOA" if self.problem.mesh.dimension == 2 else "SIDESLIP_ANGLE": angle,
            "FREESTREAM_PRESSURE": stream.pressure,
            "FREESTREAM_TEMPERATURE": stream.pressure / stream.density,
            **{f"MARKER_{marker}": f"({', '.join(map(str, items))})" for marker, items in markers.items()},
        }

    def launch(self, extra: Mapping[str, object]) -> Cost:
        options = {**OPTIONS, **self.flow_options(), **self.problem_options(), **extra}
        (self.folder / "case.cfg").write_text("".join(f"{key}= {value}\n" for key, value in options.items()))
        return measure([self.program, "case.cfg"], self.folder)

    def solve(self) -> Timing:
        cost = self.launch({})
        with (self.folder / "history.csv").open() as file:
            rows = [{key.strip(' "'): float(value) for key, value in row.items()} for row in csv.DictReader(file)]
        # SU2 reports the mean time of the iterations so far: CPU time if it was built without MPI.
        clock = {count: count * row["Time(sec)"] for count, row in enumerate(rows, start=1)}
        converged = any(row["relrms[Rho]"] <= -ORDERS for row in rows)
        return Timing(cost, converged, clock, clock_is_cpu=cost.cpu_seconds >= clock[len(rows)])

    def trace(self, timing: Timing) -> Iterator[Snapshot]:
        """Runs again for the first orders, after which only digits that no figure shows would change."""
        answer, every = self.read(self.folder / "restart.dat", len(timing.clock)), len(timing.clock) / MOST_SNAPSHOTS
        self.launch(
            {"OUTPUT_WRT_FREQ": math.ceil(every), "WRT_RESTART_OVERWRITE": "NO", "CONV_RESIDUAL_MINVAL": -TRACED_ORDERS}
        )
        for file in sorted(self.folder.glob("restart_*.dat")):
            yield self.read(file, int(file.stem.removeprefix("restart_")) + 1)
            file.unlink()
        yield answer

    def read(self, restart: Path, iteration: int) -> Snapshot:
        """Five integers and a name of 33 bytes for each column, then a row for each node."""
        _, columns, nodes, _, _ = map(int, np.fromfile(restart, np.int32, 5))
        table = np.fromfile(restart, np.float64, columns * nodes, offset=20 + 33 * columns).reshape(nodes, columns)
        dimension = self.problem.mesh.dimension
        density, *momentum, energy = table[:, dimension : 2 * dimension + 2].T
        pressure = (GAMMA - 1) * (energy - np.square(momentum).sum(axis=0) / (2 * density))
        return self.snapshot(iteration, density.copy(), pressure)


class TunedSu2(Su2):
    """Build it for the processor, with mixed precision."""

    name, program = "SU2 on PATH", "SU2_CFD"

    @classmethod
    def install(cls) -> None:
        """The user builds it."""

    def problem_options(self) -> Mapping[str, object]:
        return self.problem.su2
