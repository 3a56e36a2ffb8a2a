"""Runs one flow and applies its checks."""

import math
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import runner
from suite.checks import Check, mixing
from suite.flow import Flow, Tables
from suite.outcome import Outcome


@dataclass(frozen=True)
class Options:
    output: Path
    overrides: Sequence[str]
    timeout: float
    max_iterations: int
    pictures: bool
    adapted_nodes: int | None


@dataclass(frozen=True)
class Verdict:
    name: str
    value: float
    low: float
    high: float

    @property
    def passed(self) -> bool:
        return self.low <= self.value <= self.high


@dataclass(frozen=True)
class Result:
    name: str
    status: str
    nodes: int = 0
    nonlinear: int = 0
    krylov: int = 0
    residual: float = math.nan
    seconds: float = 0
    warnings: Sequence[str] = ()
    """Those that the flow does not expect."""
    verdicts: Sequence[Verdict] = field(default_factory=list)
    error: str = ""

    @property
    def converged(self) -> bool:
        return self.status in ("converged", "finished")

    @property
    def passed(self) -> bool:
        return self.converged and all(verdict.passed for verdict in self.verdicts)


def solve(flow: Flow, folder: Path, options: Options) -> Outcome:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    mesh = flow.mesh()
    source = mesh.file()
    copy = shutil.copyfile(source, folder / f"input{source.suffix}")

    words = [word for setting in options.overrides for word in ("--set", setting)]
    words += ["--set", f"adapt.nodes={options.adapted_nodes}"] if options.adapted_nodes else []
    launcher = ["mpirun", "-n", str(flow.ranks)] if flow.ranks > 1 else []
    settings: Tables = {"solver": {"max_iterations": options.max_iterations}, "output": {"pictures": options.pictures}}
    case = folder / "case.toml"
    command = shlex.join([*launcher, "euler-mpi", case.name, *words])
    case.write_text(f"# {command}\n\n" + flow.case(copy.name, list(mesh.boundaries), settings))

    # The solver's own limit leaves a state to judge; the outer one ends a run that hangs.
    words += ["--max-time", f"{math.ceil(options.timeout)}s"]
    run = runner.run(case, folder, ranks=flow.ranks, options=words, timeout=options.timeout + 5)
    return Outcome(flow, run, solve(flow.twin, folder / "twin", options) if flow.twin else None)


def apply(check: Check, outcome: Outcome) -> Verdict:
    try:
        with np.errstate(all="ignore"):
            value = float(check.measure(outcome))
    except (ValueError, TypeError, ZeroDivisionError):
        # A state so wrong that it has no such measure, or a null in its summary, fails.
        value = math.nan
    return Verdict(check.name, value, check.low, check.high)


def judge(flow: Flow, options: Options) -> Result:
    if flow.is_attached:
        flow = replace(flow, checks=[*flow.checks, mixing(acts=False)])
    if options.adapted_nodes:
        checks = [check for check in flow.checks if not check.needs_own_mesh]
        flow = replace(flow, twin=flow.twin if any(check.needs_twin for check in checks) else None, checks=checks)
    try:
        outcome = solve(flow, options.output / flow.name, options)
    except RuntimeError as error:
        return Result(flow.name, "error", error=str(error))
    run, summary = outcome.run, outcome.run.summary
    return Result(
        flow.name,
        {"stopped": "timeout", "not-converged": "stalled"}.get(summary["status"], summary["status"]),
        summary["nodes"],
        run.iterations,
        summary["iterations"]["linear"],
        math.nan if summary["residual"] is None else summary["residual"],
        run.seconds,
        [warning for warning in summary["warnings"] if not any(phrase in warning for phrase in flow.warnings)],
        [apply(check, outcome) for check in flow.checks],
    )
