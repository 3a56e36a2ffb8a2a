"""Figures of one run, and ways to print several."""

from collections.abc import Iterable

import numpy as np

from runner import Results


def error(run: Results) -> float:
    """∫|ρₕ − ρ| over the domain."""
    return float(run.summary["errors"]["density_l1"])


def succeeded(run: Results) -> bool:
    return run.summary["status"] in ("converged", "finished")


def density_range(run: Results) -> tuple[float, float]:
    density = run.summary["ranges"]["density"]
    return density["min"], density["max"]


def iterations_to(run: Results, tolerance: float) -> int | None:
    """Counts all phases and levels, up to the first residual of the scheme asked for that is below `tolerance`."""
    history = run.history
    reached = (history["level"] == 0) & (history["residual"] <= tolerance)
    if run.summary["settings"]["solver"]["strategy"] == "adaptive":
        # It passes through more diffusive schemes, whose residuals may be lower for a while.
        reached = np.logical_and.accumulate(reached[::-1])[::-1]
    return int(history["iteration"][reached][0]) if reached.any() else None


def iterations_per_step(run: Results) -> list[int]:
    return list(np.unique(run.history["step"], return_counts=True)[1])


def short(value: float, digits: int = 2) -> str:
    """As in 1.2e-3."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def span(values: Iterable[float], form: str = "") -> str:
    """The least and the greatest; by default in the form of `short`."""
    ordered = sorted(values)
    ends = (f"{value:{form}}" if form else short(value) for value in ordered[:1] + ordered[-1:])
    return " to ".join(dict.fromkeys(ends)).replace("-", "−" if "%" in form else "-") or "none"
