"""The suite's lines, totals and files."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from suite.known_failures import KNOWN_FAILURES, surprises
from suite.running import Result, Verdict
from tables import markdown

HEADER = f"     {'flow':32} nodes status    iter krylov   secs warn checks; a failed one is !name=value[bounds]"


def describe(verdict: Verdict) -> str:
    if verdict.passed:
        return f"{verdict.name}={verdict.value:.{1 if 0 < abs(verdict.value) < 1e-4 else 3}g}"
    if verdict.low == -math.inf:
        bounds = f"<={verdict.high:.5g}"
    elif verdict.high == math.inf:
        bounds = f">={verdict.low:.5g}"
    else:
        bounds = f"{verdict.low:.4g}..{verdict.high:.4g}"
    return f"!{verdict.name}={verdict.value:.4g}[{bounds}]"


def findings(result: Result) -> str:
    residual = [] if result.converged or result.error else [f"!residual={result.residual:.0e}"]
    return " ".join([*residual, *map(describe, result.verdicts)])


def line(result: Result) -> str:
    mark = "ok" if result.passed else "fail" if result.name in KNOWN_FAILURES else "FAIL"
    return (
        f"{mark:4} {result.name:32} {result.nodes:5} {result.status:9} "
        f"{result.nonlinear:4} {result.krylov:6} {result.seconds:6.1f} {'warn' if result.warnings else '-':4} "
        f"{result.error or findings(result)}"
    )


@dataclass(frozen=True)
class Totals:
    flows: int
    converged: int
    passed: int
    failed_without_warning: int
    passed_with_warning: int
    nonlinear: int
    krylov: int
    seconds: float

    @classmethod
    def of(cls, results: Sequence[Result]) -> "Totals":
        return cls(
            len(results),
            sum(r.converged for r in results),
            sum(r.passed for r in results),
            sum(not r.passed and not r.warnings for r in results),
            sum(r.passed and bool(r.warnings) for r in results),
            sum(r.nonlinear for r in results),
            sum(r.krylov for r in results),
            sum(r.seconds for r in results),
        )

    def __str__(self) -> str:
        return (
            f"Of {self.flows} flows, {self.converged} converged and {self.passed} passed; "
            f"{self.failed_without_warning} failed without a warning and {self.passed_with_warning} passed with one.\n"
            f"{self.nonlinear} nonlinear and {self.krylov} Krylov iterations, {self.seconds:.1f} s."
        )


def finite(value: object) -> object:
    """JSON has no infinity and no NaN, so they become null."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def faults(results: Sequence[Result]) -> list[str]:
    """Why the run fails, if it does."""
    totals = Totals.of(results)
    doubted = [r.name for r in results if r.passed and r.warnings]
    too_many = len(doubted) > max(1, 0.05 * totals.passed)
    return surprises(results) + too_many * [f"Too many right answers have a warning: {', '.join(doubted)}."]


def write(results: Sequence[Result], folder: Path) -> None:
    totals = Totals.of(results)
    table = markdown(
        {
            "Flow": r.name,
            "Result": "passed" if r.passed else "**failed**",
            "Nodes": r.nodes,
            "Status": r.status,
            "Nonlinear": r.nonlinear,
            "Krylov": r.krylov,
            "Seconds": f"{r.seconds:.1f}",
            "Warnings": len(r.warnings),
            "Checks": findings(r),
            "Known cause": KNOWN_FAILURES[r.name].cause if r.name in KNOWN_FAILURES else "",
        }
        for r in results
    )
    (folder / "sweep.md").write_text(f"{table}\n{totals}\n")
    flows = [
        asdict(r) | {"passed": r.passed, "verdicts": [asdict(v) | {"passed": v.passed} for v in r.verdicts]}
        for r in results
    ]
    record = {"totals": asdict(totals) | {"acceptable": not faults(results)}, "flows": flows}
    (folder / "sweep.json").write_text(json.dumps(finite(record), indent=1) + "\n")
