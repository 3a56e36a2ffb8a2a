"""Runs the solver and reads what it wrote. Start scripts that import this through scripts/python."""

import csv
import json
import os
import shutil
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from euler_mpi._settings import Settings as Settings
from euler_mpi._settings import overrides as overrides
from euler_mpi._settings import toml as toml
from euler_mpi._solution import Floats as Floats
from euler_mpi._solution import Integers as Integers
from euler_mpi._solution import Solution as Solution
from euler_mpi._solution import read_solution

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "cases"
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")


def binary() -> Path:
    """The solver that EULER_MPI names, or else the release build."""
    wanted = os.environ.get("EULER_MPI") or str(TARGET / "release" / "euler-mpi")
    found = shutil.which(wanted)
    if found is None:
        raise SystemExit(f"error: no solver at {wanted}; run `cargo build --release` or set EULER_MPI")
    return Path(found).absolute()


def case_file(case: str | Path) -> Path:
    """A string names a bundled case."""
    return CASES / f"{case}.toml" if isinstance(case, str) else case


def write_case(file: Path, tables: Settings) -> Path:
    file.write_text("".join(f"{name} = {toml(table)}\n" for name, table in tables.items()))
    return file


def command(
    case: str | Path, output: Path, settings: Settings | None = None, ranks: int = 1, options: Sequence[str] = ()
) -> list[str]:
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(binary()), str(case_file(case)), "--output", str(output), *overrides(settings), *options]


@dataclass(frozen=True)
class Results:
    """An output folder."""

    directory: Path

    @cached_property
    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads((self.directory / "summary.json").read_text())
        return summary

    @property
    def iterations(self) -> int:
        """Nonlinear iterations of all phases."""
        return int(self.summary["iterations"]["picard"] + self.summary["iterations"]["newton"])

    @cached_property
    def history(self) -> dict[str, NDArray[Any]]:
        return self.table("history.csv")

    def table(self, file_name: str) -> dict[str, NDArray[Any]]:
        """The columns of a CSV file: `phase` and `probe` as text, the others as floats."""
        with (self.directory / file_name).open(newline="") as file:
            names, *rows = csv.reader(file)
        return {
            name: np.array([row[k] if name in ("phase", "probe") else float(row[k] or "nan") for row in rows])
            for k, name in enumerate(names)
        }

    @cached_property
    def solution(self) -> Solution:
        return read_solution(self.directory)


@dataclass(frozen=True)
class Run(Results):
    exit_status: int
    seconds: float
    """Wall time of the whole process, launcher included."""
    log: str


def run(
    case: str | Path,
    output: Path,
    settings: Settings | None = None,
    ranks: int = 1,
    options: Sequence[str] = (),
    accept: Sequence[int] = (0, 3, 4),
    timeout: float = 86400,
) -> Run:
    """Raises RuntimeError on an exit status outside `accept`: by default, one that leaves no summary."""
    words = command(case, output, settings, ranks, options)
    start = time.perf_counter()
    # `timeout` sends TERM first, so that mpirun takes its ranks with it.
    done = subprocess.run(
        ["timeout", "--foreground", "--kill-after=10", str(timeout), *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if done.returncode not in accept:
        raise RuntimeError(f"exit status {done.returncode} from {' '.join(words)}\n{done.stdout[-3000:]}")
    return Run(output, done.returncode, time.perf_counter() - start, done.stdout)


def scramjet_mesh(size: float, quads: bool = True) -> Path:
    """Meshes cases/scramjet.geo with cells `size` wide, once: the file is kept under target/meshes."""
    geometry = CASES / "scramjet.geo"
    mesh = TARGET / "meshes" / f"scramjet-{size:g}-{'quads' if quads else 'triangles'}.msh"
    if mesh.exists() and mesh.stat().st_mtime >= geometry.stat().st_mtime:
        return mesh
    if shutil.which("gmsh") is None:
        raise SystemExit("error: this needs gmsh on PATH; on Debian or Ubuntu: apt-get install gmsh")
    mesh.parent.mkdir(parents=True, exist_ok=True)
    partial = mesh.with_suffix(f".{os.getpid()}.msh")
    numbers = ["-setnumber", "size", str(size), "-setnumber", "quads", str(int(quads))]
    subprocess.run(["gmsh", "-2", "-v", "1", str(geometry), *numbers, "-o", str(partial)], check=True)
    return partial.replace(mesh)
