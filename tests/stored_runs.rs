//! Runs that an earlier release stored.

mod common;

use common::{Sandbox, assert_within, max_difference};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/3f31687");

/// A copy of the stored runs, with the one of this name as the case.
fn copy_of(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let files = sandbox.tree(STORED);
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

#[test]
fn a_stored_steady_run_resumes_to_the_present_solution() {
    let sandbox = copy_of("steady");
    resume(&sandbox, "steady", &["history.csv", "run.log"]);
    let (resumed, unbroken) = (sandbox.results("steady"), sandbox.solve(1, &[]));
    assert_within(max_difference(&resumed.field("density"), &unbroken.field("density")), ..1e-8);
}

#[test]
fn a_stored_transient_run_resumes_with_its_series() {
    let sandbox = copy_of("transient");
    resume(
        &sandbox,
        "transient",
        &["history.csv", "run.log", "probe-history.csv", "snapshots/000001.vtkhdf"],
    );
    let resumed = sandbox.results("transient");
    assert_eq!(resumed.summary["warnings"].to_string(), "[]");
    // The stored steps are of that release's scheme, which differs a little from the present one.
    resumed.assert_same_series(&sandbox.solve(1, &[]), 5e-6);
    resumed.assert_conserved(1e-12);
}

#[test]
fn a_fresh_run_knows_a_stored_run_as_the_programs_own_and_keeps_it_whole() {
    for name in ["steady", "transient"] {
        let sandbox = copy_of(name);
        let stored = sandbox.tree(name);
        let stderr = sandbox.run(1, &["case.toml"]).expect(0).stderr;
        assert!(!stderr.contains("aside"), "{stderr}");
        assert!(sandbox.tree(&format!("{name}/earlier-runs/1")) == stored);
    }
}
