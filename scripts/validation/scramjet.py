"""The scramjet on both meshes: contours and histories."""

from collections.abc import Mapping

import numpy as np
from matplotlib.tri import Triangulation

from runner import Results

from .jobs import ALGORITHM_1, CONTINUED, Job, differentiable
from .measures import density_range, short, span, succeeded
from .plots import histories, legend, panels
from .report import Report

Key = tuple[str, int | None, str]
"""The mesh, q unless it is the default, and the method."""

COARSE, FINE = "coarse", "fine"
SIZES = {COARSE: None, FINE: 0.0377}
ADAPTIVE, DEFAULT = "ε = 1e-4, adaptive", "default"
PAPER = {**ALGORITHM_1, "solver.picard_tolerance": 5e-2, "solver.increment_tolerance": 1e-6}
PAPER_ITERATIONS, QUICK_ITERATIONS, ADAPTIVE_ITERATIONS = 500, 40, 120
# Newton's systems either take fewer iterations than this or many hundreds, which would add days.
SHORT_GMRES = ("-ksp_max_it", "30")
# No level falls on the free stream, whose round-off would show as speckle.
LEVELS = {"mach": np.linspace(1.1, 3.02, 33), "density": np.linspace(0.9, 5.7, 33)}


def plan(quick: bool) -> dict[Key, Job]:
    jobs: dict[Key, Job] = {}
    most_iterations = QUICK_ITERATIONS if quick else PAPER_ITERATIONS
    for mesh in [COARSE] if quick else SIZES:
        for q in (5,) if quick else (2, 5):
            for name, scheme in CONTINUED.items():
                settings = {**scheme, **PAPER, "scheme.q": q, "solver.max_iterations": most_iterations}
                jobs[mesh, q, name] = Job("scramjet", settings, SIZES[mesh], SHORT_GMRES)
            settings = {**differentiable(), "scheme.q": q, "solver.max_iterations": ADAPTIVE_ITERATIONS}
            jobs[mesh, q, ADAPTIVE] = Job("scramjet", settings, SIZES[mesh])
        jobs[mesh, None, DEFAULT] = Job("scramjet", {}, SIZES[mesh])
    return jobs


def label(q: int | None, method: str) -> str:
    return method if q is None else f"q = {q}, {method}" + (", Algorithm 1" if method in CONTINUED else "")


def least_residual(run: Results) -> float:
    return float(run.history["residual"][run.history["level"] == 0].min())


def triangulation(run: Results) -> Triangulation:
    blocks = run.solution.cells().values()
    fans = [cells[:, [0, corner, corner + 1]] for cells in blocks for corner in range(1, cells.shape[1] - 1)]
    return Triangulation(run.solution.points[:, 0], run.solution.points[:, 1], np.vstack(fans))


def contours(mesh: str, runs: Mapping[Key, Results], report: Report) -> None:
    shown = [key for key in runs if key[0] == mesh and (key[2] not in CONTINUED or key[1:] == (5, "ε̃ = 1"))]
    figure, grid = panels(len(shown), 2, row_height=2.35)
    for row, key in zip(grid, shown, strict=True):
        cells = triangulation(runs[key])
        for axes, (name, levels) in zip(row, LEVELS.items(), strict=True):
            bands = axes.tricontourf(cells, runs[key].solution.fields[name], levels, cmap="turbo", extend="both")
            axes.set_title(label(*key[1:]), fontsize=10)
            axes.set_aspect("equal")
            axes.set_axis_off()
            if key == shown[-1]:
                figure.colorbar(bands, ax=axes, location="bottom", shrink=0.8, aspect=40, label=name.capitalize())
    report.plot(f"scramjet-{mesh}", f"Mach number and density of the scramjet on the {mesh} mesh", figure)


