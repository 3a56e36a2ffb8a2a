"""Sod's shock tube: the profile, and error against cost."""

from collections.abc import Mapping

import numpy as np

from runner import Floats, Results

from .jobs import ALGORITHM_1, NON_DIFFERENTIABLE, Job, differentiable
from .measures import density_range, error, short, span
from .plots import legend, panels
from .report import Report

Key = tuple[str, int | None]
"""The method, and q unless it is the default."""

SHARP, DEFAULT, DEFAULT_BDF2 = "non-differentiable", "default", "default, BDF2"
SMOOTH = {f"ε = 1e-{power}": differentiable(10.0**-power) for power in (2, 3, 4, 5)}
PAPER = {**ALGORITHM_1, "solver.picard_tolerance": 5e-3}
TARGET_ERROR = 9e-3


def plan(quick: bool) -> dict[Key, Job]:
    jobs: dict[Key, Job] = {}
    for q in (1, 2, 4, 10) if quick else (1, 2, 4, 6, 8, 10, 12):
        for name, scheme in {SHARP: NON_DIFFERENTIABLE, **SMOOTH}.items():
            jobs[name, q] = Job("sod", {**scheme, **PAPER, "scheme.q": q})
        jobs[DEFAULT, q] = Job("sod", {"scheme.q": q})
    jobs[DEFAULT, None] = Job("sod", {})
    jobs[DEFAULT_BDF2, None] = Job("sod", {"time.method": "bdf2"})
    return jobs


def unit_error(run: Results) -> float:
    """For a tube of unit width."""
    return error(run) / float(run.summary["settings"]["mesh"]["box"]["upper"][1])


def exact(x: Floats, run: Results) -> dict[str, Floats]:
    """The solution of the Riemann problem, from the constant states that the case lists."""
    settings = run.summary["settings"]
    left, expanded, shocked, right = (settings["states"][name] for name in ("left", "expanded", "shocked", "right"))
    speed, sound, contact = (x - 0.5) / settings["time"]["end"], 1.4**0.5, shocked["velocity"][0]
    shock = contact * shocked["density"] / (shocked["density"] - right["density"])
    fan = np.clip((sound + speed) / 1.2, 0, contact)
    sound_ratio = 1 - 0.2 * fan / sound
    beyond = [speed > shock, speed > contact]
    return {
        "density": np.select(beyond, [right["density"], shocked["density"]], left["density"] * sound_ratio**5),
        "velocity": np.where(speed > shock, 0, fan),
        "pressure": np.select(beyond, [right["pressure"], expanded["pressure"]], left["pressure"] * sound_ratio**7),
    }


def profiles(chosen: Mapping[str, Results], report: Report) -> None:
    figure, [row] = panels(1, 3, row_height=3.4)
    x = np.linspace(0, 1, 2001)
    for axes, (name, values) in zip(row, exact(x, next(iter(chosen.values()))).items(), strict=True):
        axes.plot(x, values, "k", linewidth=0.8, label="exact")
        for label, run in chosen.items():
            points, field = run.solution.points, run.solution.fields[name]
            edge = np.flatnonzero(points[:, 1] == 0)
            edge = edge[np.argsort(points[edge, 0])]
            axes.plot(points[edge, 0], field.reshape(len(points), -1)[edge, 0], ".-", ms=3, lw=0.7, label=label)
        axes.set(xlabel="x", ylabel=name.capitalize())
    legend(figure)
    report.plot("sod-profile", "Sod's tube at t = 0.2 beside the exact solution", figure)


def drift(run: Results) -> float:
    """The relative change of mass or of energy, whichever is larger."""
    totals = run.summary["totals"]
    return float(max(abs(totals[name] / totals[f"initial_{name}"] - 1) for name in ("mass", "energy")))


def overshoot(run: Results) -> float:
    least, most = density_range(run)
    return max(1 - least / 0.125, most - 1, 0)


def error_and_cost(runs: Mapping[Key, Results], exponents: list[int], report: Report) -> None:
    methods = [SHARP, *SMOOTH, DEFAULT]
    figure, [[errors, costs]] = panels(1, 2, row_height=3.6)
    for method in methods:
        style = {"color": "k", "linestyle": "--", "zorder": 3} if method == SHARP else {"marker": "."}
        errors.plot(exponents, [unit_error(runs[method, q]) for q in exponents], label=method, **style)
        costs.plot(exponents, [runs[method, q].iterations for q in exponents], **style)
    errors.set(xlabel="q", ylabel="L¹ error of density")
    costs.set(xlabel="q", ylabel="Nonlinear iterations to t = 0.2")
    legend(figure, 6)
    report.plot("sod-cost", "Error and iterations against q on Sod's tube", figure)
    report.table("sod-cost", ({"q": q} | {name: both(runs[name, q]) for name in methods} for q in exponents))


