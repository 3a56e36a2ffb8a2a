//! Users' problems with default settings: wedges, an aerofoil, a blunt body and a nozzle.

mod common;

use common::cases::STEADY;
use common::{Grid, Results, Sandbox, assert_close, assert_within, max_difference, set};

/// Behind the shock that turns a Mach 2 stream by 10°.
const WEDGE_PRESSURE_RATIO: f64 = 1.70658;

const WEDGE: &str = r#"
mesh.file = "wedge.su2"
gas.gas_constant = 287.058
states.air = { pressure = 101325, temperature = 288.15, mach = 2 }
initial.state = "air"
output.pictures = false

[boundary]
xmin = { type = "inflow", state = "air" }
xmax.type = "outflow"
ymin.type = "wall"
ymax = { type = "farfield", state = "air" }
"#;

/// A duct 1.5 long and 1 high, whose floor rises at 10° from x = 0.25.
fn wedge(shape: &str, blocks: &[usize]) -> Grid {
    Grid::new(shape, blocks).mapped(|[x, y, z]| {
        let floor = (1.5 * x - 0.25).max(0.0) * 10f64.to_radians().tan();
        [1.5 * x, floor + y * (1.0 - floor), 0.12 * z]
    })
}

/// At every point that lies well behind both the corner and the shock.
#[track_caller]
fn assert_wedge_pressure(results: &Results, tolerance: f64) {
    assert_within(results.number("residual"), ..=1e-10);
    let mut behind: Vec<_> = results.points().into_iter().zip(results.field("pressure")).collect();
    behind.retain(|([x, y, _], _)| *x > 1.0 && *y < 0.35);
    assert!(!behind.is_empty());
    for (_, pressure) in behind {
        assert_close(pressure / 101325.0 / WEDGE_PRESSURE_RATIO, 1.0, tolerance);
    }
}

#[test]
fn a_wedge_in_si_units_gives_the_oblique_shock_pressure() {
    let sandbox = Sandbox::with_case(WEDGE);
    for shape in Grid::PLANE_SHAPES {
        sandbox.write("wedge.su2", wedge(shape, &[60, 40]).su2());
        assert_wedge_pressure(&sandbox.solve(2, &[]), 0.001);
    }
}

#[test]
fn a_solid_ramp_gives_it_on_each_kind_of_cell() {
    let sandbox = Sandbox::with_case(WEDGE);
    for shape in Grid::SOLID_SHAPES {
        println!("on {shape} cells");
        sandbox.write("wedge.su2", wedge(shape, &[24, 16, 2]).su2());
        let results = sandbox.solve(2, &set(&["boundary.zmin.type=symmetry", "boundary.zmax.type=wall"]));
        assert_wedge_pressure(&results, 0.002);
    }
}

/// Gas behind a bow shock reaches the speed of sound at a sharp shoulder, and expands beyond it.
/// Were it slowed there, the shock from the roof would separate it.
#[test]
fn gas_flows_round_the_shoulder_of_a_step_faster_than_sound() {
    // The floor runs to x = 0.6, rises by 0.2, and runs on to 1.2.
    let step = Grid::new("quadrilateral", &[40, 25]).mapped(|[x, y, _]| {
        let [ahead, up, beyond] = [(0.0, 0.3), (0.3, 0.2), (0.5, 0.5)]
            .map(|(start, length): (f64, f64)| ((x - start) / length).clamp(0.0, 1.0));
        let (floor, roof) = ([0.6 * (ahead + beyond), 0.2 * up], 0.3 * ahead + 0.2 * up + 0.7 * beyond);
        [floor[0] + y * (roof - floor[0]), floor[1] + y * (1.0 - floor[1]), 0.0]
    });
    let sandbox = Sandbox::with_case(WEDGE);
    sandbox.write("wedge.su2", step.su2());
    let results = sandbox.solve(2, &set(&["states.air.mach=3", "boundary.ymax.type=wall"]));
    let mut on_top: Vec<_> = results.points().into_iter().zip(results.field("mach")).collect();
    on_top.retain(|([x, y, _], _)| *x > 0.65 && *y < 0.201);
    assert_eq!(on_top.len(), 19);
    on_top.into_iter().for_each(|(_, mach)| assert_within(mach, 1.0..3.0));
}

