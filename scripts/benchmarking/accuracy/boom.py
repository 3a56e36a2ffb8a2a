"""A cone-cylinder's pressure signature at Mach 1.68, three cone lengths from its axis: in 3D against axisymmetric."""

import csv
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

import tables
from suite import geometries, theory
from suite.flow import Flow, Stream, Tables, revolved
from suite.meshes import Geometry

from . import shapes
from .running import Record, Request, adapt, cell, ratio, status

STREAM = Stream(1.68)
HALF_ANGLE = 3.24
SHOULDER = 1 + 1j * theory.slope(HALF_ANGLE)
TAIL = SHOULDER + 2.2
OUTLINE = [-0.15, 0, SHOULDER, TAIL, 6.8 + 3.7j, 4.6 + 3.7j, -0.15 + 0.1j]
"""The front and the back are steeper than the Mach cone. What the top reflects passes behind the line."""
DISTANCE, START, END = 3, 3.8, 5.8
SOLID_NODES, PLANE_NODES = 100_000, 20_000


def sizes(largest: float) -> str:
    return shapes.sizes_round_cone(HALF_ANGLE, 4, 0.05, 0.5, largest)


def plane_mesh() -> Geometry:
    names = ["symmetry", "wall", "wall", "far", "far", "far", "far"]
    return geometries.plane([list(map(geometries.line, names, OUTLINE))], sizes(0.12))


def solid_mesh() -> Geometry:
    return shapes.quarter(OUTLINE, TAIL, sizes(0.3))


def sampled(dimension: int) -> Tables:
    """In 3D the line lies in a plane of symmetry."""
    start, end = ([x, DISTANCE, 0][:dimension] for x in (START, END))
    return {"output": {"lines": [{"name": "signature", "from": start, "to": end, "points": 801}]}}


def signature(folder: Path) -> Record:
    with (folder / "lines.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["pressure"]]
    rise = [float(row["pressure"]) / STREAM.pressure - 1 for row in rows]
    return {"x": [float(row["x"]) for row in rows], "dp/p": rise, "peak": max(rise), "trough": min(rise)}


def solve(flow: Flow, nodes: int, request: Request) -> Record:
    record = adapt(flow, flow.name, {"goal": "signature_pressure", "nodes": request.nodes or nodes}, request)
    folder = request.folder / flow.name
    return record | (signature(folder) if (folder / "lines.csv").exists() else {})


def run(request: Request) -> list[Record]:
    jobs = [
        (revolved(Flow("boom", plane_mesh, STREAM, [], sampled(2))), PLANE_NODES),
        (Flow("3d-boom", solid_mesh, STREAM, [], sampled(3), ranks=2), SOLID_NODES),
    ]
    return request.each(lambda job: solve(*job, request), request.chosen(jobs, lambda job: job[0].name))


def label(record: Record) -> str:
    return "3D" if record["name"].startswith("3d") else "Axisymmetric"


def plot(records: Sequence[Record]) -> Figure:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    title = f"A cone-cylinder at Mach {STREAM.mach}, {DISTANCE} cone lengths from its axis"
    axes = figure.add_subplot(title=title, xlabel="x, in cone lengths from the tip", ylabel="Δp / p")
    for record in records:
        axes.plot(record["x"], record["dp/p"], label=f"{label(record)}, {record['nodes']:,} nodes")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def row(record: Record) -> dict[str, str]:
    return {
        "Run": label(record),
        "Nodes": cell(record.get("nodes"), ","),
        "Peak Δp/p": cell(record.get("peak"), ".5f"),
        "Trough Δp/p": cell(record.get("trough"), ".5f"),
        "Seconds": cell(record.get("seconds", {}).get("total"), ".1f"),
        "Status": status(record),
    }


def report(records: Sequence[Record], request: Request) -> str:
    rows = list(map(row, records))
    sampled_runs = [record for record in records if "peak" in record]
    if sampled_runs:
        plot(sampled_runs).savefig(request.folder / "boom-signature.png", dpi=110)
    if len(sampled_runs) == 2:
        plane, solid = sampled_runs
        peak, trough = (cell(ratio(solid[key] - plane[key], plane[key]), "+.1%") for key in ("peak", "trough"))
        rows.append({"Run": "Difference", "Peak Δp/p": peak, "Trough Δp/p": trough})
    return tables.markdown(rows)
