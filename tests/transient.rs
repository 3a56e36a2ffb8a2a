//! Implicit time steps, against exact solutions.

mod common;

use common::cases::{DIFFUSIONS, TRANSIENT};
use common::{Results, Sandbox, assert_close, assert_within, max_difference, order, set};
use std::f64::consts::{E, PI};

/// The L¹ error of the density in Sod's tube, for unit width.
fn tube_error(results: &Results) -> f64 {
    results.number("errors/density_l1") / 0.01
}

#[test]
fn sods_tube_is_accurate_bounded_and_conservative() {
    let sandbox = Sandbox::new();
    let runs = ["time.method=backward-euler", "time.method=bdf2"]
        .map(|method| sandbox.solve_shipped("sod", 1, &set(&[method])));
    // BDF2 is the more accurate, but overshoots more.
    for (run, (error, overshoot)) in runs.iter().zip([(8e-3, 3e-4), (6.5e-3, 6e-4)]) {
        assert_within(tube_error(run), ..=error);
        assert_close(run.number("ranges/density/min") / 0.125, 1.0, overshoot);
        assert_close(run.number("ranges/density/max"), 1.0, overshoot);
        run.assert_conserved(1e-12);
    }
    assert_within(tube_error(&runs[1]), ..tube_error(&runs[0]));
}

#[test]
fn sods_tube_is_accurate_with_the_papers_settings_and_strategy() {
    let sandbox = Sandbox::new();
    for (variant, error) in [("epsilon=1e-5, sigma=1e-3", 8.3e-3), ("differentiable=false", 7e-3)] {
        let scheme = format!("scheme={{dissipation='rusanov', q=10, {variant}}}");
        let results = sandbox.solve_shipped("sod", 1, &set(&[&scheme, "solver.strategy=published"]));
        assert_within(tube_error(&results), ..=error);
        results.assert_conserved(1e-12);
    }
}

#[test]
fn a_step_that_fails_is_retried_shorter() {
    let sandbox = Sandbox::new();
    let keys = ["time.step=0.1", "solver={max_iterations=4, tolerance=1e-6}", "mesh.box.cells=[50,1]"];
    let results = sandbox.solve_shipped("sod", 2, &set(&keys));
    assert!(results.summary["notes"].to_string().contains("retrying it shorter"));
    assert_within(results.number("time_steps"), 3.0..);
    assert_eq!((results.status(), results.number("time")), ("finished", 0.2));
    results.assert_conserved(1e-8);
    // Between the fan and the shock, as in the exact solution.
    assert_close(results.near("pressure", &[0.68, 0.0]), 0.30313, 0.005);
}

#[test]
fn a_double_rarefaction_stays_positive() {
    let sandbox = Sandbox::new();
    // At the higher speed the exact solution opens a vacuum.
    for speed in [2, 4] {
        let [left, right] =
            [("left", -speed), ("right", speed)].map(|(side, u)| format!("states.{side}.velocity=[{u},0]"));
        let keys = [&left, &right, "mesh.box.cells=[100,1]", "time={end=0.1, step=0.001}"];
        let results = sandbox.solve_shipped("double-rarefaction", 2, &set(&keys));
        assert_within(results.number("ranges/density/min"), f64::MIN_POSITIVE..0.05);
        assert_within(results.number("ranges/pressure/min"), f64::MIN_POSITIVE..0.025);
        assert_within(results.number("ranges/density/max"), ..1.00001);
    }
}

const METHODS: [(&str, f64); 2] = [("time.method=backward-euler", 1.0), ("time.method=bdf2", 2.0)];

/// On one mesh the error in space cancels from the difference between two runs.
#[test]
fn backward_euler_is_of_first_order_and_bdf2_of_second() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    for (method, expected) in METHODS {
        let [long, middle, short] = ["time.step=0.01", "time.step=0.005", "time.step=0.0025"]
            .map(|step| sandbox.solve(1, &set(&[method, step, "time.end=0.2"])).field("density"));
        assert_close(
            order([max_difference(&long, &middle), max_difference(&middle, &short)]),
            expected,
            0.15,
        );
    }
}

/// A uniform gas has no error in space: ρ v′ is the force, and p′ is γ − 1 times the heat.
#[test]
fn sources_that_vary_in_time_keep_the_order() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let exact = "states.wave={density=2, velocity=['1 + sin(3*t)', 0], pressure='0.6 + 0.4*exp(t)'}";
    let keys = [exact, "exact.state=wave", "source={force=['6*cos(3*t)', 0], heat='exp(t)'}", "time.end=0.5"];
    for (method, expected) in METHODS {
        let runs = ["time.step=0.02", "time.step=0.01"]
            .map(|step| sandbox.solve(1, &set(&[&keys[..], &[method, step]].concat())));
        for norm in ["errors/velocity_max", "errors/pressure_max"] {
            assert_close(order(runs.each_ref().map(|run| run.number(norm))), expected, 0.05);
        }
    }
}

#[test]
fn the_sinusoid_converges_at_second_order() {
    let sandbox = Sandbox::new();
    let errors = [16, 32].map(|n| {
        let (cells, step) = (format!("mesh.box.cells=[{},{n}]", n * 5 / 4), format!("time.step=0.8/{n}^2"));
        sandbox.solve_shipped("sinusoid", 2, &set(&[&cells, &step])).number("errors/density_l1")
    });
    assert_within(order(errors), 2.0..);
}

