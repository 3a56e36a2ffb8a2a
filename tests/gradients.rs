//! Gradients from the adjoint, against differences of converged runs and against theory.

mod common;

use common::{Grid, Results, Sandbox, assert_close, assert_within, set};
use std::f64::consts::{PI, TAU};

/// Each run starts from the one that it is compared with, and converges to round-off.
const TIGHT: [&str; 2] = ["solver.tolerance=1e-13", "output.pictures=false"];

type Bump = fn([f64; 3]) -> [f64; 3];

struct Comparison<'a> {
    sandbox: &'a Sandbox,
    keys: &'a [&'a str],
    of: &'a [&'a str],
    by: &'a [(&'a str, f64)],
    bumps: &'a [Bump],
}

fn figure(results: &Results, name: &str) -> f64 {
    match name.split_once('_') {
        None if ["thrust", "torque"].contains(&name) => results.number(name),
        _ if name == "specific_impulse" => results.number(name),
        Some(("nose", _)) => results.number(&format!("off_body/{name}")),
        _ if name == "centre_of_pressure" => results.number("coefficients/centre_of_pressure"),
        Some((boundary, figure)) => results.number(&format!("boundaries/{boundary}/{figure}")),
        None => results.number(&format!("coefficients/{name}")),
    }
}

impl Comparison<'_> {
    fn solve(&self, ranks: usize, more: &[&str]) -> Results {
        self.sandbox.solve(ranks, &set(&[&TIGHT[..], self.keys, more].concat()))
    }

    /// The bumps have the height `step`. Shock viscosity needs a greater one, as its stiffness is in single precision.
    #[track_caller]
    fn assert_agreement(&self, ranks: &[usize], step: f64) {
        let table =
            format!("gradient={{of={:?}, by={:?}}}", self.of, Vec::from_iter(self.by.iter().map(|by| by.0)));
        let runs = Vec::from_iter(ranks.iter().map(|&ranks| self.solve(ranks, &[&table])));
        let start = format!("initial.from={:?}", runs[0].folder);
        let compare = |what: &str,
                       step: f64,
                       key: &dyn Fn(f64) -> String,
                       found: &dyn Fn(&Results, &str) -> f64| {
            let [ahead, behind] = [step, -step].map(|shift| self.solve(1, &[&start, &key(shift)]));
            for (name, run) in self.of.iter().flat_map(|name| runs.iter().map(move |run| (name, run))) {
                let (found, expected) =
                    (found(run, name), (figure(&ahead, name) - figure(&behind, name)) / (2.0 * step));
                assert!((found / expected - 1.0).abs() < 1e-4, "{name} by {what}: {found} for {expected}");
            }
        };
        for &(key, value) in self.by {
            let found = |run: &Results, name: &str| run.number(&format!("gradients/{name}/{key}"));
            compare(key, 1e-6 * value.abs().max(1.0), &|shift| format!("{key}={}", value + shift), &found);
        }
        let points = runs[0].points();
        for (index, bump) in self.bumps.iter().enumerate() {
            let moved = |shift: f64| {
                let line = |&x: &[f64; 3]| {
                    format!("{}\n", [0, 1, 2].map(|k| (x[k] + shift * bump(x)[k]).to_string()).join(" "))
                };
                self.sandbox.write("points.txt", String::from_iter(points.iter().map(line)));
                "mesh.points=points.txt".to_owned()
            };
            let found = |run: &Results, name: &str| {
                let slopes = run.field(&format!("{name}_by_position"));
                points.iter().flat_map(|&x| bump(x)).zip(slopes).map(|(shift, slope)| shift * slope).sum()
            };
            compare(&format!("bump {index}"), step, &moved, &found);
        }
    }
}

fn bell([x, y, _]: [f64; 3], centre: f64) -> f64 {
    (-((x - centre).powi(2) + (y - 0.05).powi(2)) / 0.02).exp()
}