#[test]
fn no_unit_of_length_density_or_speed_changes_the_answer() {
    let (sandbox, grid) = (Sandbox::with_case(WEDGE), wedge("triangle", &[18, 12]));
    // With little smoothing the published scheme has several solutions, and round-off picks one.
    for diffusion in ["scheme.dissipation=roe", "scheme={dissipation='rusanov', epsilon=1, sigma=1}"] {
        let scaled_answer = |[length, density, pressure]: [f64; 3]| {
            sandbox.write("wedge.su2", grid.clone().mapped(|point| point.map(|x| x * length)).su2());
            let speed = (pressure / density).sqrt();
            let (force, heat) = (-0.3 * pressure / length, 0.5 * pressure * speed / length);
            let keys = [
                format!("states.air={{density={density:e}, pressure={pressure:e}, mach=2}}"),
                format!("source={{force=[0, {force:e}], heat={heat:e}}}"),
                format!("scheme.length={length:e}"),
            ];
            let results = sandbox.solve(1, &set(&[diffusion, &keys[0], &keys[1], &keys[2]]));
            let mut answer = vec![
                results.number("boundaries/xmax/mass_flow") / (density * speed * length),
                results.number("boundaries/ymin/force/0") / (pressure * length),
            ];
            for (field, unit) in [("density", density), ("velocity", speed), ("pressure", pressure)] {
                answer.extend(results.field(field).iter().map(|value| value / unit));
            }
            answer
        };
        let in_unit_values = scaled_answer([1.0; 3]);
        for units in [[1.0, 1.225, 101325.0], [1e-3, 1.225, 101325.0], [1e3, 1e-5, 2.0]] {
            println!("{diffusion} in units of {units:?}");
            assert_within(max_difference(&scaled_answer(units), &in_unit_values), ..1e-7);
        }
    }
}

fn solve_aerofoil(sandbox: &Sandbox, keys: &[&str]) -> Results {
    let results = sandbox.solve_shipped("aerofoil", 2, &set(keys));
    assert_within(results.number("residual"), ..=1e-10);
    results
}

#[test]
fn a_transonic_aerofoil_has_the_lift_and_drag_that_su2_finds() {
    let sandbox = Sandbox::new();
    let results = solve_aerofoil(&sandbox, &[]);
    assert_within(results.iterations() as f64, ..=18.0);
    // No theory gives these. They are SU2 7.3.1's on the same mesh, from `scripts/benchmark aerofoil`.
    assert_close(results.number("coefficients/lift") / 0.3566, 1.0, 0.015);
    assert_close(results.number("coefficients/drag") / 0.02273, 1.0, 0.04);
}

#[test]
fn a_subsonic_aerofoil_has_lift_and_almost_no_drag() {
    let sandbox = Sandbox::new();
    for mach in [0.3_f64, 0.5] {
        let results = solve_aerofoil(&sandbox, &[&format!("states.freestream.mach={mach}")]);
        assert_close(results.number("coefficients/drag"), 0.0, 0.0012);
        // Thin-aerofoil theory, with Joukowski's correction for thickness and Prandtl and Glauert's for speed.
        let lift =
            std::f64::consts::TAU * 1.25_f64.to_radians() * (1.0 + 0.77 * 0.12) / (1.0 - mach * mach).sqrt();
        assert_close(results.number("coefficients/lift") / lift, 1.0, 0.025);
    }
}

#[test]
fn a_supersonic_aerofoil_converges() {
    let sandbox = Sandbox::new();
    let results = solve_aerofoil(&sandbox, &["states.freestream.mach=2"]);
    // Ackeret's theory is rough for a blunt nose.
    assert_close(results.number("coefficients/lift") / (4.0 * 1.25_f64.to_radians() / 3f64.sqrt()), 1.0, 0.1);
}

