"""One flow on three meshes that span 16 times the nodes, on which an error must fall."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from suite import checks
from suite.checks import Check, Measure
from suite.flow import Flow
from suite.outcome import Outcome

NODES_SPANNED = 16
PLANE_STEP, SOLID_STEP = 2.1, 1.7
"""The ratios of cell sizes that give that span, with some room for the nodes on the boundary."""


def rungs(outcome: Outcome) -> list[Outcome]:
    """From the coarsest."""
    middle = checks.converged_twin(outcome)
    return [checks.converged_twin(middle), middle, outcome]


def on_each_rung(check: Check) -> Check:
    """It gives a value that is out of bounds if there is one, and otherwise the finest mesh's."""

    def measure(outcome: Outcome) -> float:
        values = [check.measure(rung) for rung in rungs(outcome)]
        return next((value for value in values if not check.low <= value <= check.high), values[-1])

    return replace(check, measure=measure, needs_own_mesh=True)


def falls(error: Measure, most: float) -> list[Check]:
    """The finest mesh's error is at most `most`, and each mesh's is well below the last one's."""

    def worst_ratio(outcome: Outcome) -> float:
        coarse, middle, fine = (abs(error(rung)) for rung in rungs(outcome))
        return max(middle / coarse, fine / middle)

    return [Check("error", error, -most, most), Check("falls", worst_ratio, high=0.9, needs_own_mesh=True)]


def settles(figure: Measure, percent: float) -> list[Check]:
    """For a figure with no exact value: its second change is less than its first, and within `percent`."""

    def changes(outcome: Outcome) -> tuple[float, float]:
        coarse, middle, fine = (figure(rung) for rung in rungs(outcome))
        return 100 * (middle / coarse - 1), 100 * (fine / middle - 1)

    return [
        Check("change%", lambda o: changes(o)[1], -percent, percent, needs_own_mesh=True),
        Check("falls", lambda o: abs(changes(o)[1] / changes(o)[0]), high=0.9, needs_own_mesh=True),
    ]


def ladder(at: Callable[[float], Flow], finest: Sequence[Check], step: float = PLANE_STEP) -> Flow:
    """`at` gives the flow for a multiple of the finest cell size. Its checks must hold on every mesh."""

    def span(outcome: Outcome) -> float:
        coarse, _, fine = (rung.run.summary["nodes"] for rung in rungs(outcome))
        return float(fine / coarse)

    fine = at(1)
    found = [*finest, *map(on_each_rung, fine.checks), Check("span", span, low=NODES_SPANNED, needs_own_mesh=True)]
    return replace(fine, checks=found, twin=replace(at(step), twin=at(step**2)))
