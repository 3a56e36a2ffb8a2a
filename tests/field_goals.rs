//! The figures of probes and lines, against differences of converged runs and against theory.

mod common;

use common::{Grid, Results, Sandbox, assert_close, set};
use std::f64::consts::{PI, TAU};

const STREAM: &str = r#"
mesh.file = "grid.su2"
gas.gas_constant = 0.5
states.gas = { density = 4.2, pressure = 3, mach = 2, angle = -1 }
initial.state = "gas"
output.pictures = false
solver.tolerance = 1e-13
[boundary]
xmin = { type = "inflow", state = "gas" }
xmax.type = "outflow"
ymin.type = "wall"
ymax = { type = "farfield", state = "gas" }
"#;

const SIDES: &str = "zmin.type = 'symmetry'\nzmax.type = 'wall'";

const IN_PLANE: [&str; 2] = [
    "output.probes=[{name='spot', point=[0.83, 0.27]}]",
    "output.lines=[{name='boom', from=[0.11, 0.13], to=[0.93, 0.34], points=2}]",
];

const IN_SPACE: [&str; 2] = [
    "output.probes=[{name='spot', point=[0.83, 0.27, 0.37]}]",
    "output.lines=[{name='boom', from=[0.11, 0.13, 0.08], to=[0.93, 0.34, 0.51], points=2}]",
];

const ALL: [&str; 5] = ["boom_pressure", "spot_pressure", "spot_density", "spot_mach", "spot_temperature"];

fn hill(shape: &str, blocks: &[usize]) -> Sandbox {
    let bent =
        |[x, y, z]: [f64; 3]| [x, y * (0.45 + 0.25 * y) + 0.1 * x * x * (1.0 + z) * (1.0 - y), 0.6 * z];
    let case = format!("{STREAM}{}", if blocks.len() == 3 { SIDES } else { "" });
    Sandbox::on_grid(&case, &Grid::new(shape, blocks).shaken(1).mapped(bent))
}

fn figure(results: &Results, name: &str) -> f64 {
    results.number(&format!("off_body/{name}"))
}

/// The gradients on 1 and on 3 ranks, by some numbers and by a `bump` of the points.
#[track_caller]
fn assert_agreement(
    sandbox: &Sandbox,
    keys: &[&str],
    (of, by): (&[&str], &[(&str, f64)]),
    bump: fn([f64; 3]) -> [f64; 3],
) {
    // The shock viscosity's stiffness is in single precision, so a shorter step is noisy.
    const STEP: f64 = 1e-5;
    let table = format!("gradient={{of={of:?}, by={:?}}}", Vec::from_iter(by.iter().map(|by| by.0)));
    let solve = |ranks, more: &[&str]| sandbox.solve(ranks, &set(&[keys, &[&table], more].concat()));
    let runs = [1, 3].map(|ranks| solve(ranks, &[]));
    let start = format!("initial.from={:?}", runs[0].folder);
    let compare = |what: &str, key: &dyn Fn(f64) -> String, found: &dyn Fn(&Results, &str) -> f64| {
        let [ahead, behind] = [STEP, -STEP].map(|shift| solve(1, &[&start, &key(shift)]));
        for name in of {
            let expected = (figure(&ahead, name) - figure(&behind, name)) / (2.0 * STEP);
            for found in runs.iter().map(|run| found(run, name)) {
                assert!((found / expected - 1.0).abs() < 1e-4, "{name} by {what}: {found} for {expected}");
            }
        }
    };
    of.iter().for_each(|name| assert_close(figure(&runs[1], name) / figure(&runs[0], name), 1.0, 1e-9));
    for &(key, value) in by {
        let found = |run: &Results, name: &str| run.number(&format!("gradients/{name}/{key}"));
        compare(key, &|shift| format!("{key}={}", value + shift), &found);
    }
    let points = runs[0].points();
    let moved = |shift: f64| {
        let line =
            |&x: &[f64; 3]| [0, 1, 2].map(|k| (x[k] + shift * bump(x)[k]).to_string()).join(" ") + "\n";
        sandbox.write("points.txt", String::from_iter(points.iter().map(line)));
        "mesh.points=points.txt".to_owned()
    };
    compare("the points", &moved, &|run, name| {
        let slopes = run.field(&format!("{name}_by_position"));
        points.iter().flat_map(|&x| bump(x)).zip(slopes).map(|(shift, slope)| shift * slope).sum()
    });
}

fn plane_bump([x, y, _]: [f64; 3]) -> [f64; 3] {
    [(2.0 * x + 3.0 * y).sin(), y * (1.0 + x + (4.0 * x).sin()), 0.0]
}

