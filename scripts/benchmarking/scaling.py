"""The solver on its own: more ranks, more nodes, and its kernels beside the memory's bandwidth."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path

import runner

from .compare import Record
from .problems import LARGER_SCRAMJET_SIZE

Job = tuple[str, runner.Settings, int]
"""A case, its overrides and a number of ranks."""


def larger_scramjet(ranks: int) -> Job:
    return "scramjet", {"mesh.file": runner.scramjet_mesh(LARGER_SCRAMJET_SIZE)}, ranks


def in_turns(title: str, jobs: dict[str, Job], folder: Path, repeats: int) -> Record:
    rows: dict[str, Record] = {label: {"seconds": []} for label in jobs}
    for turn in range(1, repeats + 1):
        for label, (case, settings, ranks) in jobs.items():
            run = runner.run(case, folder / "output", settings, ranks)
            print(f"  turn {turn}: {label} ran for {run.seconds:.2f} s", flush=True)
            rows[label]["seconds"].append(run.seconds)
            rows[label] |= {
                "status": run.summary["status"],
                "ranks": ranks,
                "nodes": run.summary["nodes"],
                "iterations": run.iterations,
                "krylov": run.summary["iterations"]["linear"],
                "megabytes": max(run.summary["peak_memory_mb"].values()),
            }
    return {"title": title, "rows": rows}


def two_ranks(folder: Path, repeats: int) -> Record:
    jobs = {"1 rank": larger_scramjet(1), "2 ranks": larger_scramjet(2)}
    return in_turns("The larger scramjet on two ranks", jobs, folder, repeats)


def krylov(folder: Path, _: int) -> Record:
    jobs = {f"{ranks} rank{'s' * (ranks > 1)}": larger_scramjet(ranks) for ranks in (1, 4, 16, 64)}
    return in_turns("The larger scramjet on many ranks", jobs, folder, repeats=1)


def size(folder: Path, repeats: int) -> Record:
    jobs: dict[str, Job] = {
        f"{3 * rows}×{rows}": ("reflected-shock", {"mesh.box.cells": [3 * rows, rows]}, 1) for rows in (80, 320)
    }
    return in_turns("The reflected shock on sixteen times the nodes", jobs, folder, repeats)


def size_3d(folder: Path, _: int) -> Record:
    jobs: dict[str, Job] = {f"refine = {times}": ("ramp-3d", {"mesh.refine": times}, 1) for times in (1, 2)}
    return in_turns("The 3D ramp, refined", jobs, folder, repeats=1)


def kernels(_folder: Path, _repeats: int) -> Record:
    case, settings, _ = larger_scramjet(1)
    command = [str(runner.binary()), "bench", str(runner.case_file(case)), *runner.overrides(settings)]
    report: Record = json.loads(subprocess.check_output(command))
    return {"title": "Kernels on the larger scramjet", "kernels": report["kernels"]}


PARTS: dict[str, Callable[[Path, int], Record]] = {
    "two-ranks": two_ranks,
    "krylov": krylov,
    "size": size,
    "size-3d": size_3d,
    "kernels": kernels,
}