def convergence(runs: Mapping[Key, Results], report: Report) -> None:
    meshes = list(dict.fromkeys(mesh for mesh, _, _ in runs))
    exponents = sorted({q for _, q, _ in runs if q})
    figure, grid = panels(len(meshes), 2 * len(exponents))
    for row, mesh in zip(grid, meshes, strict=True):
        for index, q in enumerate(exponents):
            pair = row[2 * index : 2 * index + 2]
            for colour, method in enumerate([*CONTINUED, ADAPTIVE, DEFAULT]):
                run = runs[mesh, None if method == DEFAULT else q, method]
                histories(pair, ["residual", "increment"], run, method, f"C{colour}", "-")
            for axes in pair:
                axes.set_title(f"{mesh.capitalize()} mesh, q = {q}", fontsize=10)
    legend(figure)
    report.plot("scramjet-histories", "Residual and increment on the scramjet", figure)


def report(runs: Mapping[Key, Results], report: Report) -> None:
    for mesh in dict.fromkeys(mesh for mesh, _, _ in runs):
        contours(mesh, runs, report)
    convergence(runs, report)
    rows = (
        {
            "Cells": f"{run.summary['cells']:,}",
            "Method": label(q, method),
            "Iterations": f"{run.iterations}" + ("" if succeeded(run) else " †"),
            "Lowest residual": short(least_residual(run)),
            "Last step length": f"{run.history['step_length'][-1]:.2g}",
            "Density": "{:.3f} to {:.2f}".format(*density_range(run)),
            "Wall force": f"{run.summary['boundaries']['wall']['force'][0]:.3f}",
        }
        for (_, q, method), run in runs.items()
    )
    report.table("scramjet", rows)

    peaks = {key[:2]: density_range(run)[1] for key, run in runs.items() if key[2] == ADAPTIVE}
    if (FINE, 2) in peaks:
        report.claim(
            "The scramjet's shocks are a little more smeared at q = 2 than at 5, and more on the coarse mesh",
            f"Peak density {peaks[FINE, 5]:.2f} at q = 5 and {peaks[FINE, 2]:.2f} at q = 2; "
            f"{peaks[COARSE, 5]:.2f} and {peaks[COARSE, 2]:.2f} on the coarse mesh",
            peaks[FINE, 5] > peaks[FINE, 2] > peaks[COARSE, 2],
        )
    published = {key: run for key, run in runs.items() if key[2] in CONTINUED}
    lengths = span((run.iterations for run in published.values()), "d")
    # Runs shorter than the paper's cannot show that convergence or divergence never comes.
    are_whole = all(succeeded(run) or run.iterations >= PAPER_ITERATIONS for run in published.values())
    report.claim(
        "Algorithm 1 reaches only moderate tolerances on the scramjet",
        f"The lowest residuals in {lengths} iterations are {span(map(least_residual, published.values()))}",
        *(least_residual(run) > 1e-6 for run in published.values() if are_whole),
    )
    large, small = (
        [run for (_, q, name), run in published.items() if q == 5 and (name == "ε̃ = 1") == is_large]
        for is_large in (True, False)
    )
    diverged = sum(bool(run.history["residual"][-1] > 1) for run in large + small)
    checks = [
        all(run.history["residual"][-1] > 1 for run in small),
        max(map(least_residual, large)) < min(map(least_residual, small)),
    ]
    report.claim(
        "On the scramjet at q = 5, Algorithm 1 diverges unless ε̃ = 1",
        f"{diverged} of {len(large + small)} runs diverge. The residual gets to {span(map(least_residual, large))} "
        f"with ε̃ = 1, and to {span(map(least_residual, small))} with the others",
        *(checks if are_whole else []),
    )
    adaptive = [run for key, run in runs.items() if key[2] == ADAPTIVE]
    report.claim(
        "Pseudo-transient continuation could converge the scramjet (a conjecture)",
        f"`adaptive` reduces the published scheme's residual to {span(run.summary['residual'] for run in adaptive)} "
        f"in {span((run.iterations for run in adaptive), 'd')} iterations",
        *map(succeeded, adaptive),
    )