fn example(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(1, &["example", name, "."]).expect(0);
    std::fs::rename(sandbox.path(&format!("{name}.toml")), sandbox.path("case.toml")).unwrap();
    sandbox
}

#[test]
fn a_transonic_aerofoil_agrees_with_differences() {
    let bumps: [Bump; 3] =
        [|x| [0.0, bell(x, 0.2), 0.0], |x| [0.0, bell(x, 0.5), 0.0], |x| [bell(x, 0.8), bell(x, 0.8), 0.0]];
    let by = [("states.freestream.mach", 0.8), ("states.freestream.angle", 1.25)];
    let plain = Comparison {
        sandbox: &example("aerofoil"),
        keys: &[],
        of: &["lift", "drag", "moment"],
        by: &by,
        bumps: &bumps,
    };
    plain.assert_agreement(&[1, 3], 1e-6);
    let keys = ["boundary.farfield.circulation=true"];
    Comparison { keys: &keys, by: &[("gas.gamma", 1.4)], bumps: &bumps[1..2], ..plain }
        .assert_agreement(&[2], 1e-6);
}

#[test]
fn a_base_with_its_mixing_viscosity_agrees_with_differences() {
    let bumps: [Bump; 2] = [
        |[x, y, _]| [(-(x - 4.0).powi(2) - 4.0 * (y - 0.3).powi(2)).exp(), 0.0, 0.0],
        |[x, y, _]| [0.0, y * (-(x - 4.2).powi(2) - y * y).exp(), 0.0],
    ];
    let by = [("states.air.mach", 0.6)];
    Comparison { sandbox: &Sandbox::with_projectile(), keys: &[], of: &["drag"], by: &by, bumps: &bumps }
        .assert_agreement(&[1, 3], 1e-4);
}

#[test]
fn hot_gases_agree_with_differences() {
    let capsule = Comparison {
        sandbox: &example("capsule-hot"),
        keys: &[
            "mesh.parameters.size=0.016",
            "gradient.of=['nose_temperature']",
            // The bump moves the wall past the example's probe.
            "output.probes=[{name='nose',point=[-0.02,0.01]}]",
        ],
        of: &["drag", "nose_temperature"],
        by: &[("states.freestream.velocity.0", 7000.0), ("states.freestream.altitude", 60000.0)],
        bumps: &[|[x, y, _]| [(-(x * x + (y - 0.2).powi(2)) / 0.05).exp(), 0.0, 0.0]],
    };
    capsule.assert_agreement(&[1, 3], 3e-5);
    let engine = Comparison {
        sandbox: &example("hydrogen-engine"),
        keys: &["mesh.parameters.along=1", "mesh.parameters.across=16"],
        of: &["thrust", "specific_impulse"],
        by: &[("boundary.injector.total_temperature", 3500.0), ("gas.composition.H2", 0.7257)],
        bumps: &[|[x, y, _]| [0.0, y * x * x, 0.0]],
    };
    engine.assert_agreement(&[2], 1e-5);
}

const STREAM: &str = r#"
mesh.file = "grid.su2"
states.gas = { density = 1.4, pressure = 1, mach = 2, angle = -1 }
initial.state = "gas"
reference.state = "gas"
output.pictures = false
[boundary]
xmin = { type = "inflow", state = "gas" }
xmax.type = "outflow"
ymin.type = "wall"
ymax = { type = "farfield", state = "gas" }
"#;

const SOLID_BUMPS: [Bump; 3] = [
    |[x, y, z]| [0.0, x * x * (1.0 - y) * (1.0 + z), 0.0],
    |[x, y, z]| [0.0, (PI * x).sin() * (1.0 - y) * z, 0.0],
    |[x, y, z]| [0.3 * (2.0 * x + z).sin(), x * (1.0 - y) * (3.0 * z).cos(), 0.3 * x * z * z],
];

