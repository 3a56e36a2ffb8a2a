"""Runs across a slow link, and models many more ranks from the messages of a few."""

import math
import statistics
from collections.abc import Iterator
from pathlib import Path

import runner
from tables import markdown

from . import balance, delayed_link, traffic
from .common import patience, reference, same_answer, shell
from .traffic import Network

DELAYS = (0, 0.5e-3, 2e-3)
REPEATS = 3
NETWORKS = {"2 µs, 10 GB/s": Network(2e-6, 10e9), "50 µs, 1 GB/s": Network(50e-6, 1e9)}
RANKS = 16
FLOWS = {"Scramjet": ("scramjet", 1), "Aerofoil": ("aerofoil", 2), "3D ramp": ("ramp-3d", 2)}
"""Each case, and how often it is refined."""


def delay(folder: Path) -> Iterator[str]:
    """Compares the time that a delay adds with the model's."""
    settings, output = {"mesh.refine": 1}, folder / "output"
    counts, rows, seconds = traffic.measure("scramjet", settings, 2, folder / "counted"), [], {}
    for latency in DELAYS:
        times = []
        with delayed_link.launcher(latency, folder) as launcher:
            for _ in range(REPEATS):
                shell("timeout", patience(), *launcher, *runner.command("scramjet", output, settings))
                times.append(runner.Results(output).summary["seconds"]["total"])
        seconds[latency] = statistics.median(times)
        rows.append(
            {
                "Delay, ms": 1000 * latency,
                "Seconds": f"{seconds[latency]:.1f}",
                "Added": f"{seconds[latency] - seconds[0]:.1f}",
                "Added in the model": f"{counts.seconds(2, Network(latency, float('inf'))):.1f}",
                "Difference in density": f"{same_answer(output, reference(refine=1)):.1e}",
            }
        )
    yield "the scramjet, refined once, with a rank in each of two containers\n" + markdown(rows)


def finest_iterations(results: runner.Results) -> float:
    """The Krylov iterations on the user's mesh, which take most of the time."""
    return float(results.history["linear_iterations"][results.history["level"] == 0].sum())


def model(folder: Path) -> Iterator[str]:
    """Measures and extrapolates; it sets no limits."""
    measured, modelled = [], []
    for name, (case, refine) in FLOWS.items():
        settings = {"mesh.refine": refine}
        counts = traffic.measure(case, settings, RANKS, folder / case)
        summary, iterations = counts.results.summary, counts.results.summary["iterations"]["linear"]
        coarser, alone = (runner.run(case, folder / f"{case}-{it}", {"mesh.refine": it}) for it in (refine - 1, refine))
        span = math.log(alone.summary["nodes"] / coarser.summary["nodes"])
        growth = max(0.0, math.log(finest_iterations(alone) / finest_iterations(coarser)) / span)
        imbalance = balance.imbalance(case, settings, RANKS, folder / f"{case}-sampled")
        work = alone.summary["seconds"]["total"] / RANKS
        busiest = work * imbalance * finest_iterations(counts.results) / finest_iterations(alone)
        measured.append(
            {
                "Flow": name,
                "Nodes a rank": f"{summary['nodes'] // RANKS:,}",
                "Peak MB": round(summary["peak_memory_mb"]["median"]),
                "Neighbours": counts.neighbours,
                "Exchanges": f"{counts.exchanges / iterations:.1f}",
                "Collectives": f"{counts.collectives / iterations:.1f}",
                "kB sent": f"{counts.sent_bytes / iterations / 1000:.0f}",
                "Busiest over the mean": f"{imbalance:.2f}",
                "Growth": f"{growth:.2f}",
            }
        )
        seconds = {
            f"{many:,} ranks, {label}": (busiest + counts.seconds(many, network)) * (many / RANKS) ** growth
            for label, network in NETWORKS.items()
            for many in (1000, 10000)
        }
        modelled.append({"Flow": name, **{label: f"{work / time:.0%}" for label, time in seconds.items()}})
    yield "the busiest rank's messages for each Krylov iteration\n" + markdown(measured)
    yield "the efficiency, with as many nodes on each rank\n" + markdown(modelled)
