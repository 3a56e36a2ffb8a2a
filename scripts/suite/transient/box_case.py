"""A case on a 2D box, from a summary's `settings`, with its states as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from runner import Floats

NAMES = {
    **{name: getattr(np, name) for name in ("pi", "sin", "cos", "exp", "sqrt", "abs", "mod")},
    "max": np.maximum,
    "min": np.minimum,
}


def evaluate(formula: object, x: Floats, y: Floats, t: float) -> Floats:
    """Only for the suite's own cases, whose formulas are Python but for the sign of a power."""
    value = eval(str(formula).replace("^", "**"), {"__builtins__": {}}, NAMES | {"x": x, "y": y, "t": t})
    return np.asarray(value + 0.0 * (x + y))


@dataclass(frozen=True)
class BoxCase:
    """Arrays are indexed by x, then y. A strip one cell wide has a single row of nodes."""

    settings: Mapping[str, Any]
    refinement: int = 1

    @property
    def gamma(self) -> float:
        return float(self.settings["gas"]["gamma"])

    @property
    def end(self) -> float:
        return float(self.settings["time"]["end"])

    @property
    def axes(self) -> list[Floats]:
        box = self.settings["mesh"]["box"]
        counts = [1 if cells == 1 else cells * self.refinement + 1 for cells in box["cells"]]
        return [np.linspace(box["lower"][k], box["upper"][k], count) for k, count in enumerate(counts)]

    def state(self, field: Mapping[str, Any], x: Floats, y: Floats, t: float) -> Floats:
        """Density, two velocities and pressure, from a table with `state` and `regions`."""

        def named(name: str) -> Floats:
            state = self.settings["states"][name]
            return np.array([evaluate(f, x, y, t) for f in (state["density"], *state["velocity"], state["pressure"])])

        values = named(field["state"])
        for region in field.get("regions", []):
            values = np.where(evaluate(region["where"], x, y, t) != 0, named(region["state"]), values)
        return values

    def samples(self, count: int) -> list[tuple[Floats, Floats]]:
        """Grids of points that fill each node's dual cell evenly. Those beyond a boundary are mirrored."""

        def shifted(axis: Floats) -> list[Floats]:
            if len(axis) == 1:
                return [axis]
            points = (axis + (axis[1] - axis[0]) * ((k + 0.5) / count - 0.5) for k in range(count))
            return [axis[-1] - abs(axis[-1] - axis[0] - abs(place - axis[0])) for place in points]

        xs, ys = map(shifted, self.axes)
        return [(x[:, None], y[None, :]) for x in xs for y in ys]
