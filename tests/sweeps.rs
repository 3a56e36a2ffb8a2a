//! `euler-mpi sweep`, against separate runs.

mod common;

use common::cases::STEADY;
use common::{Job, Results, Sandbox, assert_close, assert_within, max_difference, set};
use std::fs;
use std::os::unix::fs::PermissionsExt;

fn wedge() -> Sandbox {
    Sandbox::with_case(&format!("reference.state = 'stream'\n{}", STEADY.replace("pictures = false", "")))
}

/// The cells of each line.
fn table(sandbox: &Sandbox, file: &str) -> Vec<Vec<String>> {
    let mut is_quoted = false;
    let mut is_separator = |letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    };
    let text = fs::read_to_string(sandbox.path(file)).unwrap();
    text.lines().map(|line| line.split(&mut is_separator).map(String::from).collect()).collect()
}

#[track_caller]
fn column(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let table = table(sandbox, "out/sweep.csv");
    let index = table[0].iter().position(|title| title == name).expect(name);
    table[1..].iter().map(|row| row[index].clone()).collect()
}

fn numbers(cells: &[String]) -> Vec<f64> {
    cells.iter().map(|cell| cell.parse().unwrap()).collect()
}

fn point(sandbox: &Sandbox, name: &str) -> Results {
    sandbox.results(&format!("out/{name}"))
}

const ANGLES: [&str; 4] = ["sweep", "case.toml", "--vary", "states.stream.angle=-10,-9,-8"];

#[test]
fn every_combination_gives_the_forces_of_a_separate_run_from_its_neighbour() {
    let sandbox = wedge();
    sandbox.write_tree("out", &[("sweep.csv".to_owned(), b"mine".to_vec())].into());
    sandbox.run(2, &[&ANGLES[..], &["--vary", "states.stream.mach=2,2.1"]].concat()).expect(0);
    assert_eq!(column(&sandbox, "states.stream.angle"), ["-10", "-10", "-9", "-9", "-8", "-8"]);
    assert_eq!(column(&sandbox, "status"), ["converged"; 6]);
    let alone = sandbox.solve(1, &set(&["states.stream.angle=-8", "states.stream.mach=2.1"]));
    for name in ["lift", "drag", "moment"] {
        assert_close(
            column(&sandbox, name)[5].parse().unwrap(),
            alone.number(&format!("coefficients/{name}")),
            1e-8,
        );
    }
    let warm = point(&sandbox, "states.stream.angle=-8,states.stream.mach=2.1");
    assert!(warm.number("iterations/picard") == 0.0 && alone.number("iterations/picard") > 0.0);
    assert_within(warm.history("residual")[0], ..alone.history("residual")[0]);
    assert!(
        ["sweep.png", "polar.png", "sweep.aside-1.csv"]
            .iter()
            .all(|name| sandbox.path("out").join(name).is_file())
    );
}

#[test]
fn an_interrupted_sweep_goes_on_and_an_edited_case_is_solved_anew() {
    let sandbox = wedge();
    sandbox.run(1, &[&ANGLES[..], &["--max-time", "1ms"]].concat()).expect(4);
    assert_eq!(column(&sandbox, "status"), ["stopped", "pending", "pending"]);
    sandbox.run(2, &ANGLES).expect(0);
    assert_eq!(point(&sandbox, "states.stream.angle=-10").summary["resumed"], true);

    let (lift, iterations) = (column(&sandbox, "lift"), column(&sandbox, "iterations"));
    sandbox.run(2, &ANGLES).expect(0);
    assert_eq!((&lift, &iterations), (&column(&sandbox, "lift"), &column(&sandbox, "iterations")));
    sandbox.run(1, &[&ANGLES[..], &set(&["states.stream.mach=3"])].concat()).expect(0);
    assert_eq!(point(&sandbox, "states.stream.angle=-9").summary["resumed"], false);
    assert!(column(&sandbox, "lift").iter().zip(&lift).all(|(new, old)| new != old));
}

#[test]
fn a_failed_point_is_reported_and_the_rest_are_solved() {
    let sandbox = Sandbox::with_case(STEADY);
    let exit = sandbox
        .run(
            2,
            &[
                "sweep",
                "case.toml",
                "--vary",
                "solver.max_iterations=1,50",
                "--vary",
                "states.stream.density=1,x-0.5",
            ],
        )
        .expect(3);
    assert_eq!(column(&sandbox, "status"), ["not-converged", "error", "converged", "error"]);
    assert!(exit.stderr.contains("point 1 of 4") && exit.stderr.contains("`density`"), "{}", exit.stderr);
}

