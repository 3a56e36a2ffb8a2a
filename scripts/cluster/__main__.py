"""Tries the solver on real kills, many ranks, a real Slurm, real containers and other libraries, and installs it.

The parts slurm, image, compose, delay, debian-13, 64-bit-indices and mpich need root.
Each part leaves its files in target/test-cluster.
"""

import argparse
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from . import adaptation, balance, containers, install, kills, network, scale, slurm, systems, viewers
from .common import WORK

PARTS: dict[str, Callable[[Path], Iterator[str]]] = {
    "kills": kills.random_kills,
    "killed-rank": kills.killed_rank,
    "many-ranks": scale.many_ranks,
    "slurm": slurm.slurm,
    "image": containers.image,
    "compose": containers.compose,
    "million": scale.million_nodes,
    "sliced-mesh": scale.sliced_mesh,
    "placed-mesh": scale.placed_mesh,
    "delay": network.delay,
    "balance": balance.balance,
    "model": network.model,
    "adaptation-kills": adaptation.random_kills,
    "adaptation-memory": adaptation.even_memory,
    "install-package": install.from_package,
    "install-git": install.from_git,
    "debian-13": systems.debian_13,
    "64-bit-indices": systems.wide_indices,
    "mpich": systems.mpich,
    "portable": systems.portable,
    "vtk": viewers.vtk_releases,
}


def passes(name: str) -> bool:
    print(name, flush=True)
    folder, start = WORK / name, time.monotonic()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        for finding in PARTS[name](folder):
            print(f"  {finding}", flush=True)
    except (RuntimeError, OSError) as error:
        print(f"  FAILED: {error}", flush=True)
        return False
    print(f"  ok, in {time.monotonic() - start:.0f} s", flush=True)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/test-cluster", description=__doc__)
    names = ", ".join(PARTS)
    parser.add_argument("parts", nargs="*", default=list(PARTS), metavar="PART", help=f"any of {names}; all by default")
    parts = parser.parse_args().parts
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"no part is named {unknown[0]}; choose from {names}")
    if failed := [part for part in parts if not passes(part)]:
        raise SystemExit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
