"""What a hot gas costs beyond an ideal one, on the same mesh."""

import statistics
from pathlib import Path

import runner

from .compare import Record

AIR = {"gas_constant": 287.05}
BLAST = {
    "mesh.box.cells": [200, 200],
    "states": {
        "air": {"pressure": 1e3, "temperature": 300, "velocity": [0, 0]},
        "hot": {"pressure": 1e6, "temperature": 9000, "velocity": [0, 0]},
    },
    "initial": {"state": "air", "regions": [{"where": "x*x + y*y < 0.05", "state": "hot"}]},
    "gas": {"model": "equilibrium"},
    "time.end": 1e-4,
    "output.lines": [],
}
FLOWS: dict[str, tuple[str, runner.Settings, runner.Settings]] = {
    "`capsule-hot`": ("capsule-hot", {}, AIR),
    "`hydrogen-engine`": ("hydrogen-engine", {}, {"gamma": 1.2, "gas_constant": 620}),
    "`scramjet-hot`": ("scramjet-hot", {}, AIR),
    "A blast in equilibrium air, with explicit steps": ("sedov", BLAST, AIR),
}


def cost(folder: Path, repeats: int) -> Record:
    """An iteration of an explicit run is a time step. Reading the case includes building the table."""

    def seconds(case: str, settings: runner.Settings) -> tuple[float, float]:
        run = runner.run(case, folder / "output", {**settings, "output.pictures": False}, accept=[0])
        laps = run.summary["seconds"]
        return laps["solve"] / (run.iterations or run.summary["time_steps"]), laps["read"]

    rows = []
    for name, (case, settings, ideal) in FLOWS.items():
        turns = [(*seconds(case, settings), *seconds(case, {**settings, "gas": ideal})) for _ in range(repeats)]
        rows.append(
            {
                "Flow": name,
                "An iteration, over the ideal gas's": f"{statistics.median(it[0] / it[2] for it in turns):.2f}",
                "Added to the start-up, s": f"{statistics.median(it[1] - it[3] for it in turns):.2f}",
            }
        )
    return {"title": "The cost of hot gas", "table": rows}
