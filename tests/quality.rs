//! A run judges its own result, alike on any number of ranks.

mod common;

use common::cases::{STEADY, TRANSIENT};
use common::{Grid, Results, Sandbox, assert_close, assert_within, set};

const BUMP: &str = r#"
mesh.file = "bump.su2"
states.stream = { density = 1.4, pressure = 1, mach = 0.3 }
initial.state = "stream"
output.pictures = false

[boundary]
xmin = { type = "farfield", state = "stream" }
xmax = { type = "farfield", state = "stream" }
ymin.type = "wall"
ymax.type = "symmetry"
"#;

fn bump(height: f64, cells: [usize; 2]) -> Sandbox {
    let sandbox = Sandbox::with_case(BUMP);
    let floor = |x: f64| height * (-4.0 * x * x).exp();
    let map = |[x, y, z]: [f64; 3]| [4.0 * x - 2.0, 2.0 * y + (1.0 - y) * floor(4.0 * x - 2.0), z];
    sandbox.write("bump.su2", Grid::new("quadrilateral", &cells).mapped(map).su2());
    sandbox
}

fn warnings(results: &Results) -> String {
    results.summary["warnings"].as_array().unwrap().iter().filter_map(|warning| warning.as_str()).collect()
}

#[track_caller]
fn assert_same_figures(a: &Results, b: &Results) {
    let keys = |results: &Results| -> Vec<String> {
        results.summary["quality"].as_object().unwrap().keys().cloned().collect()
    };
    assert_eq!(keys(a), keys(b));
    for path in keys(a).iter().map(|key| format!("quality/{key}")) {
        assert_close(a.number(&path), b.number(&path), 1e-6);
    }
}

#[test]
fn a_resolved_flow_has_small_figures_and_no_warning() {
    let results = bump(0.05, [48, 16]).solve(1, &[]);
    assert_eq!(warnings(&results), "");
    assert_within(results.number("quality/total_enthalpy_error"), 0.0..0.005);
    assert_within(results.number("quality/wall_total_pressure_loss"), 0.0..0.05);
    assert_eq!(results.number("quality/reversed_wall_share"), 0.0);
}

#[test]
fn a_diffusive_scheme_on_a_coarse_mesh_is_warned_of_on_any_number_of_ranks() {
    let sandbox = bump(0.4, [32, 6]);
    // With less smoothing, the published scheme has several solutions here.
    let keys = set(&["scheme.dissipation=rusanov", "scheme.q=1", "scheme.epsilon=1e-2"]);
    let [one, three] = [1, 3].map(|ranks| sandbox.solve(ranks, &keys));
    let warning = warnings(&one);
    assert!(
        warning.contains("exceeds that of the entering gas") && warning.contains("on `ymin`"),
        "{warning}"
    );
    assert_eq!(warning, warnings(&three));
    assert_same_figures(&one, &three);
}

#[test]
fn shocks_and_corners_are_judged_alike_on_any_number_of_ranks() {
    let sandbox = Sandbox::with_case(
        &STEADY.replace("box = { lower = [0, 0], upper = [1, 1], cells = [12, 12] }", "file = 'bend.su2'"),
    );
    // The floor falls away, then rises into a ramp.
    let floor = |x: f64| 0.5 * (x - 0.625).max(0.0) - 0.25 * (x - 0.25).max(0.0);
    let grid = Grid::new("triangle", &[32, 16]).mapped(|[x, y, z]| [x, y + (1.0 - y) * floor(x), z]);
    sandbox.write("bend.su2", grid.su2());
    let [one, three] = [1, 3].map(|ranks| sandbox.solve(ranks, &set(&["states.stream.angle=0"])));
    assert_within(one.number("quality/wall_total_pressure_loss"), 0.0..0.05);
    assert_same_figures(&one, &three);
}

#[test]
fn a_stopped_run_gets_no_warning_and_a_transient_one_no_figures() {
    let sandbox = bump(0.4, [32, 6]);
    let keys = set(&["scheme.dissipation=rusanov", "scheme.q=1"]);
    sandbox
        .run(1, &[&["case.toml", "--output", "out", "--max-time", "0.001s"], &keys[..]].concat())
        .expect(4);
    assert_eq!(warnings(&sandbox.results("out")), "");
    assert!(Sandbox::with_case(TRANSIENT).solve(1, &[]).summary.get("quality").is_none());
}

#[test]
fn advice_names_the_limit_or_the_option_that_ended_the_solve() {
    let sandbox = Sandbox::with_case(STEADY);
    let short = sandbox.run(3, &["case.toml", "--set", "solver.max_iterations=2"]).expect(3).stderr;
    assert!(short.contains("Raise solver.max_iterations") && !short.contains("PETSc"), "{short}");
    let ended = sandbox.run(1, &["case.toml", "--", "-snes_max_it", "1"]).expect(3).stderr;
    assert!(ended.contains("try without -snes_max_it"), "{ended}");
}
