"""What the ranks send, from Open MPI's own counts, and the time that this would take on a given network."""

import math
from dataclasses import dataclass
from pathlib import Path

import runner

from .common import require, shell


@dataclass(frozen=True)
class Network:
    latency: float
    """Of one message, in seconds."""
    bandwidth: float
    """For one rank, in bytes a second."""


@dataclass(frozen=True)
class Traffic:
    """Of a whole run. Each figure is the greatest of any rank, since all wait for that one."""

    results: runner.Results
    neighbours: int
    exchanges: int
    """Messages to the most frequent neighbour. Those to the others travel at the same time."""
    sent_bytes: int
    collectives: int

    def seconds(self, ranks: int, network: Network) -> float:
        """With no overlap of messages and work. A collective takes one latency for each doubling of the ranks."""
        waits = self.exchanges + self.collectives * math.ceil(math.log2(ranks))
        return waits * network.latency + self.sent_bytes / network.bandwidth


def measure(case: str, settings: runner.Settings, ranks: int, folder: Path) -> Traffic:
    folder.mkdir()
    monitoring = {"": "ob1,monitoring", "_monitoring_enable": 2, "_monitoring_enable_output": 3}
    env = {f"OMPI_MCA_pml{key}": value for key, value in (monitoring | {"_monitoring_filename": folder / "to"}).items()}
    shell(*runner.command(case, folder, settings, ranks), env=env)
    results, figures = runner.Results(folder), []
    for file in folder.glob("to.*.prof"):
        rows = [line.split() for line in file.read_text().splitlines() if line.strip()]
        # E, sender, receiver, N, "bytes", N, "msgs sent"
        sent = [(int(row[3]), int(row[5])) for row in rows if row[0] == "E"]
        # A2A, O2A or A2O, rank, N, "bytes", N, "msgs sent"
        collectives = sum(int(row[4]) for row in rows if row[0] in ("A2A", "O2A", "A2O"))
        neighbours = sum(count >= results.summary["iterations"]["linear"] for _, count in sent)
        figures.append([neighbours, max(count for _, count in sent), sum(size for size, _ in sent), collectives])
    require(len(figures) == ranks, "Open MPI wrote no counts; this needs its pml monitoring component")
    return Traffic(results, *map(max, zip(*figures, strict=True)))
