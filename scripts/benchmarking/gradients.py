"""Measures the adjoint's cost, and the accuracy of adaptation to a goal."""

import argparse
import math
import statistics
from collections.abc import Callable, Iterator

import runner
import tables

OUTPUT = runner.TARGET / "benchmark" / "gradients"
REPEATS = 3

Rows = Iterator[dict[str, object]]


def cost() -> Rows:
    """Over the time of the flow's set-up and solve, and over the peak memory of a run with no gradient."""
    cases: list[tuple[str, runner.Settings]] = [
        ("aerofoil", {"mesh.refine": 1}),
        ("scramjet", {"mesh.refine": 1, "reference.state": "freestream"}),
        ("capsule", {}),
        ("ramp-3d", {"mesh.refine": 1, "reference.state": "freestream"}),
    ]
    for case, settings in cases:
        plain = {**settings, "output.pictures": False}
        memory = runner.run(case, OUTPUT, plain, accept=[0]).summary["peak_memory_mb"]["rank0"]
        ratios = []
        for _ in range(REPEATS):
            summary = runner.run(case, OUTPUT, {**plain, "gradient.of": "drag"}, accept=[0]).summary
            seconds, adjoint = summary["seconds"], summary["adjoints"]["drag"]
            whole = seconds["solver"]["gradients"]
            flow = seconds["setup"] + seconds["solve"] - whole
            ratios.append([adjoint["seconds"] / flow, whole / flow, summary["peak_memory_mb"]["rank0"] / memory])
        medians = (f"{statistics.median(column):.2f}" for column in zip(*ratios, strict=True))
        row = {"Case": f"`{case}`", "Nodes": f"{summary['nodes']:,}", "Iterations": adjoint["iterations"]}
        yield row | dict(zip(["Adjoint", "With the shape gradient", "Memory"], medians, strict=True))


def goal() -> Rows:
    coarse = {"mesh.file": runner.CASES / "aerofoil.geo", "mesh.parameters.coarseness": 2.5}
    for figure in "drag", "lift":
        for first in {}, coarse:
            settings = {**first, "adapt": {"nodes": 20_000, "goal": figure}, "output.pictures": False}
            summary = runner.run("aerofoil", OUTPUT, settings).summary
            yield {
                "Goal": figure,
                "First mesh": f"{summary['adaptation'][0]['nodes']:,}",
                "Nodes": f"{summary['nodes']:,}",
                "Value": f"{summary['coefficients'][figure]:.6f}",
                "Estimate": f"{summary.get('error_estimate', math.nan):.1e}",
                "Status": summary["status"],
            }


PARTS: dict[str, Callable[[], Rows]] = {"cost": cost, "goal": goal}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    for part in parser.parse_args().parts:
        print(tables.markdown(PARTS[part]()), flush=True)


if __name__ == "__main__":
    main()
