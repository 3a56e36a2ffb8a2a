"""Reproduces the experiments of Badia, Bonilla, Mabuza and Shadid, beside the default scheme and solver.

Runs are kept, so a second call goes on where the first stopped. Tables and plots go to the output folder's report.md.
"""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import runner

from . import orders, reflected, scramjet, sod
from .jobs import Job, Store
from .report import Report

PAGE = runner.ROOT / "docs" / "validation.md"


class Study(NamedTuple):
    plan: Callable[[bool], Mapping[Any, Job]]
    report: Callable[[Mapping[Any, runner.Results], Report], None]


STUDIES = {
    "sinusoid": Study(orders.sinusoid_plan, orders.sinusoid_report),
    "corner": Study(orders.corner_plan, orders.corner_report),
    "reflected": Study(reflected.plan, reflected.report),
    "sod": Study(sod.plan, sod.report),
    "scramjet": Study(scramjet.plan, scramjet.report),
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/studies", description=__doc__)
    add = parser.add_argument
    add("studies", nargs="*", default=STUDIES, metavar="STUDY", help=f"any of {', '.join(STUDIES)}; all by default")
    add("--quick", action="store_true", help="only the small meshes, and fewer values of q")
    add("--jobs", "-j", type=int, default=1, help="runs at a time (%(default)s)")
    add("--ranks", "-n", type=int, default=1, help="MPI ranks of each run (%(default)s)")
    add("--redo", choices=["defaults", "all"], help="first discard the runs of the default scheme or solver, or all")
    add("--publish", action="store_true", help="put the tables and plots of a full run into docs/validation.md")
    add("--output", type=Path, default=runner.TARGET / "studies", help="target/studies by default")
    options = parser.parse_args()
    if unknown := [name for name in options.studies if name not in STUDIES]:
        parser.error(f"no study is named {unknown[0]}; choose from {', '.join(STUDIES)}")
    if options.jobs < 1 or options.ranks < 1:
        parser.error("--jobs and --ranks must be positive")
    if options.publish and (options.quick or set(options.studies) != set(STUDIES)):
        parser.error("--publish needs all the studies, without --quick")
    return options


def main() -> None:
    options = arguments()
    store = Store(options.output.absolute() / "runs")
    plans = {name: study.plan(options.quick) for name, study in STUDIES.items() if name in options.studies}
    jobs = [job for plan in plans.values() for job in plan.values()]
    for job in jobs:
        if options.redo == "all" or (options.redo == "defaults" and job.uses_defaults):
            store.forget(job)
    if failures := store.complete(jobs, options.jobs, options.ranks):
        raise SystemExit(f"error: {failures} runs failed; the others are kept")

    report = Report(PAGE.parent if options.publish else options.output)
    for name, plan in plans.items():
        STUDIES[name].report({key: store.results(job) for key, job in plan.items()}, report)
    page = report.fill(PAGE) if options.publish else report.write()
    print(f"\n{report.all_blocks()['claims']}\nWritten to {page}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("\nInterrupted. The same command, without --redo, goes on from here.") from None
