//! Backflow, the lip of a jet, and the warnings about boundaries that spoil a flow.

mod common;

use common::{Grid, Results, Sandbox, assert_close, assert_within, set};

fn warnings(results: &Results) -> String {
    results.summary["warnings"].to_string()
}

/// The pressure on the right is the higher, so gas enters there.
const REVERSED: &str = r#"
mesh.box = { lower = [0, 0], upper = [1, 0.1], cells = [20, 2] }
gas.gas_constant = 287
states.air = { pressure = 1e5, temperature = 300, mach = 0 }
initial.state = "air"
output.pictures = false
[boundary]
xmin = { type = "pressure-outlet", pressure = 0.9e5 }
xmax = { type = "pressure-outlet", pressure = 1e5, backflow_temperature = 400 }
ymin.type = "symmetry"
ymax.type = "symmetry"
"#;

#[test]
fn backflow_expands_from_rest_at_its_stated_temperature_in_every_kind_of_stepping() {
    let temperature = 400.0 * 0.9_f64.powf(1.0 / 3.5);
    let flow = 0.1 * 0.9e5 / (287.0 * temperature) * (7.0 * 287.0 * (400.0 - temperature)).sqrt();
    for keys in [&[][..], &["time.end=0.15"], &["time={end=0.15, method='bdf2', step=1e-3}"]] {
        let results = Sandbox::with_case(REVERSED).solve(2, &set(keys));
        assert_close(results.number("boundaries/xmax/mass_flow") / flow, -1.0, 1e-4);
        assert!(!warnings(&results).contains("gas enters"));
    }
}

#[test]
fn backflow_of_no_stated_temperature_brings_a_warning_with_the_one_taken() {
    let results = Sandbox::with_case(REVERSED)
        .solve(1, &set(&["boundary.xmax={type='pressure-outlet', pressure=1e5}"]));
    assert!(warnings(&results).contains("pressure outlet `xmax`") && warnings(&results).contains("3.0000e2"));
    let enthalpy =
        results.number("boundaries/xmax/energy_flow") / results.number("boundaries/xmax/mass_flow");
    assert_close(enthalpy / (3.5 * 287.0), 300.0, 1e-4);
}