#[test]
fn a_solid_hill_agrees_with_differences_on_every_cell() {
    for shape in Grid::SOLID_SHAPES {
        let hill =
            |[x, y, z]: [f64; 3]| [x, y * (0.45 + 0.25 * y) + 0.15 * x * x * (1.0 + z) * (1.0 - y), 0.6 * z];
        let case = format!("{STREAM}zmin.type = 'symmetry'\nzmax.type = 'wall'");
        let sandbox = Sandbox::on_grid(&case, &Grid::new(shape, &[8, 6, 4]).shaken(1).mapped(hill));
        let by = [("states.gas.mach", 2.0), ("states.gas.angle", -1.0)];
        let comparison = Comparison {
            sandbox: &sandbox,
            keys: &["reference.up=[0, 1, 0]"],
            of: &["lift", "drag"],
            by: &by,
            bumps: &SOLID_BUMPS,
        };
        comparison.assert_agreement(&[1, 3], 1e-5);
    }
}

const PLANE_BUMPS: [Bump; 2] = [
    |[x, y, _]| [0.0, y * (1.0 + x + (4.0 * x).sin()), 0.0],
    |[x, y, _]| [(2.0 * x + 3.0 * y).sin(), y * x * x, 0.0],
];

#[test]
fn a_revolved_bow_shock_agrees_with_differences() {
    for shape in Grid::PLANE_SHAPES {
        let sphere = |[x, y, _]: [f64; 3]| {
            let (radius, angle) = (1.0 + (1.0 - x) * (0.5 + y * y), 0.5 * PI * y);
            [-radius * angle.cos(), radius * angle.sin(), 0.0]
        };
        let sandbox = Sandbox::on_grid(STREAM, &Grid::new(shape, &[20, 24]).shaken(2).mapped(sphere));
        let keys = [
            "mesh.axisymmetric=true",
            "states.gas={density=1.4, pressure=1, mach=4}",
            "boundary.xmax.type=wall",
            "boundary.ymin.type=symmetry",
            "boundary.ymax.type=outflow",
        ];
        let by = [("states.gas.mach", 4.0), ("gas.gamma", 1.4)];
        Comparison { sandbox: &sandbox, keys: &keys, of: &["drag"], by: &by, bumps: &PLANE_BUMPS }
            .assert_agreement(&[2], 1e-5);
    }
}

const DUCT: &str = r#"
mesh.file = "grid.su2"
gas.gas_constant = 287
states.air = { pressure = 1e5, temperature = "290 + 90*y", mach = 0.35 }
initial.state = "air"
source = { heat = "2e6*x*(1 + y)", force = [3000, "2000*x"], gravity = [0, "-3000*(1 + x)"] }
[boundary]
xmax = { type = "pressure-outlet", pressure = 1e5 }
ymin.type = "symmetry"
ymax.type = "wall"
"#;

#[test]
fn a_duct_with_sources_agrees_with_differences_for_every_inlet() {
    let throat = |[x, y, _]: [f64; 3]| [x, y * (0.14 + 0.02 * (TAU * x).cos()), 0.0];
    for (shape, inlet, number, of) in [
        (
            "triangle",
            "{type='total-inlet', total_pressure=1.1e5, total_temperature='300 + 90*y'}",
            ("boundary.xmin.total_pressure", 1.1e5),
            "xmin_mass_flow",
        ),
        (
            "quadrilateral",
            "{type='mass-flow-inlet', mass_flow=25, total_temperature=300}",
            ("boundary.xmin.mass_flow", 25.0),
            "xmax_total_pressure_recovery",
        ),
        ("triangle", "{type='inflow', state='air'}", ("states.air.mach", 0.35), "xmin_mass_flow"),
    ] {
        let sandbox = Sandbox::on_grid(DUCT, &Grid::new(shape, &[20, 10]).shaken(3).mapped(throat));
        let (inlet, by) = (
            format!("boundary.xmin={inlet}"),
            [number, ("boundary.xmax.pressure", 1e5), ("source.force.0", 3000.0)],
        );
        Comparison { sandbox: &sandbox, keys: &[&inlet], of: &[of], by: &by, bumps: &PLANE_BUMPS }
            .assert_agreement(&[3], 1e-6);
    }
}

