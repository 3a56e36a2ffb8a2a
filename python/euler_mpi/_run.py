"""The results of one run."""

import csv
import json
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ._solution import Floats, Integers, read_solution

SHAPES = {5: "triangle", 9: "quadrilateral", 10: "tetrahedron", 12: "hexahedron", 13: "prism", 14: "pyramid"}


class Run:
    """What the solver wrote to `directory`. It is read at once, so a later run there does not change it."""

    def __init__(self, directory: str | Path) -> None:
        self.directory = Path(directory).absolute()
        self._stamp = stamp_of(self.directory)
        self.summary: dict[str, Any] = json.loads((self.directory / "summary.json").read_text(encoding="utf-8"))
        """The content of summary.json."""
        self._solution = read_solution(self.directory)
        self.points: Floats = self._solution.points
        """A row of x, y and z for each point."""
        self.fields: dict[str, Floats] = self._solution.fields
        """A value or a vector for each point, by the field's name."""
        self._wall_rows = _read_rows(self.directory / "surface.csv")

    @cached_property
    def cells(self) -> dict[str, Integers]:
        """For each shape, a row of points for each cell, in VTK's order."""
        return {SHAPES[kind]: rows for kind, rows in self._solution.cells().items()}

    @cached_property
    def walls(self) -> dict[str, Integers]:
        """The points of each wall. In 2D they run along it. Of two points in one place, the last stands for both."""
        dimension = self.summary["dimension"]
        index = {tuple(point): k for k, point in enumerate(self.points[:, :dimension].tolist())}
        walls: dict[str, list[int]] = {}
        names = {_as_cell(name): name for name in self.summary["boundaries"]}
        for cell, *values in self._wall_rows:
            walls.setdefault(names.get(cell, cell), []).append(index[tuple(map(float, values[:dimension]))])
        return {name: np.array(points, dtype=np.int64) for name, points in walls.items()}

    @cached_property
    def gradients(self) -> dict[str, Floats]:
        """For each figure of `gradient.of`, its derivatives in the order of `gradient.by`."""
        keys = self.summary["settings"].get("gradient", {}).get("by", [])
        keys = [keys] if isinstance(keys, str) else keys
        found = self.summary.get("gradients", {})
        return {figure: np.array([slopes[key] for key in keys], dtype=np.float64) for figure, slopes in found.items()}

    @cached_property
    def shape_gradients(self) -> dict[str, Floats]:
        """For each figure of `gradient.of`, its derivative by `points`."""
        names = {figure: f"{figure.replace('/', '_')}_by_position" for figure in self.gradients}
        return {figure: self.fields[name] for figure, name in names.items() if name in self.fields}

    def _as_seed(self, scratch: Path) -> Path:
        """What `initial.from` must name for this run's flow, even if its folder has since been used again."""
        if stamp_of(self.directory) == self._stamp:
            return self.directory
        self._solution.write(scratch / "seed.vtkhdf")
        return scratch / "seed.vtkhdf"


def stamp_of(directory: Path) -> tuple[int, int] | None:
    """It tells a new summary from that of an earlier run. The solver writes the summary last."""
    try:
        status = (directory / "summary.json").stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def _as_cell(name: str) -> str:
    """A name as the solver's tables have it, where no spreadsheet may take it for a formula."""
    cell = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _read_rows(table: Path) -> list[list[str]]:
    if not table.exists():
        return []
    with table.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]
