"""Adaptation under kills, and on many ranks."""

import contextlib
import random
import signal
import subprocess
from collections.abc import Iterator
from pathlib import Path

import runner

from .common import EVERY_ITERATION, conserves_mass, patience, require
from .kills import started

CASE = "scramjet-adapted"
KILLS = 10
SEED = 1
SMALL_NODES = 3000
LARGE_NODES = 500_000
LARGE_TIME = "45m"
MOST_MEMORY_RATIO = 1.5


def check(run: runner.Run, nodes: int) -> None:
    require(nodes / 2 < run.summary["nodes"] <= nodes, f"{run.directory} has {run.summary['nodes']} nodes")
    require(not any("ended early" in text for text in run.summary["warnings"]), f"{run.directory} did not adapt")


def random_kills(folder: Path) -> Iterator[str]:
    """The kills land in solves, in remeshing and in checkpoints alike."""
    chance, settings = random.Random(SEED), {"adapt.nodes": SMALL_NODES}
    unbroken = runner.run(CASE, folder / "unbroken", settings | EVERY_ITERATION, ranks=2, accept=[0])
    duration, forces, resumed = unbroken.seconds, list[float](), 0
    while len(forces) < KILLS:
        output, delay = folder / str(len(forces)), chance.uniform(0, duration)
        with (
            started(output, chance.randint(1, 3), CASE, settings) as job,
            contextlib.suppress(subprocess.TimeoutExpired),
        ):
            job.wait(delay)
        require(job.returncode in (0, -signal.SIGKILL), f"the run in {output} failed before it was killed")
        if job.returncode == 0:
            duration = (duration + delay) / 2
            continue
        run = runner.run(CASE, output, settings, chance.randint(1, 3), ["--resume"], accept=[0], timeout=patience())
        check(run, SMALL_NODES)
        conserves_mass(run)
        resumed += run.summary["resumed"]
        forces.append(run.summary["boundaries"]["wall"]["force"][0])
    expected = unbroken.summary["boundaries"]["wall"]["force"][0]
    worst = max(abs(force / expected - 1) for force in forces)
    require(resumed and worst < 5e-3, f"{resumed} runs resumed, and a wall force is {worst:.1%} off")
    yield f"{KILLS} killed runs finished, {resumed} from a checkpoint; wall force within {worst:.2%}"


def even_memory(folder: Path) -> Iterator[str]:
    """On few cores so many ranks are slow, so the run may stop once it has remeshed at the full size."""
    run = runner.run(
        CASE, folder / "output", {"adapt.nodes": LARGE_NODES}, 8, ["--max-time", LARGE_TIME], accept=[0, 4]
    )
    check(run, LARGE_NODES)
    memory = run.summary["peak_memory_mb"]
    ratio = max(memory.values()) / memory["median"]
    require(ratio <= MOST_MEMORY_RATIO, f"one rank takes {ratio:.2f} times the median memory")
    yield f"{run.summary['nodes']:,} nodes on 8 ranks; the largest peak is {ratio:.2f} times the median"
