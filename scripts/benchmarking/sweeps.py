"""A table of small points on two ranks, beside its two halves as separate jobs."""

import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import runner

from .compare import Record

WHOLE, HALVES = "0:1.9:0.1", ["0:0.9:0.1", "1:1.9:0.1"]


def seconds(output: Path, angles: str, ranks: int = 1, *options: str) -> float:
    shutil.rmtree(output, ignore_errors=True)
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    sweep = ["sweep", str(runner.case_file("aerofoil")), "--vary", f"states.freestream.angle={angles}"]
    command = [*launcher, str(runner.binary()), *sweep, "--output", str(output), "--quiet", *options]
    start = time.perf_counter()
    subprocess.run(command, stdin=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def two_groups(folder: Path, repeats: int) -> Record:
    times: dict[str, list[float]] = {"halves": [], "groups": [], "together": []}
    for _ in range(repeats):
        with ThreadPoolExecutor(2) as pool:
            times["halves"].append(max(pool.map(seconds, [folder / "first", folder / "second"], HALVES)))
        times["groups"].append(seconds(folder / "whole", WHOLE, 2))
        times["together"].append(seconds(folder / "whole", WHOLE, 2, "--groups", "1"))
    return {"title": "A sweep of the aerofoil over 20 angles, on two ranks", "sweeps": times}
