//! Runs that an earlier release stored.

mod common;

use common::{Results, Sandbox, assert_close, assert_within, max_difference};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored");

const FIRST: &str = "3f31687";
const SECOND: &str = "30b476f";

/// A copy of the runs that a `release` stored, with the one of this name as the case.
fn copy_of(release: &str, name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let files = sandbox.tree(&format!("{STORED}/{release}"));
    sandbox.write_tree("", &files);
    sandbox.write("case.toml", &files[&format!("{name}.toml")]);
    sandbox
}

/// Resumes the run, and expects it to add to these of its files and to move none.
fn resume(sandbox: &Sandbox, name: &str, continued: &[&str]) {
    let before = sandbox.tree(name);
    sandbox.run(2, &["case.toml", "--resume"]).expect(0);
    let after = sandbox.tree(name);
    for &file in continued {
        assert!(after[file].starts_with(&before[file]), "{file}");
    }
    assert!(!after.keys().any(|file| file.contains("aside") || file.contains("earlier-runs")));
    let results = sandbox.results(name);
    assert_eq!(results.summary["resumed"], true);
    assert_eq!(results.history("iteration"), Vec::from_iter((1..=results.iterations()).map(|n| n as f64)));
}

/// These releases kept no record of the pressure on the walls.
fn assert_warns_only_of_walls(resumed: &Results) {
    let warnings = resumed.summary["warnings"].as_array().unwrap();
    assert!(matches!(&warnings[..], [only] if only.to_string().contains("peak pressure")), "{warnings:?}");
}

#[test]
fn a_stored_steady_run_resumes_to_the_present_solution() {
    let sandbox = copy_of(FIRST, "steady");
    resume(&sandbox, "steady", &["history.csv", "run.log"]);
    let (resumed, unbroken) = (sandbox.results("steady"), sandbox.solve(1, &[]));
    assert_within(max_difference(&resumed.field("density"), &unbroken.field("density")), ..1e-8);
}

#[test]
fn a_stored_transient_run_resumes_with_its_series() {
    let sandbox = copy_of(FIRST, "transient");
    resume(
        &sandbox,
        "transient",
        &["history.csv", "run.log", "probe-history.csv", "snapshots/000001.vtkhdf"],
    );
    let resumed = sandbox.results("transient");
    assert_warns_only_of_walls(&resumed);
    // The stored steps are of that release's scheme, which differs a little from the present one.
    resumed.assert_same_series(&sandbox.solve(1, &[]), 5e-6);
    resumed.assert_conserved(1e-12);
}

#[test]
fn a_fresh_run_knows_a_stored_run_as_the_programs_own_and_keeps_it_whole() {
    for (release, name) in
        [(FIRST, "steady"), (FIRST, "transient"), (SECOND, "adapted"), (SECOND, "explicit")]
    {
        let sandbox = copy_of(release, name);
        let stored = sandbox.tree(name);
        let stderr = sandbox.run(1, &["case.toml"]).expect(0).stderr;
        assert!(!stderr.contains("aside"), "{stderr}");
        assert!(sandbox.tree(&format!("{name}/earlier-runs/1")) == stored);
    }
}

#[test]
fn a_stored_adaptation_goes_on_and_its_mesh_opens() {
    let sandbox = copy_of(SECOND, "adapted");
    let stored = sandbox.results("adapted");
    sandbox.write("fixed.toml", sandbox.tree(&format!("{STORED}/{SECOND}"))["sweep.toml"].clone());
    let on_its_mesh = ["check", "fixed.toml", "--set", "mesh={file='adapted/mesh.msh', scale=2}"];
    let exit = sandbox.run(1, &on_its_mesh).expect(0);
    assert!(
        exit.stdout.contains(&format!("{} nodes", stored.number("nodes")))
            && exit.stderr.contains("scales it again")
    );
    let periodic = "boundary={xmin={type='inflow',state='stream'}, xmax.type='outflow', ymin={type='periodic',partner='ymax'}}";
    sandbox.run(1, &["case.toml", "--resume", "--set", periodic]).expect_refusal(&["periodic sides"]);

    resume(&sandbox, "adapted", &["history.csv", "run.log"]);
    let resumed = sandbox.results("adapted");
    assert_eq!(resumed.summary["adaptation"][0], stored.summary["adaptation"][0]);
    assert_within(resumed.number("nodes"), 180.0..=250.0);
    assert_close(
        resumed.number("coefficients/drag") / sandbox.solve(1, &[]).number("coefficients/drag"),
        1.0,
        0.01,
    );
}

#[test]
fn a_stored_explicit_run_resumes_with_its_series() {
    let sandbox = copy_of(SECOND, "explicit");
    resume(&sandbox, "explicit", &["run.log", "forces.csv", "probe-history.csv", "snapshots/000001.vtkhdf"]);
    let resumed = sandbox.results("explicit");
    assert_warns_only_of_walls(&resumed);
    resumed.assert_same_series(&sandbox.solve(1, &[]), 1e-12);
}

#[test]
fn a_stored_sweep_on_a_stored_converted_mesh_goes_on_from_its_points() {
    let sandbox = copy_of(SECOND, "sweep");
    sandbox.run(2, &["sweep", "case.toml", "--vary", "states.stream.mach=2,3,4"]).expect(0);
    for (mach, is_stored) in [(2, true), (3, true), (4, false)] {
        let key = format!("states.stream.mach={mach}");
        let (point, alone) = (sandbox.results(&format!("sweep/{key}")), sandbox.solve(1, &["--set", &key]));
        assert_eq!(point.summary["resumed"], is_stored);
        assert_close(point.number("coefficients/drag"), alone.number("coefficients/drag"), 1e-9);
    }
    assert!(!sandbox.tree("sweep").keys().any(|file| file.contains("aside") || file.contains("earlier")));
}
