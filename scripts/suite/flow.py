"""What defines a flow of the suite, and its case file."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import runner
from suite import theory
from suite.meshes import Mesh

if TYPE_CHECKING:
    from suite.checks import Check

Tables = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Stream:
    """The free stream; in a duct, the loss-free state at the outlet's pressure. `si` gives it the values of air."""

    mach: float
    gamma: float = 1.4
    angle: float = 0
    si: bool = False

    @property
    def pressure(self) -> float:
        return 101325.0 if self.si else 1.0

    @property
    def density(self) -> float:
        return 1.225 if self.si else self.gamma

    @property
    def speed(self) -> float:
        return self.mach * math.sqrt(self.gamma * self.pressure / self.density)

    @property
    def total_pressure(self) -> float:
        return self.pressure * theory.total_pressure_ratio(self.mach, self.gamma)

    @property
    def total_density(self) -> float:
        return self.density * math.pow(self.total_pressure / self.pressure, 1 / self.gamma)

    @property
    def total_enthalpy(self) -> float:
        return self.gamma / (self.gamma - 1) * self.total_pressure / self.total_density

    def state(self) -> dict[str, float]:
        return {"density": self.density, "pressure": self.pressure, "mach": self.mach, "angle": self.angle}

    def condition(self, boundary: str) -> dict[str, object]:
        """The condition that a boundary's name stands for, up to its first hyphen."""
        conditions: dict[str, dict[str, object]] = {
            "wall": {"type": "wall"},
            "symmetry": {"type": "symmetry"},
            "far": {"type": "farfield", "state": "stream"},
            "inflow": {"type": "inflow", "state": "stream"},
            "outflow": {"type": "outflow"},
            "inlet": {
                "type": "total-inlet",
                "total_pressure": self.total_pressure,
                "total_density": self.total_density,
            },
            "outlet": {"type": "pressure-outlet", "pressure": self.pressure},
        }
        return conditions.get(boundary.partition("-")[0], {})


@dataclass(frozen=True)
class Flow:
    name: str
    mesh: Callable[[], Mesh]
    """Called only if the flow runs. The names of its boundaries choose their conditions: see `Stream.condition`."""
    stream: Stream
    checks: Sequence[Check]
    tables: Tables = field(default_factory=dict)
    """Keys to add to the case, or to replace in it, by table."""
    edges: Sequence[complex] = ()
    """Sharp edges, in the x-y plane. The flow is singular there, so checks of the field keep away from them."""
    ranks: int = 1
    twin: Flow | None = None
    """A second run that a check compares with, such as on one rank or a coarser mesh."""
    is_attached: bool = True
    """The mixing viscosity must then be 0."""
    warnings: Sequence[str] = ()
    """A phrase of each warning that a right answer may have."""

    def case(self, mesh_file: str, boundaries: Sequence[str], settings: Tables) -> str:
        tables: dict[str, dict[str, Any]] = {
            "mesh": {"file": mesh_file},
            "gas": {"gamma": self.stream.gamma},
            "states": {"stream": self.stream.state()},
            "initial": {"state": "stream"},
            "boundary": {name: self.stream.condition(name) for name in boundaries},
            "reference": {"state": "stream"},
        }
        for more in (self.tables, settings):
            for name, keys in more.items():
                tables.setdefault(name, {}).update(keys)
        return "\n".join(
            f"[{name}]\n" + "".join(f"{key} = {runner.toml(value)}\n" for key, value in keys.items())
            for name, keys in tables.items()
            if keys
        )


def revolved(flow: Flow) -> Flow:
    """The same flow round the x axis."""
    tables = {**flow.tables, "mesh": {"axisymmetric": True}}
    return replace(flow, name=f"axi-{flow.name}", tables=tables, twin=flow.twin and revolved(flow.twin))


def sampled_line(start: Sequence[float], end: Sequence[float]) -> Tables:
    """The line along which `checks.shock_position` looks."""
    return {"output": {"lines": [{"from": list(start), "to": list(end), "points": 400}]}}
