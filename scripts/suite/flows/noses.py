"""Noses so blunt that much of the gas ahead of them is slow. They have one stagnation point, at the pitot pressure."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from suite import checks, ladder, theory, vehicles
from suite.checks import Check
from suite.flow import Flow, Stream, revolved
from suite.outcome import Mask, Outcome


def face(o: Outcome) -> Mask:
    return np.asarray(o.wall & (np.hypot(o.points[:, 1], o.points[:, 2]) < 0.4) & (o.points[:, 0] < 0.2))


def no_inward_flow() -> Check:
    """The least velocity away from the axis on the face, over the stream's speed."""

    def measure(o: Outcome) -> float:
        across = o.points[:, 1:]
        radius = np.linalg.norm(across, axis=1)
        outward = np.sum(o.velocity[:, 1:] * across, axis=1) / radius
        return float(outward[face(o) & (radius > 1e-9)].min() / o.flow.stream.speed)

    return Check("outward", measure, low=0)


def pitot_error(o: Outcome) -> float:
    """The gas on the face has all crossed the normal part of the shock, and so has one total pressure."""
    stream = o.flow.stream
    heating = 1 + (stream.gamma - 1) / 2 * o.mach**2
    total = o.pressure * heating ** (stream.gamma / (stream.gamma - 1))
    return float(np.mean(abs(total[face(o)] / theory.pitot_pressure(stream.mach, stream.gamma) - 1)))


def nose_checks(stream: Stream) -> list[Check]:
    return [no_inward_flow(), checks.nose_pressure(stream, 1.5, nose=0), checks.iterations(40), checks.mass_balance()]


def nose(shape: str, stream: Stream, standoff: float, size: float, is_round: bool = True) -> Flow:
    def at(scale: float) -> Flow:
        mesh = partial(vehicles.forebody, shape, size * scale, standoff)
        flow = Flow(f"{shape}-nose-m{stream.mach:g}", mesh, stream, nose_checks(stream), edges=[0.5j])
        return revolved(flow) if is_round else flow

    return ladder.ladder(at, ladder.falls(pitot_error, 0.01))


def flows() -> Iterator[Flow]:
    yield nose("capsule", Stream(6), 0.17, 0.0034)
    yield nose("flat", Stream(4), 0.3, 0.005)
    yield nose("flat", Stream(9), 0.25, 0.0045)
    yield nose("cone", Stream(10, 1.3), 0.12, 0.003)
    yield nose("flat", Stream(5), 0.55, 0.009, is_round=False)
    yield Flow("capsule-nose-m6-tet", partial(vehicles.solid_capsule, 0.016), Stream(6), nose_checks(Stream(6)))
