"""How evenly the ranks share the work, from samples of the time that each spends outside MPI."""

import collections
import statistics
from collections.abc import Iterator
from pathlib import Path

import runner
from benchmarking.problems import LARGER_SCRAMJET_SIZE
from tables import markdown

from . import traffic
from .common import require, shell

SAMPLES_A_SECOND = 2000
WORKING_LIBRARIES = ("petsc", "blas")


def imbalance(case: str, settings: runner.Settings, ranks: int, folder: Path) -> float:
    """The busiest rank's work over the mean. It needs no core for each rank, since it counts processor time."""
    folder.mkdir()
    samples, program = folder / "samples", runner.binary()
    record = ["perf", "record", "--event", "cpu-clock:u", "--freq", SAMPLES_A_SECOND, "--output", samples]
    shell(*record, *runner.command(case, folder / "output", settings, ranks))
    work: collections.Counter[str] = collections.Counter()
    for line in shell("perf", "script", "--input", samples, "--fields", "pid,ip,dso").splitlines():
        process, _, library = line.split(maxsplit=2)
        name = Path(library.strip("()")).name
        if name == program.resolve().name or any(part in name for part in WORKING_LIBRARIES):
            work[process] += 1
    samples.unlink()
    require(len(work) == ranks, f"perf sampled {len(work)} of {ranks} ranks")
    return max(work.values()) / statistics.mean(work.values())


def balance(folder: Path) -> Iterator[str]:
    """Measures; it sets no limits."""
    settings, rows = {"mesh.file": runner.scramjet_mesh(LARGER_SCRAMJET_SIZE), "mesh.refine": 1}, []
    for ranks in (16, 64):
        counts = traffic.measure("scramjet", settings, ranks, folder / f"counted-{ranks}")
        summary = counts.results.summary
        rows.append(
            {
                "Ranks": ranks,
                "Nodes a rank": f"{summary['nodes'] // ranks:,}",
                "Busiest over the mean": f"{imbalance('scramjet', settings, ranks, folder / f'sampled-{ranks}'):.2f}",
                "Krylov iterations": summary["iterations"]["linear"],
                "Collectives for each": f"{counts.collectives / summary['iterations']['linear']:.1f}",
            }
        )
    yield "the larger scramjet, refined once\n" + markdown(rows)
