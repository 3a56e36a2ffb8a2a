"""Sweeps a flared rocket over Mach number and angle, and flies it in RocketPy with the exported tables."""

import csv
import math
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.testing import assert_allclose
from rocketpy import Environment, Flight, GenericMotor, GenericSurface, Rocket
from rocketpy.mathutils import Vector
from scipy.integrate import solve_ivp

import runner

# The half y >= 0 of a cone, a cylinder and a flare. The domain ends at the base, so the flow must be supersonic.
GEOMETRY = """
SetFactory("OpenCASCADE");
Cone(1) = {0, 0, 0, 0.3, 0, 0, 0, 0.05};
Cylinder(2) = {0.3, 0, 0, 0.4, 0, 0, 0.05};
Cone(3) = {0.7, 0, 0, 0.3, 0, 0, 0.05, 0.1};
Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} { Volume{1:3}; }
Box(4) = {-0.1, 0, -0.5, 1.1, 0.5, 1};
BooleanDifference(5) = { Volume{4}; Delete; }{ Volume{1:3}; Delete; };
body() = Surface In BoundingBox{-0.01, -0.11, -0.11, 1.01, 0.11, 0.11};
mirror() = Surface In BoundingBox{-1, -0.01, -1, 2, 0.01, 1};
back() = Surface In BoundingBox{0.99, -1, -1, 1.01, 1, 1};
far() = Surface{:};
far() -= {body(), mirror(), back()};
Physical Surface("body") = {body()};
Physical Surface("mirror") = {mirror()};
Physical Surface("back") = {back()};
Physical Surface("far") = {far()};
Physical Volume("air") = {5};
MeshSize{ PointsOf{ Volume{5}; } } = 0.2;
MeshSize{ PointsOf{ Surface{body()}; } } = 0.025;
"""
RADIUS, MOMENT_CENTRE = 0.05, 0.5
AREA = math.pi * RADIUS**2
CASE: runner.Settings = {
    "mesh": {"file": "rocket.geo"},
    "states": {"flight": {"altitude": 0, "mach": 2, "alpha": 0}},
    "initial": {"state": "flight"},
    "boundary": {
        "body": {"type": "wall"},
        "mirror": {"type": "symmetry"},
        "back": {"type": "outflow"},
        "far": {"type": "farfield", "state": "flight"},
    },
    "reference": {
        "state": "flight",
        "length": 2 * RADIUS,
        "area": AREA / 2,
        "moment_centre": [MOMENT_CENTRE, 0, 0],
        "reynolds": 4e6,
    },
    "gradient": {"stability": True},
    "output": {"pictures": False},
}
TABLES = {"cL": "lift", "cQ": "side", "cD": "extra_drag", "cm": "pitch", "cn": "yaw", "cl": "roll"}
DRY_MASS, PROPELLANT, THRUST, BURN_TIME = 10.0, 2.0, 4000.0, 2.0

Row = dict[str, float]


def sweep(folder: Path) -> list[Row]:
    (folder / "rocket.geo").write_text(GEOMETRY)
    case = runner.write_case(folder / "rocket.toml", CASE)
    values = ["--vary", "states.flight.mach=1.5,2.5", "--vary", "states.flight.alpha=0,5"]
    subprocess.run([runner.binary(), "sweep", case, "--output", folder, "--quiet", *values], check=True)
    with (folder / "sweep.csv").open(newline="") as file:
        return [
            {
                name.rsplit(".")[-1]: float(cell or "nan")
                for name, cell in row.items()
                if name not in ("status", "folder")
            }
            for row in csv.DictReader(file)
        ]


def surface(tables: Path) -> Any:
    return GenericSurface(AREA, 2 * RADIUS, {key: str(tables / f"{name}.csv") for key, name in TABLES.items()})


