"""Many ranks, many nodes, and what each rank pays in memory."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import runner

from .common import conserves_mass, patience, reference, require, same_answer, shell

MEMORY_IMBALANCE = 1.3


def many_ranks(folder: Path) -> Iterator[str]:
    run = runner.run("scramjet", folder / "64", ranks=64, timeout=10 * patience())
    yield (
        f"64 ranks: density within {same_answer(run.directory):.1e}; {run.iterations} nonlinear and "
        f"{run.summary['iterations']['linear']} Krylov iterations, against {reference().iterations} and "
        f"{reference().summary['iterations']['linear']} on one"
    )
    tiny = {"mesh.box.cells": [2, 2]}
    one, many = (runner.run("reflected-shock", folder / f"tiny-{n}", tiny, n, timeout=patience()) for n in (1, 12))
    yield f"{many.summary['nodes']} nodes on 12 ranks: density within {same_answer(many.directory, one):.1e}"


def million_nodes(folder: Path) -> Iterator[str]:
    run = runner.run("scramjet", folder / "output", {"mesh.refine": 3}, ranks=8)
    memory = run.summary["peak_memory_mb"]
    imbalance = max(memory.values()) / memory["median"]
    yield (
        f"{run.summary['nodes']:,} nodes on 8 ranks: {run.summary['status']} in {run.iterations} iterations; "
        f"the greatest peak is {imbalance:.2f} times the median of {memory['median']:.0f} MB"
    )
    require(run.summary["nodes"] > 1e6, "the mesh is too small")
    require(imbalance <= MEMORY_IMBALANCE, "one rank takes too much memory")
    conserves_mass(run)


def sliced_mesh(folder: Path) -> Iterator[str]:
    """`check` reads and partitions the mesh. GNU time gives each rank's peak memory."""
    mesh, peaks = folder / "box.eulermesh", folder / "peaks"
    box = {"lower": [0, 0, 0], "upper": [1, 1, 1], "cells": [119] * 3, "shape": "tetrahedron"}
    far = {axis + end: {"type": "farfield", "state": "stream"} for axis in "xyz" for end in ("min", "max")}
    tables = {
        "mesh": {"box": box},
        "states": {"stream": {"density": 1, "pressure": 1, "mach": 2}},
        "initial": {"state": "stream"},
        "boundary": far,
    }
    runner.write_case(folder / "box.toml", tables)
    shell(runner.binary(), "convert", folder / "box.toml", mesh)
    timed = ["time", "--append", "--output", peaks, "--format", "%M", runner.binary()]
    periodic = {"zmin": {"type": "periodic", "partner": "zmax"}, "zmax": {"type": "periodic", "partner": "zmin"}}
    for label, sides in (("open", {}), ("periodic", periodic)):
        case = runner.write_case(folder / "sliced.toml", tables | {"mesh": {"file": mesh}, "boundary": far | sides})
        peaks.unlink(missing_ok=True)
        start = time.monotonic()
        report = shell("mpirun", "-n", 16, *timed, "check", case)
        seconds, megabytes = time.monotonic() - start, np.loadtxt(peaks) * 1024e-6
        imbalance = megabytes.max() / np.median(megabytes)
        yield (
            f"{report.splitlines()[0]}, {label} in z, in a file of {mesh.stat().st_size / 1e6:.0f} MB, on "
            f"{len(megabytes)} ranks in {seconds:.0f} s: the greatest peak is {imbalance:.2f} times the median of "
            f"{np.median(megabytes):.0f} MB"
        )
        require(imbalance <= MEMORY_IMBALANCE, "one rank takes too much memory")
    mesh.unlink()


def placed_mesh(folder: Path) -> Iterator[str]:
    """A converted square, whose points are moved to make a cone of 15°. It is axisymmetric, and adapts."""
    cells, mesh, points = 400, folder / "square.eulermesh", folder / "points.txt"
    stream = {"type": "inflow", "state": "stream"}
    tables = {
        "mesh": {"box": {"lower": [0, 0], "upper": [1, 1], "cells": [cells] * 2, "shape": "triangle"}},
        "states": {"stream": {"density": 1, "pressure": 1, "mach": 2.5}},
        "initial": {"state": "stream"},
        "boundary": {"xmin": stream, "ymax": stream, "xmax": {"type": "outflow"}, "ymin": {"type": "wall"}},
    }
    shell(runner.binary(), "convert", runner.write_case(folder / "square.toml", tables), mesh)
    x, y = (it.ravel() for it in np.meshgrid(*[np.linspace(0, 1, cells + 1)] * 2))
    np.savetxt(points, np.column_stack([x, y + (1 - y) * x * np.tan(np.radians(15))]))
    placed = {"mesh": {"file": mesh, "points": points, "axisymmetric": True}, "adapt": {"nodes": cells**2 // 2}}
    run = runner.run(runner.write_case(folder / "cone.toml", tables | placed), folder / "output", ranks=16, accept=[0])
    memory = run.summary["peak_memory_mb"]
    imbalance = max(memory.values()) / memory["median"]
    yield (
        f"{len(x):,} nodes, adapted to {run.summary['nodes']:,} on 16 ranks: the greatest peak is {imbalance:.2f} "
        f"times the median of {memory['median']:.0f} MB"
    )
    require(imbalance <= MEMORY_IMBALANCE, "one rank takes too much memory")
