"""The job scripts, on the Slurm of scripts/slurm/local."""

import math
from collections.abc import Iterator
from pathlib import Path

import runner

from .common import conserves_mass, patience, reference, require, same_answer, shell, wait_until

SCRIPTS = runner.ROOT / "scripts" / "slurm"
SCRAMJET = runner.case_file("scramjet")

# Slurm's shortest limit is a minute, and it looks every 30 s: this signal comes 5 to 35 s into the job.
ONE_MINUTE = ["--time=1", "--signal=USR1@25"]
LATEST_SIGNAL = 35


def inside(folder: Path, *words: object) -> str:
    return shell(SCRIPTS / "local", "exec", *words, cwd=folder, env={"EULER_MPI": runner.binary()})


def batch(folder: Path, seconds: float, *words: object) -> list[dict[str, str]]:
    """Submits a job on two tasks and waits for it; returns Slurm's record of it, or of each task of an array."""
    job = inside(folder, "sbatch", "--parsable", "--ntasks=2", *words)
    wait_until(lambda: not inside(folder, "squeue", "--noheader"), f"job {job} to end", seconds, pause=2)
    lines = inside(folder, "scontrol", "--oneliner", "show", "job", job).splitlines()
    records = [dict(word.split("=", 1) for word in line.split() if "=" in word) for line in lines]
    for record in records:
        require(record["JobState"] == "COMPLETED", f"job {job} is {record['JobState']}; see {record['StdOut']}")
    return records


def srun(folder: Path) -> str:
    limit = f"--time={math.ceil(patience() / 60)}"
    inside(folder, "srun", "--ntasks=3", limit, *runner.command("scramjet", folder / "srun"))
    require(runner.Results(folder / "srun").summary["ranks"] == 3, "the tasks did not form one MPI job")
    return f"srun on 3 tasks: density within {same_answer(folder / 'srun'):.1e}"


def array(folder: Path) -> str:
    speeds = [3, 4]
    values = [f"[{speed}, 0]" for speed in speeds]
    batch(
        folder, 2 * patience(), "--array=0-1", SCRIPTS / "array.sbatch", SCRAMJET, "states.freestream.velocity", *values
    )
    for index, speed in enumerate(speeds):
        conserves_mass(runner.Results(folder / "sweep-output" / str(index)), speed)
    return f"an array of {len(speeds)} tasks: each converged to the mass flow of its own inflow speed"


def requeue(folder: Path) -> str:
    """Starts from the mesh that should outlast the signal, and refines until one does."""
    first = max(0, math.ceil(math.log(LATEST_SIGNAL / reference().seconds, 5)))
    for refine in range(first, first + 3):
        results = runner.Results(folder / f"requeue-{refine}")
        solver = [SCRAMJET, "--output", results.directory, "--set", f"mesh.refine={refine}"]
        [record] = batch(folder, 3600, *ONE_MINUTE, SCRIPTS / "requeue.sbatch", *solver)
        conserves_mass(results)
        if requeues := int(record["Restarts"]):
            require(results.summary["resumed"], "the requeued job started afresh")
            return (
                f"sbatch with a limit of one minute, {results.summary['nodes']:,} nodes: requeued {requeues}×, "
                f"then converged, in {results.iterations} iterations in all"
            )
    raise RuntimeError("no job met its time limit")


def slurm(folder: Path) -> Iterator[str]:
    shell(SCRIPTS / "local", "start")
    try:
        yield inside(folder, "sinfo", "--version")
        yield from (check(folder) for check in (srun, array, requeue))
    finally:
        shell(SCRIPTS / "local", "stop")
