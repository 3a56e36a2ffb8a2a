"""Measures the adjoint's cost, the accuracy of adaptation to a goal, and that of its error estimate."""

import argparse
import math
import statistics
from collections.abc import Callable, Iterator
from functools import partial

import runner
import tables
from suite import geometries, theory
from suite.flow import Flow, Stream, revolved
from suite.flows import FAMILIES, axisymmetric
from suite.running import Options, solve

OUTPUT = runner.TARGET / "benchmark" / "gradients"
REPEATS = 3

Rows = Iterator[dict[str, object]]


def cost() -> Rows:
    """Over the time of the flow's set-up and solve, and over the peak memory of a run with no gradient."""
    cases: list[tuple[str, runner.Settings]] = [
        ("aerofoil", {"mesh.refine": 1}),
        ("scramjet", {"mesh.refine": 1, "reference.state": "freestream"}),
        ("capsule", {}),
        ("ramp-3d", {"mesh.refine": 1, "reference.state": "freestream"}),
    ]
    for case, settings in cases:
        plain = {**settings, "output.pictures": False}
        memory = runner.run(case, OUTPUT, plain, accept=[0]).summary["peak_memory_mb"]["rank0"]
        ratios = []
        for _ in range(REPEATS):
            summary = runner.run(case, OUTPUT, {**plain, "gradient.of": "drag"}, accept=[0]).summary
            seconds, adjoint = summary["seconds"], summary["adjoints"]["drag"]
            whole = seconds["solver"]["gradients"]
            flow = seconds["setup"] + seconds["solve"] - whole
            ratios.append([adjoint["seconds"] / flow, whole / flow, summary["peak_memory_mb"]["rank0"] / memory])
        medians = (f"{statistics.median(column):.2f}" for column in zip(*ratios, strict=True))
        row = {"Case": f"`{case}`", "Nodes": f"{summary['nodes']:,}", "Iterations": adjoint["iterations"]}
        yield row | dict(zip(["Adjoint", "With the shape gradient", "Memory"], medians, strict=True))


def goal() -> Rows:
    coarse = {"mesh.file": runner.CASES / "aerofoil.geo", "mesh.parameters.coarseness": 2.5}
    for figure in "drag", "lift":
        for first in {}, coarse:
            settings = {**first, "adapt": {"nodes": 20_000, "goal": figure}, "output.pictures": False}
            summary = runner.run("aerofoil", OUTPUT, settings).summary
            yield {
                "Goal": figure,
                "First mesh": f"{summary['adaptation'][0]['nodes']:,}",
                "Nodes": f"{summary['nodes']:,}",
                "Value": f"{summary['coefficients'][figure]:.6f}",
                "Estimate": f"{summary.get('error_estimate', math.nan):.1e}",
                "Status": summary["status"],
            }


def known_answers() -> Iterator[tuple[Flow, str, float]]:
    flows = {flow.name: flow for family in FAMILIES.values() for flow in family()}
    diamond = flows["diamond-m2-tri"]
    lift, drag = theory.diamond_coefficients(2, 6, diamond.stream.angle, 1.4)
    yield diamond, "drag", drag
    yield diamond, "lift", lift
    wedge, tangent = (
        Flow("wedge-m3", partial(geometries.ramp, 15, 0.9, 0.04), Stream(3), []),
        math.tan(math.radians(15)),
    )
    yield wedge, "drag", (theory.turn(3, 15, 1.4).pressure - 1) / 6.3 * tangent
    cone = Flow("cone-m3", partial(axisymmetric.cone_geometry, 15, 0.6, 0.04, False), Stream(3), [])
    yield revolved(cone), "drag", (theory.cone_pressure(3, 15, 1.4) - 1) / 6.3 * (2 * tangent) ** 2
    yield flows["half-cylinder-m0.3-tri"], "drag", 0
    yield flows["axi-sphere-m0.3-tri"], "drag", 0
    yield Flow("naca-m0.6", flows["naca-m0.8-tri"].mesh, Stream(0.6), []), "drag", 0


def estimate() -> Rows:
    for flow, figure, exact in known_answers():
        options = Options(OUTPUT, [f"adapt.goal={figure}"], 600, 500, pictures=False, adapted_nodes=5000)
        summary = solve(flow, OUTPUT / flow.name, options).run.summary
        error, found = abs(summary["coefficients"][figure] - exact), summary.get("error_estimate", math.nan)
        sizes = {"Error": f"{error:.1e}", "Estimate": f"{found:.1e}", "Ratio": f"{found / error:.2f}"}
        yield {"Flow": f"`{flow.name}`", "Goal": figure, **sizes}


PARTS: dict[str, Callable[[], Rows]] = {"cost": cost, "goal": goal, "estimate": estimate}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    for part in parser.parse_args().parts:
        print(tables.markdown(PARTS[part]()), flush=True)


if __name__ == "__main__":
    main()
