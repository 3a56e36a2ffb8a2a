"""The image, and the Compose job across two containers."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import runner

from .common import EVERY_ITERATION, patience, reference, require, same_answer, shell, wait_until

IMAGES = {"solver": "euler-mpi-test", "node": "euler-mpi-test-node"}
BASES = {"BASE_IMAGE": "euler-mpi-base:debian", "RUST_IMAGE": "euler-mpi-base:rust"}
SCRAMJET = "/usr/share/euler-mpi/scramjet.toml"


def build(stage: str) -> str:
    """DOCKER_BUILD_OPTIONS adds to the command, as in --network=host."""
    require(shutil.which("docker"), "this needs Docker; on Debian or Ubuntu: apt-get install docker.io docker-compose")
    if not all(shell("docker", "images", "--quiet", base) for base in BASES.values()):
        shell("docker/make-base")
    options = [f"--build-arg={name}={base}" for name, base in BASES.items()]
    options += os.environ.get("DOCKER_BUILD_OPTIONS", "").split()
    shell("docker", "build", "--file=docker/Dockerfile", f"--target={stage}", f"--tag={IMAGES[stage]}", *options, ".")
    return IMAGES[stage]


def image(folder: Path) -> Iterator[str]:
    name = build("solver")
    folder.chmod(0o777)
    run = ["docker", "run", "--rm", "--network=none", f"--volume={folder}:/work"]
    require(shell(*run, name, "id", "-u") != "0", "the image runs as root")
    yield f"the image takes {int(shell('docker', 'inspect', '--format={{.Size}}', name)) / 1e6:.0f} MB"
    # The second is how docker/github-workflow.yml runs it.
    for index, (who, user) in enumerate(
        {"its own user": [], "another": ["--user=1001:1001", "--env=HOME=/tmp"]}.items()
    ):
        solver = ["mpirun", "-n", 2, "euler-mpi", SCRAMJET, "--output", index]
        shell(*run, *user, name, "timeout", patience(), *solver)
        require(runner.Results(folder / str(index)).summary["ranks"] == 2, "it did not run on 2 ranks")
        yield f"2 ranks in the image, as {who}: density within {same_answer(folder / str(index)):.1e}"
    adapting = ["euler-mpi", SCRAMJET, "--set", "adapt.nodes=2000", "--output", "adapted"]
    shell(*run, name, "timeout", patience(), *adapting)
    require(runner.Results(folder / "adapted").summary["nodes"] <= 2000, "the image did not adapt the mesh")
    yield "it adapts a mesh"


class Compose:
    """The two containers, working in `folder` on the scramjet refined once, which lasts long enough to be killed."""

    def __init__(self, folder: Path, output: str) -> None:
        has_plugin = subprocess.run(["docker", "compose", "version"], capture_output=True, check=False).returncode == 0
        self.program = ["docker", "compose"] if has_plugin else ["docker-compose"]
        job = [SCRAMJET, "--output", output, *runner.overrides({"mesh.refine": 1, **EVERY_ITERATION})]
        self.env = {"NODE_IMAGE": IMAGES["node"], "WORK": folder, "JOB": " ".join(job), "COMPOSE_HTTP_TIMEOUT": 600}

    def __call__(self, *words: str) -> str:
        return shell(*self.program, "--file=docker/compose.yaml", "--project-name=euler-mpi-test", *words, env=self.env)

    def start(self) -> None:
        self("up", "--detach", "--no-build", "--force-recreate")

    def exit_status(self) -> int:
        return int(shell("timeout", 5 * patience(), "docker", "wait", self("ps", "--all", "--quiet", "head")))

    def finish(self) -> None:
        require(self.exit_status() == 0, f"the job failed\n{self('logs', '--no-color', '--tail=30')}")


def compose(folder: Path) -> Iterator[str]:
    build("node")
    folder.chmod(0o777)
    for victim in (None, "worker", "head"):
        output = folder / (victim or "unbroken")
        job = Compose(folder, output.name)
        try:
            job.start()
            story = kill(job, victim, output) if victim else "one job across two containers"
            job.finish()
        finally:
            job("down", "--volumes")
        summary = runner.Results(output).summary
        require(summary["ranks"] == 2 and summary["resumed"] == bool(victim), f"see {output / 'summary.json'}")
        yield f"{story}: density within {same_answer(output, reference(refine=1)):.1e}"


def kill(job: Compose, victim: str, output: Path) -> str:
    """Kills one container after the first checkpoint, sees the other's rank end, and starts both again."""
    containers = {name: job("ps", "--quiet", name) for name in ("head", "worker")}
    wait_until((output / "checkpoint.h5").exists, "a checkpoint", 5 * patience())
    shell("docker", "kill", containers.pop(victim))
    [survivor] = containers.values()

    def has_no_rank() -> bool:
        processes = subprocess.run(["docker", "top", survivor], capture_output=True, text=True, check=False)
        return "euler-mpi" not in processes.stdout

    seconds = wait_until(has_no_rank, "the other container's rank to end", patience(), pause=0.2)
    require(job.exit_status() != 0, "a job that lost a container reported success")
    job.start()
    return f"the job ended {seconds:.1f} s after the {victim} was killed, and resumed"