def fly(tables: Path, wind: tuple[float, float] = (0, 0), has_drag: bool = True) -> Any:
    air = Environment(gravity=9.81)
    air.set_atmospheric_model(type="custom_atmosphere", wind_u=wind[0], wind_v=wind[1])
    drag = str(tables / "power_off_drag.csv") if has_drag else 0
    rocket = Rocket(RADIUS, DRY_MASS, (1, 1, 0.02), drag, drag, 0.35, coordinate_system_orientation="nose_to_tail")
    rocket.add_motor(GenericMotor(THRUST, BURN_TIME, 0.03, 0.2, 0.2, PROPELLANT, 0.02), position=0.7)
    rocket.add_surfaces(surface(tables), MOMENT_CENTRE)
    return Flight(rocket, air, rail_length=5, inclination=90, terminate_on_apogee=True)


def check_loads(tables: Path, rows: list[Row]) -> None:
    """In whichever plane the rocket meets the wind, RocketPy's loads are those of the table."""
    body = surface(tables)

    def loads(mach: float, velocity: list[float], rates: list[float]) -> runner.Floats:
        # At this density and speed, the forces are their coefficients.
        found = body.compute_forces_and_moments(-Vector(velocity), 1, mach, 2 / AREA, Vector([0, 0, 0]), rates, 1e6)
        return np.array([*found[:3], *(moment / (2 * RADIUS) for moment in found[3:])])

    for straight, row in zip(rows[::2], rows[1::2], strict=True):
        sine, cosine = math.sin(math.radians(row["alpha"])), math.cos(math.radians(row["alpha"]))
        for x, y in (1, 0), (0, 1), (-1, 0), (0, -1):
            force = [-row["normal"] * x, -row["normal"] * y, straight["axial"] - row["axial"]]
            expected = [*force, row["pitch"] * y, -row["pitch"] * x, 0]
            assert_allclose(loads(row["mach"], [sine * x, sine * y, cosine], [0, 0, 0]), expected, atol=1e-6)
        normal, pitch = (straight[name] * 3 * RADIUS / (340.294 * row["mach"]) for name in ("normal_q", "pitch_q"))
        assert pitch < 0, "a pitching rocket is not damped"
        assert_allclose(loads(row["mach"], [0, 0, 1], [3, 0, 0]), [0, -normal, 0, pitch, 0, 0], atol=1e-6)
        assert_allclose(loads(row["mach"], [0, 0, 1], [0, 3, 0]), [normal, 0, 0, 0, pitch, 0], atol=1e-6)


def vertical_apogee(air: Any, rows: list[Row]) -> float:
    """That of a point mass with the table's drag and friction."""
    machs, drags = zip(*((row["mach"], row["drag"] + row["friction_drag"]) for row in rows[::2]), strict=True)

    def slopes(time: float, state: runner.Floats) -> list[float]:
        height, speed = state
        coefficient = np.interp(speed / air.speed_of_sound(height), machs, drags)
        drag = 0.5 * air.density(height) * speed * abs(speed) * AREA * coefficient
        mass = DRY_MASS + PROPELLANT * max(0, 1 - time / BURN_TIME)
        return [speed, (THRUST * (time < BURN_TIME) - drag) / mass - 9.81]

    return float(solve_ivp(slopes, (0, 60), [0, 0], max_step=0.1, rtol=1e-8).y[0].max())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows, tables = sweep(Path(folder)), Path(folder) / "rocketpy"
        check_loads(tables, rows)

        calm, free = fly(tables), fly(tables, has_drag=False)
        expected = vertical_apogee(calm.env, rows)
        print(f"apogee: {calm.apogee:.0f} m; {expected:.0f} m for a point mass, {free.apogee:.0f} m without drag")
        assert_allclose(calm.apogee, expected, rtol=0.01)
        assert calm.apogee < 0.5 * free.apogee

        for wind in (5.0, 0.0), (0.0, -5.0):
            flight = fly(tables, wind)
            downwind = np.dot([flight.x(BURN_TIME), flight.y(BURN_TIME)], wind) / 5
            first, later = flight.angle_of_attack(flight.out_of_rail_time), flight.angle_of_attack(2 * BURN_TIME)
            print(f"wind {wind}: {-downwind:.1f} m upwind at burn-out; incidence {first:.1f}°, later {later:.3f}°")
            assert downwind < 0, "the rocket does not turn into the wind"
            assert later < 0.05 * first, "the rocket's swing does not die away"


if __name__ == "__main__":
    main()
