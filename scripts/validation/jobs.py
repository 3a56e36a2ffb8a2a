"""The runs that studies ask for, and the folder that keeps them between invocations."""

import hashlib
import json
import re
import shutil
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

import runner
from runner import Results, Settings

ALGORITHM_1: Settings = {"solver.strategy": "published"}
NON_DIFFERENTIABLE: Settings = {"scheme.dissipation": "rusanov", "scheme.differentiable": False}

THOROUGH_GMRES = ("-ksp_gmres_restart", "200", "-ksp_max_it", "200")
"""Without a pseudo-time term, restarted GMRES stagnates, and Algorithm 1 would be blamed for it."""


def differentiable(epsilon: float = 1e-4) -> Settings:
    """The paper always takes σ = 100 ε."""
    return {"scheme.dissipation": "rusanov", "scheme.epsilon": epsilon, "scheme.sigma": float(f"{100 * epsilon:g}")}


VARIANTS = {"differentiable": differentiable(), "non-differentiable": NON_DIFFERENTIABLE}
CONTINUED = {
    f"ε̃ = {text}": {"scheme.dissipation": "rusanov", "solver.continuation": value}
    for text, value in (("1e-4", 1e-4), ("1e-2", 1e-2), ("1", 1))
}


@dataclass(frozen=True)
class Job:
    case: str
    settings: Settings
    scramjet_size: float | None = None
    """Replaces the case's mesh with one that Gmsh makes."""
    petsc: Sequence[str] = ()

    @property
    def name(self) -> str:
        """Changes with the settings and with the case file, but for its comments."""
        case = re.sub(r"#.*", "", runner.case_file(self.case).read_text()).split()
        text = json.dumps([case, self.settings, self.scramjet_size, self.petsc], sort_keys=True)
        return f"{self.case}-{hashlib.sha256(text.encode()).hexdigest()[:12]}"

    @property
    def uses_defaults(self) -> bool:
        """Whether the result depends on the default scheme or strategy, which unlike the paper's may change."""
        dissipation, strategy = (self.settings.get(key) for key in ("scheme.dissipation", "solver.strategy"))
        return dissipation != "rusanov" or strategy != "published"

    def __str__(self) -> str:
        words = [f"{key.rpartition('.')[2]}={value}" for key, value in self.settings.items()]
        return " ".join([self.case, *([f"size={self.scramjet_size}"] if self.scramjet_size else []), *words])


@dataclass(frozen=True)
class Store:
    folder: Path

    def results(self, job: Job) -> Results:
        return Results(self.folder / job.name)

    def has(self, job: Job) -> bool:
        results = self.results(job)
        return (results.directory / "summary.json").exists() and results.summary["status"] != "stopped"

    def forget(self, job: Job) -> None:
        shutil.rmtree(self.folder / job.name, ignore_errors=True)

    def run(self, job: Job, ranks: int) -> runner.Run:
        settings = {**job.settings, "output.pictures": False}
        if job.scramjet_size:
            settings["mesh.file"] = runner.scramjet_mesh(job.scramjet_size)
        options = ["--resume", "--quiet", *(["--", *job.petsc] if job.petsc else [])]
        return runner.run(job.case, self.folder / job.name, settings, ranks, options, accept=(0, 3))

    def complete(self, jobs: Iterable[Job], workers: int, ranks: int) -> int:
        """Runs the jobs that have no result yet, and returns how many of them failed."""
        wanted = {job.name: job for job in jobs}
        missing = [job for job in wanted.values() if not self.has(job)]
        print(f"{len(wanted)} runs, of which {len(wanted) - len(missing)} are done", flush=True)
        for size in {job.scramjet_size for job in missing if job.scramjet_size}:
            runner.scramjet_mesh(size)
        start, failures = time.monotonic(), 0
        pool = ThreadPoolExecutor(workers)
        try:
            futures = {pool.submit(self.run, job, ranks): job for job in missing}
            for count, future in enumerate(as_completed(futures), 1):
                try:
                    run = future.result()
                    outcome = f"{run.summary['status']}, {run.iterations} iterations, {run.seconds:.1f} s"
                except RuntimeError as error:
                    outcome, failures = f"failed with {error}", failures + 1
                minutes = (time.monotonic() - start) / 60
                print(f"[{count}/{len(missing)}, {minutes:.1f} min] {futures[future]}: {outcome}", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
        return failures