const CHANNEL: &str = r#"
mesh.box = { lower = [0, 0], upper = [1, 0.02], cells = [100, 1] }
states.stream = { density = 1, pressure = "1/1.4", velocity = [2, 0] }
initial.state = "stream"
time = { end = 0.4, step = 0.02, method = "bdf2" }
output.pictures = false

[boundary]
xmin = { type = "farfield", state = "stream" }
xmax.type = "outflow"
ymin.type = "symmetry"
ymax.type = "symmetry"
"#;

#[test]
fn a_boundary_state_that_varies_in_time_is_carried_in() {
    let sandbox = Sandbox::with_case(CHANNEL);
    let wave = "states.stream.density=1 + 0.2*max(2*t - x, 0)^2";
    for kind in ["inflow", "farfield"] {
        let boundary = format!("boundary.xmin={{type='{kind}', state='stream'}}");
        let results = sandbox.solve(2, &set(&[wave, &boundary, "exact.state=stream"]));
        // A state that came one step late would be wrong by 0.012.
        assert_within(results.number("errors/density_max"), ..1.2e-3);
    }
}

#[test]
fn an_outlet_pressure_that_varies_in_time_sends_sound_upstream() {
    let sandbox = Sandbox::with_case(CHANNEL);
    let outlet = "boundary.xmax={type='pressure-outlet', pressure='1/1.4 + 0.001*t'}";
    let results = sandbox.solve(2, &set(&[outlet, "states.stream.mach=0.5", "time={end=1, step=0.02}"]));
    for x in [1.0, 0.8, 0.2] {
        let since_arrival = f64::max(1.0 - (1.0 - x) / 0.5, 0.0);
        assert_close(results.near("pressure", &[x, 0.0]), 1.0 / 1.4 + 0.001 * since_arrival, 2e-5);
    }
}

#[test]
fn the_answer_is_the_same_on_one_rank_and_on_three() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let blast = "states.wave.pressure=if(hypot(x - 0.9, y - 0.05) < 0.12, 4, 1)";
    for diffusion in DIFFUSIONS {
        let [one, three] = [1, 3]
            .map(|ranks| sandbox.solve(ranks, &set(&[diffusion, blast, "mesh.refine=1", "time.step=0.005"])));
        for field in ["density", "velocity", "pressure"] {
            assert_within(max_difference(&one.field(field), &three.field(field)), ..1e-9);
        }
    }
}

#[test]
fn a_vortex_is_carried_across_a_periodic_boundary() {
    let sandbox = Sandbox::new();
    // It leaves at x = 2, and comes back at x = -8.
    let keys = ["mesh.box={lower=[-8,-5], upper=[2,5], cells=[40,40]}", "time.end=4", "time.step=0.1"];
    let results = sandbox.solve_shipped("vortex", 2, &set(&keys));
    results.assert_conserved(1e-9);
    let densities = results.field("density").into_iter().zip(results.points());
    let (core, [x, y, _]) = densities.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert_within((x + 6.0).hypot(y), ..0.3);
    let depth = 1.0 - (1.0 - 25.0 * E / (28.0 * PI * PI)).powf(2.5);
    assert_within((1.0 - core) / depth, 0.7..1.05);
}

#[test]
fn a_periodic_strip_one_cell_across_acts_as_a_wider_one() {
    let sandbox = Sandbox::with_case(&TRANSIENT.replace("ymax = { type = \"wall\" }", ""));
    for diffusion in DIFFUSIONS {
        let [thin, wide] = [1, 3].map(|cells| {
            let strip = format!("mesh.box={{lower=[0,0], upper=[1,'{cells}/16'], cells=[16,{cells}]}}");
            let results = sandbox
                .solve(2, &set(&[diffusion, &strip, "boundary.ymin={type='periodic', partner='ymax'}"]));
            (0..16).map(|i| results.near("density", &[f64::from(i) / 16.0, 0.0])).collect::<Vec<_>>()
        });
        assert_within(max_difference(&thin, &wide), ..1e-10);
    }
}

#[test]
fn bdf2_does_not_overshoot_behind_a_shock_at_a_cfl_number_of_one() {
    let keys = [
        "states.left={density=3.857143, velocity=[2.629369, 0], pressure=10.33333}",
        "states.right={density=1, velocity=[0, 0], pressure=1}",
        "initial.regions=[{where='x > 0.1', state='right'}]",
        "boundary.xmin={type='farfield', state='left'}",
        "time={end=0.2, step=0.0022, method='bdf2'}",
    ];
    let results = Sandbox::new().solve_shipped("sod", 2, &set(&keys));
    assert_close(results.number("ranges/density/max") / 3.857143, 1.0, 0.0075);
    assert_close(results.near("density", &[0.84, 0.0]), 1.0, 0.1);
}

#[test]
fn the_default_tolerance_gives_the_same_error_for_far_less_work_and_conserves() {
    let keys = ["time.end=2", "mesh.box.cells=[32,32]", "output={pictures=false}", "solver.tolerance=1e-6"];
    let sandbox = Sandbox::new();
    let [default, tight] = [3, 4].map(|count| sandbox.solve_shipped("vortex", 1, &set(&keys[..count])));
    assert_close(default.number("errors/density_l1") / tight.number("errors/density_l1"), 1.0, 0.02);
    assert_within(default.number("iterations/linear") / tight.number("iterations/linear"), ..0.4);
    default.assert_conserved(1e-13);
}