#[test]
fn a_sweep_may_change_the_mesh() {
    let sandbox = wedge();
    sandbox.run(2, &["sweep", "case.toml", "--vary", "mesh.refine=0,1"]).expect(0);
    assert_eq!(
        ["0", "1"].map(|level| point(&sandbox, &format!("mesh.refine={level}")).number("nodes")),
        [169.0, 625.0]
    );
}

#[test]
fn a_mistake_in_any_value_is_refused_before_the_first_solve() {
    let sandbox = wedge();
    sandbox.run(2, &["sweep", "case.toml", "--vary", "gas.gamma=1.4,0.5"]).expect_refusal(&["gamma", "0.5"]);
    sandbox.run(1, &["sweep", "case.toml", "--vary", "gas.gama=1.4"]).expect_refusal(&["gamma"]);
    sandbox.run(1, &[&ANGLES[..], &ANGLES[2..]].concat()).expect_refusal(&["twice"]);
    let replaced = ["--vary", "states.stream.velocity=[2,-0.2]"];
    sandbox
        .run(1, &[&ANGLES[..], &replaced].concat())
        .expect_refusal(&["velocity` replaces `states.stream.angle"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_range_gives_its_values_and_a_difference_a_warning() {
    let sandbox = wedge();
    let stderr = sandbox
        .run(1, &["sweep", "case.toml", "--vary", "states.stream.angle=-10:-9:0.5,0-8"])
        .expect(0)
        .stderr;
    assert_eq!(column(&sandbox, "states.stream.angle"), ["-10", "-9.5", "-9", "0-8"]);
    assert!(stderr.contains("0-8 is one value"), "{stderr}");
}

#[test]
fn a_finished_sweep_is_left_as_it_is_by_itself_by_single_runs_and_by_other_sweeps() {
    let sandbox = wedge();
    let sweep = [&ANGLES[..], &["--set", "gradient.of=drag"]].concat();
    sandbox.run(1, &sweep).expect(0);
    let finished = sandbox.tree("out");
    sandbox.run(2, &[&sweep[..], &["--max-time", "0s"]].concat()).expect(0);
    for more in [&[][..], &["--resume", "--set", "solver.tolerance=1e-13"], &[], &[], &[]] {
        sandbox.run(1, &[&["case.toml"], more].concat()).expect(0);
    }
    let now = sandbox.tree("out");
    assert!(finished.iter().all(|(name, bytes)| now.get(name) == Some(bytes)));
    sandbox.run(1, &["sweep", "case.toml", "--vary", "gas.gamma=1.3"]).expect(0);
    assert_eq!(sandbox.tree("out")["sweep.earlier-1.csv"], finished["sweep.csv"]);
}

#[test]
fn a_chain_of_short_jobs_passes_a_failing_point() {
    let sandbox = Sandbox::with_case(STEADY);
    let (exit, stops) = sandbox.run_chain(&[
        "sweep",
        "case.toml",
        "--vary",
        "solver.max_iterations=50,2,51",
        "--vary",
        "gas.gamma=1.4",
        "--set",
        "solver.tolerance=1e-12",
        "--vary",
        "states.stream.mach=2,4",
    ]);
    exit.expect(3);
    assert_eq!(column(&sandbox, "status")[3..], ["not-converged", "converged", "converged"]);
    assert_within(stops as f64, 10.0..80.0);
}

#[test]
fn a_chain_of_short_jobs_gives_the_gradients_and_solves_no_adjoint_twice() {
    let sandbox = Sandbox::with_case(&format!(
        "gradient = {{ of = ['lift', 'drag'], by = 'gas.gamma' }}\nreference.state = 'stream'\n{STEADY}"
    ));
    let unbroken = sandbox.solve(1, &[]);
    let (exit, stops) = sandbox.run_chain(&["case.toml"]);
    exit.expect(0);
    assert_within(stops as f64, unbroken.iterations() as f64 + 1.0..);
    for key in ["gradients/lift/gas.gamma", "gradients/drag/gas.gamma", "adjoints/drag/iterations"] {
        assert_close(sandbox.results("out").number(key), unbroken.number(key), 1e-7);
    }
    sandbox.run(2, &["case.toml", "--resume", "--max-time", "0s"]).expect(0);
}

#[test]
fn snapshots_that_are_asked_for_later_are_made_or_warned_of() {
    let sandbox = Sandbox::with_case(&format!("time.end = 0.2\n{STEADY}"));
    let (sweep, snapshots) =
        (["sweep", "case.toml", "--vary", "gas.gamma=1.4"], ["--set", "output.interval=0.1"]);
    sandbox.run(1, &sweep).expect(0);
    sandbox.run(1, &[&sweep[..], &snapshots].concat()).expect(0);
    assert_eq!(point(&sandbox, "gas.gamma=1.4").series().len(), 3);
    sandbox.run(1, &["case.toml"]).expect(0);
    let stderr = sandbox.run(1, &[&["case.toml", "--resume"][..], &snapshots].concat()).expect(0).stderr;
    assert!(stderr.contains("another `output.interval`"), "{stderr}");
}

#[test]
fn the_table_has_every_figure_of_the_summary_and_keeps_its_first_columns() {
    let sandbox = wedge();
    let more = set(&["gradient={of='drag',by='gas.gamma',stability=true}", "reference.reynolds=1e6"]);
    sandbox.run(1, &[&ANGLES[..], &more].concat()).expect(0);
    let titles = table(&sandbox, "out/sweep.csv")[0].join(",");
    assert!(titles.starts_with("states.stream.angle,status,lift,drag,moment,iterations,warnings,folder,"));
    let last = point(&sandbox, "states.stream.angle=-8");
    for (name, entry) in [
        ("axial", "coefficients/axial"),
        ("friction_drag", "coefficients/friction_drag"),
        ("ymin_normal", "boundaries/ymin/normal"),
        ("xmax_mass_flow", "boundaries/xmax/mass_flow"),
        ("xmax_total_pressure_recovery", "boundaries/xmax/total_pressure_recovery"),
        ("xmax_momentum_flow_y", "boundaries/xmax/momentum_flow/1"),
        ("moment_alpha", "stability/moment_alpha"),
        ("drag_by_gas.gamma", "gradients/drag/gas.gamma"),
    ] {
        assert_eq!(numbers(&column(&sandbox, name))[2], last.number(entry), "{name}");
    }
    let has = |name: &str| sandbox.path("out").join(name).exists();
    assert!(["sweep-body.png", "sweep-derivatives.png", "recovery.png"].map(has) == [true; 3]);

    let trim = ["--vary", "trim.lift=-0.2,-0.22", "--set", "trim.by=states.stream.angle"];
    sandbox.run(1, &[&ANGLES[..2], &trim].concat()).expect(0);
    let trimmed = point(&sandbox, "trim.lift=-0.22").number("trim/states.stream.angle");
    assert_eq!(numbers(&column(&sandbox, "trimmed_states.stream.angle"))[1], trimmed);
    assert!(has("sweep.earlier-1.csv") && !has("sweep-derivatives.png") && !has("sweep.aside-1.csv"));
}

const MANY: [&str; 4] = ["sweep", "case.toml", "--vary", "states.stream.angle=-12:-5:1"];

#[test]
fn groups_give_the_table_of_one_group_through_stops_and_on_any_ranks() {
    let (alone, sandbox) = (wedge(), wedge());
    alone.run(2, &[&MANY[..], &["--groups", "1"]].concat()).expect(0);
    assert_eq!(point(&alone, "states.stream.angle=-5").number("ranks"), 2.0);

    sandbox.run(2, &[&MANY[..], &["--max-time", "0s"]].concat()).expect(4);
    assert!(column(&sandbox, "status").iter().all(|status| ["stopped", "pending"].contains(&&**status)));
    let stdout =
        sandbox.run(3, &[&MANY[..], &["--groups", "2", "--", "-log_view"]].concat()).expect(0).stdout;
    assert!(stdout.contains("3 ranks solve 2 points at a time"), "{stdout}");
    for name in ["lift", "drag", "ymin_normal", "xmax_mass_flow"] {
        let [found, expected] = [&sandbox, &alone].map(|sandbox| numbers(&column(sandbox, name)));
        assert_within(max_difference(&found, &expected), ..1e-8);
    }
    assert_eq!(table(&sandbox, "out/sweep.csv")[0], table(&alone, "out/sweep.csv")[0]);
    assert!(!sandbox.path("out/.sweep-ledger").exists());
    sandbox.run(1, &[&MANY[..], &["--groups", "0"]].concat()).expect_refusal(&["--groups"]);
}

#[test]
fn a_point_that_only_converges_from_its_neighbour_is_solved_in_any_group() {
    let sandbox = wedge();
    let sweep = ["sweep", "case.toml", "--vary", "solver.max_iterations=50,2,1", "--groups", "9"];
    sandbox.run(3, &sweep).expect(0);
}

#[test]
fn the_table_grows_as_groups_end_points_and_a_signal_stops_them_all() {
    let sandbox = Sandbox::with_case(&format!("time.end = 1\n{STEADY}"));
    let mut job =
        sandbox.start(3, &["sweep", "case.toml", "--vary", "time.end=1e6,0.1,0.2", "--groups", "2"]);
    job.wait_until(|| {
        let has_run = sandbox.path("out/time.end=1e6/run.log").exists();
        has_run && column(&sandbox, "status") == ["pending", "finished", "finished"]
    });
    job.signal(libc::SIGUSR1);
    job.wait().expect(4);
    assert_eq!(column(&sandbox, "status"), ["stopped", "finished", "finished"]);
}

#[test]
fn a_group_that_cannot_write_ends_the_sweep_with_one_message() {
    let sandbox = wedge();
    fs::create_dir_all(sandbox.path("out/states.stream.angle=-8/checkpoint.h5.partial/taken")).unwrap();
    let stderr = sandbox.run(2, &[&MANY[..], &["--groups", "2"]].concat()).expect(1).stderr;
    assert_eq!(stderr.matches("error: cannot write").count(), 1, "{stderr}");
    assert_eq!(column(&sandbox, "status")[4], "pending");
}

#[test]
fn a_geometry_is_meshed_once_for_all_groups() {
    let sandbox = Sandbox::with_projectile();
    let (path, folder) = (std::env::var("PATH").unwrap(), sandbox.path(""));
    sandbox.write("gmsh", format!("#!/bin/sh\necho >> calls\nPATH='{path}' exec gmsh \"$@\"\n"));
    fs::set_permissions(sandbox.path("gmsh"), fs::Permissions::from_mode(0o755)).unwrap();
    let start = [&*format!("PATH={}:{path}", folder.display()), &Job::program(), "sweep", "case.toml"];
    let sweep = ["--vary", "states.air.mach=2,3", "--groups", "2", "--output", "out"];
    Job::of_program("env", &folder, 2, &[&start[..], &sweep].concat()).wait().expect(0);
    assert_eq!(fs::read(sandbox.path("calls")).unwrap(), b"\n");
    let alone = sandbox.solve(1, &set(&["states.air.mach=3"])).number("coefficients/drag");
    assert_close(numbers(&table(&sandbox, "out/rocketpy/power_off_drag.csv")[1])[1], alone, 1e-8);
    assert!(!sandbox.path("out/rocketpy/lift.csv").exists());
}

/// A corner, so that all six loads change with both angles.
const CORNER: &str = r#"
mesh.box = { lower = [0, 0, 0], upper = [1, 1, 1], cells = [3, 3, 3] }
states.flight = { density = 1.4, pressure = 1, mach = 2 }
initial.state = "flight"
reference = { state = "flight", span = 2, reynolds = 1e6 }
output = { directory = "out", pictures = false }
[boundary]
xmin = { type = "inflow", state = "flight" }
ymax = { type = "inflow", state = "flight" }
zmax = { type = "inflow", state = "flight" }
ymin.type = "wall"
zmin.type = "wall"
xmax.type = "outflow"
"#;

#[test]
fn rocketpys_tables_give_back_the_loads_in_its_own_axes() {
    let sandbox = Sandbox::with_case(CORNER);
    let keys = ["states.flight.mach=2,3", "states.flight.alpha=0:-4:4", "states.flight.beta=0,3"];
    let sweep = [&ANGLES[..2], &keys.map(|key| ["--vary", key]).concat()].concat();
    sandbox.write_tree("out", &[("rocketpy/lift.csv".to_owned(), b"mine".to_vec())].into());
    sandbox.run(1, &sweep).expect(0);
    let figure = |name: &str, row: usize| numbers(&column(&sandbox, name))[row];
    let curve = table(&sandbox, "out/rocketpy/power_off_drag.csv");
    assert_eq!(numbers(&curve[1]), [3.0, figure("axial", 4) + figure("friction_drag", 4)]);

    for (row, alpha, beta) in [(5, 0.0, 3_f64.to_radians()), (6, -4_f64.to_radians(), 0.0)] {
        let [lift, side, drag, pitch, yaw] = ["lift", "side", "extra_drag", "pitch", "yaw"].map(|name| {
            let table = table(&sandbox, &format!("out/rocketpy/{name}.csv"));
            assert_eq!((table[0].join(","), table.len()), (format!("alpha,beta,mach,{name}"), 1 + 2 * 2 * 4));
            let mut rows = table[1..].iter().map(|row| numbers(row));
            rows.find(|row| max_difference(&row[..3], &[alpha, beta, 3.0]) < 1e-8).unwrap()[3]
        });
        // As in RocketPy's `GenericSurface.compute_forces_and_moments`.
        let (x, z) = (beta.cos() * side + beta.sin() * drag, beta.sin() * side - beta.cos() * drag);
        let (y, z) = (-alpha.cos() * lift - alpha.sin() * z, -alpha.sin() * lift + alpha.cos() * z);
        let expected = ["side", "normal", "axial", "pitch", "yaw"].map(|name| figure(name, row));
        assert_within(max_difference(&[x, -y, figure("axial", 4) - z, pitch, yaw / 2.0], &expected), ..1e-8);
    }
    sandbox.run(1, &sweep).expect(0);
    assert_eq!(sandbox.tree("out/rocketpy").len(), 8);
    assert_eq!(sandbox.tree("out/rocketpy")["lift.aside-1.csv"], b"mine");
}
