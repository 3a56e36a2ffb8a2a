//! Stopping, resuming and seeding.

mod common;

use common::cases::{STEADY, TRANSIENT};
use common::{Job, Results, Sandbox, max_difference};
use std::fs;

/// Stops after one iteration or time step.
const ONE_MORE: [&str; 4] = ["case.toml", "--resume", "--max-time", "0s"];
const RESUME: [&str; 2] = ["case.toml", "--resume"];

fn assert_same_run(resumed: &Results, unbroken: &Results) {
    assert_eq!(resumed.status(), unbroken.status());
    assert!(max_difference(&resumed.field("density"), &unbroken.field("density")) < 3e-9);
    assert!(resumed.iterations() as f64 <= 1.3 * unbroken.iterations() as f64);
    assert_eq!(
        resumed.history("iteration"),
        (1..=resumed.iterations()).map(|n| n as f64).collect::<Vec<_>>()
    );
    assert!(resumed.history("seconds").is_sorted());
}

/// Stops at each of the first `stops` chances, on 3 ranks and on 1, then finishes on 2.
fn run_in_pieces(sandbox: &Sandbox, stops: usize) -> Results {
    for ranks in [3, 1, 1].into_iter().cycle().take(stops) {
        sandbox.run(ranks, &ONE_MORE).expect(4);
        assert_eq!(sandbox.results("out").status(), "stopped");
    }
    sandbox.run(2, &RESUME).expect(0);
    sandbox.results("out")
}

/// A run that will not end by itself, once it has written some history.
fn start_endless(sandbox: &Sandbox, ranks: usize, options: &[&str]) -> Job {
    let _ = fs::remove_file(sandbox.path("out/history.csv"));
    let mut job = sandbox.start(ranks, &[&["case.toml", "--set", "time.end=1000"], options].concat());
    job.wait_until(|| {
        fs::read_to_string(sandbox.path("out/history.csv")).is_ok_and(|text| text.lines().count() > 8)
    });
    job
}

#[test]
fn a_steady_run_in_pieces_matches_an_unbroken_one() {
    let sandbox = Sandbox::with_case(STEADY);
    let unbroken = sandbox.solve(1, &[]);
    assert_same_run(&run_in_pieces(&sandbox, unbroken.iterations() as usize / 2), &unbroken);
}

/// On seven ranks the level is gathered, and on two it is not.
#[test]
fn a_run_stopped_on_a_coarse_level_resumes_there_on_other_ranks() {
    let sandbox = Sandbox::with_case(&STEADY.replace("[12, 12]", "[112, 112]"));
    let unbroken = sandbox.solve(1, &[]);
    sandbox.run(7, &ONE_MORE).expect(4);
    sandbox.run(2, &RESUME).expect(0);
    let resumed = sandbox.results("out");
    assert_eq!(resumed.history("level")[..2], [1.0, 1.0]);
    assert_same_run(&resumed, &unbroken);
}

#[test]
fn a_transient_run_in_pieces_matches_an_unbroken_one() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let (unbroken, resumed) = (sandbox.solve(1, &[]), run_in_pieces(&sandbox, 5));
    assert_same_run(&resumed, &unbroken);
    let series = |results: &Results| fs::read(results.folder.join("snapshots.vtkhdf.series")).unwrap();
    assert_eq!(series(&resumed), series(&unbroken));
    let probed = |results: &Results| results.column("probe-history.csv", "density");
    assert!(max_difference(&probed(&resumed), &probed(&unbroken)) < 1e-10);
}

#[test]
fn output_past_the_checkpoint_is_dropped_on_resume() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.run(1, &["case.toml", "--set", "time.end=0.03"]).expect(0);
    let early = fs::read(sandbox.path("out/checkpoint.h5")).unwrap();
    sandbox.run(1, &["case.toml", "--resume", "--set", "time.end=0.15"]).expect(0);
    sandbox.write("out/checkpoint.h5", early);
    sandbox.write("out/snapshots/000009.vtkhdf.partial", "cut short by a kill");

    sandbox.run(2, &RESUME).expect(0);
    let resumed = sandbox.results("out");
    assert_same_run(&resumed, &sandbox.solve(1, &[]));
    assert_eq!(sandbox.contents("out/snapshots").len(), 4);
    assert_eq!(resumed.column("probe-history.csv", "time").len(), 9);
}

#[test]
fn a_signal_stops_all_ranks_with_a_checkpoint() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    // `mpirun` passes on SIGUSR1 alone unchanged.
    for (ranks, signal, name) in
        [(1, libc::SIGTERM, "SIGTERM"), (1, libc::SIGINT, "SIGINT"), (3, libc::SIGUSR1, "SIGUSR1")]
    {
        let job = start_endless(&sandbox, ranks, &[]);
        assert!(!sandbox.path("out/summary.json").exists() && !sandbox.path("out/checkpoint.h5").exists());
        job.signal(signal);
        job.wait().expect(4);
        let results = sandbox.results("out");
        assert_eq!((results.status(), results.summary["stopped_by"].as_str()), ("stopped", Some(name)));
        assert!(sandbox.path("out/checkpoint.h5").exists());
    }
}

