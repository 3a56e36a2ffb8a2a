"""Runs that are killed, and resume."""

import contextlib
import os
import random
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import runner

from .common import EVERY_ITERATION, patience, require, same_answer, wait_until

KILLS = 20
SEED = 1


class Job(subprocess.Popen[bytes]):
    """A run in a session of its own, by which its ranks are found."""

    def members(self) -> list[int]:
        """Those still alive: a zombie is dead, though nothing may have reaped it."""
        command = ["pgrep", "--session", str(self.pid), "--runstates", "R,S,D,T"]
        return list(map(int, subprocess.run(command, capture_output=True, check=False).stdout.split()))

    def kill_all(self) -> None:
        while members := self.members():
            for member in members:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(member, signal.SIGKILL)


@contextlib.contextmanager
def started(output: Path, ranks: int, case: str = "scramjet", settings: runner.Settings | None = None) -> Iterator[Job]:
    """Kills what is left of the job on the way out, and removes the files that MPI then leaves behind."""
    shutil.rmtree(output, ignore_errors=True)
    command = runner.command(case, output, {**EVERY_ITERATION, **(settings or {})}, ranks)
    with tempfile.TemporaryDirectory() as scratch, output.with_suffix(".log").open("w") as log:
        env = os.environ | {"TMPDIR": scratch, "OMPI_MCA_btl_vader_backing_directory": scratch}
        with Job(command, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True) as job:
            try:
                yield job
            finally:
                job.kill_all()


def resume(output: Path, ranks: int) -> runner.Run:
    had_checkpoint = (output / "checkpoint.h5").exists()
    run = runner.run("scramjet", output, ranks=ranks, options=["--resume"], accept=[0], timeout=patience())
    require(run.summary["resumed"] or not had_checkpoint, f"the checkpoint in {output} was ignored")
    return run


def random_kills(folder: Path) -> Iterator[str]:
    """Checkpoints are written at every iteration, so that some kills land in the middle of one."""
    chance = random.Random(SEED)
    duration = runner.run("scramjet", folder / "unbroken", EVERY_ITERATION, ranks=2).seconds
    differences: list[float] = []
    resumed = 0
    while len(differences) < KILLS:
        output = folder / str(len(differences))
        delay = chance.uniform(0, duration)
        with started(output, chance.randint(1, 3)) as job, contextlib.suppress(subprocess.TimeoutExpired):
            job.wait(delay)
        require(job.returncode in (0, -signal.SIGKILL), f"the run in {output} failed before it was killed")
        if job.returncode == 0:
            duration = (duration + delay) / 2
            continue
        resumed += resume(output, chance.randint(1, 3)).summary["resumed"]
        differences.append(same_answer(output))
    require(resumed, "no kill came after a checkpoint")
    yield f"{KILLS} killed runs finished, {resumed} from a checkpoint; density within {max(differences):.1e}"


def killed_rank(folder: Path) -> Iterator[str]:
    output, limit = folder / "output", patience()
    with started(output, ranks=3) as job:
        wait_until((output / "checkpoint.h5").exists, "a checkpoint", limit)
        os.kill(max(set(job.members()) - {job.pid}), signal.SIGKILL)
        seconds = wait_until(lambda: not job.members(), "the other ranks to end", limit)
    require(job.returncode != 0, "a job that lost a rank reported success")
    resume(output, ranks=2)
    yield f"the job ended {seconds:.1f} s after one of 3 ranks died; resumed, density within {same_answer(output):.1e}"
