"""The reference: a plain finite volume code on the nodes of a box.

It has the monotonised central limiter on primitive variables, the HLLC flux with Davis's speeds, and Heun's method.
A stage that would leave a negative density or pressure is taken again, at first order round those nodes.
"""

import math

import numpy as np

from runner import Floats

from .box_case import BoxCase, evaluate

CFL = 0.45
SIDES = [("xmin", "xmax"), ("ymin", "ymax")]


def conserved(w: Floats, gamma: float) -> Floats:
    return np.array([w[0], w[0] * w[1], w[0] * w[2], w[3] / (gamma - 1) + w[0] * (w[1] ** 2 + w[2] ** 2) / 2])


def primitive(u: Floats, gamma: float) -> Floats:
    return np.array([u[0], u[1] / u[0], u[2] / u[0], (gamma - 1) * (u[3] - (u[1] ** 2 + u[2] ** 2) / (2 * u[0]))])


def hllc(left: Floats, right: Floats, gamma: float) -> Floats:
    """Along the first velocity."""
    sound_left, sound_right = (np.sqrt(gamma * w[3] / w[0]) for w in (left, right))
    slowest = np.minimum(left[1] - sound_left, right[1] - sound_right)
    fastest = np.maximum(left[1] + sound_left, right[1] + sound_right)
    swept_left, swept_right = left[0] * (slowest - left[1]), right[0] * (fastest - right[1])
    contact = (right[3] - left[3] + swept_left * left[1] - swept_right * right[1]) / (swept_left - swept_right)
    w, wave = np.where(contact > 0, left, right), np.where(contact > 0, slowest, fastest)
    speed = np.where(np.where(contact > 0, slowest < 0, fastest > 0), contact, w[1])
    pressure = w[3] + w[0] * (wave - w[1]) * (speed - w[1])
    mass = w[0] * (wave - w[1]) / (wave - speed) * speed
    energy = (conserved(w, gamma)[3] * (wave - w[1]) + pressure * speed - w[3] * w[1]) / (wave - speed)
    return np.array([mass, mass * speed + pressure, mass * w[2], (energy + pressure) * speed])


class Muscl:
    def __init__(self, case: BoxCase) -> None:
        self.case, self.gamma, self.axes = case, case.gamma, case.axes
        self.spacing = {k: float(axis[1] - axis[0]) for k, axis in enumerate(self.axes) if len(axis) > 1}
        gravity = case.settings.get("source", {}).get("gravity", [0, 0])
        self.gravity = [evaluate(g, self.axes[0][:, None], self.axes[1][None, :], 0) for g in gravity]

    def ghosts(self, w: Floats, axis: int, end: int, time: float) -> Floats:
        """Two layers beyond one end, the nearer first. `w` has that axis, and its velocity, first."""
        boundaries = self.case.settings["boundary"]
        boundary, inward = boundaries.get(SIDES[axis][end], {"type": "periodic"}), w[:, ::-1] if end else w
        if boundary["type"] == "periodic":
            return inward[:, -2:-4:-1]
        if boundary["type"] in ("wall", "symmetry"):
            return np.asarray(inward[:, 1:3] * np.array([1.0, -1, 1, 1])[:, None, None])
        if boundary["type"] == "outflow":
            return inward[:, [0, 0]]
        across, along = np.full((2, 1), self.axes[axis][-end]), self.axes[1 - axis][None, :]
        x, y = (along, across) if axis else (across, along)
        return self.case.state(boundary, x, y, time)[[0, 1 + axis, 2 - axis, 3]]

    def rate(self, w: Floats, time: float, is_smooth: Floats) -> Floats:
        force = [w[0] * g for g in self.gravity]
        total = np.array([0 * w[0], *force, force[0] * w[1] + force[1] * w[2]])
        for axis, spacing in self.spacing.items():
            order = [0, 1 + axis, 2 - axis, 3]
            turned = np.ascontiguousarray(w[order].swapaxes(1, 1 + axis))
            before, after = (self.ghosts(turned, axis, end, time) for end in (0, 1))
            row = np.concatenate([before[:, ::-1], turned, after], axis=1)
            jumps = np.diff(row, axis=1)
            back, ahead = jumps[:, :-1], jumps[:, 1:]
            low, high = np.minimum(np.maximum(back, ahead), 0), np.maximum(np.minimum(back, ahead), 0)
            half = np.clip((back + ahead) / 4, low, high)
            half *= np.pad(is_smooth.swapaxes(0, axis), ((1, 1), (0, 0)), mode="reflect")
            flux = hllc(row[:, 1:-2] + half[:, :-1], row[:, 2:-1] - half[:, 1:], self.gamma)
            total -= (np.diff(flux, axis=1) / spacing).swapaxes(1, 1 + axis)[order]
        return total

    def stage(self, u: Floats, time: float, step: float) -> Floats:
        w, is_smooth = primitive(u, self.gamma), np.ones(u.shape[1:])
        for _ in range(5):
            result = u + step * self.rate(w, time, is_smooth)
            is_bad = ~np.all(primitive(result, self.gamma)[[0, 3]] > 0, axis=0)
            if not is_bad.any():
                return result
            for axis in (0, 1):
                is_bad = is_bad | np.roll(is_bad, 1, axis) | np.roll(is_bad, -1, axis)
            is_smooth[is_bad] = 0
        raise RuntimeError(f"the reference has a negative density or pressure at t = {time}")

    def longest_step(self, w: Floats, time: float) -> float:
        def crossings(w: Floats, velocity: int, spacing: float) -> float:
            return float((abs(w[velocity]) + np.sqrt(self.gamma * w[3] / w[0])).max()) / spacing

        total = 0.0
        for axis, spacing in self.spacing.items():
            turned = w[[0, 1 + axis, 2 - axis, 3]].swapaxes(1, 1 + axis)
            total += max(
                crossings(it, 1, spacing) for it in (turned, *(self.ghosts(turned, axis, e, time) for e in (0, 1)))
            )
        return CFL * math.sqrt(len(self.spacing)) / total

    def final_density(self) -> Floats:
        case, time = self.case, 0.0
        states = (case.state(case.settings["initial"], x, y, 0) for x, y in case.samples(4))
        u = np.mean([conserved(w, self.gamma) for w in states], axis=0)
        while time < case.end * (1 - 1e-12):
            step = min(self.longest_step(primitive(u, self.gamma), time), case.end - time)
            u = (u + self.stage(self.stage(u, time, step), time + step, step)) / 2
            time += step
        return np.asarray(u[0])