/// How far from the cylinder's axis Billig's hyperbola for Mach 10 lies, at an angle from the nose.
fn billig_radius(angle: f64) -> f64 {
    let (nose, bend) = (1.0 + 0.386 * 0.0467_f64.exp(), 1.386 * (1.8 / 9f64.powf(0.75)).exp());
    let ahead = |y: f64| nose - 99.0 * bend * ((1.0 + (y / bend).powi(2) / 99.0).sqrt() - 1.0);
    (0..200).fold(nose, |r, _| r + 0.3 * (ahead(r * angle.sin()) - r * angle.cos()))
}

#[test]
fn a_hypersonic_cylinder_has_the_pitot_pressure_behind_a_smooth_symmetric_shock() {
    const POINTS: usize = 400;
    // Each ray runs inward, from 1.3 to 0.3 times the expected distance between wall and shock.
    let ray = |step: i32| {
        let angle = f64::from(4 * step).to_radians();
        let [from, to] = [1.3, 0.3]
            .map(|share| 1.0 + share * (billig_radius(angle) - 1.0))
            .map(|r| [-r * angle.cos(), r * angle.sin()]);
        format!("{{from={from:?}, to={to:?}, points={POINTS}}}")
    };
    let lines = format!("output.lines=[{}]", (-15..=15).map(ray).collect::<Vec<_>>().join(","));
    let sandbox = Sandbox::new();
    let results = sandbox.solve_shipped("cylinder", 2, &set(&[&lines]));
    assert_within(results.number("residual"), ..=1e-10);

    let rayleigh = 120f64.powf(3.5) * (2.4 / (2.8 * 100.0 - 0.4_f64)).powf(2.5);
    assert_close(results.near("pressure", &[-1.0, 0.0]) / rayleigh, 1.0, 0.01);

    let standoff = |ray: &[f64]| {
        1.3 - ray.iter().position(|&density| density > 3.0 * 1.4).unwrap() as f64 / POINTS as f64
    };
    let shock: Vec<f64> = results.column("lines.csv", "density").chunks(POINTS).map(standoff).collect();
    for (here, mirrored) in shock.iter().zip(shock.iter().rev()) {
        assert_close(*here, 1.0, 0.07);
        assert_close(*here, *mirrored, 1.5 / POINTS as f64);
    }
    // 28 cells span that distance, and a carbuncle juts out by several.
    for three in shock.windows(3) {
        assert_close(three[1], 0.5 * (three[0] + three[2]), 0.15 / 28.0);
    }
    assert_close(results.number("coefficients/lift"), 0.0, 1e-11);
}

#[test]
fn a_nozzle_chokes_and_holds_a_shock() {
    let sandbox = Sandbox::new();
    let results = sandbox.solve_shipped("nozzle", 2, &[]);
    assert_within(results.number("residual"), ..=1e-10);
    let choked = 0.05 * 200e3 * (1.4 / (287.058 * 300.0_f64)).sqrt() / 1.2_f64.powi(3);
    assert_close(results.number("boundaries/outlet/mass_flow") / choked, 1.0, 1e-4);

    // One-dimensional theory puts the shock at x = 0.71, where it leaves 0.891 of the total pressure.
    assert_within(results.near("mach", &[0.67, 0.0]), 1.5..);
    assert_within(results.near("mach", &[0.75, 0.0]), ..0.65);
    assert_close(results.number("boundaries/outlet/total_pressure_recovery"), 0.891, 0.001);
}

#[test]
fn an_outflow_that_is_subsonic_or_takes_in_gas_brings_a_warning() {
    let sandbox = Sandbox::with_case(STEADY);
    let warnings =
        |keys: &[&str]| sandbox.run(2, &[&["case.toml"], &set(keys)[..]].concat()).expect(0).stderr;
    assert!(!warnings(&[]).contains("warning"));

    let subsonic = warnings(&["states.stream.mach=0.5", "states.stream.angle=0"]);
    assert!(
        subsonic.contains("subsonic on 100% of the outflow `xmax`") && !subsonic.contains("enters"),
        "{subsonic}"
    );

    let entering = warnings(&["states.stream.angle=10", "boundary.ymin.type=outflow"]);
    assert!(
        entering.contains("enters through 100% of the outflow `ymin`") && !entering.contains("xmax"),
        "{entering}"
    );
}
