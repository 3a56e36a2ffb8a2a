//! What must not cost a run its work: a value that turns unphysical, a file system's quirks, and signals.

mod common;

use common::cases::{STEADY, TRANSIENT};
use common::{Job, Sandbox, set};
use std::fs;
use std::time::Duration;

/// The outlet's pressure is on line 12, and the heat on line 15.
const DUCT: &str = r#"mesh.box = { lower = [0, 0], upper = [1, 0.2], cells = [16, 3] }
states.stream = { density = "1 + 0.1*x", pressure = 1, mach = 0.5 }
initial.state = "stream"
time = { end = 0.08, step = 0.01, method = "bdf2" }
solver.tolerance = 1e-10
output = { directory = "out", pictures = false, interval = 0.03, probes = [{ point = [0.5, 0.1] }] }

[boundary]
xmin = { type = "farfield", state = "stream" }
ymin.type = "wall"
ymax.type = "wall"
xmax = { type = "pressure-outlet", pressure = "1 - t/1e4" }

[source]
heat = "0.1"
"#;

/// Valid and faulty formulas, and their line. The fault is at one corner only, so only one rank meets it.
fn faults(when: &str) -> [(&'static str, String, &'static str); 2] {
    let sign = format!("if({when}, if(x + y > 1.19, -1, 1), 1)");
    [
        ("\"1 - t/1e4\"", format!("\"(1 - t/1e4) * {sign}\""), "case.toml:12"),
        ("\"0.1\"", format!("\"0.1 * sqrt({sign})\""), "case.toml:15"),
    ]
}

#[test]
fn a_value_that_will_turn_unphysical_is_refused_before_the_start() {
    let sandbox = Sandbox::with_case(DUCT);
    sandbox.run(1, &["case.toml"]).expect(0);
    let before = sandbox.tree("out");
    for (good, bad, line) in faults("t > 0.235") {
        sandbox.write("case.toml", DUCT.replace(good, &bad));
        for command in [&["case.toml"][..], &["case.toml", "--resume"], &["check", "case.toml"]] {
            let exit = sandbox.run(2, &[command, &["--set", "time.end=500"]].concat());
            exit.expect_refusal(&[line, "t = 0.24", "lower time.end to 0.23."]);
            assert!(sandbox.tree("out") == before);
        }
        sandbox.solve(1, &["--set", "time.end=0.23"]);
    }
}

/// One step of 50,000 is at fault, which the trials before the start miss.
#[test]
fn a_value_that_turns_unphysical_in_mid_run_leaves_the_last_good_step() {
    let long = ["case.toml", "--set", "time.end=500"];
    for (good, bad, line) in faults("abs(t - 0.05) < 0.001") {
        let sandbox = Sandbox::with_case(&DUCT.replace(good, &bad));
        let stderr = sandbox.run(3, &long).expect(3).stderr;
        assert_eq!(stderr.matches("error:").count(), 1, "{stderr}");
        for phrase in [line, "t = 0.05", "Correct the formula", "--resume"] {
            assert!(stderr.contains(phrase), "no {phrase:?} in {stderr}");
        }
        let results = sandbox.results("out");
        assert_eq!((results.status(), results.number("time")), ("not-converged", 0.04));
        assert!(results.summary["warnings"][0].as_str().unwrap().contains(line));
        sandbox.run(1, &[&long[..], &["--resume"]].concat()).expect_refusal(&[line, "t = 0.05"]);

        sandbox.write("case.toml", DUCT);
        sandbox.run(2, &["case.toml", "--resume"]).expect(0);
        sandbox.results("out").assert_same_series(&sandbox.solve(1, &[]), 1e-9);
    }
}

#[test]
fn an_exact_solution_that_is_invalid_between_the_nodes_costs_only_the_errors() {
    let exact = "states.exact={density='cos(32*pi*x)', pressure=1, mach=0}";
    let results = Sandbox::with_case(TRANSIENT).solve(2, &set(&[exact, "exact.state=exact"]));
    assert_eq!((results.status(), results.summary["errors"].get("density_l1")), ("finished", None));
    assert!(results.summary["warnings"].to_string().contains("exact solution"));
}

const FAILING_FALLOCATE: &str = r#"
#include <errno.h>
#include <stdlib.h>
int fallocate(int file, int mode, long offset, long length) { errno = atoi(getenv("FAULT")); return -1; }
"#;

