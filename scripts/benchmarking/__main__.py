"""Times euler-mpi beside SU2 and OpenFOAM, on the same meshes and in turns, and measures how it scales.

Use a quiet machine. Each part replaces its own entry in the output folder's benchmark.json, from which
benchmark.md and error-against-time.png are made. The part `adaptation` draws adaptation.png.
"""

import argparse
import json
import os
import platform
import re
import shutil
from pathlib import Path

import runner

from . import adaptation, hot_gas, problems, report, scaling, sweeps, transient
from .compare import Record, compare
from .openfoam import OpenFoam
from .ours import EulerMpi
from .solver import Solver
from .su2 import Su2, TunedSu2

PEERS: dict[str, list[type[Solver]]] = {"su2": [Su2, TunedSu2], "openfoam": [OpenFoam]}
OWN_PARTS = {**scaling.PARTS, "sweep": sweeps.two_groups, "hot-gas": hot_gas.cost}
AEROFOIL = runner.CASES / "aerofoil.msh"


def arguments() -> argparse.Namespace:
    parts = [*problems.catalogue(AEROFOIL), *OWN_PARTS, "adaptation", "transient", "stage", "earlier"]
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", default=parts, metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    add("--repeats", type=int, default=5, help="turns of each timed run (%(default)s)")
    add("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="all by default")
    add("--openfoam-seconds", type=float, default=240, help="OpenFOAM runs once, for this long (%(default)s)")
    add("--aerofoil-mesh", type=Path, default=AEROFOIL, help="a NACA 0012 of chord 1, with a boundary named farfield")
    add("--earlier", type=Path, metavar="PROGRAM", help="an earlier euler-mpi, for the part `earlier`")
    add("--output", type=Path, default=runner.TARGET / "benchmark", help="target/benchmark by default")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in parts]:
        parser.error(f"no part is named {unknown[0]}; choose from {', '.join(parts)}")
    if options.earlier is None:
        if options.parts == ["earlier"]:
            parser.error("the part `earlier` needs --earlier")
        options.parts = [part for part in options.parts if part != "earlier"]
    if options.repeats < 1 or options.openfoam_seconds <= 0:
        parser.error("--repeats and --openfoam-seconds must be positive")
    if not options.aerofoil_mesh.is_file():
        parser.error(f"there is no file {options.aerofoil_mesh}")
    return options


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores; load {os.getloadavg()[0]:.1f} at the end."


def main() -> None:
    options = arguments()
    output: Path = options.output.absolute()
    catalogue = problems.catalogue(options.aerofoil_mesh)
    has_peers = any(name in [*catalogue, "adaptation", "transient"] for name in options.parts)
    wanted = [peer for name in dict.fromkeys(options.peers) for peer in PEERS[name] if has_peers]
    for peer in wanted:
        peer.install()
    solvers: list[type[Solver]] = [EulerMpi, *(peer for peer in wanted if peer.is_installed())]
    skipped = [peer.name for peer in wanted if peer not in solvers]
    for name in skipped:
        print(f"{name} is not installed, and is skipped")

    store = output / "benchmark.json"
    parts: dict[str, Record] = json.loads(store.read_text()) if store.exists() else {}
    for name in options.parts:
        print(name, flush=True)
        folder = output / "runs" / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        if name in catalogue:
            parts[name] = compare(catalogue[name](folder), solvers, folder, options.repeats, options.openfoam_seconds)
            parts[name]["skipped"] = skipped
        elif name == "adaptation":
            parts[name] = adaptation.compare_meshes(solvers, folder, options.repeats)
            adaptation.plot(parts[name], output / "adaptation.png")
        elif name == "transient":
            parts[name] = transient.compare_steps(OpenFoam in solvers, folder, options.repeats)
        elif name == "earlier":
            parts[name] = scaling.against_earlier(options.earlier.absolute(), folder, options.repeats)
        elif name == "stage":
            parts[name] = transient.stage_kernel()
        else:
            parts[name] = OWN_PARTS[name](folder, options.repeats)
        parts[name]["machine"] = machine()
        store.write_text(json.dumps(parts, indent=1) + "\n")
        (output / "benchmark.md").write_text(report.tables(parts))
        report.plot(parts, output / "error-against-time.png")

    print(f"\n{report.tables({name: parts[name] for name in options.parts})}\nWritten to {output}")
    if any("failure" in record for name in options.parts for record in parts[name].get("solvers", {}).values()):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
