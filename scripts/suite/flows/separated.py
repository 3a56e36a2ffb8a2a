"""Bases, steps and wakes. Their dead air has no exact value, so the checks are of consistency and of a correlation."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import pi

from suite import checks, ladder, theory, vehicles
from suite.checks import Check
from suite.flow import Flow, Stream, Tables, revolved
from suite.flows import noses
from suite.outcome import Outcome


def mixed(flow: Flow) -> Flow:
    """The mixing viscosity must act, and the run says so."""
    return replace(
        flow, checks=[*flow.checks, checks.mixing(acts=True)], is_attached=False, warnings=["mixing viscosity"]
    )


def separated(flow: Flow) -> Flow:
    return mixed(replace(flow, checks=[*flow.checks, checks.iterations(60), checks.mass_balance()]))


def base_drag(o: Outcome) -> float:
    return float(o.run.summary["boundaries"]["wall-base"]["drag"])


def projectile(mach: float) -> Flow:
    """The correlation of rocketry is a rough guide, and none at all near Mach 1."""

    def at(scale: float) -> Flow:
        flow = Flow(f"base-m{mach:g}", partial(vehicles.projectile, 0.014 * scale), Stream(mach), [], edges=[10 + 0.5j])
        return revolved(separated(flow))

    usual = [] if 0.8 < mach < 1.2 else [checks.within("base", base_drag, theory.base_drag(mach), 35)]
    return ladder.ladder(at, [*usual, *ladder.settles(base_drag, 5)])


def open_step(mach: float) -> Flow:
    def at(scale: float) -> Flow:
        mesh = partial(vehicles.backward_step, 0.03 * scale, ducted=False)
        return separated(Flow(f"back-step-m{mach:g}", mesh, Stream(mach), [], edges=[1j]))

    return ladder.ladder(at, ladder.settles(base_drag, 5))


def sudden_expansion() -> Flow:
    """Borda and Carnot's loss, for a duct that widens from 2 to 3: the outlet keeps 4/5 of the head."""
    stream = Stream(0.15)
    flow = checks.mass_flow(3 * stream.density * stream.speed * 0.8**0.5, 5)
    return separated(Flow("sudden-expansion", partial(vehicles.backward_step, 0.05, True), stream, [flow], edges=[1j]))


def open_trailing_edge(name: str, size: float) -> Flow:
    """The edge is 0.25% of the chord thick, and hardly changes the lift."""

    def lift_ratio(o: Outcome) -> float:
        blunt, sharp = (run.run.summary["coefficients"]["lift"] for run in (o, checks.converged_twin(o)))
        return float(blunt / sharp)

    sharp = Flow(name, partial(vehicles.open_aerofoil, size, 0.1036), Stream(0.5, angle=2), [], edges=[1])
    alike = replace(checks.within("cl/sharp", lift_ratio, 1, 3), needs_twin=True)
    found = [alike, checks.attached(), checks.iterations(40)]
    mesh = partial(vehicles.open_aerofoil, size, 0.1015)
    return replace(sharp, mesh=mesh, checks=found, twin=sharp)


def capsule_with_wake(mach: float) -> Flow:
    """The back bears less than the stream's pressure, and more than none."""
    stream = Stream(mach)
    vacuum = 2 / (stream.gamma * mach**2)
    found = [checks.nose_pressure(stream, 1.5, nose=0), noses.no_inward_flow(), Check("base", base_drag, 0, vacuum)]
    return revolved(separated(Flow(f"capsule-wake-m{mach:g}", partial(vehicles.whole_capsule, 0.008), stream, found)))


def rocket(stream: Stream, found: list[Check], start: Tables | None = None) -> Flow:
    direction = [1, 0, theory.slope(stream.angle)]
    tables: Tables = {
        "states": {"stream": {"density": stream.density, "pressure": 1, "mach": stream.mach, "direction": direction}},
        "reference": {"area": pi / 8},
    }
    name = f"rocket-m{stream.mach:g}-{stream.angle:g}deg"
    flow = separated(Flow(name, partial(vehicles.finned_rocket, 0.08), stream, found, tables))
    if start is None:
        return flow
    twin = replace(flow, tables={**tables, "states": {**tables["states"], **start}, "initial": {"state": "start"}})
    return replace(flow, checks=[*flow.checks, replace(checks.same_as_twin(), name="starts")], twin=twin)


def flows() -> Iterator[Flow]:
    yield from map(projectile, (0.6, 0.9, 2, 3))
    yield open_step(0.3)
    yield open_step(2.5)
    yield sudden_expansion()
    yield open_trailing_edge("open-edge-coarse", 0.025)
    yield mixed(open_trailing_edge("open-edge-fine", 0.006))
    yield capsule_with_wake(6)
    askew: Tables = {"start": {"density": 1, "pressure": 1.2, "mach": 0.3, "direction": [1, 0, 0.3]}}
    yield rocket(Stream(0.6), [checks.lift(-0.02, 0.02)], askew)
    yield rocket(Stream(0.9), [checks.lift(-0.02, 0.02)])
    # Free flight gives a normal force of 11.3 for each radian.
    yield rocket(Stream(2, angle=4), [checks.force_of_written_pressure(1), checks.coefficient("lift", 0.76, 8)])
