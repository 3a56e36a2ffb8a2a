"""The two kinds of mesh recipe, and the cache of their files in target/meshes."""

import hashlib
import re
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from runner import TARGET, Floats, Integers

VTK_TYPES = {(1, 2): 3, (2, 3): 5, (2, 4): 9, (3, 4): 10, (3, 6): 13, (3, 8): 12}
"""By dimension and number of corners."""


def cached(recipe: bytes, suffix: str, write: Callable[[Path], None]) -> Path:
    path = TARGET / "meshes" / (hashlib.sha256(recipe).hexdigest()[:16] + suffix)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        # Two flows may want one mesh at once, so it appears only when whole.
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            partial = Path(folder) / path.name
            write(partial)
            partial.replace(path)
    return path


@dataclass(frozen=True)
class Geometry:
    """The text of a .geo file."""

    text: str
    dimension: int = 2

    @property
    def boundaries(self) -> list[str]:
        return re.findall(rf'Physical {"Curve" if self.dimension == 2 else "Surface"}\("(.*?)"\)', self.text)

    def file(self) -> Path:
        return cached(self.text.encode(), ".msh", self.write)

    def write(self, path: Path) -> None:
        source = path.with_suffix(".geo")
        source.write_text(self.text)
        words = ["gmsh", f"-{self.dimension}", "-v", "1", str(source), "-o", str(path)]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(f"gmsh failed\n{done.stdout}{done.stderr}")


@dataclass(frozen=True)
class Grid:
    """Cells of one shape, and the faces of each boundary, as rows of indices into `points`."""

    points: Floats
    cells: Integers
    boundaries: dict[str, Integers]

    def file(self) -> Path:
        arrays = [self.points, self.cells, *self.boundaries.values()]
        return cached(b"".join(a.tobytes() for a in arrays) + " ".join(self.boundaries).encode(), ".su2", self.write)

    def write(self, path: Path) -> None:
        def elements(rows: Integers, dimension: int) -> list[str]:
            kind = VTK_TYPES[dimension, rows.shape[1]]
            return [" ".join(map(str, [kind, *row])) for row in rows.tolist()]

        dimension = self.points.shape[1]
        lines = [f"NDIME= {dimension}", f"NELEM= {len(self.cells)}", *elements(self.cells, dimension)]
        lines += [f"NPOIN= {len(self.points)}", *(" ".join(map(repr, point)) for point in self.points.tolist())]
        lines.append(f"NMARK= {len(self.boundaries)}")
        for name, faces in self.boundaries.items():
            lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(faces)}", *elements(faces, dimension - 1)]
        path.write_text("\n".join(lines) + "\n")


Mesh = Geometry | Grid
