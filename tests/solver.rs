//! Newton's method, PETSc's options, and a run that cannot converge.

mod common;

use common::cases::{DIFFUSIONS, STEADY, TRANSIENT};
use common::{Results, Sandbox, assert_close, assert_within, max_difference, set};

/// Solves with tight linear solves, and expects a stretch of the history to show an order near 2.
#[track_caller]
fn assert_quadratic(sandbox: &Sandbox, keys: &[&str]) {
    let tight = ["--set", "solver.tolerance=1e-13", "--", "-ksp_rtol", "1e-8", "-ksp_max_it", "500"];
    let residuals = sandbox.solve(2, &[&set(keys)[..], &tight].concat()).history("residual");
    // Far from the solution, two lucky steps can show any order.
    let is_quadratic = |r: &[f64]| r[2] < 1e-8 && r[1] < 0.1 * r[0] && r[2] / r[1] < (r[1] / r[0]).powf(1.7);
    assert!(residuals.windows(3).any(is_quadratic), "{keys:?}: {residuals:?}");
}

#[test]
fn newton_converges_quadratically_in_a_time_step() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    for diffusion in DIFFUSIONS {
        assert_quadratic(&sandbox, &[diffusion, "time={end=0.02, step=0.02}"]);
    }
}

#[test]
fn newton_converges_quadratically_near_a_steady_solution() {
    let sandbox = Sandbox::with_case(STEADY);
    for diffusion in DIFFUSIONS {
        let seed = format!("initial.from={}", sandbox.solve(1, &set(&[diffusion])).folder.display());
        assert_quadratic(&sandbox, &[diffusion, &seed, "states.stream.mach=2.01"]);
    }
}

/// What a run of `case.toml` on two ranks prints with these options for PETSc, and its results.
#[track_caller]
fn run_with_options(sandbox: &Sandbox, options: &str, status: i32) -> (String, Results) {
    let args: Vec<_> = ["case.toml", "--"].into_iter().chain(options.split(' ')).collect();
    (sandbox.run(2, &args).expect(status).stdout, sandbox.results("out"))
}

#[test]
fn petscs_monitors_see_the_iterations_that_the_summary_counts() {
    let sandbox = Sandbox::with_case(STEADY);
    let (printed, results) = run_with_options(&sandbox, "-snes_view -snes_monitor -ksp_monitor", 0);
    assert!(printed.contains("SNES Object: 2 MPI processes") && printed.contains("type: gmres"), "{printed}");
    // A monitor's line number 0 comes before the first iteration.
    let iterations = |monitor: &str| {
        printed.lines().filter(|line| line.contains(monitor) && !line.trim_start().starts_with("0 ")).count()
            as f64
    };
    let on_the_mesh = |counts: Vec<f64>| -> f64 {
        counts
            .iter()
            .zip(results.history("level"))
            .filter(|(_, level)| *level == 0.0)
            .map(|(count, _)| count)
            .sum()
    };
    let is_newton =
        results.text_column("history.csv", "phase").into_iter().map(|phase| f64::from(phase == "newton"));
    assert_eq!(iterations("SNES Function norm"), on_the_mesh(is_newton.collect()));
    assert_eq!(iterations("KSP Residual norm"), on_the_mesh(results.history("linear_iterations")));
}

#[test]
fn petscs_limits_bind() {
    let sandbox = Sandbox::with_case(STEADY);
    let (printed, results) =
        run_with_options(&sandbox, "-snes_max_it 1 -ksp_max_it 2 -snes_converged_reason", 3);
    assert!(printed.contains("DIVERGED_MAX_IT"), "{printed}");
    assert_eq!(results.number("iterations/newton"), 1.0);
    assert_eq!(results.history("linear_iterations").into_iter().fold(0.0, f64::max), 2.0);
}

#[test]
fn a_short_step_ends_the_run_only_if_its_linear_solve_made_headway() {
    let sandbox = Sandbox::with_case(STEADY);
    let keys =
        set(&["solver.strategy=published", "solver.increment_tolerance=0.5", "solver.max_iterations=1"]);
    let crawl = "-- -ksp_type richardson -ksp_pc_side left -ksp_richardson_scale 1e-3 -ksp_max_it 1";
    for (options, status) in [("", 0), (crawl, 3)] {
        let options: Vec<_> = options.split_whitespace().collect();
        sandbox.run(1, &[&["case.toml"], &keys[..], &options].concat()).expect(status);
        assert_within(sandbox.results("out").history("increment")[0], 1e-6..0.5);
    }
}

