"""Measures of a run, each with the bounds that it must keep. A name that ends in % is an error in per cent."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from runner import Floats
from suite import theory
from suite.flow import Stream
from suite.outcome import Mask, Outcome

Measure = Callable[[Outcome], float]
Region = Callable[[Outcome], Mask]
Field = Literal["pressure", "density", "mach", "cp"]


@dataclass(frozen=True)
class Check:
    name: str
    measure: Measure
    low: float = -math.inf
    high: float = math.inf
    needs_own_mesh: bool = False
    """It is about the flow's own mesh, and says nothing of an adapted one."""
    needs_twin: bool = False
    """It compares with the twin on adapted meshes too."""


def within(name: str, measure: Measure, exact: float, percent: float) -> Check:
    return Check(f"{name}%", lambda o: 100 * (measure(o) / exact - 1), -percent, percent)


def farthest(values: Floats) -> float:
    """The value farthest from zero."""
    return float(values[np.argmax(abs(values))])


def mass_balance(bound: float = 1e-7) -> Check:
    """The net flow out of the domain, over the flow through it."""

    def measure(o: Outcome) -> float:
        boundaries, stream = o.run.summary["boundaries"], o.flow.stream
        flows = [boundary["mass_flow"] for boundary in boundaries.values()]
        # Gas both enters and leaves a far field, so its net flow is no scale.
        crossing = stream.density * stream.speed * boundaries.get("far", {"area": 0})["area"] / math.pi
        return float(abs(sum(flows)) / max(*map(abs, flows), crossing))

    return Check("mass", measure, high=bound)


def total_enthalpy(percent: float = 1) -> Check:
    return Check("H%", lambda o: 100 * farthest(np.where(o.smooth, o.total_enthalpy - 1, 0)), -percent, percent)


def total_pressure_gain(bound: float = 0.05) -> Check:
    return Check("gain", lambda o: o.total_pressure_change[o.smooth].max(initial=0), high=bound)


def wall_loss(bound: float) -> Check:
    """The mean loss of total pressure on a wall that no shock touches."""
    return Check("loss", lambda o: -o.total_pressure_change[o.wall & o.regular].mean(), high=bound)


def generic(gain: float = 0.05, loss: float | None = None) -> list[Check]:
    """What holds in any steady flow from one uniform stream. Give `loss` if it has no shock."""
    return [mass_balance(), total_enthalpy(), total_pressure_gain(gain), *([] if loss is None else [wall_loss(loss)])]


def lift(low: float, high: float) -> Check:
    return Check("cl", lambda o: o.run.summary["coefficients"]["lift"], low, high)


def drag(low: float, high: float) -> Check:
    return Check("cd", lambda o: o.run.summary["coefficients"]["drag"], low, high)


def coefficient(name: Literal["lift", "drag"], exact: float, percent: float) -> Check:
    return within(f"c{name[0]}", lambda o: o.run.summary["coefficients"][name], exact, percent)


def stagnation(stream: Stream, margin: float = 0.05) -> Check:
    """How far the wall's greatest cp, at a trailing edge too, exceeds that of gas brought to rest without loss."""
    exact = theory.isentropic_cp(0, stream.mach, stream.gamma)
    # No node need lie on the stagnation point, so it may fall further short.
    return Check("cp-cp0", lambda o: o.cp[o.wall].max() - exact, -3 * margin, margin)


def suction_peak(exact: float, percent: float) -> Check:
    return within("cpmin", lambda o: o.cp[o.wall].min(), exact, percent)


def wall_between(low: float, high: float) -> Region:
    return lambda o: o.wall & (low < o.points[:, 0]) & (o.points[:, 0] < high)


def disc(centre: complex, radius: float) -> Region:
    """In 3D, the cylinder along z. It holds at least the nearest node, since an adapted mesh may have none there."""

    def region(o: Outcome) -> Mask:
        distance = abs(o.points[:, 0] + 1j * o.points[:, 1] - centre)
        return np.asarray(distance <= max(radius, distance.min()))

    return region


def attached(low: float = 0.1, high: float = 0.99) -> Check:
    """The least velocity along x on that stretch of wall, over the stream's speed."""
    return Check("umin", lambda o: o.velocity[wall_between(low, high)(o), 0].min() / o.flow.stream.speed, low=0)


