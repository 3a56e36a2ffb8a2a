//! Axisymmetric flow, against invariants and theory.

mod common;

use common::cases::DIFFUSIONS;
use common::{Grid, Results, Sandbox, assert_close, assert_within, order, set};
use std::f64::consts::PI;

const STREAM: &str = r#"
mesh = { file = "grid.su2", axisymmetric = true }
states.gas = { density = 1.4, pressure = 1, mach = 2 }
initial.state = "gas"
output.pictures = false
reference.state = "gas"
[boundary]
xmin = { type = "inflow", state = "gas" }
xmax.type = "outflow"
ymin.type = "wall"
ymax = { type = "farfield", state = "gas" }
"#;

const METHODS: [&str; 2] = ["time={end=0.2}", "time={end=0.2, step=0.01, method='bdf2'}"];

/// A cone of 15° from x = 0.1 to 1.1. `lift` spreads the grid lines across the stream.
fn cone(shape: &str, lift: fn(f64) -> f64) -> Grid {
    Grid::new(shape, &[66, 40]).mapped(|[x, y, _]| {
        let floor = (1.1 * x - 0.1).max(0.0) * 15f64.to_radians().tan();
        [1.1 * x, floor + lift(y) * (0.1 + 0.7 * x - floor), 0.0]
    })
}

/// The pressure of each point on that cone's rear half.
fn rear_pressures(results: &Results) -> Vec<f64> {
    let rows = results.column("surface.csv", "x").into_iter().zip(results.column("surface.csv", "pressure"));
    rows.filter(|(x, _)| *x > 0.6).map(|(_, pressure)| pressure).collect()
}

/// By the Taylor-Maccoll equation, at Mach 2.
const CONE_PRESSURE: f64 = 1.5663;

#[test]
fn a_uniform_stream_stays_uniform_and_is_counted_for_the_whole_revolution() {
    for shape in Grid::PLANE_SHAPES {
        let sandbox = Sandbox::on_grid(STREAM, &Grid::new(shape, &[7, 19]).shaken(1));
        for keys in [&[][..], &METHODS[..1], &METHODS[1..]] {
            let results = sandbox.solve(2, &set(keys));
            assert!(
                results.field("pressure").iter().all(|pressure| (pressure - 1.0).abs() < 1e-12),
                "{keys:?}"
            );
            assert_close(results.number("totals/mass"), 1.4 * PI, 1e-12);
            assert_close(results.number("boundaries/xmax/mass_flow"), 2.8 * PI, 1e-11);
            assert_close(results.number("boundaries/ymax/area"), 2.0 * PI, 1e-12);
            assert_eq!(results.number("boundaries/ymax/force/1"), 0.0);
        }
    }
}

#[test]
fn the_jacobian_matches_differences() {
    for (shape, ranks) in Grid::PLANE_SHAPES.into_iter().zip([1, 3]) {
        let sandbox = Sandbox::on_grid(STREAM, &Grid::new(shape, &[7, 15]).shaken(2));
        for diffusion in DIFFUSIONS {
            sandbox.assert_exact_jacobian(ranks, &[diffusion]);
            sandbox.assert_exact_jacobian(ranks, &[diffusion, METHODS[1]]);
        }
    }
}

#[test]
fn a_cone_has_the_pressure_of_taylor_and_maccoll_on_plain_and_thin_cells() {
    let thin = |y: f64| (9.0 * y).exp_m1() / 9f64.exp_m1() * (1.0 - y) + y.powi(4);
    for grid in [cone("triangle", |y| y), cone("quadrilateral", |y| y), cone("quadrilateral", thin)] {
        let results = Sandbox::on_grid(STREAM, &grid).solve(2, &[]);
        rear_pressures(&results)
            .iter()
            .for_each(|pressure| assert_close(pressure / CONE_PRESSURE, 1.0, 0.005));
        // On the area of a disc of unit diameter.
        let drag = (CONE_PRESSURE - 1.0) / 2.8 * (2.0 * 15f64.to_radians().tan()).powi(2);
        assert_close(results.number("coefficients/drag") / drag, 1.0, 0.015);
        let net: f64 = ["xmin", "xmax", "ymax"]
            .iter()
            .map(|name| results.number(&format!("boundaries/{name}/mass_flow")))
            .sum();
        assert_close(net, 0.0, 1e-9);
        assert_eq!(results.summary["warnings"], serde_json::json!([]));
    }
}

#[test]
fn an_adapted_cone_has_that_pressure() {
    let results = Sandbox::on_grid(STREAM, &cone("triangle", |y| y)).solve(2, &set(&["adapt.nodes=3000"]));
    // The cells behind the shock are large, so single nodes scatter by up to 1%.
    let pressures = rear_pressures(&results);
    assert_close(pressures.iter().sum::<f64>() / pressures.len() as f64 / CONE_PRESSURE, 1.0, 0.005);
}

