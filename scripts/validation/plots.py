"""Panels and curves that the studies share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runner import Results

HISTORY_LABELS = {"residual": "Residual", "galerkin_residual": "Galerkin residual", "increment": "Increment"}


def panels(rows: int, columns: int, row_height: float = 3.0) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(11, rows * row_height + 0.5), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False)
    for axes in grid.flat:
        axes.grid(alpha=0.25)
    return figure, grid.tolist()


def legend(figure: Figure, columns: int = 5) -> None:
    """One entry for each label of any panel, below them all."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=columns, frameon=False)


def histories(row: Sequence[Axes], columns: Sequence[str], run: Results, label: str, colour: str, line: str) -> None:
    """One column of the history in each panel, on the case's own mesh. A dot marks Newton's first iteration."""
    fine = run.history["level"] == 0
    switch = np.flatnonzero(run.history["phase"][fine] == "newton")[:1].tolist()
    for axes, column in zip(row, columns, strict=True):
        iterations, values = run.history["iteration"][fine], run.history[column][fine]
        style: dict[str, Any] = {"color": colour, "linestyle": line, "linewidth": 1.2, "markersize": 4}
        axes.plot(iterations, np.where(values > 0, values, np.nan), marker="o", markevery=switch, **style)
        axes.plot([], [], label=label, **style)
        axes.set(yscale="log", xlabel="Iteration", ylabel=HISTORY_LABELS[column])
