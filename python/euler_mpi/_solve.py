"""Starts the solver, and waits for it."""

import os
import shutil
import subprocess
import tempfile
import warnings
import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError, NotConvergedError, SolverError, SolverWarning, StoppedError
from ._run import Run, stamp_of
from ._settings import Settings, overrides

ERRORS: dict[int, type[SolverError]] = {2: InputError, 3: NotConvergedError, 4: StoppedError}
# Open MPI 4 and 5 would otherwise refuse more ranks than cores.
OVERSUBSCRIBE = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}


def solve(
    case: str | os.PathLike[str],
    *,
    set: Settings | None = None,
    ranks: int = 1,
    points: ArrayLike | None = None,
    start: Run | None = None,
    output: str | os.PathLike[str] | None = None,
    launcher: Sequence[str] | None = None,
    options: Sequence[str] = (),
) -> Run:
    """Solves a case file. It raises a `SolverError` unless the run ends well, and warns of each doubt.

    Args:
        set: Overrides of the case's keys, as for `--set`.
        ranks: The number of MPI ranks.
        points: New places for the mesh's points, in the order of `Run.points`.
        start: An earlier run on the same domain, whose result is the first guess.
        output: The output folder. Without it no pictures are drawn, and the files last as long as the result.
        launcher: The command that takes `-n RANKS`, such as `["srun"]`. The default is `mpirun`, for several ranks.
        options: Further words for the solver's command line.
    """
    if ranks < 1:
        raise ValueError(f"ranks must be at least 1, not {ranks}")
    with ExitStack() as cleanup:
        scratch = Path(tempfile.mkdtemp(prefix="euler-mpi-"))
        cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
        directory = scratch / "output" if output is None else Path(output).absolute()
        settings: dict[str, object] = {"output.pictures": False} if output is None else {}
        settings.update(set or {})
        if points is not None:
            settings["mesh.points"] = scratch / "points.txt"
            np.savetxt(scratch / "points.txt", np.asarray(points, dtype=np.float64), fmt="%.17g")
        if start is not None:
            settings["initial.from"] = start._as_seed(scratch)
        launch = [*(launcher or ["mpirun"]), "-n", str(ranks)] if launcher or ranks > 1 else []
        words = [_solver(), str(Path(case).absolute()), "--output", str(directory), "--quiet", *overrides(settings)]
        began = stamp_of(directory)
        status, message = _wait_for([*launch, *words, *options])
        run = Run(directory) if stamp_of(directory) not in (None, began) else None
        if run is not None and output is None:
            weakref.finalize(run, cleanup.pop_all().close)
    if status != 0 or run is None:
        raise ERRORS.get(status, SolverError)(message or f"the solver ended with status {status}", status, run)
    for warning in run.summary["warnings"]:
        warnings.warn(warning, SolverWarning, stacklevel=2)
    return run


def _solver() -> str:
    wanted = os.environ.get("EULER_MPI") or "euler-mpi"
    if found := shutil.which(wanted):
        return found
    raise SolverError(f"there is no solver `{wanted}`; run `cargo install --locked --path .` or set EULER_MPI")


def _wait_for(command: list[str]) -> tuple[int, str]:
    """The exit status, and what the command wrote to standard error."""
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env=OVERSUBSCRIBE | dict(os.environ),
        )
    except OSError as error:
        raise SolverError(f"cannot start `{command[0]}`: {error}") from error
    with process:
        try:
            _, message = process.communicate()
        except BaseException:
            # Killing a launcher would leave its ranks running.
            process.terminate()
            process.communicate()
            raise
    return process.returncode, message.decode(errors="replace").strip()
