"""Orders of convergence on the travelling sinusoid and the compression corner."""

from collections.abc import Mapping

import numpy as np

from runner import Results

from .jobs import ALGORITHM_1, THOROUGH_GMRES, VARIANTS, Job
from .measures import error, iterations_per_step, short, span, succeeded
from .plots import legend, panels
from .report import Report

Key = tuple[str, int]
"""The method, and the cells to a unit of length."""

DEFAULT = "default"
DEFAULT_BDF2 = "default, BDF2"
EARLY, ADAPTIVE = ", Newton from 0.1", ", adaptive"
# The paper stops on the increment alone.
PAPER = {**ALGORITHM_1, "scheme.q": 10, "solver.increment_tolerance": 1e-6, "solver.tolerance": 1e-12}


def sinusoid_plan(quick: bool) -> dict[Key, Job]:
    def job(cells: int, settings: dict[str, object]) -> Job:
        # Backward Euler is of second order in h only with a step in proportion to h².
        return Job("sinusoid", {"mesh.box.cells": [cells * 5 // 4, cells], "time.step": 0.8 / cells**2, **settings})

    methods = {name: {**scheme, **PAPER} for name, scheme in VARIANTS.items()}
    methods[DEFAULT] = {}
    sizes = (12, 16, 24) if quick else (16, 24, 32)
    plan = {(name, cells): job(cells, settings) for cells in sizes for name, settings in methods.items()}
    for cells in (16, 32, 64) if quick else (16, 32, 64, 128):
        plan[DEFAULT_BDF2, cells] = job(cells, {"time.method": "bdf2", "time.step": 0.2 / cells})
    return plan


def corner_plan(quick: bool) -> dict[Key, Job]:
    plan = {}
    for cells in (8, 16, 32) if quick else (16, 32, 64):
        mesh = {"mesh.box.cells": [cells, cells]}
        for name, scheme in VARIANTS.items():
            settings = {**mesh, **scheme, **PAPER, "solver.max_iterations": 150}
            plan[name, cells] = Job("compression-corner", settings, petsc=THOROUGH_GMRES)
            settings = {**settings, "solver.picard_tolerance": 0.1}
            plan[name + EARLY, cells] = Job("compression-corner", settings, petsc=THOROUGH_GMRES)
            settings = {**mesh, **scheme, "scheme.q": 10, "solver.tolerance": 1e-6, "solver.max_iterations": 150}
            plan[name + ADAPTIVE, cells] = Job("compression-corner", settings)
    for cells in (8, 16, 32, 64) if quick else (16, 32, 64, 128, 256):
        plan[DEFAULT, cells] = Job("compression-corner", {"mesh.box.cells": [cells, cells]})
    return plan


def refinements(runs: Mapping[Key, Results]) -> dict[str, dict[int, Results]]:
    return {method: {cells: run for (name, cells), run in runs.items() if name == method} for method, _ in runs}


def order(series: Mapping[int, Results], meshes: int = 0) -> float:
    """The least-squares slope of the error against h: on all meshes, or on so many of the finest."""
    chosen = sorted(series)[-meshes:]
    return -float(np.polyfit(np.log(chosen), np.log([error(series[cells]) for cells in chosen]), 1)[0])


def present(name: str, runs: Mapping[Key, Results], expected: int, report: Report) -> dict[str, float]:
    """Tabulates and plots the errors, and returns each method's order."""
    methods = refinements(runs)
    sizes = sorted({cells for _, cells in runs})
    rows = []
    figure, [[errors, costs]] = panels(1, 2, row_height=3.6)
    for (method, series), marker in zip(methods.items(), "osD^v<>", strict=False):
        entries = {cells: short(error(run), 3) + ("" if succeeded(run) else " †") for cells, run in series.items()}
        rows.append(
            {"Method": method}
            | {f"h = 1/{cells}": entries.get(cells, "") for cells in sizes}
            | {"Order": f"{order(series):.2f}", "On the finest two": f"{order(series, 2):.2f}"}
        )
        style = {"marker": marker, "fillstyle": "none", "linewidth": 1.2}
        errors.loglog(list(series), [error(run) for run in series.values()], label=method, **style)
        costs.semilogx(list(series), [np.mean(iterations_per_step(run)) for run in series.values()], **style)
    guide = [0.7 * min(map(error, runs.values())) * (sizes[-1] / cells) ** expected for cells in sizes]
    errors.loglog(sizes, guide, "k:", label=f"order {expected}")
    errors.set_ylabel("L¹ error of density")
    is_steady = name == "corner"
    costs.set(ylabel="Nonlinear iterations" + ("" if is_steady else " for each step"), ylim=(0, None))
    for axes in (errors, costs):
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.set_xlabel("1/h")
    legend(figure, 4 if is_steady else 5)
    report.table(name, rows)
    report.plot(name, f"Error and iterations against mesh size on the {name}", figure)

    orders = {method: order(series) for method, series in methods.items()}
    wanted = 0.9 * expected
    solved = {method: orders[method] for method, series in methods.items() if all(map(succeeded, series.values()))}
    report.target(
        f"The order on the {name} is at least {wanted:g}, for each scheme whose runs converge",
        "; ".join(f"{method} {value:.2f}" for method, value in solved.items()),
        *(value >= wanted for value in solved.values()),
    )
    return orders


def regularisation_claim(name: str, runs: Mapping[Key, Results], suffix: str, report: Report) -> None:
    smooth, sharp = (refinements(runs)[variant + suffix] for variant in VARIANTS)
    excess = [error(smooth[cells]) / error(sharp[cells]) - 1 for cells in smooth]
    report.claim(
        f"Regularisation raises the {name}'s error slightly, and does not change its order",
        f"The error changes by {span(excess, '+.0%')}, and the order by {abs(order(smooth) - order(sharp)):.2f}",
        all(0 < share < 0.25 for share in excess),
        abs(order(smooth) - order(sharp)) < 0.1,
    )


def sinusoid_report(runs: Mapping[Key, Results], report: Report) -> None:
    orders = present("sinusoid", runs, 2, report)
    report.claim(
        "The sinusoid converges at order 1.81 (differentiable) and 1.82 (not)",
        " and ".join(f"{orders[name]:.2f}" for name in VARIANTS),
        *(orders[name] >= 1.8 for name in VARIANTS),
    )
    regularisation_claim("sinusoid", runs, "", report)
    steps = [iterations_per_step(run) for (name, _), run in runs.items() if name in VARIANTS]
    report.claim(
        "Each time step of the sinusoid takes fewer than 10 iterations",
        f"{span((float(np.mean(counts)) for counts in steps), '.1f')} on average, and {max(map(max, steps))} at most",
        *(max(counts) < 10 for counts in steps),
    )


def corner_report(runs: Mapping[Key, Results], report: Report) -> None:
    orders = present("corner", runs, 1, report)
    literal, early, solved = (
        " and ".join(f"{orders[name + suffix]:.2f}" for name in VARIANTS) for suffix in ("", EARLY, ADAPTIVE)
    )
    report.claim(
        "The corner converges at order 0.93 (differentiable) and 0.92 (not)",
        f"{solved} under `adaptive`; {early} with Newton from 0.1; {literal} under Algorithm 1, which stalls",
        *(value >= 0.9 for method, value in orders.items() if method != DEFAULT),
    )
    regularisation_claim("corner", runs, ADAPTIVE, report)
    pairs = [(run, runs[name + ADAPTIVE, cells]) for (name, cells), run in runs.items() if name in VARIANTS]
    stalled = [error(run) / error(other) - 1 for run, other in pairs if not succeeded(run)]
    report.claim(
        "Some runs of the corner do not converge in 150 iterations, but their error is unaffected",
        f"{len(stalled)} of {len(pairs)} do not; their error differs from `adaptive`'s by {span(stalled, '+.0%')}",
        bool(stalled),
        all(abs(share) < 0.05 for share in stalled),
    )
