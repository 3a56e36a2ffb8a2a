"""The Basic Finner's normal force from STEP, from STL and from a Gmsh script."""

from pathlib import Path
from typing import Any

import numpy as np

import runner
from runner import Floats
from tables import markdown

CALIBRE = 0.03
SIDES = 48


def body() -> list[list[Floats]]:
    """In calibres, and in the long strips and fans that a CAD program exports."""
    angles = 2 * np.pi * np.arange(SIDES) / SIDES
    shoulder, base = (
        np.column_stack([np.full(SIDES, x), 0.5 * np.cos(angles), 0.5 * np.sin(angles)])
        for x in (0.5 / np.tan(np.pi / 18), 10)
    )
    facets = [[base[0], base[k], base[k + 1]] for k in range(1, SIDES - 1)]
    for a, b, c, d in zip(np.roll(shoulder, 1, 0), shoulder, base, np.roll(base, 1, 0), strict=True):
        facets += [[np.zeros(3), b, a], [a, b, c], [a, c, d]]
    return facets


def fins() -> list[list[Floats]]:
    """Two wedges that run through the body, and through each other."""
    facets: list[list[Floats]] = []
    for axes in ([0, 1, 2], [0, 2, 1]):
        low, high = (np.array([[9, 0, z], [10, 0.04, z], [10, -0.04, z]])[:, axes] for z in (-1.5, 1.5))
        facets += [list(low), list(high[::-1])]
        for k in range(3):
            facets += [[low[k - 1], high[k - 1], high[k]], [low[k - 1], high[k], low[k]]]
    return facets


def write_stl(file: Path) -> Path:
    lines = []
    for name, facets in {"body": body(), "fins": fins()}.items():
        lines.append(f"solid {name}")
        for corners in facets:
            vertices = ["vertex {:e} {:e} {:e}".format(*(CALIBRE * corner)) for corner in corners]
            lines += ["facet normal 0 0 0", "outer loop", *vertices, "endloop", "endfacet"]
        lines.append("endsolid")
    file.write_text("\n".join(lines) + "\n")
    return file


def report(folder: Path) -> str:
    walls = {name: {"type": "wall"} for name in ("body", "fins", "base")}
    sources: dict[str, dict[str, Any]] = {
        "STEP": {},
        "STL": {"mesh.geometry": str(write_stl(folder / "finner.stl"))},
        "Gmsh script": {
            "mesh": {"file": str(runner.CASES / "rocket.geo"), "scale": CALIBRE},
            "boundary": walls | {"farfield": {"type": "farfield", "state": "flight"}},
            "initial.state": "flight",
            "reference.state": "flight",
        },
    }

    def row(source: str) -> dict[str, Any]:
        summary = runner.run("finner", folder / source.replace(" ", "-"), sources[source], ranks=2).summary
        return {
            "Source": source,
            "Status": summary["status"],
            "Nodes": f"{summary['nodes']:,}",
            "Normal force": f"{summary['coefficients']['normal']:.4f}",
            **{f"Of the {wall}": f"{summary['boundaries'][wall]['normal']:.4f}" for wall in ("body", "fins")},
            "Seconds": f"{summary['seconds']['total']:.0f}",
        }

    return markdown(map(row, sources))
