"""The project on Debian 13, for a user who has sudo in a bare container; and without the code for x86-64."""

import atexit
import functools
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import runner

from .common import WORK, patience, require, same_answer, shell

IMAGE = "euler-mpi-base:rust-trixie"
# The user's home, which is kept so that a second run compiles only what has changed.
HOME = WORK / "debian-13-home"
CHECKOUT = HOME / "euler-mpi"
ADD_USER = """
apt-get update && apt-get install -y --no-install-recommends sudo
useradd --home-dir /home/user user && chown -R user: /home/user
echo 'user ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/user
"""


def copy_sources(folder: Path) -> None:
    """Replaces all but the build folders. The files keep their times, by which Cargo sees what has changed."""
    for old in folder.glob("*"):
        if not old.name.startswith("target"):
            shutil.rmtree(old) if old.is_dir() else old.unlink()
    for name in shell("git", "ls-files", "--cached", "--others", "--exclude-standard").splitlines():
        if (runner.ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(runner.ROOT / name, folder / name)


class Debian13:
    """A container that starts with only Rust and sudo. DOCKER_RUN_OPTIONS adds to its command."""

    def __init__(self) -> None:
        require(shutil.which("docker"), "this needs Docker; on Debian or Ubuntu: apt-get install docker.io")
        if not shell("docker", "images", "--quiet", IMAGE):
            shell("docker/make-base", "trixie")
        copy_sources(CHECKOUT)
        options = ["--volume=/tmp", f"--volume={HOME}:/home/user", *os.environ.get("DOCKER_RUN_OPTIONS", "").split()]
        self.name = shell("docker", "run", "--detach", "--init", *options, IMAGE, "sleep", "infinity")
        atexit.register(shell, "docker", "rm", "--force", "--volumes", self.name)
        shell("docker", "exec", "--env=DEBIAN_FRONTEND=noninteractive", self.name, "sh", "-ec", ADD_USER)

    def run(self, log: Path, command: str, status: int = 0) -> str:
        """The output of a command of the user, which must compile without a warning."""
        words = ["docker", "exec", "--user=user", "--workdir=/home/user/euler-mpi", self.name, "bash", "-ec", command]
        with log.open("w") as file:
            done = subprocess.run(words, stdin=subprocess.DEVNULL, stdout=file, stderr=file, check=False)
        output = log.read_text(errors="replace")
        require(done.returncode == status, f"exit status {done.returncode} from {command}; see {log}\n{output[-3000:]}")
        require(not re.search(r"^warning: `euler-mpi`", output, re.MULTILINE), f"the compiler warns; see {log}")
        return output

    def versions(self, folder: Path, solver: str) -> str:
        return "; ".join(self.run(folder / "version.log", f"{solver} --version").splitlines()[1:])


@functools.cache
def after_demo() -> Debian13:
    """The container that the parts share, once scripts/demo has installed the libraries."""
    container = Debian13()
    container.run(WORK / "debian-13-demo.log", "scripts/demo")
    return container


def run_tests(folder: Path, variables: str = "") -> str:
    output = after_demo().run(folder / "test.log", f"{variables} scripts/test --no-fail-fast")
    passed = sum(map(int, re.findall(r"^test result: ok\. (\d+) passed", output, re.MULTILINE)))
    return f"scripts/test: {passed} tests pass"


def debian_13(folder: Path) -> Iterator[str]:
    yield after_demo().versions(folder, "target/release/euler-mpi")
    yield f"scripts/demo: density within {same_answer(CHECKOUT / 'scramjet-output'):.1e}"
    yield run_tests(folder)


def wide_indices(folder: Path) -> Iterator[str]:
    container = after_demo()
    container.run(folder / "install.log", "source scripts/lib/setup.sh; install_packages libpetsc64-real-dev")
    variables = "PETSC_DIR=$(echo /usr/lib/petscdir/petsc64-*/*-real)"
    output = container.run(folder / "demo.log", f"{variables} scripts/demo --output wide-output -- -log_view")
    require("sizeof(PetscInt) 8" in output, "the solver was built with 32-bit indices")
    yield f"scripts/demo: density within {same_answer(CHECKOUT / 'wide-output'):.1e}"
    yield run_tests(folder, variables)


def mpich(folder: Path) -> Iterator[str]:
    """`mpicc` remains Open MPI's, so each build succeeds only if it heeds the variable that names MPICH."""
    container, solver = after_demo(), "target/mpich/release/euler-mpi"
    container.run(folder / "petsc.log", "scripts/cluster/petsc-for-mpich ~/petsc-mpich")
    setup = """
        libraries=/usr/lib/$(cc -print-multiarch)
        mkdir -p ~/cray/lib && ln -sfn $libraries/pkgconfig ~/cray/lib/
        export PETSC_DIR=~/petsc-mpich HDF5_DIR=$libraries/hdf5/mpich CARGO_TARGET_DIR=target/mpich
    """
    container.run(folder / "check.log", f"{setup} CRAY_MPICH_DIR=~/cray cargo check --release --locked")
    container.run(folder / "build.log", f"{setup} MPI_PKG_CONFIG=mpich cargo build --release --locked")
    yield container.versions(folder, solver)

    def scramjet(launcher: str, program: str, status: int) -> str:
        words = ["timeout", str(patience()), launcher, "-n", "2", program, "cases/scramjet.toml", "-o", "mpich-output"]
        return container.run(
            folder / f"{launcher}-{status}.log", f"source scripts/lib/mpi.sh; {shlex.join(words)}", status
        )

    scramjet("mpirun.mpich", solver, 0)
    require(runner.Results(CHECKOUT / "mpich-output").summary["ranks"] == 2, "it did not run on 2 ranks")
    yield f"the scramjet on 2 ranks: density within {same_answer(CHECKOUT / 'mpich-output'):.1e}"
    for launcher, program in ("mpirun.openmpi", solver), ("mpirun.mpich", "target/release/euler-mpi"):
        require("another MPI" in scramjet(launcher, program, 2), f"{launcher} is not named as the fault")
    yield "each build refuses the other MPI's mpirun"


def portable(folder: Path) -> Iterator[str]:
    """Lints the code as another processor would see it, which needs no cross compiler."""
    copy_sources(folder)
    for source in (folder / "src").rglob("*.rs"):
        source.write_text(source.read_text().replace('target_arch = "x86_64"', 'target_arch = "m68k"'))
    lint = ["cargo", "clippy", "--locked", "--all-targets", "--target-dir", WORK / "cargo", "--", "-D", "warnings"]
    shell(*lint, cwd=folder)
    yield "no warning without the code for x86-64"
