"""Ten flows whose goals are known, and the tolerances to ask of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from suite import geometries, theory
from suite.flow import Flow, Stream, revolved
from suite.flows import axisymmetric

from . import shapes

GAMMA = 1.4
LEVEL_DRAG = 0.0083423
"""Of the NACA 0012 at Mach 0.8 and 0°: Vassberg and Jameson, J. Aircraft 47(4), 2010. Their codes differ by 8e-7."""


@dataclass(frozen=True)
class Answer:
    flow: Flow
    goal: str
    exact: float
    tolerances: tuple[float, float, float]
    """The finest is last."""

    @property
    def name(self) -> str:
        return f"{self.flow.name}-{self.goal}"


def naca0012(name: str, stream: Stream) -> Flow:
    far = {**stream.condition("far"), "circulation": True}
    return Flow(name, shapes.naca0012, stream, [], {"boundary": {"far": far}})


def pressure_coefficient(pressure: float, mach: float) -> float:
    return (pressure - 1) / (GAMMA / 2 * mach**2)


def supersonic() -> Iterator[Answer]:
    diamond = Flow("diamond-m2", partial(shapes.diamond, 6), Stream(2, angle=3), [])
    lift, drag = theory.diamond_coefficients(2, 6, 3, GAMMA)
    yield Answer(diamond, "drag", drag, (4e-6, 1e-6, 3e-7))
    yield Answer(diamond, "lift", lift, (1e-4, 3e-5, 1e-5))

    slope = theory.slope(15)
    wedge = Flow("wedge-m3", partial(geometries.ramp, 15, 0.9, 0.05), Stream(3), [])
    drag = pressure_coefficient(theory.turn(3, 15, GAMMA).pressure, 3) * slope
    yield Answer(wedge, "drag", drag, (4e-6, 1e-6, 3e-7))

    # On the area of its base, a cone's drag is its pressure coefficient. The integration is good to 1e-7 in that.
    drag = pressure_coefficient(theory.cone_pressure(3, 15, GAMMA), 3)
    mesh = partial(axisymmetric.cone_geometry, 15, 0.6, 0.06, False)
    cone = Flow("cone-m3", mesh, Stream(3), [], {"reference": {"length": 2 * slope}})
    yield Answer(revolved(cone), "drag", drag, (2e-5, 6e-6, 2e-6))
    quarter = {"reference": {"area": math.pi / 4 * slope**2}}
    solid = Flow("3d-cone-m3", partial(shapes.solid_cone, 15, 0.6), Stream(3), [], quarter)
    yield Answer(solid, "drag", drag, (1e-3, 3e-4, 1e-4))

    mesh = partial(geometries.blunt_body, theory.bow_shock_standoff(3, GAMMA), 0.08, False, True, "inflow")
    blunt = Flow("cylinder-m3", mesh, Stream(3), [], {"output": {"probes": [{"name": "nose", "point": [-1, 0]}]}})
    yield Answer(blunt, "nose_pressure", theory.pitot_pressure(3, GAMMA), (6e-2, 2e-2, 6e-3))


def subsonic() -> Iterator[Answer]:
    """Without shocks there is no loss, and so no drag, however the wall is drawn."""
    mesh = partial(geometries.cylinder, 0.08, half=True)
    sphere = Flow("sphere-m0.3", mesh, Stream(0.3), [], {"reference": {"length": 2}})
    yield Answer(revolved(sphere), "drag", 0, (1e-3, 3e-4, 1e-4))
    yield Answer(naca0012("naca-m0.6", Stream(0.6)), "drag", 0, (3e-4, 1e-4, 3e-5))

    leaving = Stream(0.5)
    duct = Flow("duct-m0.5", shapes.contraction, leaving, [])
    yield Answer(duct, "outlet_mass_flow", leaving.density * leaving.speed * shapes.DUCT_EXIT, (2e-5, 6e-6, 2e-6))


def answers() -> list[Answer]:
    transonic = Answer(naca0012("naca-m0.8", Stream(0.8)), "drag", LEVEL_DRAG, (2e-4, 6e-5, 2e-5))
    return [*supersonic(), *subsonic(), transonic]
