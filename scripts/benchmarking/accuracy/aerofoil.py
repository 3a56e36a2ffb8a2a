"""The NACA 0012 at Mach 0.8, against Vassberg and Jameson, J. Aircraft 47(4), 2010."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

import tables
from suite.flow import Stream

from .answers import naca0012
from .running import Record, Request, adapt, cell, distance, last, status

NODES = 40_000


class Published(NamedTuple):
    """The least and the greatest of their three codes' limits. Errors are measured from the middle."""

    name: str
    angle: float
    goal: str
    low: float
    high: float


PUBLISHED = [
    Published("level-drag", 0, "drag", 0.0083415, 0.0083423),
    Published("inclined-drag", 1.25, "drag", 0.02245, 0.02269),
    Published("inclined-lift", 1.25, "lift", 0.348, 0.356),
]


def solve(published: Published, request: Request) -> Record:
    flow = naca0012(published.name, Stream(0.8, angle=published.angle))
    record = adapt(flow, flow.name, {"goal": published.goal, "nodes": request.nodes or NODES}, request)
    return record | published._asdict() | {"middle": (published.low + published.high) / 2}


def run(request: Request) -> list[Record]:
    return request.each(lambda each: solve(each, request), request.chosen(PUBLISHED, lambda each: each.name))


def plot(records: Sequence[Record]) -> Figure:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    grid = figure.subplots(2, len(records), squeeze=False, sharey="col")
    for record, column in zip(records, grid.T, strict=True):
        values, estimates, nodes, seconds = (
            np.array([cycle.get(key) for cycle in record["adaptation"]], dtype=float)
            for key in (record["goal"], "error_estimate", "nodes", "seconds")
        )
        column[0].set_title(f"{record['goal'].capitalize()} at {record['angle']:g}°")
        for axes, cost, label in zip(column, (nodes, seconds), ("Nodes", "Seconds"), strict=True):
            # A failed run has no cycles, and earlier releases do not time theirs.
            if not np.isfinite(cost).any():
                continue
            axes.plot(cost, abs(values - record["middle"]), "o-", markersize=4, label="From the published middle")
            axes.plot(cost, estimates, "s--", markersize=4, label="Estimate")
            axes.axhline(record["high"] - record["middle"], color="grey", linestyle=":", label="Published spread")
            axes.set(xscale="log", yscale="log", xlabel=label)
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.xaxis.set_major_formatter("{x:,g}")
            axes.xaxis.set_minor_formatter("")
            axes.grid(alpha=0.25)
    for axes in grid[:, 0]:
        axes.set_ylabel("Error")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def row(record: Record) -> dict[str, str]:
    value = last(record, record["goal"])
    return {
        "Angle": f"{record['angle']:g}°",
        "Goal": record["goal"],
        "Nodes": cell(record.get("nodes"), ","),
        "Value": cell(value, "#.5g"),
        "Published": f"{record['low']:g} to {record['high']:g}",
        "From their middle": cell(distance(value, record["middle"]), ".1e"),
        "Estimate": cell(record.get("error_estimate"), ".1e"),
        "Seconds": cell(record.get("seconds", {}).get("total"), ".1f"),
        "Status": status(record),
    }


def report(records: Sequence[Record], request: Request) -> str:
    plot(records).savefig(request.folder / "naca0012-error.png", dpi=110)
    return tables.markdown(map(row, records))
