//! Pumped inlets, far fields with circulation, and walls with two sides.

mod common;

use common::{Grid, Sandbox, assert_close, assert_within, set};

const DUCT: &str = r#"
mesh.file = "grid.su2"
gas.gas_constant = 287
states.air = { pressure = 1e5, temperature = 290, mach = 0.1 }
initial.state = "air"
output.pictures = false
[boundary]
xmin = { type = "mass-flow-inlet", mass_flow = 2.5, total_temperature = 300 }
xmax = { type = "pressure-outlet", pressure = 1e5 }
ymin.type = "symmetry"
ymax.type = "wall"
"#;

/// 0.05 high at its ends, and 0.03 at its throat.
fn duct(shape: &str) -> Sandbox {
    let sandbox = Sandbox::with_case(DUCT);
    let grid = Grid::new(shape, &[80, 8])
        .mapped(|[x, y, _]| [x, y * (0.04 + 0.01 * (std::f64::consts::TAU * x).cos()), 0.0]);
    sandbox.write("grid.su2", grid.su2());
    sandbox
}

const SPECIFIC_HEAT: f64 = 3.5 * 287.0;

#[test]
fn a_mass_flow_inlet_delivers_its_mass_and_energy_from_slow_to_choked_flow() {
    for (shape, flow, direction) in
        [("quadrilateral", 0.1, "[1, 0]"), ("triangle", 2.5, "[1, '-4*y']"), ("quadrilateral", 9.0, "[1, 0]")]
    {
        let keys =
            [format!("boundary.xmin.mass_flow={flow}"), format!("boundary.xmin.direction={direction}")];
        let (sandbox, keys) = (duct(shape), keys.each_ref().map(String::as_str));
        let results = sandbox.solve(2, &set(&keys));
        assert_close(results.number("boundaries/xmin/mass_flow") / flow, -1.0, 1e-13);
        // The outlet balances to the solver's tolerance, which is relative to the initial stream's 2 kg/s or more.
        let (outflow, slack) = (results.number("boundaries/xmax/mass_flow"), 1e-8 * f64::max(flow, 2.0));
        assert_close(outflow, flow, slack);
        assert_close(results.number("boundaries/xmax/energy_flow") / (SPECIFIC_HEAT * 300.0), flow, slack);
        sandbox.assert_exact_jacobian(2, &keys);
        if flow == 9.0 {
            // The reservoir that a choked throat needs.
            let pressure = flow / 0.03 * (287.0 * 300.0 / 1.4_f64).sqrt() * 1.2_f64.powi(3);
            assert_close(results.number("boundaries/xmin/total_pressure") / pressure, 1.0, 0.003);
        }
    }
}

#[test]
fn a_mass_flow_that_varies_in_time_fills_a_closed_duct_by_its_integral() {
    let keys = [
        "boundary.xmin.mass_flow='4000*t'",
        "boundary.xmax={type='wall'}",
        "states.air.mach=0",
        "time.end=0.005",
    ];
    let results = duct("triangle").solve(2, &set(&keys));
    let gain = results.number("totals/mass") - results.number("totals/initial_mass");
    assert_close(gain / (2000.0 * 0.005 * 0.005), 1.0, 1e-8);
}

#[test]
fn total_conditions_that_vary_over_an_inlet_are_carried_along_the_streamlines() {
    let sandbox = Sandbox::with_case(DUCT);
    sandbox.write("grid.su2", Grid::new("quadrilateral", &[10, 20]).su2());
    let inlet =
        "boundary.xmin={type='total-inlet', total_pressure='1.1e5 + 1e4*y', total_temperature='300 + 30*y'}";
    let results = sandbox.solve(1, &set(&[inlet]));
    for y in [0.25, 0.75] {
        let heating = 1.0 + 0.2 * results.near("mach", &[1.0, y]).powi(2);
        assert_close(results.near("total_pressure", &[1.0, y]), 1.1e5 + 1e4 * y, 20.0);
        assert_close(results.near("temperature", &[1.0, y]) * heating, 300.0 + 30.0 * y, 0.05);
    }
}

