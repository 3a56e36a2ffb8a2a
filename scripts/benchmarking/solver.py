"""What the benchmark asks of each solver, and how a process is timed."""

import shutil
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from runner import Floats

from .mesh import Surface
from .problems import Problem


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


@dataclass(frozen=True)
class Timing:
    cost: Cost
    converged: bool
    """Whether the residual fell by ten orders."""
    clock: Mapping[int, float]
    """The solver's own clock after each iteration."""
    clock_is_cpu: bool = False

    def seconds_to(self, iteration: int) -> float:
        """What the whole process would have taken, had it stopped after this iteration."""
        last = max(self.clock)
        stretch = self.cost.seconds / self.cost.cpu_seconds if self.clock_is_cpu else 1
        return self.cost.seconds - stretch * (self.clock[last] - self.clock[min(iteration, last)])


@dataclass(frozen=True)
class Snapshot:
    iteration: int
    density: Floats
    force: Floats | None
    """On the walls, for a problem that reports forces."""


def measure(
    command: Sequence[str], folder: Path, accept: Sequence[int] = (0,), environment: Mapping[str, str] | None = None
) -> Cost:
    """Runs `command` in `folder`, into the file `log`. GNU time keeps Python's memory out of the peak."""
    with (folder / "log").open("w") as log:
        start = time.perf_counter()
        status = subprocess.call(
            ["time", "--output", "cost", "--format", "%U %S %M", *command],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        seconds = time.perf_counter() - start
    if status not in accept:
        raise RuntimeError(f"exit status {status} from {' '.join(command)}; see {folder / 'log'}")
    user, system, kibibytes = map(float, (folder / "cost").read_text().split()[-3:])
    return Cost(seconds, user + system, kibibytes * 1024e-6)


class Solver(ABC):
    name: ClassVar[str]
    program: ClassVar[str]
    on_cells: ClassVar[bool] = False
    """Whether its values belong to cells, not nodes."""
    repeated: ClassVar[bool] = True

    def __init__(self, problem: Problem, mesh_file: Path, time_cap: float) -> None:
        self.problem, self.mesh_file, self.time_cap = problem, mesh_file, time_cap
        self.folder = mesh_file.parent / self.name
        self.folder.mkdir()

    @classmethod  # noqa: B027
    def install(cls) -> None:
        """Only some solvers can be installed for the user."""

    @classmethod
    def is_installed(cls) -> bool:
        return shutil.which(cls.program) is not None

    @abstractmethod
    def solve(self) -> Timing: ...

    @abstractmethod
    def trace(self, timing: Timing) -> Iterator[Snapshot]:
        """The way to the answer of the run just timed, that answer last. It is not itself timed."""

    @cached_property
    def walls(self) -> Surface:
        return Surface(self.problem.mesh, self.problem.named("wall"))

    def snapshot(self, iteration: int, density: Floats, pressure: Floats) -> Snapshot:
        return Snapshot(iteration, density, self.walls.force(pressure, self.on_cells) if self.problem.forces else None)
