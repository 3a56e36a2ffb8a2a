"""Converges the scramjet with default settings on many meshes, Mach numbers and rank counts.

Convergence is sensitive to round-off, so one run proves little: judge a change to the solver by this table.
The exit status is 1 if any run fails to converge or to conserve mass. Meshes are kept in target/meshes.
"""

import argparse
import shutil
from pathlib import Path
from typing import NamedTuple

import runner
from tables import markdown

MASS_TOLERANCE = 1e-7


class Combination(NamedTuple):
    size: float
    shape: str
    mach: float
    ranks: int


COMBINATIONS = [
    Combination(0.2, "quadrilaterals", 3, 1),
    Combination(0.2, "triangles", 6, 2),
    Combination(0.14, "quadrilaterals", 5, 3),
    Combination(0.14, "triangles", 3, 1),
    Combination(0.1, "quadrilaterals", 3.5, 2),
    Combination(0.1, "quadrilaterals", 6, 1),
    Combination(0.1, "triangles", 4, 3),
    Combination(0.07, "quadrilaterals", 3, 1),
    Combination(0.07, "quadrilaterals", 3, 2),
    Combination(0.07, "quadrilaterals", 3, 3),
    Combination(0.07, "quadrilaterals", 4, 1),
    Combination(0.07, "quadrilaterals", 6, 2),
    Combination(0.07, "triangles", 5, 1),
    Combination(0.056, "triangles", 3, 2),
    Combination(0.0377, "quadrilaterals", 3, 2),
    Combination(0.0377, "quadrilaterals", 5, 1),
]


def measure(combination: Combination, folder: Path, overrides: list[str], timeout: float) -> dict[str, object]:
    size, shape, mach, ranks = combination
    row: dict[str, object] = {"Size": size, "Shape": shape, "Mach": mach, "Ranks": ranks}
    settings = {
        "mesh.file": runner.scramjet_mesh(size, quads=shape == "quadrilaterals"),
        "states.freestream.mach": mach,
        "output.pictures": False,
    }
    shutil.rmtree(folder, ignore_errors=True)
    try:
        run = runner.run("scramjet", folder, settings, ranks, overrides, timeout=timeout)
    except RuntimeError as error:
        print(error)
        return row | {"Result": "failed"}
    summary = run.summary
    leak = abs(summary["boundaries"]["outlet"]["mass_flow"] / summary["boundaries"]["inlet"]["mass_flow"] + 1)
    leaks = summary["status"] == "converged" and not leak <= MASS_TOLERANCE
    return row | {
        "Result": "loses mass" if leaks else summary["status"],
        "Cells": summary["cells"],
        "Nonlinear": run.iterations,
        "Krylov": summary["iterations"]["linear"],
        "Residual": f"{summary['residual']:.1e}",
        "Mass error": f"{leak:.0e}",
        "Density": "{min:.3f} to {max:.2f}".format(**summary["ranges"]["density"]),
        "Seconds": f"{run.seconds:.1f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/sweep", description=__doc__)
    add = parser.add_argument
    numbers = range(1, len(COMBINATIONS) + 1)
    add("runs", nargs="*", type=int, default=numbers, metavar="RUN", help=f"1 to {numbers[-1]}, small to large; or all")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="try a setting on every run")
    add("--timeout", type=float, default=900, help="seconds after which a run has failed (%(default)s)")
    add("--output", type=Path, default=runner.TARGET / "sweep", help="target/sweep by default")
    options = parser.parse_args()
    if not set(options.runs) <= set(numbers):
        parser.error(f"the runs are numbered from 1 to {numbers[-1]}")

    overrides = [word for setting in options.set for word in ("--set", setting)]
    options.output.mkdir(parents=True, exist_ok=True)
    rows = []
    for number in options.runs:
        row = measure(COMBINATIONS[number - 1], options.output / f"run-{number}", overrides, options.timeout)
        rows.append({"Run": number} | row)
        print(f"[{len(rows)}/{len(options.runs)}]", ", ".join(f"{k.lower()} {v}" for k, v in row.items()), flush=True)

    table = markdown(rows)
    (options.output / "sweep.md").write_text(table)
    converged = sum(row["Result"] == "converged" for row in rows)
    print(f"\n{table}\n{converged} of {len(rows)} converged. Written to {options.output}")
    raise SystemExit(converged < len(rows))


if __name__ == "__main__":
    main()