def both(run: Results) -> str:
    return f"{short(unit_error(run), 3)} / {run.iterations:,}"


def claims(runs: Mapping[Key, Results], exponents: list[int], report: Report) -> None:
    def against(name: str, other: str) -> tuple[list[float], list[float]]:
        """The relative change of the error and of the iterations, at each q."""
        pairs = [(runs[name, q], runs[other, q]) for q in exponents]
        return [error(a) / error(b) - 1 for a, b in pairs], [a.iterations / b.iterations - 1 for a, b in pairs]

    shown = runs["ε = 1e-5", 10]
    report.claim(
        "Sod's profile agrees well with the exact one at q = 10, ε = 1e-5",
        f"L¹ error {short(unit_error(shown), 3)}; overshoot {overshoot(shown):.2%}",
        unit_error(shown) <= TARGET_ERROR,
    )
    changes = "the error changes by {}, and the iterations by {}"
    errors, costs = against("ε = 1e-5", SHARP)
    report.claim(
        "Small ε and σ recover the non-differentiable scheme",
        "At ε = 1e-5 " + changes.format(span(errors, "+.0%"), span(costs, "+.0%")),
        *(max(map(abs, shares)) < 0.1 for shares in (errors, costs)),
    )
    errors, costs = against("ε = 1e-2", "ε = 1e-5")
    report.claim(
        "Large ε and σ need fewer iterations, and are less accurate",
        "From ε = 1e-5 to 1e-2 " + changes.format(span(errors, "+.0%"), span(costs, "+.0%")),
        min(errors) > 0,
        max(costs) < 0,
    )
    costs = [share for name in SMOOTH for share in against(name, SHARP)[1]]
    report.claim(
        "The differentiable scheme always takes fewer iterations on Sod's tube",
        f"In {sum(share < 0 for share in costs)} of {len(costs)} pairs; the change is {span(costs, '+.0%')}",
        *(share < 0 for share in costs),
    )
    for name, q, accuracy, margin in (
        ("ε = 1e-3", 2, "as accurate as", 1.1),
        ("ε = 1e-4", 4, "more accurate than", 1.0),
    ):
        smooth, sharp = runs[name, q], runs[SHARP, q // 2]
        report.claim(
            f"{name} at q = {q} is {accuracy} the non-differentiable scheme at q = {q // 2}, and cheaper",
            f"Error / iterations: {both(smooth)} against {both(sharp)}",
            error(smooth) < margin * error(sharp),
            smooth.iterations < sharp.iterations,
        )


def report(runs: Mapping[Key, Results], report: Report) -> None:
    paper, default = runs["ε = 1e-5", 10], runs[DEFAULT, None]
    chosen = {"q = 10, ε = 1e-5": paper, DEFAULT: default, DEFAULT_BDF2: runs[DEFAULT_BDF2, None]}
    profiles(chosen, report)
    rows = (
        {
            "Method": label,
            "L¹ error": short(unit_error(run), 3),
            "Overshoot": f"{overshoot(run):.2%}",
            "Iterations": f"{run.iterations:,}",
            "Drift of mass and energy": short(drift(run), 1),
        }
        for label, run in ({f"q = 10, {SHARP}": runs[SHARP, 10]} | chosen).items()
    )
    report.table("sod", rows)
    exponents = sorted({q for _, q in runs if q})
    error_and_cost(runs, exponents, report)
    claims(runs, exponents, report)
    report.target(
        "Sod's L¹ error is at most 9e-3, with the paper's settings and with the defaults",
        " and ".join(short(unit_error(run), 3) for run in (paper, default)),
        *(unit_error(run) <= TARGET_ERROR for run in (paper, default)),
    )
    report.target(
        "With the defaults, the density in Sod's tube overshoots by at most 0.3%",
        f"{overshoot(default):.2%}",
        overshoot(default) <= 3e-3,
    )
    worst = max(map(drift, runs.values()))
    report.target(
        "All runs of Sod's tube conserve mass and energy to the solver's tolerance, 1e-6",
        short(worst, 1),
        worst <= 1e-6,
    )
