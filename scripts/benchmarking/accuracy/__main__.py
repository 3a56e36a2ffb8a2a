"""Measures the accuracy that adaptation reaches, and its cost. Each run's folder holds its case and its first mesh."""

import argparse
import json
import shutil
from pathlib import Path

import runner

from . import aerofoil, boom, tolerance, wing
from .running import Request

PARTS = {"tolerance": tolerance, "aerofoil": aerofoil, "boom": boom, "wing": wing}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def program(text: str) -> Path:
    found = shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"no program at {text}")
    return Path(found).absolute()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/python -m benchmarking.accuracy",
        description=__doc__,
        epilog="\n".join(f"{name}: {part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("part", choices=PARTS)
    add("words", nargs="*", default=[], help="run only the flows with one of these in their names")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run")
    add("--jobs", type=positive, default=1, help="runs at a time (default: 1)")
    add("--ranks", type=positive, help="for every run (default: 1, but 2 for the 3D boom)")
    add("--nodes", type=positive, help="adapt to this size, in place of the part's own sizes or tolerances")
    add("--baseline", type=program, metavar="BINARY", help="the earlier release, for wing")
    add("--output", type=Path, default=runner.TARGET / "benchmark" / "accuracy", help="holds a folder for each part")
    given = parser.parse_intermixed_args()
    if (given.part == "wing") != (given.baseline is not None):
        parser.error("wing needs --baseline, and no other part takes it")

    part, folder = PARTS[given.part], given.output.absolute() / given.part
    folder.mkdir(parents=True, exist_ok=True)
    request = Request(folder, given.words, given.set, given.jobs, given.ranks, given.nodes, given.baseline)
    records = part.run(request)
    (folder / "records.json").write_text(json.dumps(records, indent=1) + "\n")
    print(f"{part.report(records, request).rstrip()}\n\nThe records and the runs are in {folder}")
    if any(record["status"] == "error" for record in records):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
