"""Jets into still air, which draw that air in through the outlet, and a nozzle that starts from rest."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from suite import checks, theory, vehicles
from suite.checks import Check
from suite.flow import Flow, Stream, Tables, revolved
from suite.flows import internal
from suite.flows.separated import mixed
from suite.meshes import Mesh
from suite.outcome import Outcome

STILL_AIR = {"density": 1.4, "pressure": 1, "mach": 0}
IN_STILL_AIR: Tables = {
    "states": {"air": STILL_AIR},
    "gas": {"gas_constant": 1 / 1.4},
    "initial": {"state": "air"},
    "boundary": {"far": {"type": "farfield", "state": "air"}},
}


def mach_disk(pressure_ratio: float, percent: float) -> Check:
    """Ashkenas and Sherman's measurements put it 0.67 √(p₀/p∞) diameters from the hole."""

    def measure(o: Outcome) -> float:
        axis = np.flatnonzero(np.hypot(o.points[:, 1], o.points[:, 2]) < 1e-9)
        axis = axis[np.argsort(o.points[axis, 0])]
        peak = int(np.argmax(o.mach[axis]))
        steepest = peak + int(np.argmin(np.diff(o.mach[axis[peak:]])))
        return float(o.points[axis[steepest : steepest + 2], 0].mean())

    return checks.within("disk", measure, 0.67 * math.sqrt(pressure_ratio), percent)


def jet(name: str, mesh: Callable[[], Mesh], mach: float, pressure_ratio: float, found: list[Check]) -> Flow:
    """Its reservoir is as warm as the air. The flow's stream is that gas, expanded to the air's pressure."""
    heating = theory.total_temperature_ratio(mach, 1.4)
    pressure = pressure_ratio / theory.total_pressure_ratio(mach, 1.4)
    state = {"density": 1.4 * pressure * heating, "pressure": pressure, "mach": mach}
    stream = Stream(theory.root(lambda mach: theory.total_pressure_ratio(mach, 1.4) - pressure_ratio, 0, 9))

    def delivered(o: Outcome) -> float:
        hole = o.run.summary["boundaries"]["inflow-jet"]
        return float(-hole["mass_flow"] / hole["area"])

    ends = {
        "inflow-jet": {"type": "inflow", "state": "jet"},
        "outlet": {"type": "pressure-outlet", "pressure": 1, "backflow_temperature": 1},
    }
    if mach < 1:
        ends["inflow-jet"] = {"type": "total-inlet", "total_pressure": pressure_ratio, "total_temperature": 1}
    outer = {} if name.endswith("outlets") else IN_STILL_AIR["boundary"]
    tables = {**IN_STILL_AIR, "states": {"air": STILL_AIR, "jet": state}, "boundary": {**outer, **ends}}
    flux = checks.within("flow", delivered, 1.4 * pressure * mach * math.sqrt(heating), 0.1 if mach > 1 else 3)
    common = [flux, one_total_temperature(), checks.iterations(100), net_mass()]
    return mixed(Flow(name, mesh, stream, [*found, *common], tables, edges=[0.5j]))


def one_total_temperature() -> Check:
    """All gas that enters has a total temperature of 1, so all gas inside has."""

    def measure(o: Outcome) -> float:
        return 100 * checks.farthest(o.pressure / o.density * (1 + 0.2 * o.mach**2) - 1)

    return Check("T0%", measure, -1, 1)


def net_mass() -> Check:
    def measure(o: Outcome) -> float:
        flows = [boundary["mass_flow"] for boundary in o.run.summary["boundaries"].values()]
        return float(abs(sum(flows)) / max(map(abs, flows)))

    return Check("mass", measure, high=1e-7)


def plume() -> Flow:
    """A nozzle whose exit has 40 times the pressure of the air. No gas gains total pressure."""
    reservoir = {"type": "total-inlet", "total_pressure": 2500, "total_temperature": 1}
    tables = {**IN_STILL_AIR, "boundary": {**IN_STILL_AIR["boundary"], "inlet": reservoir}}
    choked = checks.mass_flow(1.4 * 2500 * math.pi / 1.2**3, 2)
    stream = Stream(theory.root(lambda mach: theory.total_pressure_ratio(mach, 1.4) - 2500, 0, 9))
    found = [choked, one_total_temperature(), checks.iterations(100), net_mass()]
    return mixed(Flow("plume", partial(vehicles.nozzle_in_air, 0.15), stream, found, tables))


def nozzle_from_rest() -> Flow:
    """Nothing but the outflow can set the gas in motion."""
    flow = internal.supersonic_nozzle("nozzle-from-rest", 1.4)
    chamber = {"density": flow.stream.total_density, "pressure": flow.stream.total_pressure, "mach": 0}
    return replace(flow, tables={"states": {"chamber": chamber}, "initial": {"state": "chamber"}})


def flows() -> Iterator[Flow]:
    yield revolved(jet("jet-npr20", partial(vehicles.orifice, 0.06), 1.01, 20, [mach_disk(20, 8)]))
    yield revolved(jet("jet-npr8-outlets", partial(vehicles.orifice, 0.05, "outlet"), 1.01, 8, [mach_disk(8, 10)]))
    yield revolved(jet("jet-m0.6", partial(vehicles.orifice, 0.06), 0.6, theory.total_pressure_ratio(0.6, 1.4), []))
    yield jet("jet-m2-plane", partial(vehicles.orifice, 0.06), 2, 12, [])
    yield jet("jet-npr10-tet", partial(vehicles.solid_orifice, 0.12), 1.01, 10, [mach_disk(10, 15)])
    yield revolved(plume())
    yield nozzle_from_rest()
