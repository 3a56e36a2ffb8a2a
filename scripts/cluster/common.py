"""What the checks share: the right answer, commands that must succeed, and patience that fits the machine."""

import functools
import os
import subprocess
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

import runner

WORK = runner.TARGET / "test-cluster"
TOLERANCE = 1e-6
MASS_TOLERANCE = 1e-7

EVERY_ITERATION = {"output.checkpoint_interval": "1ms"}


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise RuntimeError(complaint)


@functools.cache
def reference(refine: int = 0) -> runner.Run:
    """The scramjet, unbroken, on one rank."""
    return runner.run("scramjet", WORK / f"reference-{refine}", {"mesh.refine": refine}, accept=[0])


def patience() -> float:
    """Seconds after which a scramjet on a few ranks counts as hung."""
    return 120 + 50 * reference().seconds


def same_answer(folder: Path, expected: runner.Results | None = None) -> float:
    """The greatest difference in density from the reference, which must be within the tolerance."""
    found, expected = runner.Results(folder), expected or reference()
    require(found.summary["status"] == "converged", f"the run in {folder} is {found.summary['status']}")
    difference = float(np.abs(found.solution.fields["density"] - expected.solution.fields["density"]).max())
    require(difference <= TOLERANCE, f"the density in {folder} is off by {difference:.1e}")
    return difference


def conserves_mass(results: runner.Results, speed: float = 3) -> None:
    """For a scramjet with no reference: gas of density 1 enters through an inlet 7 high."""
    require(results.summary["status"] == "converged", f"the run in {results.directory} is {results.summary['status']}")
    outflow = results.summary["boundaries"]["outlet"]["mass_flow"]
    require(abs(outflow / (7 * speed) - 1) <= MASS_TOLERANCE, f"a mass flow of {outflow} leaves, not {7 * speed}")


def shell(*words: object, cwd: Path = runner.ROOT, env: Mapping[str, object] | None = None) -> str:
    """The standard output of a command that must succeed. `env` adds to the environment."""
    command = list(map(str, words))
    environment = os.environ | {name: str(value) for name, value in (env or {}).items()}
    done = subprocess.run(
        command, cwd=cwd, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    output = (done.stdout + done.stderr)[-3000:]
    require(done.returncode == 0, f"exit status {done.returncode} from {' '.join(command)}\n{output}")
    return done.stdout.strip()


def wait_until(condition: Callable[[], object], what: str, seconds: float, pause: float = 0.02) -> float:
    """Returns how long it took."""
    start = time.monotonic()
    while not condition():
        require(time.monotonic() - start < seconds, f"waited {seconds:.0f} s for {what}")
        time.sleep(pause)
    return time.monotonic() - start