#[test]
fn a_rotated_sector_agrees_with_differences() {
    let grid = Grid::new("triangle", &[8, 12]).mapped(|[x, y, _]| {
        let (x, angle) =
            (x + 0.03 * (PI * x).sin() * (2.0 * TAU * y + 9.0 * x).sin(), TAU * (y + 0.1 * x * x) / 5.0);
        [(1.0 + 0.6 * x) * angle.cos(), (1.0 + 0.6 * x) * angle.sin(), 0.0]
    });
    let keys = [
        "boundary.xmax={type='total-inlet', total_pressure=1.1e5, total_temperature=300, direction=['-x - 0.5*y', '0.5*x - y']}",
        "boundary.xmin={type='pressure-outlet', pressure='1e5 + 1e3*cos(5*atan2(y, x))'}",
        "boundary.ymin={type='periodic', partner='ymax'}",
        "boundary.ymax={type='periodic', partner='ymin'}",
        "states.air.mach=0",
        "source={}",
    ];
    // A node's derivative includes that of its image, so this bump vanishes on the periodic sides.
    let bump: Bump = |[x, y, _]| {
        let along = (x.hypot(y) - 1.0) / 0.6;
        let size = if along < 1e-9 { (2.5 * y.atan2(x)).sin().powi(2) } else { 0.0 };
        [size * x, size * y, 0.0]
    };
    let by = [("boundary.xmax.total_pressure", 1.1e5)];
    Comparison {
        sandbox: &Sandbox::on_grid(DUCT, &grid),
        keys: &keys,
        of: &["xmin_mass_flow"],
        by: &by,
        bumps: &[bump],
    }
    .assert_agreement(&[1, 3], 1e-6);
}

#[test]
fn every_load_in_a_rotating_frame_agrees_with_differences() {
    for shape in ["hexahedron", "tetrahedron"] {
        let hill =
            |[x, y, z]: [f64; 3]| [x, y * (0.45 + 0.25 * y) + 0.15 * x * x * (1.0 + z) * (1.0 - y), 0.6 * z];
        let case = format!("{STREAM}zmin.type = 'wall'\nzmax.type = 'wall'");
        let sandbox = Sandbox::on_grid(&case, &Grid::new(shape, &[8, 6, 4]).shaken(1).mapped(hill));
        let comparison = Comparison {
            sandbox: &sandbox,
            keys: &[
                "reference.up=[0, 1, 0]",
                "states.gas.mach=1.6",
                "frame={rotation=[0.2, 0.05, 0.1], centre=[0, 0.1, 0]}",
            ],
            of: &["axial", "roll", "yaw", "zmax_side", "centre_of_pressure", "torque"],
            by: &[("frame.rotation.0", 0.2), ("frame.centre.1", 0.1)],
            bumps: &SOLID_BUMPS,
        };
        comparison.assert_agreement(&[3], 1e-5);
    }
}

#[test]
fn a_subsonic_rotor_with_a_throttle_agrees_with_differences() {
    let passage = |[x, y, z]: [f64; 3]| {
        let angle = 0.25 * z - 0.9 * x + 0.25 * x * x;
        [x, (1.0 + 0.3 * y) * angle.cos(), (1.0 + 0.3 * y) * angle.sin()]
    };
    let keys = [
        "source={}",
        "states.air.temperature=290",
        "frame.rotation=[120, 0, 0]",
        "boundary.xmin={type='total-inlet', total_pressure=1.1e5, total_temperature=300}",
        "boundary.xmax={type='mass-flow-outlet', mass_flow=13, radial_equilibrium=true}",
        "boundary.ymin.type=wall",
        "boundary.zmin.type=wall",
        "boundary.zmax.type=wall",
    ];
    // The outlet's own points stay, as its equilibrium has no derivative by them.
    let bump: Bump = |[x, y, z]| [x * (1.0 - x) * y, (PI * x).sin() * z, (1.0 - x) * (y + x)];
    Comparison {
        sandbox: &Sandbox::on_grid(DUCT, &Grid::new("tetrahedron", &[10, 4, 4]).shaken(5).mapped(passage)),
        keys: &keys,
        of: &["torque", "xmax_total_pressure_recovery"],
        by: &[("boundary.xmax.mass_flow", 13.0), ("frame.rotation.0", 120.0)],
        bumps: &[bump],
    }
    .assert_agreement(&[1, 3], 1e-6);
}

