"""Nonlinear convergence on the reflected shock, and what differentiability saves."""

from collections.abc import Iterator, Mapping

import numpy as np

from runner import Results

from .jobs import ALGORITHM_1, CONTINUED, NON_DIFFERENTIABLE, THOROUGH_GMRES, Job, differentiable
from .measures import error, iterations_to, short, span, succeeded
from .plots import HISTORY_LABELS, histories, legend, panels
from .report import Report

Key = tuple[str, int, str]
"""The solver, q and the scheme."""

PUBLISHED, EARLY, ADAPTIVE = "Algorithm 1", "Algorithm 1, Newton from 0.1", "adaptive"
SHARP, SMOOTH, DEFAULT = "non-differentiable", "ε = 1e-4", "default scheme"
REACHING = (SHARP, "ε̃ = 1e-4", "ε̃ = 1e-2")
"""The schemes with which Newton gets anywhere: ε̃ = 1 cycles."""
TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-6, 1e-10)
COLOURS = {SHARP: "k"} | {name: f"C{index}" for index, name in enumerate([*CONTINUED, SMOOTH, DEFAULT])}


def plan(quick: bool) -> dict[Key, Job]:
    jobs = {}
    for q in (2, 5) if quick else (1, 2, 5, 10):
        common = {"mesh.box.cells": [60, 20], "scheme.q": q}
        for solver, switch, most in ((PUBLISHED, 1e-2, 150), (EARLY, 0.1, 60)):
            strategy = {**ALGORITHM_1, "solver.picard_tolerance": switch, "solver.max_iterations": most}
            for name, scheme in {SHARP: NON_DIFFERENTIABLE, **CONTINUED}.items():
                jobs[solver, q, name] = Job("reflected-shock", {**common, **scheme, **strategy}, petsc=THOROUGH_GMRES)
        for name, scheme in {SHARP: NON_DIFFERENTIABLE, SMOOTH: differentiable(), DEFAULT: {}}.items():
            jobs[ADAPTIVE, q, name] = Job("reflected-shock", {**common, **scheme, "solver.max_iterations": 300})
    return jobs


def exponents(runs: Mapping[Key, Results]) -> list[int]:
    return sorted({q for _, q, _ in runs})


def plot(name: str, solver: str, runs: Mapping[Key, Results], report: Report) -> None:
    """The solver's runs as full lines, beside `adaptive`'s as dashes."""
    figure, grid = panels(len(exponents(runs)), 3, row_height=2.4)
    for row, wanted in zip(grid, exponents(runs), strict=True):
        for (used, q, scheme), run in runs.items():
            if q == wanted and used in (solver, ADAPTIVE):
                label, line = (f"{scheme}, adaptive", "--") if used == ADAPTIVE else (scheme, "-")
                histories(row, list(HISTORY_LABELS), run, label, COLOURS[scheme], line)
        row[1].set(yscale="linear", ylim=(0.03, 0.11))
        for axes in row:
            axes.set_title(f"q = {wanted}", fontsize=10)
            axes.set_xlim(0, max(run.iterations for key, run in runs.items() if key[0] == solver))
    legend(figure, 4)
    report.plot(name, f"Histories of the reflected shock under {solver}", figure)


def savings(runs: Mapping[Key, Results], solver: str, scheme: str, tolerance: float) -> Iterator[float | None]:
    """For each q, the share of the non-differentiable scheme's iterations that is saved, if both get there."""
    for q in exponents(runs):
        smooth, sharp = (iterations_to(runs[solver, q, name], tolerance) for name in (scheme, SHARP))
        yield 1 - smooth / sharp if smooth and sharp else None


def tables(runs: Mapping[Key, Results], report: Report) -> None:
    def counts(run: Results) -> str:
        reached = [count for tolerance in TOLERANCES if (count := iterations_to(run, tolerance))]
        return f"{' / '.join(map(str, reached)) or 'none'} ({short(run.history['residual'][-1], 1)})"

    def percentages(solver: str, scheme: str, tolerance: float) -> str:
        shares = savings(runs, solver, scheme, tolerance)
        return ", ".join("·" if share is None else f"{100 * share:.0f}".replace("-", "−") for share in shares)

    methods = list(dict.fromkeys((solver, scheme) for solver, _, scheme in runs))
    rows = [
        {"Solver": solver, "Scheme": scheme} | {f"q = {q}": counts(runs[solver, q, scheme]) for q in exponents(runs)}
        for solver, scheme in methods
    ]
    report.table("reflected", rows)
    rows = [
        {"Solver": solver, "Scheme": scheme} | {f"To {short(t, 1)}": percentages(solver, scheme, t) for t in TOLERANCES}
        for solver, scheme in methods
        if scheme not in (SHARP, DEFAULT)
    ]
    report.table("reflected-saving", rows)
    rows = [
        {"Scheme": scheme} | {f"q = {q}": f"{error(runs[solver, q, scheme]):.3f}" for q in exponents(runs)}
        for solver, scheme in methods
        if solver == ADAPTIVE
    ]
    report.table("reflected-error", rows)