#[test]
fn the_bundled_capsule_and_nozzle_agree_with_theory() {
    let (sandbox, quiet) = (Sandbox::new(), set(&["output.pictures=false"]));
    let capsule = sandbox.solve_shipped("capsule", 2, &quiet);
    assert_close(capsule.column("probes.csv", "pressure")[0] / 46.815, 1.0, 0.015);
    let nozzle = sandbox.solve_shipped("rocket-nozzle", 2, &quiet);
    assert_close(nozzle.number("boundaries/injector/total_pressure") / 4.404e6, 1.003, 0.003);
    assert_close(nozzle.number("boundaries/exit/mass_flow") / 20.0, 1.0, 1e-8);
}

/// Gas that expands in proportion to its distance from the origin stays uniform.
const EXPANSION: &str = r#"
mesh = { file = "grid.su2", axisymmetric = true }
states.gas = { density = "(1 + t)^-3", pressure = "(1 + t)^-4.2", velocity = ["x/(1 + t)", "y/(1 + t)"] }
initial.state = "gas"
exact.state = "gas"
output.pictures = false
[boundary]
xmin.type = "symmetry"
ymin.type = "symmetry"
xmax = { type = "farfield", state = "gas" }
ymax = { type = "farfield", state = "gas" }
"#;

#[test]
fn a_smooth_expansion_converges_on_the_axis_as_elsewhere() {
    for shape in Grid::PLANE_SHAPES {
        for method in [METHODS[0], "time={end=0.2, step=0.002, method='bdf2'}"] {
            let runs = [10, 20].map(|cells| {
                Sandbox::on_grid(EXPANSION, &Grid::new(shape, &[cells; 2])).solve(1, &set(&[method]))
            });
            assert_within(order(runs.each_ref().map(|run| run.number("errors/density_l1"))), 1.5..);
            let on_axis = runs.each_ref().map(|run| (run.near("density", &[0.5, 0.0]) * 1.728 - 1.0).abs());
            assert_within(on_axis[1], ..f64::max(0.6 * on_axis[0], 3e-4));
        }
    }
}

const BLAST: &str = r#"
mesh = { box = { lower = [0, 0], upper = [1, 1], cells = [48, 48] }, axisymmetric = true }
states.cold = { density = 1, pressure = 1e-3, mach = 0 }
states.hot = { density = 1, pressure = "1e-3 + 30*exp(-(x^2 + y^2)/0.01)", mach = 0 }
initial.state = "hot"
output = { pictures = false, lines = [{ from = [0, 0], to = [1, 0] }, { from = [0, 0], to = [0, 1] }] }
boundary = { xmin.type = "symmetry", ymin.type = "symmetry", xmax.type = "wall", ymax.type = "wall" }
"#;

#[test]
fn a_spherical_blast_conserves_and_runs_along_the_axis_as_fast_as_across_it() {
    for method in ["time={end=0.4}", "time={end=0.4, step=0.004}"] {
        let results = Sandbox::with_case(BLAST).solve(2, &set(&[method]));
        results.assert_conserved(1e-9);
        let density = results.column("lines.csv", "density");
        let front = |line: &[f64]| line.iter().rposition(|&density| density > 1.3).unwrap() as f64;
        let (along, across) = density.split_at(density.len() / 2);
        assert_close(front(along) / front(across), 1.0, 0.025);
    }
}

#[test]
fn what_cannot_be_axisymmetric_is_refused_or_doubted() {
    let grid = Grid::new("triangle", &[3, 3]);
    let below = Sandbox::on_grid(STREAM, &grid.clone().mapped(|[x, y, z]| [x, y - 0.5, z]));
    below.run(2, &["case.toml"]).expect_refusal(&["case.toml:2", "below the axis"]);
    let sandbox = Sandbox::on_grid(STREAM, &grid);
    let periodic = set(&[
        "boundary.ymin={type='periodic', partner='ymax'}",
        "boundary.ymax={type='periodic', partner='ymin'}",
    ]);
    sandbox
        .run(2, &[&["case.toml"], &periodic[..]].concat())
        .expect_refusal(&["periodic only along its axis"]);
    let report = sandbox.run(1, &["check", "case.toml", "--set", "states.gas.angle=4"]).expect(0);
    assert!(report.stderr.contains("no angle of attack"), "{}", report.stderr);
    Sandbox::on_grid(STREAM, &Grid::new("prism", &[1; 3]))
        .run(1, &["case.toml"])
        .expect_refusal(&["only a 2D mesh"]);
}
