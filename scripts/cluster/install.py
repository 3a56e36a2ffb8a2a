"""Both ways of installing, each followed by the main job outside the checkout."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import runner

from .common import WORK, patience, same_answer, shell


def solve_with(label: str, *source: object) -> str:
    with tempfile.TemporaryDirectory() as name:
        elsewhere = Path(name)
        # One target directory, so that the dependencies are built once.
        shell(
            "cargo", "install", "--locked", "--root", elsewhere, "--target-dir", WORK / "cargo", *source, cwd=elsewhere
        )
        solver = elsewhere / "bin" / "euler-mpi"
        shell(solver, "example", "scramjet", cwd=elsewhere)
        shell("timeout", patience(), "mpirun", "-n", 2, solver, "scramjet.toml", "--output", "output", cwd=elsewhere)
        versions = "; ".join(shell(solver, "--version").splitlines())
        return f"{label}: density within {same_answer(elsewhere / 'output'):.1e} ({versions})"


def from_package(folder: Path) -> Iterator[str]:
    shell("cargo", "package", "--locked", "--no-verify", "--allow-dirty", "--target-dir", folder)
    [package] = (folder / "package").glob("*.crate")
    shell("tar", "-xf", package, cwd=folder)
    yield solve_with(f"from a package of {package.stat().st_size / 1e6:.1f} MB", "--path", folder / package.stem)


def from_git(_: Path) -> Iterator[str]:
    """Installs the last commit."""
    yield solve_with("from a git URL", "--git", runner.ROOT.as_uri(), "--rev", shell("git", "rev-parse", "HEAD"))
