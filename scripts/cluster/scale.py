"""Many ranks, many nodes, and what each rank pays in memory and messages."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import runner
from tables import markdown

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


def traffic(folder: Path, refine: int, ranks: int) -> dict[str, float]:
    """Medians over the ranks, from Open MPI's count of the messages that the solver sends itself."""
    folder.mkdir()
    monitoring = {"": "ob1,monitoring", "_monitoring_enable": 2, "_monitoring_enable_output": 3}
    env = {f"OMPI_MCA_pml{key}": value for key, value in (monitoring | {"_monitoring_filename": folder / "to"}).items()}
    shell(*runner.command("scramjet", folder, {"mesh.refine": refine}, ranks), env=env)
    summary = runner.Results(folder).summary
    products = summary["iterations"]["linear"]
    sent = []
    for file in folder.glob("to.*.prof"):
        # E, sender, receiver, "N bytes", "N msgs sent"
        rows = [line.split() for line in file.read_text().splitlines() if line.startswith("E")]
        neighbours = [(int(row[3]), int(row[5])) for row in rows if int(row[5]) >= products]
        sent.append([len(neighbours), *np.sum(neighbours, axis=0) / products])
    require(len(sent) == ranks, "Open MPI wrote no counts; this needs its pml monitoring component")
    count, size, messages = np.median(sent, axis=0)
    return {
        "Ranks": ranks,
        "Nodes a rank": round(summary["nodes"] / ranks),
        "Median MB": summary["peak_memory_mb"]["median"],
        "Rank 0 MB": summary["peak_memory_mb"]["rank0"],
        "Neighbours": count,
        "Most neighbours": max(row[0] for row in sent),
        "Messages a Krylov iteration": round(messages, 1),
        "kB a Krylov iteration": round(size / 1000, 1),
    }


def model(folder: Path) -> Iterator[str]:
    """Measures and fits; it sets no limits."""
    runs = [(0, 4), (0, 16), (1, 2), (1, 8)]
    rows = [traffic(folder / f"{refine}-{ranks}", refine, ranks) for refine, ranks in runs]
    yield "the scramjet, as bundled and refined once\n" + markdown(rows)
    nodes, memory, kilobytes = (
        np.array([row[key] for row in rows]) for key in ("Nodes a rank", "Median MB", "kB a Krylov iteration")
    )
    per_node, fixed = np.polyfit(nodes, memory, 1)
    miss = np.abs((fixed + per_node * nodes) / memory - 1).max()
    yield f"memory of a rank with n nodes: {fixed:.0f} MB + {1000 * per_node:.2f} kB × n, within {miss:.0%}"
    per_root = kilobytes / np.sqrt(nodes)
    yield f"sent for each Krylov iteration: {per_root.min():.2f} to {per_root.max():.2f} kB × √n"