#[test]
fn plane_flow_agrees_with_differences() {
    let by = [("states.gas.mach", 2.0), ("states.gas.pressure", 3.0), ("gas.gamma", 1.4)];
    let keys = [&IN_PLANE[..], &["states.other={density=1, pressure=2.9, mach=1}", "reference.state=other"]]
        .concat();
    assert_agreement(&hill("triangle", &[12, 10]), &IN_PLANE, (&ALL, &by[..1]), plane_bump);
    assert_agreement(&hill("quadrilateral", &[12, 10]), &keys, (&ALL[..2], &by[1..]), plane_bump);
    let by = [("states.other.pressure", 2.9)];
    assert_agreement(&hill("triangle", &[12, 10]), &keys, (&ALL[..1], &by), plane_bump);
}

#[test]
fn axisymmetric_flow_agrees_with_differences_on_the_axis_too() {
    let keys = [
        IN_PLANE[0],
        "output.lines=[{name='axis', from=[0.1, 0], to=[0.95, 0]}, {name='boom', from=[0.1, 0], to=[0.9, 0.3]}]",
        "mesh.axisymmetric=true",
        "states.gas.angle=0",
        "boundary.ymin.type=symmetry",
        "boundary.ymax={type='wall'}",
    ];
    for shape in Grid::PLANE_SHAPES {
        let pipe =
            Grid::new(shape, &[12, 8]).shaken(2).mapped(|[x, y, _]| [x, y * (0.36 - 0.03 * x * x), 0.0]);
        let of = ["axis_pressure", "boom_pressure", "spot_mach"];
        assert_agreement(
            &Sandbox::on_grid(STREAM, &pipe),
            &keys,
            (&of, &[("states.gas.mach", 2.0)]),
            plane_bump,
        );
    }
}

#[test]
fn solid_flow_agrees_with_differences_on_every_cell() {
    for shape in Grid::SOLID_SHAPES {
        let bump = |[x, y, z]: [f64; 3]| {
            [0.3 * (2.0 * x + z).sin(), x * (1.0 - y) * (3.0 * z).cos(), 0.3 * x * z * z]
        };
        assert_agreement(
            &hill(shape, &[8, 6, 4]),
            &IN_SPACE,
            (&ALL[..2], &[("states.gas.angle", -1.0)]),
            bump,
        );
    }
}

#[test]
fn a_rotated_sector_agrees_with_differences_beside_its_periodic_sides() {
    let sector = Grid::new("triangle", &[8, 12]).shaken(3).mapped(|[x, y, _]| {
        [(1.0 + 0.6 * x) * (TAU * y / 5.0).cos(), (1.0 + 0.6 * x) * (TAU * y / 5.0).sin(), 0.0]
    });
    let keys = [
        "output.probes=[{name='low', point=[1.31, 0.03]}, {name='high', point=[0.43, 1.24]}]",
        "states.gas={density=4.2, pressure='3 + 0.3*cos(5*atan2(y, x))', velocity=['2*x - 0.3*y', '2*y + 0.3*x']}",
        "boundary.ymin={type='periodic', partner='ymax'}",
        "boundary.ymax={type='periodic', partner='ymin'}",
    ];
    // A node's derivative includes that of its image, so this bump vanishes on the periodic sides.
    let bump = |[x, y, _]: [f64; 3]| [x, y, 0.0].map(|along| along * (2.5 * y.atan2(x)).sin().powi(2));
    let by = [("states.gas.density", 4.2)];
    assert_agreement(&Sandbox::on_grid(STREAM, &sector), &keys, (&["low_mach", "high_mach"], &by), bump);
}

/// Mach 2 flow that a wall turns by 10°: the shock's angle in degrees, the ratios of pressure and of density, and
/// the Mach number behind it.
const OBLIQUE_SHOCK: [f64; 4] = [39.3139, 1.70658, 1.45843, 1.64052];

#[test]
fn an_oblique_shock_has_the_figures_of_theory() {
    let keys = [
        "states.gas.angle=-10",
        "output.probes=[{name='spot', point=[0.9, 0.2]}]",
        "output.lines=[{name='boom', from=[0, 0.25], to=[1, 0.25], points=2}]",
        &format!("gradient={{of={ALL:?}, by='states.gas.pressure'}}"),
    ];
    let results = Sandbox::on_grid(STREAM, &Grid::new("triangle", &[48, 48])).solve(3, &set(&keys));
    let [angle, pressure, density, mach] = OBLIQUE_SHOCK;
    let behind = 1.0 - 0.25 / (angle - 10.0).to_radians().tan();
    let expected =
        [(pressure - 1.0) * behind.sqrt(), 3.0 * pressure, 4.2 * density, mach, pressure / (0.7 * density)];
    for (name, expected) in ALL.iter().zip(expected) {
        assert_close(figure(&results, name) / expected, 1.0, 0.02);
    }
    for quantity in ["pressure", "density", "mach"] {
        assert_close(
            figure(&results, &format!("spot_{quantity}")),
            results.column("probes.csv", quantity)[0],
            1e-12,
        );
    }
    // The pressure only scales the flow.
    let slopes = ALL.map(|name| results.number(&format!("gradients/{name}/states.gas.pressure")));
    let scaled = |k: usize| figure(&results, ALL[k]) / 3.0;
    for (slope, expected) in slopes.into_iter().zip([0.0, scaled(1), 0.0, 0.0, scaled(4)]) {
        assert_close(slope, expected, 1e-6);
    }
}

