"""The flows that are known to fail. The list may only shrink: mend a flow that newly fails, and do not add it here."""

from collections.abc import Sequence
from dataclasses import dataclass

from suite.running import Result


@dataclass(frozen=True)
class KnownFailure:
    checks: Sequence[str]
    """The names of those that may fail. Every other check must still pass, and the flow must converge."""
    cause: str
    varies: bool = False
    """Round-off decides whether it fails, so it may pass."""


CIRCULATION = "the Euler equations leave the circulation round a smooth body open"
NOSE_ERROR = "the error is a small difference between the shock's loss and the damping's gain, and falls slowly"

KNOWN_FAILURES: dict[str, KnownFailure] = {
    "cylinder-m0.01-tri": KnownFailure(["cl", "cpmin%"], CIRCULATION),
    "ellipse-m0.2-tri": KnownFailure(["cl", "cpmin%"], CIRCULATION),
    "wing-hex-1e-3": KnownFailure(["gain"], "the leading edge has few cells"),
    "scramjet-m6-tri-3ranks": KnownFailure(["rhomin"], "a strut's tip leaves a hot layer on its wall"),
    "axi-cone30-m8-aligned": KnownFailure(["pwall%"], "the shock sends ripples as it crosses the grid lines"),
    "axi-ladder-cone20-m2.5": KnownFailure(["falls"], "such ripples are most of an error that is only 0.1%"),
    "axi-capsule-nose-m6": KnownFailure(["falls"], NOSE_ERROR),
    "axi-cone-nose-m10": KnownFailure(["falls"], NOSE_ERROR),
    "axi-flat-nose-m9": KnownFailure(["outward"], "gas by the axis is all but at rest"),
    "flat-nose-m5": KnownFailure(["falls"], NOSE_ERROR),
    "back-step-m2.5": KnownFailure(["its", "change%", "falls"], "the dead air settles slowly on one mesh", varies=True),
    "rocket-m0.6-0deg": KnownFailure(["cl"], "the mesh is not symmetric, and has one cell across each fin's base"),
    "axi-jet-m0.6": KnownFailure(["flow%"], "the mixing viscosity reaches the nozzle's lip, and narrows the jet"),
}


def surprises(results: Sequence[Result]) -> list[str]:
    """A line for each result that the list does not foresee."""
    lines = []
    for result in results:
        known = KNOWN_FAILURES.get(result.name)
        failed = [verdict.name for verdict in result.verdicts if not verdict.passed]
        new = [name for name in failed if known is None or name not in known.checks]
        if not result.converged:
            lines.append(f"{result.name} did not converge.")
        elif new:
            lines.append(f"{result.name} newly fails: {', '.join(new)}.")
        elif known and not known.varies and set(known.checks) - set(failed):
            lines.append(f"{result.name} fails less than is listed. Update scripts/suite/known_failures.py.")
    return lines
