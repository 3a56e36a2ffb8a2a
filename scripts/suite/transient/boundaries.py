"""Transient flows that test a boundary: a shock that reflects from a wall, and backflow."""

import math

from runner import Results

from .flows import SIDES, SYMMETRY, WALL, Measure, TransientFlow, box, state


def reflection(mach: float, shape: str) -> TransientFlow:
    """The pressure on an end wall jumps to that behind the reflected shock, and no further."""
    jump = (7 * mach**2 - 1) / 6
    behind = state(1.4 * 6 * mach**2 / (mach**2 + 5), 5 / 6 * (mach - 1 / mach), jump)
    ends = {"xmin": {"type": "farfield", "state": "s1"}, "xmax": WALL}
    regions = {"": state(1.4, 0, 1), "x < 0.305": behind}
    case = box([1, 0.04], [100, 4], 1 / mach, regions, dict.fromkeys(SIDES, SYMMETRY) | ends)
    case["output"] = {"probes": [{"name": "wall", "point": [1, 0.02]}]}
    exact = jump * (8 * jump - 1) / (jump + 6)

    def peak(run: Results) -> float:
        return 100 * (float(run.table("probe-history.csv")["pressure"].max()) / exact - 1)

    return TransientFlow(
        f"wall-peak-m{mach:g}-{shape}", case, [Measure("peak%", peak, -5, 5)], {"mesh.box.shape": shape}
    )


def vortex_at_outlet(name: str, time: dict[str, object]) -> TransientFlow:
    """It is four times as fast as the stream, so it draws gas in as it leaves."""
    cooling, swirl = "(1 - 0.0904*exp(1 - (x-4)^2 - (y-4)^2))", "0.7958*exp((1 - (x-4)^2 - (y-4)^2)/2)"
    vortex = state(f"{cooling}^2.5", f"0.2 - (y-4)*{swirl}", f"{cooling}^3.5", f"(x-4)*{swirl}")
    outlet = {"xmax": {"type": "pressure-outlet", "pressure": 1, "backflow_temperature": 1.006}}
    far = dict.fromkeys(SIDES, {"type": "farfield", "state": "s0"})
    case = box([8, 8], [24, 24], 120, {"": state(1, 0.2, 1), "x > -1": vortex}, far | outlet)
    case["gas"] |= {"gas_constant": 1}
    case["time"] |= time

    def left(run: Results) -> float:
        """The greatest departure from the stream's Mach number, over that of the vortex at the start."""
        found = run.summary["ranges"]["mach"]
        return float(max(abs(found[end] - 0.2 / math.sqrt(1.4)) for end in ("min", "max")) / 0.7)

    return TransientFlow(name, case, [Measure("left", left, high=0.03)])


def boundary_flows() -> list[TransientFlow]:
    return [
        reflection(2, "quadrilateral"),
        reflection(2, "triangle"),
        reflection(5, "quadrilateral"),
        vortex_at_outlet("vortex-outlet", {}),
        vortex_at_outlet("vortex-outlet-implicit", {"method": "bdf2", "step": 0.4}),
    ]