#[test]
fn the_published_scheme_has_gradients_by_numbers_only() {
    let sandbox = Sandbox::on_grid(STREAM, &Grid::new("quadrilateral", &[12, 10]).shaken(4));
    let (keys, by) = (["scheme.dissipation=rusanov"], [("states.gas.mach", 2.0), ("gas.gamma", 1.4)]);
    Comparison { sandbox: &sandbox, keys: &keys, of: &["lift"], by: &by, bumps: &[] }
        .assert_agreement(&[2], 1e-6);
    let results = sandbox.solve(1, &set(&[keys[0], "gradient.of=lift"]));
    assert!(results.summary["warnings"].to_string().contains("gradients by the mesh's points"));
}

/// The cp on a wedge, to second order in its slope.
fn busemann(mach: f64, slope: f64) -> f64 {
    let square = mach * mach - 1.0;
    2.0 * slope / square.sqrt() + (1.2 * mach.powi(4) - 2.0 * square) * (slope / square).powi(2)
}

#[test]
fn a_thin_wedge_agrees_with_theory() {
    let slope = 0.5f64.to_radians();
    let grid = Grid::new("triangle", &[84, 56])
        .mapped(|[x, y, _]| [1.05 * x - 0.05, 0.7 * y + (1.0 - y) * slope * (1.05 * x - 0.05).max(0.0), 0.0]);
    let keys = [
        "states.gas.angle=0",
        "gradient={of=['lift', 'drag'], by='states.gas.mach'}",
        "output.pictures=true",
    ];
    let results = Sandbox::on_grid(STREAM, &grid).solve(2, &set(&keys));
    let by_mach = (busemann(2.0001, slope) - busemann(1.9999, slope)) / 2e-4;
    let by_angle = (busemann(2.0, 1.0001 * slope) - busemann(2.0, 0.9999 * slope)) / (2e-4 * slope);
    assert_close(results.number("gradients/lift/states.gas.mach") / -by_mach, 1.0, 0.01);
    assert_close(results.number("gradients/drag/states.gas.mach") / (slope * by_mach), 1.0, 0.01);
    let by_slope = |name: &str| -> f64 {
        let rises = results.column("surface.csv", "x").into_iter().map(|x| x.max(0.0));
        rises.zip(results.column("surface.csv", name)).map(|(rise, slope)| rise * slope).sum()
    };
    assert_close(by_slope("lift_dy") / -by_angle, 1.0, 0.01);
    assert_close(by_slope("drag_dy") / (busemann(2.0, slope) + slope * by_angle), 1.0, 0.01);
    assert!(results.folder.join("sensitivity.png").exists());
}

#[test]
fn the_adjoint_fields_give_the_effect_of_a_source() {
    let sandbox = Sandbox::on_grid(STREAM, &Grid::new("quadrilateral", &[20, 20]));
    let keys =
        ["source={heat=0, force=[0, 0]}", "gradient={of='lift', by=['source.heat', 'source.force.1']}"];
    let results = sandbox.solve(2, &set(&keys));
    let share = |x: f64| if (1e-9..1.0 - 1e-9).contains(&x) { 0.05 } else { 0.025 };
    let (by_energy, by_momentum) =
        (results.field("lift_adjoint_energy"), results.field("lift_adjoint_momentum"));
    let (mut by_heat, mut by_force) = (0.0, 0.0);
    for (node, (x, velocity)) in results.points().iter().zip(results.velocity()).enumerate() {
        by_heat += share(x[0]) * share(x[1]) * by_energy[node];
        by_force += share(x[0]) * share(x[1]) * (by_momentum[3 * node + 1] + velocity[1] * by_energy[node]);
    }
    assert_close(by_heat / results.number("gradients/lift/source.heat"), 1.0, 1e-6);
    assert_close(by_force / results.number("gradients/lift/source.force.1"), 1.0, 1e-6);
    sandbox.run(1, &["export", results.folder.to_str().unwrap()]).expect(0);
}

