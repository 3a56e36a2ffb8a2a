"""Explicit steps beside rhoCentralFoam's: the time that each takes to the same error."""

import json
import re
import statistics
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import runner
from runner import Floats
from suite.transient.box_case import BoxCase
from suite.transient.measures import on_grid, reference_density

from .compare import Record
from .openfoam_box import OpenFoamBox

Truth = tuple[list[Floats], Floats]
"""The axes of a fine grid, and the right density on it."""

SHARES = [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4]
"""Of the peer's cells along each axis. We run on the coarsest of these meshes that still gives its error."""


@dataclass(frozen=True)
class Contest:
    case: str
    time: Mapping[str, float]
    meshes: list[list[int]]
    truth: Callable[[Mapping[str, Any]], Truth]

    def solve(self, cells: list[int], folder: Path) -> runner.Run:
        settings = {"time": self.time, "mesh.box.cells": cells, "output": {"pictures": False}}
        return runner.run(self.case, folder / "output", settings, accept=[0])


def with_cells(settings: Mapping[str, Any], cells: list[int]) -> dict[str, Any]:
    return {**settings, "mesh": {"box": settings["mesh"]["box"] | {"cells": cells}}}


def exact_truth(settings: Mapping[str, Any]) -> Truth:
    case = BoxCase(with_cells(settings, [397, 397]))
    x, y = case.axes
    return case.axes, case.state(settings["exact"], x[:, None], y[None, :], case.end)[0]


def finer_truth(settings: Mapping[str, Any]) -> Truth:
    case = BoxCase(with_cells(settings, [120, 30]), 4)
    return case.axes, reference_density(case)


CONTESTS = [
    Contest("double-mach", {"end": 0.2}, [[120, 30], [240, 60]], finer_truth),
    Contest("vortex", {"end": 10}, [[48, 48], [96, 96]], exact_truth),
]


def error(axes: list[Floats], density: Floats, truth: Truth) -> float:
    """The mean error, with the values interpolated linearly between their nodes or cell centres."""
    (x, y), right = truth
    along_y = np.array([np.interp(y, axes[1], column) for column in density])
    return float(abs(np.array([np.interp(x, axes[0], row) for row in along_y.T]).T - right).mean())


def our_row(run: runner.Run, truth: Truth) -> Record:
    summary = run.summary
    return {
        "cells": summary["settings"]["mesh"]["box"]["cells"],
        "error": error(BoxCase(summary["settings"]).axes, on_grid(run), truth),
        "steps": summary["time_steps"],
        "microseconds": 1e6 * summary["seconds"]["solve"] / summary["nodes"] / summary["time_steps"],
        "seconds": [],
    }


def contest_rows(contest: Contest, cells: list[int], folder: Path, repeats: int, has_peer: bool) -> dict[str, Record]:
    first = contest.solve(cells, folder)
    settings = first.summary["settings"]
    truth = contest.truth(settings)
    rows = {"euler-mpi": our_row(first, truth)}
    peer = OpenFoamBox(BoxCase(settings), folder / f"{contest.case}-{cells[0]}") if has_peer else None
    if peer:
        peer.solve()
        clock = re.findall(r"^ExecutionTime = (\S+) s", (peer.folder / "log").read_text(), re.MULTILINE)
        microseconds = 1e6 * (float(clock[-1]) - float(clock[0])) / (len(clock) - 1) / cells[0] / cells[1]
        goal = error(peer.centres, peer.density(), truth)
        rows[peer.program] = {
            "cells": cells,
            "error": goal,
            "steps": len(clock),
            "microseconds": microseconds,
            "seconds": [],
        }
        for share in SHARES:
            row = our_row(contest.solve([round(share * count) for count in cells], folder), truth)
            if row["error"] > goal:
                break
            rows["euler-mpi, to that error"] = row
    for _ in range(repeats):
        for name, row in rows.items():
            is_peer = peer is not None and name == peer.program
            row["seconds"].append(
                peer.solve().seconds if peer and is_peer else contest.solve(row["cells"], folder).seconds
            )
            print(f"  {contest.case}, {name}: {statistics.median(row['seconds']):.2f} s", flush=True)
    return rows


def compare_steps(has_peer: bool, folder: Path, repeats: int) -> Record:
    contests = [
        {"case": contest.case, "rows": contest_rows(contest, cells, folder, repeats, has_peer)}
        for contest in CONTESTS
        for cells in contest.meshes
    ]
    return {"title": "Transient flow", "contests": contests}


def stage_kernel() -> Record:
    settings = runner.overrides({"time": {"end": 1}, "mesh.box.cells": [1000, 1000]})
    report: Record = json.loads(
        subprocess.check_output([runner.binary(), "bench", runner.case_file("vortex"), *settings])
    )
    return {"title": "One explicit stage on a million nodes", "kernels": report["kernels"]}
