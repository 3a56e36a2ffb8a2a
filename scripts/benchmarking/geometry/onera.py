"""The ONERA M6 from its STEP file, against its measured pressures."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

import runner
from runner import Floats
from tables import markdown
from validation.plots import legend, panels

ROOT_CHORD = 0.810491
SPAN = 1.1963
STATIONS = [0.2, 0.44, 0.65, 0.8, 0.9, 0.96, 0.99]
RANKS = 2
SHOCKS = {"Front shock": (0.03, 0.35), "Rear shock": (0.35, 0.8)}
"""The range of x/c in which each is sought."""
MERGED = 0.85
"""Outboard of this share of the span, the two are one."""


def read_taps(file: Path) -> list[Floats]:
    """For each station, rows of x/c, z/c and the pressure coefficient."""
    rows = np.array([line.split() for line in file.read_text().splitlines() if line.startswith(" ")], dtype=float)
    return [rows[rows[:, 0] == number, 2:] for number in range(1, len(STATIONS) + 1)]


def upper_side(rows: Floats) -> Floats:
    upper = rows[rows[:, 1] > 0]
    return upper[np.argsort(upper[:, 0])]


def steepest_rise(x: Floats, cp: Floats, within: tuple[float, float]) -> float:
    """The middle of the interval in that range over which the pressure rises the most."""
    middles = 0.5 * (x[1:] + x[:-1])
    return float(middles[np.argmax(np.where((middles > within[0]) & (middles < within[1]), np.diff(cp), -np.inf))])


def compare(results: runner.Results, taps: list[Floats], picture: Path) -> list[dict[str, Any]]:
    """Each shock's x/c, measured and computed. The computed pressures are taken at the taps of the upper side."""
    table, rows = list(csv.DictReader((results.directory / "sections.csv").read_text().splitlines())), []
    figure, grid = panels(2, 4)
    axes = [each for row in grid for each in row]
    for number, (station, measured, panel) in enumerate(zip(STATIONS, taps, axes, strict=False), 1):
        own = [row for row in table if row["section"] == f"station-{number}"]
        computed = np.array([[row["x_over_c"], row["z"], row["cp"]] for row in own], dtype=float)
        panel.plot(computed[:, 0], computed[:, 2], lw=1.2, label="Computed")
        panel.plot(measured[:, 0], measured[:, 2], "k.", ms=5, label="Measured")
        panel.set(title=f"{station:.0%} of the span", xlabel="x/c", ylabel="Cp", ylim=(1, -1.4))
        (x, _, cp), (own_x, _, own_cp) = upper_side(measured).T, upper_side(computed).T
        at_taps = np.interp(x, own_x, own_cp)
        row = {"Span": f"{station:.0%}"}
        for name, within in list(SHOCKS.items())[: 1 if station > MERGED else 2]:
            row[name] = " / ".join(f"{steepest_rise(x, each, within):.2f}" for each in (cp, at_taps))
        rows.append(row | {"Median gap of Cp": f"{np.median(np.abs(at_taps - cp)):.3f}"})
    axes[-1].remove()
    legend(figure)
    figure.savefig(picture, dpi=110)
    return rows


def figures(run: runner.Run) -> dict[str, Any]:
    summary = run.summary
    return {
        "Nodes": f"{summary['nodes']:,}",
        "Status": summary["status"],
        "Lift": f"{summary['coefficients']['lift']:.4f}",
        "Drag": f"{summary['coefficients']['drag']:.5f}",
        "Its estimated error": f"{summary['adaptation'][-1].get('error_estimate') or np.nan:.2e}",
        "Seconds": f"{run.seconds:.0f}",
    }


def report(folder: Path, step: Path, pressures: Path, finer: bool) -> str:
    sections = [
        {"name": f"station-{number}", "point": [0, station * SPAN, 0], "normal": [0, 1, 0]}
        for number, station in enumerate(STATIONS, 1)
    ]
    tables: dict[str, Any] = {
        "mesh": {"geometry": str(step), "symmetry": "y"},
        "states": {"flight": {"altitude": 0, "mach": 0.8395, "alpha": 3.06}},
        "reference": {"length": ROOT_CHORD, "area": 1.15315 * ROOT_CHORD**2},
        "adapt": {"goal": "drag", "tolerance": 3e-4},
        "output": {"sections": sections},
    }
    case = runner.write_case(folder / "onera.toml", tables)
    run = runner.run(case, folder / "run", ranks=RANKS)
    runs, stations = [figures(run)], compare(run, read_taps(pressures), folder / "onera-m6.png")
    if finer:
        tables["adapt"] = {"goal": "drag", "nodes": round(3.1 * run.summary["nodes"])}
        runs.append(figures(runner.run(runner.write_case(case, tables), run.directory, None, RANKS, ["--resume"])))
    return f"{markdown(runs)}\n{markdown(stations)}\nThe runs and the picture are in {folder}"