const AEROFOIL: &str = r#"
mesh.file = "grid.su2"
states.air = { density = 1.4, pressure = 1, mach = 0.6, angle = 3 }
initial.state = "air"
reference.state = "air"
output.pictures = false
[boundary]
xmin.type = "interior"
xmax.type = "interior"
ymin.type = "wall"
ymax = { type = "farfield", state = "air" }
"#;

/// Rings round a Joukowski section of nearly unit chord. Fewer of them make a nearer far field.
fn aerofoil(rings: usize) -> Sandbox {
    let grid = Grid::new("quadrilateral", &[96, rings]).mapped(|[x, y, _]| {
        let (radius, angle) = (1.1 * (0.065 * y * rings as f64).exp(), -std::f64::consts::TAU * x);
        let (a, b) = (radius * angle.cos() - 0.1, radius * angle.sin());
        [0.5 + 0.25 * a * (1.0 + 1.0 / (a * a + b * b)), 0.25 * b * (1.0 - 1.0 / (a * a + b * b)), 0.0]
    });
    Sandbox::on_grid(AEROFOIL, &grid)
}

#[test]
fn with_its_circulation_the_lift_hardly_depends_on_the_far_field() {
    // At 20 and 200 chords.
    let (meshes, key) = ([66, 101].map(aerofoil), ["boundary.ymax.circulation=true"]);
    let change = |keys: &[&str]| {
        let [near, far] =
            meshes.each_ref().map(|sandbox| sandbox.solve(2, &set(keys)).number("coefficients/lift"));
        (near / far - 1.0).abs()
    };
    assert_within(change(&[]), 0.01..);
    assert_within(change(&key), ..1e-4);
    meshes[0].assert_exact_jacobian(3, &key);
    let supersonic = [&["case.toml"], &set(&[key[0], "states.air.mach=1.2"])[..]].concat();
    meshes[0].run(1, &supersonic).expect_refusal(&["subsonic stream"]);
}

#[test]
fn forces_are_listed_for_each_steady_iteration_and_survive_a_resume() {
    let sandbox = aerofoil(130);
    sandbox.run(1, &["case.toml", "--output", "out", "--set", "solver.max_iterations=4"]).expect(3);
    sandbox.run(2, &["case.toml", "--output", "out", "--resume"]).expect(0);
    let results = sandbox.results("out");
    assert_eq!(results.column("forces.csv", "iteration"), results.history("iteration"));
    let (lifts, lift) = (results.column("forces.csv", "lift"), results.number("coefficients/lift"));
    assert_close(lifts[lifts.len() - 1], lift, 1e-12);
    let last_coarse = results.history("level").iter().rposition(|&level| level > 0.0).unwrap();
    assert_close(lifts[last_coarse] / lift, 1.0, 0.4);
}

const PLATE: &str = "
Point(1) = {-0.3, -1.2, 0, 0.08}; Point(2) = {1.3, -1.2, 0, 0.08}; Point(3) = {1.3, 1.2, 0, 0.08};
Point(4) = {-0.3, 1.2, 0, 0.08}; Point(5) = {0, 0, 0, 0.015}; Point(6) = {1, 0, 0, 0.015};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {5, 6};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Line{5} In Surface{1};
Physical Curve(\"far\") = {1:4}; Physical Curve(\"plate\") = {5}; Physical Surface(\"gas\") = {1};";

const PLATE_CASE: &str = r#"
mesh.file = "plate.geo"
states.air = { density = 1.4, pressure = 1, mach = 2, angle = 5 }
initial.state = "air"
reference.state = "air"
output.pictures = false
boundary = { plate.type = "wall", far = { type = "farfield", state = "air" } }
"#;

/// The geometry also has several statements on a last line with no newline.
#[test]
fn a_plate_inside_the_domain_has_the_lift_of_shock_expansion_theory() {
    let sandbox = Sandbox::with_case(PLATE_CASE);
    sandbox.write("plate.geo", PLATE);
    let lift = (1.31541 - 0.74746) / 2.8 * 5f64.to_radians().cos();
    for keys in [&[][..], &["mesh.refine=1"], &["adapt.nodes=4000"], &["time.end=2"]] {
        assert_close(sandbox.solve(2, &set(keys)).number("coefficients/lift") / lift, 1.0, 0.02);
    }
}