def claims(runs: Mapping[Key, Results], report: Report) -> None:
    literal, early = ({key: run for key, run in runs.items() if key[0] == solver} for solver in (PUBLISHED, EARLY))
    in_picard = sum(run.summary["iterations"]["newton"] == 0 for run in literal.values())
    report.claim(
        "Algorithm 1 solves the reflected shock directly to steady state",
        f"{sum(map(succeeded, literal.values()))} of {len(literal)} runs reach 1e-10, and "
        f"{sum(bool(iterations_to(run, 1e-3)) for run in literal.values())} reach 1e-3; {in_picard} never leave Picard",
        *map(succeeded, literal.values()),
    )

    compared = [(EARLY, "ε̃ = 1e-2", 1e-3), (EARLY, "ε̃ = 1e-4", 1e-3), (ADAPTIVE, SMOOTH, 1e-10)]
    found = [list(savings(runs, *comparison)) for comparison in compared]
    texts = [", ".join("·" if share is None else span([share], ".0%") for share in shares) for shares in found]
    report.claim(
        "**Differentiability saves 15% to 35% of the iterations**",
        f"For increasing q, with Newton from 0.1, to 1e-3: {texts[0]} at ε̃ = 1e-2, but {texts[1]} at ε̃ = 1e-4. "
        f"Under `adaptive`, to 1e-10: {texts[2]}",
        *(share >= 0.15 for shares in found for share in shares if share is not None),
    )

    needed = {name: [iterations_to(runs[EARLY, q, name], 1e-3) or 0 for q in exponents(runs)] for name in REACHING}
    report.claim(
        "A higher q needs more iterations to reach 1e-3",
        "For increasing q, with Newton from 0.1: "
        + "; ".join(f"{', '.join(str(count or '·') for count in row)} ({name})" for name, row in needed.items()),
        *(0 < row[0] < row[-1] for row in needed.values()),
    )

    low, high = (
        [run.summary["residual"] for (_, q, name), run in early.items() if name in REACHING and (q <= 2) == is_low]
        for is_low in (True, False)
    )
    report.claim(
        "The iteration stagnates at low q, and converges at high q",
        f"With Newton from 0.1 and ε̃ < 1, q ≤ 2 ends at {span(low)}, and q ≥ 5 at {span(high)}",
        min(low) > 1e-8,
        max(high) < 1e-8,
    )

    def first_galerkin(q: int, name: str) -> float:
        return float(np.mean(runs[PUBLISHED, q, name].history["galerkin_residual"][:10]))

    ratios = [first_galerkin(q, name) / first_galerkin(q, SHARP) for q in exponents(runs) for name in CONTINUED]
    report.claim(
        "The differentiable scheme's Galerkin residual is lower in the first iterations",
        f"In the first ten it is {span(ratios, '.2f')} times the non-differentiable scheme's",
        *(ratio < 1 for ratio in ratios),
    )

    gains = [gain for key, run in literal.items() if (gain := gain_around_switch(run)) and key[2] in REACHING]
    report.claim(
        "Convergence accelerates at the switch to Newton",
        f"With ε̃ < 1, the five iterations before it divide the residual by {span((g[0] for g in gains), '.1f')}, "
        f"and the five after by {span((g[1] for g in gains), '.1f')}",
        *([after > before for before, after in gains] or [False]),
    )


def gain_around_switch(run: Results, iterations: int = 5) -> tuple[float, float] | None:
    last, residual = run.summary["iterations"]["picard"] - 1, run.history["residual"]
    if not iterations <= last < len(residual) - iterations:
        return None
    return residual[last - iterations] / residual[last], residual[last] / residual[last + iterations]


def report(runs: Mapping[Key, Results], report: Report) -> None:
    plot("reflected-published", PUBLISHED, runs, report)
    plot("reflected-early", EARLY, runs, report)
    tables(runs, report)
    claims(runs, report)
    for q, reference in ((5, 0.227), (10, 0.190)):
        if run := runs.get((ADAPTIVE, q, SMOOTH)):
            report.target(
                f"The published scheme converges on the reflected shock at q = {q}, "
                f"with an L¹ error within 10% of {reference:.3f}",
                f"Residual {short(run.summary['residual'])} in {run.iterations} iterations; L¹ {error(run):.3f}",
                succeeded(run),
                abs(error(run) / reference - 1) <= 0.1,
            )
