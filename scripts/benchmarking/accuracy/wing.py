"""The bundled wing's adaptation, by an earlier release and by the present solver."""

import os
import shlex
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from unittest import mock

import runner
import tables
from suite.meshes import Geometry

from .running import TIMEOUT, Record, Request, cell, ratio, recorded, status

NODES = 60_000
GOALS = {"drag": ["adapt.goal=drag"], "no-goal": []}
FORMS = {"Nodes": ",", "Drag": ".6f", "Lift": ".5f", "Estimate": ".1e", "Seconds": ".1f", "Remeshing": ".1f"}


def solve(solver: str, mesh: Path, request: Request, goal: str) -> Record:
    folder = request.folder / f"{goal}-{solver}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    shutil.copyfile(mesh, folder / "input.msh")
    settings = ["mesh.file=input.msh", f"adapt.nodes={request.nodes or NODES}", "output.pictures=false", *GOALS[goal]]
    words = [word for setting in [*settings, *request.overrides] for word in ("--set", setting)]
    ranks, case = request.ranks or 1, folder / "case.toml"
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    command = shlex.join([*launcher, "euler-mpi", case.name, *words])
    case.write_text(f"# {command}\n\n{runner.case_file('wing-adapted').read_text()}")
    record = recorded(folder.name, lambda: runner.run(case, folder, ranks=ranks, options=words, timeout=TIMEOUT))
    return record | {"goal": goal, "solver": solver}


def run(request: Request) -> list[Record]:
    goals = request.chosen(GOALS, str)
    # Meshed beforehand, so that Gmsh is in neither time.
    mesh = Geometry((runner.CASES / "wing-adapted.geo").read_text(), 3).file()
    solvers = {"baseline": request.baseline, "present": runner.binary()}
    records = []
    for solver, binary in solvers.items():
        with mock.patch.dict(os.environ, EULER_MPI=str(binary)):
            records += request.each(partial(solve, solver, mesh, request), goals)
    return records


def figures(record: Record) -> dict[str, float | None]:
    coefficients, seconds = record.get("coefficients") or {}, record.get("seconds", {})
    return {
        "Nodes": record.get("nodes"),
        "Drag": coefficients.get("drag"),
        "Lift": coefficients.get("lift"),
        "Estimate": record.get("error_estimate"),
        "Seconds": seconds.get("total"),
        "Remeshing": seconds.get("remeshing"),
    }


def row(record: Record) -> dict[str, str]:
    found = figures(record)
    cells = {column: cell(found[column], form) for column, form in FORMS.items()}
    share = cell(ratio(found["Remeshing"], found["Seconds"]), ".0%")
    return {"Goal": record["goal"], "Solver": record["solver"], **cells, "Its share": share, "Status": status(record)}


def report(records: Sequence[Record], request: Request) -> str:
    rows = []
    for goal in dict.fromkeys(record["goal"] for record in records):
        baseline, present = (record for record in records if record["goal"] == goal)
        before, now = figures(baseline), figures(present)
        ratios = {column: cell(ratio(now[column], before[column]), ".3f") for column in FORMS}
        rows += [row(baseline), row(present), {"Goal": goal, "Solver": "present / baseline", **ratios}]
    return tables.markdown(rows)
