"""The solver on its own: more ranks, more nodes, and its kernels beside the memory's bandwidth."""

import json
import statistics
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import runner

from . import problems
from .compare import Record
from .problems import LARGER_SCRAMJET_SIZE
from .report import ratios, spread
from .solver import measure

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


def subsonic_aerofoil(settings: runner.Settings, ranks: int) -> Job:
    return "aerofoil", {"states.freestream.mach": 0.5, **settings}, ranks


def two_ranks(folder: Path, repeats: int) -> Record:
    """Two runs side by side show what two cores that share their caches and memory can do at best."""
    wing = problems.wing(folder)
    wing.mesh.write(folder / "mesh.su2")
    cases: dict[str, tuple[str | Path, runner.Settings]] = {
        "The larger scramjet, refined once": ("scramjet", {**larger_scramjet(1)[1], "mesh.refine": 1}),
        wing.title: (wing.case, {}),
    }

    def seconds(name: str, output: str, ranks: int = 1) -> float:
        case, settings = cases[name]
        return runner.run(case, folder / output, settings, ranks, accept=[0]).seconds

    pairs: dict[str, dict[str, list[float]]] = {name: {"shared": [], "beside": []} for name in cases}
    for name, times in [*pairs.items()] * repeats:
        times["shared"].append(seconds(name, "output", ranks=2))
        with ThreadPoolExecutor(2) as pool:
            times["beside"].append(statistics.mean(pool.map(seconds, [name] * 2, ["output", "beside"])))
    return {"title": "Two ranks", "pairs": pairs}


def against_earlier(program: Path, folder: Path, repeats: int) -> Record:
    """The scramjets, with this solver and with an earlier one in turns."""
    rows = []
    for name, settings in (("Scramjet", {}), ("The larger scramjet", larger_scramjet(1)[1])):
        own, *arguments = runner.command("scramjet", folder / "output", settings)
        turns = [[measure([it, *arguments], folder).seconds for it in (own, str(program))] for _ in range(repeats)]
        now, earlier = zip(*turns, strict=True)
        rows.append({"Case": name, "Seconds": spread(now), "Earlier": spread(earlier), "Ratio": ratios(now, earlier)})
    return {"title": "Against an earlier build", "table": rows}


def krylov(folder: Path, _: int) -> Record:
    jobs = {f"{ranks} rank{'s' * (ranks > 1)}": larger_scramjet(ranks) for ranks in (1, 4, 16, 64)}
    return in_turns("The larger scramjet on many ranks", jobs, folder, repeats=1)


def krylov_subsonic(folder: Path, _: int) -> Record:
    mesh = {"mesh.file": runner.CASES / "aerofoil.geo", "mesh.parameters.coarseness": 0.57, "mesh.refine": 1}
    jobs = {f"{ranks} rank{'s' * (ranks > 1)}": subsonic_aerofoil(mesh, ranks) for ranks in (1, 4, 16, 64)}
    return in_turns("The aerofoil at Mach 0.5 on many ranks", jobs, folder, repeats=1)


def size(folder: Path, repeats: int) -> Record:
    jobs: dict[str, Job] = {
        f"{3 * rows}×{rows}": ("reflected-shock", {"mesh.box.cells": [3 * rows, rows]}, 1) for rows in (80, 320)
    }
    return in_turns("The reflected shock on sixteen times the nodes", jobs, folder, repeats)


def size_subsonic(folder: Path, repeats: int) -> Record:
    jobs = {f"refine = {times}": subsonic_aerofoil({"mesh.refine": times}, 1) for times in (1, 3)}
    return in_turns("The aerofoil at Mach 0.5 on sixteen times the nodes", jobs, folder, repeats)


def kernels(_folder: Path, _repeats: int) -> Record:
    case, settings, _ = larger_scramjet(1)
    command = [str(runner.binary()), "bench", str(runner.case_file(case)), *runner.overrides(settings)]
    report: Record = json.loads(subprocess.check_output(command))
    return {"title": "Kernels on the larger scramjet", "kernels": report["kernels"]}


PARTS: dict[str, Callable[[Path, int], Record]] = {
    "two-ranks": two_ranks,
    "krylov": krylov,
    "krylov-subsonic": krylov_subsonic,
    "size": size,
    "size-subsonic": size_subsonic,
    "kernels": kernels,
}
