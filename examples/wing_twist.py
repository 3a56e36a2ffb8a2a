"""Twists the bundled transonic wing for least drag at its own lift. First run `euler-mpi example wing-adapted`."""

import re
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from euler_mpi import FreeFormBox, MeshDeformation, solve

case = Path("wing-design.toml")  # The design needs one fixed mesh, so its case has no [adapt].
case.write_text(re.sub(r"\[adapt\][^[]*", "", Path("wing-adapted.toml").read_text()))
first = solve(case)
mesh = MeshDeformation(first)
box = FreeFormBox(first.points[mesh.wall], (2, 2, 4))
arms = box.controls - [0.25, 0, 0] - box.controls[..., 2:] * [0.7 / 1.5, 0, 1]  # From the quarter-chord line.


@cache
def evaluate(*twist: float) -> dict[str, NDArray[np.float64]]:
    """For each station's twist in degrees: the points, and each figure's change in per cent, with its slopes."""
    angles = np.radians(twist)[:, None]
    turned = arms * np.cos(angles) + np.cross(arms, [0, 0, 1]) * np.sin(angles)
    run = solve(case, set={"gradient.of": ["drag", "lift"]}, points=first.points + mesh.apply(box.apply(turned - arms)))
    found = {"points": run.points}
    for figure, gradient in run.shape_gradients.items():
        by_controls, unit = box.transpose(mesh.transpose(gradient)), first.summary["coefficients"][figure] / 100
        found[figure] = run.summary["coefficients"][figure] / unit - 100
        found[f"{figure} slopes"] = np.radians(np.sum(by_controls * np.cross(turned, [0, 0, 1]), axis=(0, 1, 3))) / unit
    print(f"twist {np.round(twist, 2)}: drag {found['drag']:+.2f}%, lift {found['lift']:+.2f}%")
    return found


best = minimize(
    lambda twist: (evaluate(*twist)["drag"], evaluate(*twist)["drag slopes"]),
    np.zeros(4),
    jac=True,
    method="SLSQP",
    constraints={"type": "eq", "fun": lambda x: evaluate(*x)["lift"], "jac": lambda x: evaluate(*x)["lift slopes"]},
    options={"ftol": 0.01},
)
print(best.message)

# The optimiser may have learnt the errors of its own mesh, so both shapes are solved on fresh ones.
angle = "states.freestream.angle"
fresh = {"adapt": {"nodes": 20000, "goal": "drag"}, "gradient": {"of": ["lift"], "by": [angle]}}
before, after = (solve(case, set=fresh, points=points) for points in (first.points, evaluate(*best.x)["points"]))
trim = (before.summary["coefficients"]["lift"] - after.summary["coefficients"]["lift"]) / after.gradients["lift"][0]
trimmed = solve(case, set={"mesh.file": after.directory / "mesh.msh", angle: 3 + trim}, start=after)
for title, run in ("Untwisted", before), ("Twisted, at equal lift", trimmed):
    print("{}: drag {drag:.5f}, lift {lift:.5f}".format(title, **run.summary["coefficients"]))
