"""The reflected shock's error against time: on adapted meshes, on uniform ones, and with SU2."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

import runner

from . import problems
from .compare import Record, compare
from .solver import Solver
from .su2 import Su2

ADAPTED_NODES = [450, 1000, 2000, 5000]
UNIFORM_ROWS = [20, 80, 160, 320]
SU2_LIMITER_ITERATIONS = {20: 25, 80: 50, 160: 70}
"""By the rows of the mesh."""


def compare_meshes(solvers: Sequence[type[Solver]], folder: Path, repeats: int) -> Record:
    """Our times are those to ten orders. SU2's are those to a settled error, which are shorter."""
    jobs: dict[tuple[str, str], runner.Settings] = {}
    for nodes in ADAPTED_NODES:
        jobs["euler-mpi, adapted", f"nodes = {nodes}"] = {"mesh.box.cells": [60, 20], "adapt.nodes": nodes}
    for rows in UNIFORM_ROWS:
        jobs["euler-mpi, uniform", f"{3 * rows}×{rows}"] = {"mesh.box.cells": [3 * rows, rows]}
    runs: dict[tuple[str, str], Record] = {key: {"label": key[1], "seconds": []} for key in jobs}
    for turn in range(1, repeats + 1):
        for key, settings in jobs.items():
            run = runner.run("reflected-shock", folder / "output", settings, accept=[0])
            print(f"  turn {turn}: {', '.join(key)} ran for {run.seconds:.2f} s", flush=True)
            runs[key]["seconds"].append(run.seconds)
            runs[key] |= {"nodes": run.summary["nodes"], "error": run.summary["errors"]["density_l1"]}

    series: dict[str, list[Record]] = {}
    for (name, _), record in runs.items():
        series.setdefault(name, []).append(record)
    if Su2 in solvers:
        series["SU2, uniform"] = [with_su2(rows, folder / f"su2-{rows}", repeats) for rows in SU2_LIMITER_ITERATIONS]
    return {"title": "The reflected shock, on adapted and uniform meshes", "series": series}


def with_su2(rows: int, folder: Path, repeats: int) -> Record:
    folder.mkdir()
    problem = problems.reflected_shock(rows, SU2_LIMITER_ITERATIONS[rows])
    record = compare(problem, [Su2], folder, repeats, time_cap=0)["solvers"][Su2.name]
    if not record.get("settled_seconds"):
        raise SystemExit(f"error: SU2 reached no settled answer; see {folder}")
    label, nodes = f"{3 * rows}×{rows}", len(problem.mesh.points)
    return {"label": label, "nodes": nodes, "error": record["figures"]["L¹"], "seconds": record["settled_seconds"]}


def plot(part: Record, file: Path) -> None:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.add_subplot(title=part["title"], xlabel="Seconds", ylabel="L¹ error of density")
    for name, runs in part["series"].items():
        axes.loglog(
            [statistics.median(run["seconds"]) for run in runs], [run["error"] for run in runs], "o-", label=name
        )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(file, dpi=110)