#[test]
fn an_inflow_beside_a_wall_delivers_its_own_mass_in_time() {
    let case = r#"
        mesh.file = "hole.geo"
        states.air = { density = 1.4, pressure = 1, mach = 0 }
        states.jet = { density = 14, pressure = 10, mach = 1.2 }
        initial.state = "air"
        output.pictures = false
        time.end = 4
        [boundary]
        jet = { type = "inflow", state = "jet" }
        far = { type = "farfield", state = "air" }
        wall.type = "wall"
        middle.type = "symmetry""#;
    let sandbox = Sandbox::with_case(case);
    sandbox.write(
        "hole.geo",
        "Point(1) = {0, 0, 0, 0.05}; Point(2) = {2, 0, 0, 0.2}; Point(3) = {2, 2, 0, 0.3}; Point(4) = {0, 2, 0, 0.3};
        Point(5) = {0, 0.5, 0, 0.05}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
        Line(5) = {5, 1}; Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Physical Surface(\"air\") = {1};
        Physical Curve(\"middle\") = {1}; Physical Curve(\"far\") = {2, 3}; Physical Curve(\"wall\") = {4};
        Physical Curve(\"jet\") = {5};\n",
    );
    for (keys, tolerance) in [(&[][..], 0.004), (&["time.method=bdf2", "time.step=0.05"], 0.01)] {
        let delivered = -sandbox.solve(2, &set(keys)).number("boundaries/jet/mass_flow");
        assert_close(delivered / (14.0 * 1.2 * 0.5), 1.0, tolerance);
    }
}

#[test]
fn a_nozzle_starts_from_rest_with_nothing_but_an_outflow() {
    let grid = Grid::new("quadrilateral", &[60, 6])
        .mapped(|[x, y, _]| [x, y * (0.05 + 0.2 * (x - 0.4).powi(2)), 0.0]);
    let keys = [
        "mesh={file='grid.su2'}",
        "boundary.xmin={type='total-inlet', total_pressure=1e5, total_temperature=300}",
        "boundary.xmax={type='outflow'}",
    ];
    let results = Sandbox::on_grid(REVERSED, &grid).solve(2, &set(&keys));
    let choked = 0.05 * 1e5 * (1.4 / (287.0 * 300.0_f64)).sqrt() / 1.2_f64.powi(3);
    assert_close(results.number("boundaries/xmax/mass_flow") / choked, 1.0, 0.003);
}

/// A Mach 2 stream meets a floor at 10 degrees.
const RAMP: &str = r#"
mesh.box = { lower = [0, 0], upper = [3, 1], cells = [45, 15] }
states.air = { density = 1.4, pressure = 1, mach = 2, angle = -10 }
initial.state = "air"
reference.state = "air"
output.pictures = false
[boundary]
xmin = { type = "inflow", state = "air" }
xmax.type = "outflow"
ymin.type = "wall"
ymax = { type = "farfield", state = "air" }
"#;

#[test]
fn a_shock_that_meets_a_boundary_along_the_stream_is_a_doubt_if_its_reflection_reaches_a_wall() {
    let sandbox = Sandbox::with_case(RAMP);
    let [long, short] =
        ["mesh.box.upper=[5, 1]", "mesh.box.upper=[2.2, 1]"].map(|key| sandbox.solve(2, &set(&[key])));
    assert!(warnings(&long).contains("reflects a false wave"), "{}", warnings(&long));
    assert!(!warnings(&short).contains("reflects"), "{}", warnings(&short));
}

#[test]
fn a_stream_that_crosses_a_symmetry_plane_is_a_doubt() {
    let sandbox = Sandbox::with_case(RAMP);
    let check =
        |keys: &[&str]| sandbox.run(1, &[&["check", "case.toml"], &set(keys)[..]].concat()).expect(0).stderr;
    assert!(check(&["boundary.ymin.type=symmetry"]).contains("crosses the symmetry plane `ymin` at 10°"));
    assert!(!check(&["boundary.ymin.type=symmetry", "states.air.angle=0"]).contains("crosses"));
}

#[test]
fn a_back_pressure_that_expels_the_shock_is_named() {
    let keys = [
        "states.air.angle=0",
        "mesh.box.cells=[30, 4]",
        "boundary.ymax={type='wall'}",
        "boundary.xmax={type='pressure-outlet', pressure=12}",
    ];
    let results = Sandbox::with_case(RAMP).solve(2, &set(&keys));
    assert!(
        warnings(&results).contains("the back pressure at `xmax` is 12.000 times"),
        "{}",
        warnings(&results)
    );
}

#[test]
fn a_flow_with_no_steady_state_stops_early_with_the_mean_and_spread_of_its_forces() {
    // A closed vessel that is heated.
    let closed =
        ["boundary.xmin={type='wall'}", "boundary.xmax={type='wall'}", "boundary.ymax={type='wall'}"];
    let keys = [&closed[..], &["source.heat=1", "states.air.mach=0.3", "mesh.box.cells=[12, 4]"]].concat();
    let sandbox = Sandbox::with_case(RAMP);
    sandbox.run(2, &[&["case.toml", "--output", "out"], &set(&keys)[..]].concat()).expect(3);
    let results = sandbox.results("out");
    assert_within(results.iterations() as f64, ..150.0);
    assert!(warnings(&results).contains("which made no progress"), "{}", warnings(&results));

    let drags: Vec<f64> = results.column("forces.csv", "drag");
    let last = &drags[drags.len() - results.number("stalled_forces/iterations") as usize..];
    let mean = last.iter().sum::<f64>() / last.len() as f64;
    let spread = (last.iter().map(|drag| (drag - mean).powi(2)).sum::<f64>() / last.len() as f64).sqrt();
    assert_close(results.number("stalled_forces/drag/mean") / mean, 1.0, 1e-9);
    assert_close(results.number("stalled_forces/drag/spread") / spread, 1.0, 1e-9);
}