#[test]
fn only_a_lack_of_room_makes_preallocation_an_error() {
    const LUSTRE_UNSUPPORTED: i32 = 524;
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.compile_preload(FAILING_FALLOCATE);
    let expected = sandbox.solve(1, &[]).field("density");
    for (code, ranks) in [(LUSTRE_UNSUPPORTED, 2), (libc::EINVAL, 1), (libc::ENODEV, 1), (libc::EPERM, 1)] {
        sandbox.run_preloaded(code, ranks, &["case.toml"]).expect(0);
        assert!(common::max_difference(&sandbox.results("out").field("density"), &expected) < 1e-9);
    }
    let checkpoint = fs::read(sandbox.path("out/checkpoint.h5")).unwrap();
    for (code, ranks) in [(libc::ENOSPC, 2), (libc::EDQUOT, 1), (libc::EFBIG, 1)] {
        let stderr = sandbox.run_preloaded(code, ranks, &["case.toml", "--resume"]).expect(1).stderr;
        assert!(stderr.contains("cannot write out/checkpoint.h5"), "{stderr}");
        assert!(fs::read(sandbox.path("out/checkpoint.h5")).unwrap() == checkpoint);
    }
}

#[test]
fn a_file_system_that_cannot_flush_is_no_error_but_a_failed_flush_is() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.compile_preload(&FAILING_FALLOCATE.replace("fallocate", "fsync"));
    sandbox.run_preloaded(libc::EINVAL, 1, &["case.toml"]).expect(0);
    sandbox.run_preloaded(libc::EIO, 1, &["case.toml"]).expect(1);
}

/// A job of two ranks that will not end by itself, and the process id of its root, once that catches SIGTERM.
fn start_with_root(sandbox: &Sandbox, cells: &str) -> (Job, i32) {
    let script = r#"echo $$ > "rank-${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"; exec "$@""#;
    let (program, cells) = (Job::program(), format!("mesh.box.cells={cells}"));
    let args = [&["-c", script, "sh", &program, "case.toml"][..], &set(&[&cells, "time.end=1000"])].concat();
    let mut job = Job::of_program("sh", &sandbox.path(""), 2, &args);
    let root = || fs::read_to_string(sandbox.path("rank-0")).ok()?.trim().parse::<i32>().ok();
    job.wait_until(|| root().is_some_and(catches_sigterm));
    (job, root().unwrap())
}

fn catches_sigterm(process: i32) -> bool {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigCgt:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (libc::SIGTERM - 1) & 1 == 1)
}

/// Signals the root again and again until the results are written, and expects an orderly stop.
fn expect_stop_under_sigterms(sandbox: &Sandbox, job: Job, root: i32) {
    // SAFETY: the call touches no memory, and the loop ends as soon as that process has.
    while !sandbox.path("out/summary.json").exists() && unsafe { libc::kill(root, libc::SIGTERM) } == 0 {
        std::thread::sleep(Duration::from_micros(500));
    }
    job.wait().expect(4);
    assert_eq!(sandbox.results("out").summary["stopped_by"], "SIGTERM");
    assert!(sandbox.path("out/checkpoint.h5").exists());
}

#[test]
fn the_root_survives_further_sigterms_after_partitioning() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let (mut job, root) = start_with_root(&sandbox, "[64,16]");
    job.wait_until(|| sandbox.path("out/history.csv").exists());
    expect_stop_under_sigterms(&sandbox, job, root);
}

#[test]
fn sigterms_during_partitioning_stop_the_run_with_a_checkpoint() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let (job, root) = start_with_root(&sandbox, "[400,100]");
    expect_stop_under_sigterms(&sandbox, job, root);
}

#[test]
fn a_long_path_or_one_with_a_colon_is_written_by_either_kind_of_parallel_io() {
    let sandbox = Sandbox::with_case(STEADY);
    for output in [vec!["d".repeat(150); 4].join("/"), "run-05:20".into()] {
        for io in ["OMPI_MCA_io=ompio", "OMPI_MCA_io=^ompio"] {
            Job::of_program("env", &sandbox.path(""), 2, &[io, &Job::program(), "case.toml", "-o", &output])
                .wait()
                .expect(0);
            assert_eq!(sandbox.results(&output).field("density").len(), 169);
        }
    }
}

#[test]
fn parallel_io_that_does_not_work_ends_a_run_before_it_solves_or_moves_anything() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &["case.toml"]).expect(0);
    let before = sandbox.tree("out");
    sandbox.compile_preload("int MPI_File_open(void) { return 1; }");
    let stderr = sandbox.run_preloaded(0, 2, &["case.toml"]).expect(1).stderr;
    assert!(stderr.contains("cannot write out/checkpoint.h5") && sandbox.tree("out") == before, "{stderr}");
}
