"""Runs across a slow link, and models many more ranks from the messages of a few."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import runner
from tables import markdown

from . import delayed_link, traffic
from .common import patience, reference, same_answer, shell
from .traffic import Network

DELAYS = (0, 0.5e-3, 2e-3)
REPEATS = 3
NETWORKS = {"2 µs, 10 GB/s": Network(2e-6, 10e9), "50 µs, 1 GB/s": Network(50e-6, 1e9)}
FLOWS: dict[str, tuple[str, runner.Settings, int]] = {
    "Scramjet": ("scramjet", {"mesh.refine": 1}, 16),
    "Aerofoil": ("aerofoil", {"mesh.refine": 2}, 16),
    "3D ramp": ("ramp-3d", {"mesh.refine": 2}, 16),
}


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


def model(folder: Path) -> Iterator[str]:
    """Measures and extrapolates; it sets no limits."""
    measured, modelled = [], []
    for name, (case, settings, ranks) in FLOWS.items():
        counts = traffic.measure(case, settings, ranks, folder / case)
        summary, alone = counts.results.summary, runner.run(case, folder / "alone", settings).summary
        iterations, work = summary["iterations"]["linear"], alone["seconds"]["total"] / ranks
        measured.append(
            {
                "Flow": name,
                "Nodes a rank": f"{summary['nodes'] // ranks:,}",
                "Peak MB": round(summary["peak_memory_mb"]["median"]),
                "Neighbours": counts.neighbours,
                "Exchanges": f"{counts.exchanges / iterations:.1f}",
                "Collectives": f"{counts.collectives / iterations:.1f}",
                "kB sent": f"{counts.sent_bytes / iterations / 1000:.0f}",
            }
        )
        shares = {
            f"{many:,} ranks, {label}": f"{work / (work + counts.seconds(many, network)):.0%}"
            for label, network in NETWORKS.items()
            for many in (1000, 10000)
        }
        modelled.append({"Flow": name, **shares})
    yield "the busiest rank's messages for each Krylov iteration\n" + markdown(measured)
    yield "the share of the time that is work, with as many nodes on each rank\n" + markdown(modelled)