#[test]
fn the_folder_is_locked_until_its_run_dies_and_the_run_then_resumes() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let job = start_endless(&sandbox, 1, &["--set", "output.checkpoint_interval=\"0s\""]);
    sandbox.run(2, &["case.toml"]).expect_refusal(&["in use"]);
    job.signal(libc::SIGKILL);
    assert_eq!(job.wait().status, None);

    sandbox.run(2, &[&ONE_MORE[..], &["--set", "time.end=1000"]].concat()).expect(4);
    let resumed = sandbox.results("out");
    assert!(resumed.iterations() >= 8);
    assert_eq!(resumed.history("iteration").len() as u64, resumed.iterations());
}

#[test]
fn a_finished_run_resumes_without_work() {
    for case in [STEADY, TRANSIENT] {
        let sandbox = Sandbox::with_case(case);
        sandbox.run(1, &RESUME).expect(0);
        let first = sandbox.results("out");
        let density = first.field("density");
        sandbox.run(2, &RESUME).expect(0);
        let second = sandbox.results("out");
        assert_eq!((second.status(), second.iterations()), (first.status(), first.iterations()));
        assert_eq!(second.field("density"), density);
    }
}

#[test]
fn a_finished_run_seeds_another_case() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &["case.toml"]).expect(0);
    let faster = ["--set", "states.stream.mach=2.01"];
    let cold = sandbox.solve(1, &faster);
    let seeded = sandbox.solve(2, &[&faster[..], &["--set", "initial.from=out"]].concat());
    assert!(max_difference(&seeded.field("density"), &cold.field("density")) < 1e-9);
    assert!(seeded.iterations() < cold.iterations());
}

#[test]
fn an_unfit_checkpoint_is_refused_with_the_reason() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &ONE_MORE).expect(4);
    let refuse = |options: &[&str], phrases: &[&str]| {
        let before = sandbox.contents("out");
        sandbox.run(2, &[&RESUME[..], options].concat()).expect_refusal(phrases);
        assert!(sandbox.contents("out") == before);
    };
    refuse(&["--set", "mesh.refine=1"], &["another mesh", "169", "625"]);
    refuse(&["--set", "mesh.box.upper=[1,1.001]"], &["another mesh"]);
    refuse(&["--set", "time={end=1,step=0.1}"], &["steady", "transient"]);

    let path = sandbox.path("out/checkpoint.h5");
    let whole = fs::read(&path).unwrap();
    let file = common::edit_hdf5(&path);
    file.attr("format").unwrap().write_scalar(&99).unwrap();
    file.close().unwrap();
    refuse(&[], &["format 99", "newer"]);
    fs::write(&path, &whole[..whole.len() / 2]).unwrap();
    refuse(&[], &["cannot be read"]);
}

#[test]
fn a_checkpoint_that_lacks_any_of_the_solvers_values_is_refused() {
    for case in [STEADY, TRANSIENT] {
        let sandbox = Sandbox::with_case(case);
        sandbox.run(1, &ONE_MORE).expect(4);
        let path = sandbox.path("out/checkpoint.h5");
        let (whole, solver) =
            (fs::read(&path).unwrap(), || common::edit_hdf5(&path).group("solver").unwrap());
        let names = solver().attr_names().unwrap();
        assert!(names.len() >= 10, "{names:?}");
        // A released checkpoint has no such value, so a run can do without it.
        for name in names.into_iter().filter(|name| name != "step_tolerance") {
            solver().delete_attr(&name).unwrap();
            sandbox.run(1, &RESUME).expect_refusal(&["checkpoint.h5", &format!("`{name}`"), "--resume"]);
            fs::write(&path, &whole).unwrap();
        }
    }
}

#[test]
fn a_run_resumes_with_the_other_strategy() {
    for [first, second] in [["adaptive", "published"], ["published", "adaptive"]] {
        let sandbox = Sandbox::with_case(STEADY);
        for strategy in [first, second] {
            sandbox
                .run(1, &[&ONE_MORE[..], &["--set", &format!("solver.strategy={strategy}")]].concat())
                .expect(4);
        }
        assert_eq!(sandbox.results("out").iterations(), 2);
    }
}

#[test]
fn a_failed_write_ends_all_ranks_and_spares_the_last_checkpoint() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &ONE_MORE).expect(4);
    let good = fs::read(sandbox.path("out/checkpoint.h5")).unwrap();
    fs::create_dir(sandbox.path("out/checkpoint.h5.partial")).unwrap();
    assert!(sandbox.run(3, &ONE_MORE).expect(1).stderr.contains("cannot write"));
    assert!(fs::read(sandbox.path("out/checkpoint.h5")).unwrap() == good);
}

#[test]
fn a_fresh_run_sets_the_old_checkpoint_aside() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &ONE_MORE).expect(4);
    let old = fs::read(sandbox.path("out/checkpoint.h5")).unwrap();
    sandbox.run(1, &["case.toml"]).expect(0);
    assert!(fs::read(sandbox.path("out/checkpoint.previous.h5")).unwrap() == old);
}
