"""Solves small flows with default settings, and checks each against theory. Judge every change by all of them.

The transient flows are a part of their own, which `--transient` runs. For them, the iterations are the time steps.

The exit status is 1 if a flow fails a check that scripts/suite/known_failures.py does not list for it, if it passes one
that is listed, or if over 5% of the right answers have a warning. Each flow's folder holds its case.toml and mesh.
Meshes are kept in target/meshes.
"""

import argparse
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import runner
from suite import report
from suite.flow import Flow
from suite.flows import FAMILIES
from suite.running import Options, Result, judge
from suite.transient import running as transient
from suite.transient.boundaries import boundary_flows
from suite.transient.flows import TransientFlow, further_flows, standard_flows

TRANSIENT_FAMILIES = {"standard": standard_flows, "further": further_flows, "boundaries": boundary_flows}
AnyFlow = Flow | TransientFlow


def judge_any(flow: AnyFlow, options: Options) -> Result:
    return judge(flow, options) if isinstance(flow, Flow) else transient.judge(flow, options)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/sweep", description=__doc__)
    add = parser.add_argument
    add("words", nargs="*", metavar="WORD", help=f"a flow, a family ({', '.join(FAMILIES)}) or part of a name")
    add("--transient", action="store_true", help=f"run the transient families ({', '.join(TRANSIENT_FAMILIES)})")
    add("--jobs", type=int, default=2, metavar="N", help="flows to run side by side (%(default)s)")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="try a setting on every flow")
    add("--adapt", type=int, metavar="NODES", help="adapt each flow's mesh to this many nodes")
    add("--timeout", type=float, default=120, help="seconds after which a flow is stopped (%(default)s)")
    add("--max-iterations", type=int, default=150, metavar="N", help="nonlinear iterations for each (%(default)s)")
    add("--pictures", action="store_true", help="let the solver draw its pictures")
    add("--list", action="store_true", help="name the flows and their checks, and run nothing")
    add("--output", type=Path, default=runner.TARGET / "sweep", help="target/sweep by default")
    given = parser.parse_intermixed_args()
    if not (given.jobs > 0 and given.timeout > 0 and given.max_iterations > 0):
        parser.error("--jobs, --timeout and --max-iterations must be positive")

    families: Mapping[str, Callable[[], Iterable[AnyFlow]]] = TRANSIENT_FAMILIES if given.transient else FAMILIES
    catalogue = [(family, flow) for family, flows in families.items() for flow in flows()]
    chosen: set[str] = set()
    for word in given.words or [""]:
        exact = {flow.name for family, flow in catalogue if word in (family, flow.name)}
        matches = exact or {flow.name for _, flow in catalogue if word in flow.name}
        if not matches:
            parser.error(f"no flow matches `{word}`; see --list")
        chosen |= matches
    catalogue = [(family, flow) for family, flow in catalogue if flow.name in chosen]
    if given.list:
        for family, flow in catalogue:
            print(f"{family:11}{flow.name:33}{' '.join(check.name for check in flow.checks)}")
        return

    options = Options(given.output, given.set, given.timeout, given.max_iterations, given.pictures, given.adapt)
    options.output.mkdir(parents=True, exist_ok=True)
    print(report.HEADER, flush=True)
    results = []
    with ThreadPoolExecutor(given.jobs) as pool:
        for result in pool.map(lambda entry: judge_any(entry[1], options), catalogue):
            results.append(result)
            print(report.line(result), flush=True)

    report.write(results, options.output)
    totals = report.Totals.of(results)
    print(f"\n{totals} Written to {options.output}")
    raise SystemExit("\n".join(report.faults(results)) or 0)


if __name__ == "__main__":
    main()