#[test]
fn no_gradient_is_given_unless_the_flow_and_its_adjoint_converge() {
    let sandbox = Sandbox::on_grid(STREAM, &Grid::new("triangle", &[30, 30]));
    let start = ["case.toml", "--output", "out", "--set", "gradient={of='drag', by='gas.gamma'}"];
    for (more, cause) in [
        (&["--set", "solver.max_iterations=1"][..], "the flow did not converge"),
        (&["--", "-adjoint_ksp_max_it", "1"], "the adjoint of `drag` did not"),
        (&["--", "-adjoint_ksp_type", "absent"], "there are no gradients"),
    ] {
        let (exit, results) = (sandbox.run(2, &[&start, more].concat()).expect(3), sandbox.results("out"));
        assert!(exit.stderr.contains(cause), "{}", exit.stderr);
        assert!(results.summary.get("gradients").is_none());
        assert!(!std::fs::read_to_string(sandbox.path("out/surface.csv")).unwrap().contains("drag_dx"));
    }
    sandbox.run(3, &[&start[..], &["--resume"]].concat()).expect(0);
    assert_within(sandbox.results("out").number("adjoints/drag/residual"), ..1e-8);
    // A table with derivatives is still known as a run's own.
    assert_eq!(sandbox.run(1, &start).expect(0).stderr, "");
}

#[test]
fn what_has_no_gradient_is_refused_before_the_solve() {
    let sandbox = Sandbox::on_grid(STREAM, &Grid::new("triangle", &[3, 3]));
    sandbox.write("short.txt", "0 0\n1 0\n");
    sandbox.write("bad.txt", "# x y\n0 0\n1 nan\n");
    for (keys, phrase) in [
        (&["gradient.of=darg"][..], "did you mean `drag`"),
        (&["gradient.of=['lift', 'lift']"], "twice"),
        (&["gradient={of='drag', by='states.gas.mahc'}"], "no such number"),
        (&["gradient={of='drag', by='states.gas'}"], "one constant number"),
        (&["gradient={of='drag', by='mesh.scale'}"], "choose a number from"),
        (&["gradient.of=drag", "time.end=1"], "only for steady flow"),
        (&["adapt={nodes=500, goal='lift'}", "boundary.ymin.type=symmetry"], "\"wall\""),
        (&["mesh.points=short.txt"], "the mesh has 16"),
        (&["mesh.points=bad.txt"], "bad.txt:3"),
    ] {
        sandbox.run(1, &[&["case.toml"], &set(keys)[..]].concat()).expect_refusal(&[phrase]);
    }
}

#[test]
fn a_goal_brings_a_wedges_drag_to_theory_and_estimates_its_error() {
    let slope = 10f64.to_radians().tan();
    let grid = Grid::new("triangle", &[12, 10])
        .mapped(|[x, y, _]| [1.2 * x - 0.2, y + (1.0 - y) * slope * (1.2 * x - 0.2).max(0.0), 0.0]);
    let results = Sandbox::on_grid(STREAM, &grid)
        .solve(2, &set(&["states.gas.angle=0", "adapt={nodes=2000, goal='drag'}", "gradient.of=drag"]));
    let error = (results.number("coefficients/drag") - slope * 0.7065786040 / 2.8).abs();
    assert_within(error, ..1e-5);
    // The tip makes most of this error, and the estimate is least sure at corners.
    assert_within(results.number("error_estimate"), error / 10.0..1e-5);
    assert_eq!(results.field("drag_by_position").len(), 3 * results.points().len());
}