#[test]
fn petscs_solvers_and_preconditioners_replace_ours() {
    let sandbox = Sandbox::with_case(STEADY);
    let density = sandbox.solve(1, &[]).field("density");
    let mut choices = vec![
        ("-pc_type asm -sub_pc_factor_levels 1", "1 level of fill"),
        ("-pc_type bjacobi", "type: bjacobi"),
        ("-ksp_type bcgs", "type: bcgs"),
        ("-snes_linesearch_type bt", "type: bt"),
    ];
    if run_with_options(&sandbox, "-pc_type lu -help", 0).0.contains("mumps") {
        choices.push(("-pc_type lu -pc_factor_mat_solver_type mumps", "MUMPS run parameters"));
    }
    for (options, sign) in choices {
        let (printed, results) = run_with_options(&sandbox, &format!("{options} -snes_view"), 0);
        assert!(printed.contains(sign), "{printed}");
        assert_within(max_difference(&results.field("density"), &density), ..1e-8);
    }
}

/// A closed vessel that is heated has no steady state.
#[test]
fn a_run_that_cannot_converge_gives_advice_and_its_best_state() {
    let sandbox = Sandbox::with_case(STEADY);
    let vessel = [
        "boundary.xmin.type=wall",
        "boundary.xmax.type=wall",
        "boundary.ymax.type=wall",
        "source.heat=1",
        "states.stream.mach=0.3",
    ];
    let limit = ["case.toml", "--set", "solver.max_iterations=40"];
    let advice = sandbox.run(2, &[&limit[..], &set(&vessel)].concat()).expect(3).stderr;
    for phrase in ["the residual is largest at (", "follow the flow with a [time] table", "not converged"] {
        assert_eq!(advice.matches(phrase).count(), 1, "{advice}");
    }

    let results = sandbox.results("out");
    let residual = results.number("residual");
    assert_eq!((results.status(), results.iterations()), ("not-converged", 40));
    assert_within(residual, ..=*results.history("residual").last().unwrap() * (1.0 + 1e-9));
    // A run that starts from the written state, and asks no more of it, measures its residual afresh.
    let tolerance = format!("solver.tolerance={:e}", 1.001 * residual);
    let again = sandbox.solve(1, &set(&[&vessel[..], &["initial.from=out", &tolerance]].concat()));
    assert_eq!(again.iterations(), 0);
    assert_close(again.number("residual") / residual, 1.0, 1e-6);
}

/// Seven ranks are enough for the coarse level to be gathered, in groups that are not all equal.
#[test]
fn more_ranks_keep_the_coarse_level_and_take_few_more_krylov_iterations() {
    let sandbox = Sandbox::with_case(STEADY);
    let [one, seven] =
        [1, 7].map(|ranks| sandbox.solve(ranks, &set(&["mesh.box.cells=[112, 112]", "source.heat=0.3"])));
    // Had the coarse level failed, Picard would start again on the mesh.
    let phases = seven.text_column("history.csv", "phase");
    assert!(phases.iter().zip(seven.history("level")).all(|(phase, level)| level > 0.0 || phase == "newton"));
    assert_within(seven.number("iterations/linear") / one.number("iterations/linear"), ..1.5);
    assert_within(max_difference(&seven.field("density"), &one.field("density")), ..2e-9);
}

/// Gathering leaves some ranks without a row of the coarse level.
#[test]
fn petscs_preconditioner_serves_a_gathered_level() {
    let sandbox = Sandbox::with_case(STEADY);
    let options = ["--", "-coarse_pc_type", "asm", "-coarse_ksp_view"];
    let arguments = [&["case.toml"], &set(&["mesh.box.cells=[112, 112]"])[..], &options].concat();
    let printed = sandbox.run(7, &arguments).expect(0).stdout;
    assert!(printed.contains("type: asm"), "{printed}");
}

/// Unstable factors take five times as many.
#[test]
fn a_mesh_of_all_four_solids_takes_few_krylov_iterations() {
    let results = Sandbox::new().solve_shipped("ramp-3d", 1, &["--set", "output.pictures=false"]);
    assert_within(results.number("iterations/linear"), ..80.0);
}
