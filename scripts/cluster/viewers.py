"""The checks of check_vtk.py, in each release of VTK that users have."""

import sys
from collections.abc import Iterator
from pathlib import Path

import runner

from .common import shell

# The wheels of 9.3 need Python 3.12 or older.
RELEASES = ["9.3", "9.4", "9.5", "9.6", "9.7"]


def vtk_releases(folder: Path) -> Iterator[str]:
    for release in RELEASES:
        wheel = ["--quiet", "--no-deps", "--no-compile", "--only-binary=vtk", f"vtk=={release}.*"]
        shell(sys.executable, "-m", "pip", "install", "--target", folder / release, *wheel)
        yield shell(sys.executable, runner.ROOT / "scripts" / "check_vtk.py", env={"PYTHONPATH": folder / release})
