"""What is measured of a transient run."""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

from runner import Floats, Results
from suite.meshes import cached

from . import muscl
from .box_case import BoxCase

Truth = Callable[[BoxCase], Floats]
"""The right density at the end, as a mean over each node's dual cell."""

PHYSICS = ("mesh", "gas", "states", "initial", "boundary", "source")


def reference_density(case: BoxCase) -> Floats:
    """That of the MUSCL-HLLC code, which is kept under target/meshes."""
    box = {key: value for key, value in case.settings["mesh"]["box"].items() if key != "shape"}
    physics = {table: case.settings.get(table) for table in PHYSICS} | {"mesh": box}
    recipe = json.dumps([physics, case.end, case.refinement]).encode() + Path(muscl.__file__).read_bytes()
    return np.asarray(np.load(cached(recipe, ".npy", lambda file: np.save(file, muscl.Muscl(case).final_density()))))


def dual_means(fine: Floats, factor: int) -> Floats:
    """From the nodes of a grid that is finer by an even `factor`."""
    weights = np.array([0.5, *[1] * (factor - 1), 0.5]) / factor
    for axis in (axis for axis in (0, 1) if fine.shape[axis] > 1):
        padded = np.pad(fine.swapaxes(0, axis), ((factor // 2, factor // 2), (0, 0)), mode="reflect")
        fine = (np.lib.stride_tricks.sliding_window_view(padded, factor + 1, axis=0)[::factor] @ weights).swapaxes(
            0, axis
        )
    return fine


def finer_reference(factor: int) -> Truth:
    return lambda case: dual_means(reference_density(BoxCase(case.settings, factor)), factor)


def formula(density: Callable[[Floats, Floats], Floats]) -> Truth:
    return lambda case: np.mean([density(x, y) + 0 * (x + y) for x, y in case.samples(8)], axis=0)


def on_grid(run: Results, field: str = "density") -> Floats:
    """Of a run on a box. A strip gives the mean across it."""
    x, y, _ = run.solution.points.T
    columns, rows = run.summary["settings"]["mesh"]["box"]["cells"]
    values = run.solution.fields[field][np.lexsort((y, x))].reshape(columns + 1, rows + 1)
    return np.asarray(values.mean(axis=1, keepdims=True) if rows == 1 else values)


def mean_error(run: Results, truth: Truth) -> float:
    return float(abs(on_grid(run) - truth(BoxCase(run.summary["settings"]))).mean())


def error_ratio(run: Results, truth: Truth) -> float:
    """Our L1 error over the reference's, on the same nodes."""
    case = BoxCase(run.summary["settings"])
    return mean_error(run, truth) / float(abs(reference_density(case) - truth(case)).mean())


def drift(run: Results, total: str) -> float:
    return abs(float(run.summary["totals"][total] / run.summary["totals"][f"initial_{total}"]) - 1)
