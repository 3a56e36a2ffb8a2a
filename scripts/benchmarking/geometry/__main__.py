"""Measures the figures of docs/validation-geometry.md. It needs Gmsh."""

import argparse
from pathlib import Path

import runner

from . import finner, onera, vehicles


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/python -m benchmarking.geometry", description=__doc__)
    parser.add_argument("--output", type=Path, default=runner.TARGET / "benchmark" / "geometry", help="holds the runs")
    parts = parser.add_subparsers(dest="part", required=True)
    wing = parts.add_parser("onera", help=onera.__doc__)
    wing.add_argument("step", type=Path, help="the half wing with a sharp trailing edge")
    wing.add_argument("pressures", type=Path, help="the measured pressures at Mach 0.8395, in Tecplot's format")
    wing.add_argument("--finer", action="store_true", help="then go on to three times the nodes")
    parts.add_parser("finner", help=finner.__doc__)
    fleet = parts.add_parser("vehicles", help=vehicles.__doc__)
    fleet.add_argument("files", type=Path, nargs="+")
    fleet.add_argument("--jobs", type=int, default=1, help="runs at a time (default: 1)")
    given = parser.parse_args()

    folder = given.output.absolute() / given.part
    folder.mkdir(parents=True, exist_ok=True)
    if given.part == "onera":
        print(onera.report(folder, given.step.absolute(), given.pressures, given.finer))
    elif given.part == "finner":
        print(finner.report(folder))
    else:
        print(vehicles.report(folder, [file.absolute() for file in given.files], given.jobs))


if __name__ == "__main__":
    main()