#[test]
fn a_line_is_the_integral_of_its_samples_even_along_faces_and_edges() {
    for shape in [&Grid::PLANE_SHAPES[..], &Grid::SOLID_SHAPES].concat() {
        let dimension = if Grid::PLANE_SHAPES.contains(&shape) { 2 } else { 3 };
        // The middle cells are some twenty times thinner than the outer ones.
        let squeezed =
            |[x, y, z]: [f64; 3]| [x + 0.99 * (TAU * x).sin() / TAU, y, z + 0.1 * (PI * z).sin() * x];
        let grid = Grid::new(shape, &[10, 4, 2][..dimension]).mapped(squeezed);
        let sides = if dimension == 3 { "zmin.type = 'outflow'\nzmax.type = 'outflow'" } else { "" };
        let sandbox = Sandbox::on_grid(&format!("{STREAM}{sides}"), &grid);
        let ends = [
            [[0.0, 0.0, 0.0], [1.0, 1.0, 1.0]],
            [[0.0, 0.25, 0.0], [1.0, 0.25, 0.0]],
            [[1.0, 0.0, 0.9], [0.2, 0.0, 0.3]],
        ];
        let line = |[from, to]: [[f64; 3]; 2]| {
            format!("{{from={:?}, to={:?}, points=4001}}", &from[..dimension], &to[..dimension])
        };
        let names = ["line-1_pressure", "line-2_pressure", "line-3_pressure"];
        let keys =
            [format!("output.lines=[{}]", ends.map(line).join(", ")), format!("gradient.of={names:?}")];
        // There is no wall, on which the table would hold another pressure than the node's own.
        let floor = [
            "states.jet={density=5, pressure=4, mach=2, angle=10}",
            "boundary.ymin={type='farfield', state='jet'}",
        ];
        let results = sandbox.solve(3, &set(&[&keys[0], &keys[1], floor[0], floor[1]]));
        for (name, pressures) in names.iter().zip(results.column("lines.csv", "pressure").chunks(4001)) {
            let square = |pair: &[f64]| ((pair[0] + pair[1]) / 6.0 - 1.0).powi(2) / 4000.0;
            let expected = pressures.windows(2).map(square).sum::<f64>().sqrt();
            assert_close(figure(&results, name) / expected, 1.0, 1e-5);
            assert!(results.field(&format!("{name}_by_position")).iter().all(|slope| slope.is_finite()));
        }
    }
}

#[test]
fn a_trim_meets_a_lines_pressure_and_a_probes() {
    let trim = "trim={boom_pressure=0.3, spot_pressure=5, by=['states.gas.angle', 'states.gas.pressure']}";
    let results = hill("triangle", &[12, 10]).solve(3, &set(&[IN_PLANE[0], IN_PLANE[1], trim]));
    assert_close(figure(&results, "boom_pressure"), 0.3, 1e-6);
    assert_close(results.column("probes.csv", "pressure")[0], 5.0, 1e-5);
}

#[test]
fn a_figure_that_cannot_be_sampled_is_refused_before_the_solve() {
    // The ridge is one cell wide.
    let ridge = |[x, y, _]: [f64; 3]| [x, if x == 0.5 && y == 0.0 { 0.1 } else { y }, 0.0];
    let sandbox = Sandbox::on_grid(STREAM, &Grid::new("triangle", &[8, 4]).mapped(ridge));
    for (ranks, keys, phrases) in [
        (
            3,
            &["output.probes.0.point=[2, 0]", "gradient.of=spot_mach"][..],
            &["probe `spot`", "outside the mesh"][..],
        ),
        (
            1,
            &["output.lines.0.to=[1.001, 0.5]", "gradient.of=boom_pressure"],
            &["line `boom`", "outside the mesh"],
        ),
        (
            3,
            &[
                "output.lines.0.from=[0, 0.0999]",
                "output.lines.0.to=[0.9, 0.0999]",
                "gradient.of=boom_pressure",
            ],
            &["line `boom`", "[0.4999"],
        ),
        (1, &["output.probes.0.name=boom", "gradient.of=boom_pressure"], &["more than one probe or line"]),
        (1, &["gas={}", "gradient.of=spot_temperature"], &["gas_constant"]),
        (1, &["states.gas.density='4 + y'", "gradient.of=boom_pressure"], &["uniform free stream"]),
        (1, &["gradient.of=boom_presure"], &["did you mean `boom_pressure`"]),
    ] {
        sandbox
            .run(ranks, &[&["case.toml"], &set(&IN_PLANE)[..], &set(keys)].concat())
            .expect_refusal(phrases);
    }
}
