"""Markdown tables and the plot of error against time."""

import math
import os
import statistics
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from tables import markdown

from .compare import Record
from .ours import EulerMpi

COLOURS = {"euler-mpi": "tab:blue", "SU2 8.5": "tab:orange", "SU2 on PATH": "tab:red", "OpenFOAM": "tab:green"}


def spread(values: Sequence[float]) -> str:
    """The median, then the minimum and the maximum."""
    return f"{statistics.median(values):.2f}" + (f" ({min(values):.2f} to {max(values):.2f})" * (len(values) > 1))


def ratios(above: Sequence[float] | None, below: Sequence[float] | None) -> str:
    """Runs of one turn are paired, so that a change in the machine's speed cancels."""
    return spread([a / b for a, b in zip(above, below, strict=False)]) if above and below else ""


def to_convergence(record: Record, clock: str) -> list[float] | None:
    return [run[clock] for run in record["runs"]] if record.get("converged") else None


def comparison_rows(part: Record) -> Iterator[dict[str, object]]:
    for name, record in part["solvers"].items():
        if "failure" in record:
            yield {"Solver": name, "Ten orders, s": "failed"}
            continue
        ours = {} if name == EulerMpi.name else part["solvers"].get(EulerMpi.name, {})
        seconds, settled = to_convergence(record, "seconds"), record["settled_seconds"]
        never = f"not in {record['runs'][0]['seconds']:.0f}"
        yield {
            "Solver": name,
            "Ten orders, s": spread(seconds) if seconds else never,
            "Over ours": ratios(seconds, to_convergence(ours, "seconds")),
            "In CPU time": ratios(to_convergence(record, "cpu_seconds"), to_convergence(ours, "cpu_seconds")),
            "Settled, s": spread(settled) if settled else never,
            "Settled, over ours": ratios(settled, ours.get("settled_seconds")),
            "Iterations": record["iterations"],
            **{figure[0].upper() + figure[1:]: f"{value:.4g}" for figure, value in record["figures"].items()},
            "Density": "{:.3f} to {:.3f}".format(*record["density"]),
            **({"Overshoot": f"{record['overshoot']:.2%}"} if "overshoot" in record else {}),
            "Peak MB": round(megabytes := max(run["megabytes"] for run in record["runs"])),
            "kB per node": f"{1000 * megabytes / part['nodes']:.1f}",
        }


def scaling_rows(part: Record) -> Iterator[dict[str, object]]:
    first = next(iter(part["rows"].values()))
    for label, row in part["rows"].items():
        timed = row["ranks"] <= (os.cpu_count() or 1)
        yield {
            "Run": label,
            "Status": row["status"],
            "Nodes": f"{row['nodes']:,}",
            "Seconds": spread(row["seconds"]) if timed else "more ranks than cores",
            "Over the first": ratios(row["seconds"], first["seconds"]) if timed else "",
            "Nonlinear": row["iterations"],
            "Krylov": f"{row['krylov']} ({row['krylov'] / first['krylov']:.2f}×)",
            "Peak MB per rank": round(row["megabytes"]),
            "kB per node": f"{1000 * row['megabytes'] / row['nodes']:.2f}" if row["ranks"] == 1 else "",
        }


def pair_rows(part: Record) -> Iterator[dict[str, object]]:
    for name, times in part["pairs"].items():
        yield {
            "Case": name,
            "Two ranks, s": spread(times["shared"]),
            "Two runs side by side, s": spread(times["beside"]),
            "Share of the limit": ratios([seconds / 2 for seconds in times["beside"]], times["shared"]),
        }


def sweep_rows(part: Record) -> Iterator[dict[str, object]]:
    halves, groups, together = (part["sweeps"][key] for key in ("halves", "groups", "together"))
    yield {
        "Two half tables side by side, s": spread(halves),
        "One sweep, s": spread(groups),
        "Share of the halves' speed": ratios(halves, groups),
        "With `--groups 1`, s": spread(together),
    }


def kernel_rows(part: Record) -> Iterator[dict[str, object]]:
    rates = {kernel["name"]: kernel["bytes"] / kernel["seconds"] for kernel in part["kernels"]}
    bandwidth = next(rate for name, rate in rates.items() if "triad" in name.lower())
    for kernel in part["kernels"]:
        yield {
            "Kernel": kernel["name"],
            "ms": f"{1e3 * kernel['seconds']:.2f}",
            "MB moved": f"{kernel['bytes'] / 1e6:.1f}",
            "GB/s": f"{rates[kernel['name']] / 1e9:.2f}",
            "Fraction of the triad's bandwidth": f"{rates[kernel['name']] / bandwidth:.0%}",
        }


def series_rows(part: Record) -> Iterator[dict[str, object]]:
    for name, runs in part["series"].items():
        for run in runs:
            figures = {"Nodes": f"{run['nodes']:,}", "L¹ error": f"{run['error']:.2g}"}
            yield {"Solver and meshes": name, "Run": run["label"], **figures, "Seconds": spread(run["seconds"])}


def contest_rows(part: Record) -> Iterator[dict[str, object]]:
    for contest in part["contests"]:
        peer = contest["rows"].get("rhoCentralFoam", {})
        for name, row in contest["rows"].items():
            yield {
                "Case": contest["case"],
                "Solver": name,
                "Cells": "×".join(map(str, row["cells"])),
                "Mean error": f"{row['error']:.3g}",
                "Steps": row["steps"],
                "µs for a node and step": f"{row['microseconds']:.2f}",
                "Seconds": spread(row["seconds"]),
                "Times sooner": "" if row is peer else ratios(peer.get("seconds"), row["seconds"]),
            }


def written_rows(part: Record) -> Iterator[dict[str, object]]:
    yield from part["table"]


def tables(parts: Mapping[str, Record]) -> str:
    text = "Times are for the whole process: the median, then the minimum and the maximum.\n"
    layouts = {
        "solvers": comparison_rows,
        "rows": scaling_rows,
        "pairs": pair_rows,
        "sweeps": sweep_rows,
        "kernels": kernel_rows,
        "series": series_rows,
        "contests": contest_rows,
        "table": written_rows,
    }
    for part in parts.values():
        rows = next(rows for key, rows in layouts.items() if key in part)
        text += f"\n## {part['title']}\n\n{markdown(rows(part))}\n{part['machine']}\n"
        if part.get("skipped"):
            text += f"Not installed, so skipped: {', '.join(part['skipped'])}.\n"
    return text


def plot(parts: Mapping[str, Record], file: Path) -> None:
    comparisons = [part for part in parts.values() if "solvers" in part]
    if not comparisons:
        return
    columns = min(3, len(comparisons))
    rows = math.ceil(len(comparisons) / columns)
    figure = Figure(figsize=(4.4 * columns, 3.4 * rows), layout="constrained")
    for index, part in enumerate(comparisons, start=1):
        axes = figure.add_subplot(rows, columns, index, xlabel="Seconds")
        axes.set_title(part["title"], fontsize=10)
        for name, record in part["solvers"].items():
            if curve := record.get("curve"):
                axes.loglog(curve["seconds"], curve["error"], ".-", label=name, color=COLOURS[name], markersize=4)
        if part["exact"]:
            axes.set_ylabel("L¹ error of density")
        else:
            axes.set(ylabel="Distance from own final density", ylim=(1e-6, 1))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(file, dpi=110)
