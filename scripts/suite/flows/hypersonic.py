"""Bow shocks ahead of a cylinder, against Rayleigh's pitot pressure, and strong oblique shocks."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from suite import checks, geometries, grids, theory
from suite.flow import Flow, Stream
from suite.flows import supersonic
from suite.meshes import Mesh


def bow_shock(name: str, mesh: Callable[[], Mesh], stream: Stream, percent: float = 2) -> Flow:
    found = [checks.nose_pressure(stream, percent), checks.least_pressure(), *checks.generic()]
    return Flow(name, mesh, stream, found)


def name_of(stream: Stream, *words: str) -> str:
    gas = [] if stream.gamma == 1.4 else [f"g{stream.gamma:.3g}"]
    return "-".join([f"bow-m{stream.mach:g}", *words, *gas])


def plain(stream: Stream, size: float, shape: str, part: str, outer: str = "inflow", ranks: int = 1) -> Flow:
    """On Gmsh's cells of one size, which know nothing of the shock."""
    standoff = theory.bow_shock_standoff(stream.mach, stream.gamma)
    mesh = partial(geometries.blunt_body, standoff, size, shape == "quad", part == "half", outer)
    flow = bow_shock(name_of(stream, shape, part), mesh, stream)
    if ranks == 1:
        return flow
    found = [*flow.checks, checks.same_as_twin()]
    return replace(flow, name=f"{flow.name}-{ranks}ranks", checks=found, ranks=ranks, twin=flow)


def aligned(stream: Stream, cells: int, layers: int) -> Flow:
    """Rings that follow the shock, on which upwind schemes grow a carbuncle."""
    standoff = theory.bow_shock_standoff(stream.mach, stream.gamma)
    mesh = partial(grids.shock_layer, standoff, cells, np.linspace(0, 1, layers + 1))
    return bow_shock(name_of(stream, "aligned"), mesh, stream)


def flows() -> Iterator[Flow]:
    yield plain(Stream(3), 0.04, "tri", "half")
    yield plain(Stream(3), 0.045, "quad", "whole", "far")
    yield plain(Stream(4), 0.045, "tri", "whole")
    yield plain(Stream(5, si=True), 0.035, "quad", "half")
    yield plain(Stream(6), 0.045, "tri", "half", ranks=3)
    yield plain(Stream(6, 5 / 3), 0.04, "quad", "half", "far")
    yield plain(Stream(8), 0.03, "tri", "half")
    yield plain(Stream(8), 0.045, "quad", "whole")
    yield plain(Stream(10), 0.045, "tri", "whole", "far")
    yield plain(Stream(10, 1.3), 0.035, "quad", "half", ranks=2)
    yield plain(Stream(12, 5 / 3), 0.04, "tri", "half")
    yield plain(Stream(15), 0.04, "quad", "half")
    yield plain(Stream(15, 1.15), 0.03, "tri", "whole", "far")
    yield plain(Stream(20), 0.033, "tri", "half")
    # In SI units this gas is far too hot to be ideal, and the run says so.
    yield replace(plain(Stream(20, si=True), 0.045, "quad", "whole"), warnings=["no constant γ"])
    yield plain(Stream(25), 0.04, "tri", "half", "far")
    yield plain(Stream(25, 1.2), 0.03, "quad", "half")
    yield aligned(Stream(5), 48, 28)
    yield aligned(Stream(20), 80, 30)
    yield supersonic.plain_wedge("wedge-m10-tri", Stream(10), 20, 0.012)