def mean(name: str, field: Field, region: Region, exact: float, percent: float) -> Check:
    return within(name, lambda o: getattr(o, field)[region(o)].mean(), exact, percent)


def plateau(name: str, field: Field, region: Region, exact: float, percent: float) -> Check:
    """The worst node of a region in which the flow is uniform."""
    return Check(f"{name}%", lambda o: 100 * farthest(getattr(o, field)[region(o)] / exact - 1), -percent, percent)


def least_pressure(bound: float = 0.95) -> Check:
    return Check("pmin", lambda o: o.pressure.min(), low=bound)


def overshoot(exact: float, percent: float) -> Check:
    """The greatest pressure, over the greatest that theory gives."""
    return Check("over%", lambda o: 100 * (o.pressure[o.regular].max() / exact - 1), high=percent)


def nose_pressure(stream: Stream, percent: float, nose: complex = -1) -> Check:
    exact = theory.pitot_pressure(stream.mach, stream.gamma)
    return within("nose", lambda o: o.pressure[np.argmin(o.distance(nose))], exact, percent)


def shock_position(exact: float, margin: float) -> Check:
    """The x of the steepest rise in pressure along the flow's sampled line, less the exact one."""

    def measure(o: Outcome) -> float:
        x, pressure = np.array([(float(row["x"]), float(row["pressure"])) for row in o.table("lines.csv")]).T
        rise = np.diff(pressure)
        # The centre of the steep part does not jump from cell to cell, as the steepest point would.
        weights = np.maximum(rise - rise.max() / 4, 0)
        return float(np.average((x[1:] + x[:-1]) / 2, weights=weights)) - exact

    return Check("shock-dx", measure, -margin, margin)


def mass_flow(exact: float, percent: float) -> Check:
    return within("flow", lambda o: -o.run.summary["boundaries"]["inlet"]["mass_flow"], exact, percent)


def recovery(exact: float, percent: float) -> Check:
    """The outlet's total pressure, over the stream's."""

    def measure(o: Outcome) -> float:
        return float(o.run.summary["boundaries"]["outlet"]["total_pressure"] / o.flow.stream.total_pressure)

    return within("p0", measure, exact, percent)


def density_error(bound: float) -> Check:
    return Check("L1", lambda o: o.run.summary["errors"]["density_l1"] / o.flow.stream.density, high=bound)


def mixing(acts: bool) -> Check:
    """Whether the viscosity of separated gas acted. Only the default scheme has it."""
    return Check("mixing", lambda o: o.run.summary.get("mixing", {"acted": acts})["acted"], acts, acts)


def force_of_written_pressure(percent: float) -> Check:
    """The greater error of lift and drag, if they are found from the written cp. The lift is along z."""

    def measure(o: Outcome) -> float:
        summary = o.run.summary
        force = o.wall_integral(o.run.solution.fields["cp"]) / summary["settings"]["reference"]["area"]
        found = (force[0] + 1j * force[2]) / np.exp(1j * math.radians(o.flow.stream.angle))
        drag, lift = summary["coefficients"]["drag"], summary["coefficients"]["lift"]
        return float(100 * max(abs(found.real / drag - 1), abs(found.imag / lift - 1)))

    return Check("force%", measure, high=percent)


def iterations(bound: int) -> Check:
    return Check("its", lambda o: o.run.iterations, high=bound, needs_own_mesh=True)


def converged_twin(outcome: Outcome) -> Outcome:
    if outcome.twin is None or outcome.twin.run.summary["status"] != "converged":
        raise ValueError("the twin did not converge")
    return outcome.twin


def same_as_twin() -> Check:
    """The greatest relative difference in density."""
    return Check(
        "ranks", lambda o: abs(o.density / converged_twin(o).density - 1).max(), high=1e-6, needs_own_mesh=True
    )


def order(bound: float) -> Check:
    """The order of the density's error, from a twin on a coarser 2D mesh."""

    def measure(o: Outcome) -> float:
        fine, coarse = o.run.summary, converged_twin(o).run.summary
        gain = coarse["errors"]["density_l1"] / fine["errors"]["density_l1"]
        return 2 * math.log(gain) / math.log(fine["cells"] / coarse["cells"])

    return Check("order", measure, low=bound, needs_own_mesh=True)
