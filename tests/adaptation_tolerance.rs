//! Adaptation to a tolerance, against exact answers.

mod common;

use common::{Grid, Results, Sandbox, assert_within, set};

/// The pressure behind the shock of a 15° wedge at Mach 3, over the stream's.
const PRESSURE: f64 = 2.821_562_321_277_496;
const SLOPE: f64 = 0.267_949_192_431_122_7;

/// The wedge starts at x = 0.25, and ends at 1.
fn wedge() -> Sandbox {
    let ramp = |[x, y, z]: [f64; 3]| [x, y + (1.0 - y) * SLOPE * (x - 0.25).max(0.0), z];
    Sandbox::on_grid(
        "mesh.file = 'grid.su2'
        states.stream = { density = 1.4, pressure = 1, mach = 3 }
        initial.state = 'stream'
        reference.state = 'stream'
        output = { directory = 'out', pictures = false, probes = [{ name = 'behind', point = [0.8, 0.22] }] }
        adapt.goal = 'drag'
        [boundary]
        xmin = { type = 'inflow', state = 'stream' }
        xmax.type = 'outflow'
        ymin.type = 'wall'
        ymax = { type = 'farfield', state = 'stream' }",
        &Grid::new("triangle", &[12, 12]).mapped(ramp),
    )
}

fn drag_error(results: &Results) -> f64 {
    (results.number("coefficients/drag") - (PRESSURE - 1.0) / 6.3 * 0.75 * SLOPE).abs()
}

#[test]
fn the_drag_is_within_each_tolerance_on_no_more_nodes_than_that_takes() {
    let (sandbox, mut nodes) = (wedge(), Vec::new());
    for (ranks, tolerance) in [(1, 1e-4), (3, 1e-6)] {
        let results = sandbox.solve(ranks, &set(&[&format!("adapt.tolerance={tolerance}")]));
        assert_within(drag_error(&results), ..(1.5 * results.number("error_estimate")).min(tolerance));
        assert_within(results.number("error_estimate"), 0.05 * tolerance..=tolerance);
        assert_eq!(
            results.summary["warnings"].as_array().unwrap().len(),
            0,
            "{}",
            results.summary["warnings"]
        );
        assert_eq!(
            results.column("adaptation.csv", "error_estimate").last(),
            Some(&results.number("error_estimate"))
        );
        nodes.push(results.number("nodes"));
    }
    assert_within(nodes[0], ..1600.0);
    assert_within(nodes[1], 1.5 * nodes[0]..6000.0);
}

#[test]
fn a_probe_behind_the_shock_is_a_goal() {
    let results = wedge().solve(2, &set(&["adapt={goal='behind_pressure', tolerance=2e-3}"]));
    assert_within((results.column("probes.csv", "pressure")[0] - PRESSURE).abs(), ..2e-3);
    assert_within(results.number("nodes"), ..6000.0);
}

#[test]
fn too_few_nodes_end_the_run_with_status_3_and_more_take_it_on() {
    let sandbox = wedge();
    let run = |keys: &[&str]| sandbox.run(2, &[&["case.toml", "--resume"][..], &set(keys)].concat());
    let stderr = run(&["adapt.tolerance=1e-6", "adapt.nodes=400"]).expect(3).stderr;
    assert!(
        stderr.contains("adapt.tolerance is not met") && stderr.contains("raise adapt.nodes"),
        "{stderr}"
    );
    let results = sandbox.results("out");
    assert_eq!(results.status(), "not-converged");
    assert_within(results.number("nodes"), 300.0..=400.0);
    assert_within(results.number("residual"), ..1e-10);

    run(&["adapt.tolerance=1e-5"]).expect(0);
    let nodes = sandbox.results("out").number("nodes");
    run(&["adapt.tolerance=1e-6"]).expect(0);
    assert_within(sandbox.results("out").number("nodes"), 1.1 * nodes..);
    assert_within(drag_error(&sandbox.results("out")), ..1e-6);
}

#[test]
fn a_goal_that_no_mesh_can_change_ends_the_run() {
    let keys = set(&["adapt={goal='xmin_mass_flow', tolerance=1e-30}"]);
    let sandbox = wedge();
    let stderr = sandbox.run(1, &[&["case.toml"][..], &keys].concat()).expect(3).stderr;
    assert!(stderr.contains("adapt.tolerance is not met"), "{stderr}");
    assert_within(sandbox.results("out").number("nodes"), ..40_000.0);
}

#[test]
fn a_tolerance_needs_a_goal_and_must_be_positive() {
    let sandbox = wedge();
    for (table, words) in [
        ("{tolerance=1e-4}", "goal = "),
        ("{goal='drag', tolerance=0}", "tolerance"),
        ("{goal='drag'}", "nodes"),
    ] {
        sandbox.run(1, &["case.toml", "--set", &format!("adapt={table}")]).expect_refusal(&[words]);
    }
}
