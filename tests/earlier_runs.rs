//! A fresh run in the folder of an earlier one.

mod common;

use common::cases::{STEADY, TRANSIENT};
use common::{KILL_AT_RENAME, Sandbox, assert_close, set};
use std::fs;

const FIRST_PART: [&str; 3] = ["case.toml", "--set", "time.end=0.06"];
const RESUME: [&str; 2] = ["case.toml", "--resume"];
/// Another flow, with snapshots at the same times as the case's.
const OTHER: [&str; 5] = ["case.toml", "--set", "states.wave.velocity=[-1,0]", "--set", "time.end=0.03"];

/// No hard links, and `out/snapshots` on another file system.
const SPLIT_FILE_SYSTEM: &str = r#"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
int linkat(int a, const char *from, int b, const char *to, int flags) { errno = EPERM; return -1; }
int rename(const char *from, const char *to) {
    if (!strstr(from, "out/snapshots/") != !strstr(to, "out/snapshots/")) { errno = EXDEV; return -1; }
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
"#;

fn rename_previous_checkpoint(sandbox: &Sandbox) {
    fs::rename(sandbox.path("out/checkpoint.previous.h5"), sandbox.path("out/checkpoint.h5")).unwrap();
}

fn kept_runs(sandbox: &Sandbox) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path("out/earlier-runs")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn an_earlier_run_is_kept_whole_and_resumes_where_it_is_kept() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let extras = set(&["output.pictures=true", "output.lines=[{from=[0,0.1], to=[1,0.1]}]"]);
    sandbox.run(1, &[&FIRST_PART[..], &extras].concat()).expect(0);
    sandbox.run(1, &["plot", "out", "--field", "pressure,velocity_x"]).expect(0);
    let earlier = sandbox.tree("out");

    let stdout = sandbox.run(2, &OTHER).expect(0).stdout;
    assert!(stdout.contains("--resume --output out/earlier-runs/1"), "{stdout}");
    assert!(sandbox.tree("out/earlier-runs/1") == earlier);
    assert!(sandbox.contents("out").keys().all(|path| path.extension() != Some("png".as_ref())));
    assert_eq!(sandbox.results("out").summary["warnings"].to_string(), "[]");

    sandbox.run(2, &[&RESUME[..], &["--output", "out/earlier-runs/1"]].concat()).expect(0);
    sandbox.results("out/earlier-runs/1").assert_same_series(&sandbox.solve(1, &[]), 1e-10);
}

#[test]
fn renaming_the_previous_checkpoint_brings_its_whole_run_back() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.run(1, &FIRST_PART).expect(0);
    sandbox.run(1, &OTHER).expect(0);
    let other = sandbox.results("out").series();
    rename_previous_checkpoint(&sandbox);
    sandbox.run(2, &RESUME).expect(0);

    let (restored, unbroken) = (sandbox.results("out"), sandbox.solve(1, &[]));
    restored.assert_same_series(&unbroken, 1e-10);
    assert_eq!(restored.history("time"), unbroken.history("time"));
    assert_eq!(sandbox.results("out/earlier-runs/2").series(), other);
}

/// So it is after an earlier release, which kept nothing but the checkpoint.
#[test]
fn a_checkpoint_whose_run_is_gone_adopts_no_files_of_another() {
    for other_end in ["time.end=0.03", "time.end=0.2"] {
        let sandbox = Sandbox::with_case(TRANSIENT);
        sandbox.run(1, &FIRST_PART).expect(0);
        sandbox.run(1, &[&OTHER[..], &["--set", other_end]].concat()).expect(0);
        let _ = fs::remove_dir_all(sandbox.path("out/earlier-runs"));
        rename_previous_checkpoint(&sandbox);
        let stderr = sandbox.run(1, &RESUME).expect(0).stderr;

        let resumed = sandbox.results("out");
        assert_eq!(resumed.series(), sandbox.solve(1, &[]).series()[3..]);
        assert_eq!(resumed.column("probe-history.csv", "time"), [0.07, 0.08]);
        assert!(stderr.contains("another run") && stderr.contains("3 of the checkpoint's 3"), "{stderr}");
    }
}

#[test]
fn repeated_runs_keep_the_last_two_and_the_longest_and_delete_nothing_of_the_users() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &["case.toml"]).expect(0);
    let longest = sandbox.tree("out");
    let false_start = || sandbox.run(1, &["case.toml", "--max-time", "0s"]).expect(4).stdout;
    for _ in 0..4 {
        false_start();
    }
    assert_eq!(kept_runs(&sandbox), ["1", "3", "4"]);

    sandbox.write("out/earlier-runs/3/notes.txt", "mine");
    sandbox.run(1, &["case.toml", "--resume", "--max-time", "0s", "-o", "out/earlier-runs/4"]).expect(4);
    assert!(
        [false_start(), false_start(), false_start()][2]
            .contains("deleted the old run in out/earlier-runs/5")
    );
    assert_eq!(kept_runs(&sandbox), ["1", "3", "4", "6", "7"]);
    assert_eq!(Vec::from_iter(sandbox.tree("out/earlier-runs/3").into_keys()), ["notes.txt"]);
    assert_eq!(sandbox.results("out/earlier-runs/4").iterations(), 2);
    assert!(sandbox.tree("out/earlier-runs/1") == longest);
}

#[test]
fn a_kill_at_any_point_of_keeping_a_run_leaves_it_whole() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.compile_preload(KILL_AT_RENAME);
    let unbroken = sandbox.solve(1, &[]);
    sandbox.run(1, &FIRST_PART).expect(0);
    let earlier = sandbox.tree("out");
    // One rename for each file, one for the previous checkpoint, and one for the folder.
    for rename in 1..=earlier.len() + 2 {
        assert_eq!(sandbox.run_preloaded(rename as i32, 1, &OTHER).status, None);
        sandbox.run(1, &RESUME).expect(0);
        let resumed = sandbox.results("out");
        assert_eq!((rename, &resumed.summary["resumed"]), (rename, &true.into()));
        resumed.assert_same_series(&unbroken, 1e-10);
        fs::remove_dir_all(sandbox.path("out")).unwrap();
        sandbox.write_tree("out", &earlier);
    }
    assert_eq!(sandbox.run_preloaded(earlier.len() as i32 + 3, 1, &OTHER).status, None);
    assert!(sandbox.tree("out/earlier-runs/1") == earlier);
}

#[test]
fn a_kill_while_a_run_is_brought_back_leaves_both_runs_whole() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.compile_preload(KILL_AT_RENAME);
    let unbroken = sandbox.solve(1, &[]);
    // Amid the other run's files, between the two moves, and amid the restored run's files.
    for rename in [4, 11, 15] {
        let _ = fs::remove_dir_all(sandbox.path("out"));
        sandbox.run(1, &FIRST_PART).expect(0);
        sandbox.run(1, &OTHER).expect(0);
        let other = sandbox.results("out").series();
        rename_previous_checkpoint(&sandbox);
        assert_eq!(sandbox.run_preloaded(rename, 1, &RESUME).status, None);
        sandbox.run(1, &RESUME).expect(0);
        sandbox.results("out").assert_same_series(&unbroken, 1e-10);
        assert_eq!(sandbox.results("out/earlier-runs/2").series(), other);
    }
}

#[test]
fn a_run_is_kept_without_hard_links_and_across_file_systems() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.compile_preload(SPLIT_FILE_SYSTEM);
    sandbox.run(1, &FIRST_PART).expect(0);
    let earlier = sandbox.tree("out");
    sandbox.run_preloaded(0, 1, &OTHER).expect(0);
    assert!(sandbox.tree("out/earlier-runs/1") == earlier);
    rename_previous_checkpoint(&sandbox);
    sandbox.run_preloaded(0, 1, &RESUME).expect(0);
    sandbox.results("out").assert_same_series(&sandbox.solve(1, &[]), 1e-10);
}

#[test]
fn exported_files_follow_their_run() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let exported = |folder| {
        let names = sandbox.tree(folder).into_keys().filter(|name| !name.starts_with("earlier-runs"));
        // The run itself writes the surface.
        let names = names.filter(|name| name != "surface.vtu");
        Vec::from_iter(names.filter(|name| name.ends_with(".vtu") || name.ends_with(".pvd")))
    };
    let snapshots = ["snapshots/000000.vtu", "snapshots/000001.vtu"];
    sandbox.run(1, &OTHER).expect(0);
    sandbox.run(1, &["export", "out"]).expect(0);
    sandbox.run(1, &["case.toml", "--set", "time.end=0.03"]).expect(0);
    assert!(exported("out").is_empty());
    assert_eq!(
        exported("out/earlier-runs/1"),
        [&["snapshots.pvd"], &snapshots[..], &["solution.vtu"]].concat()
    );

    sandbox.run(1, &["export", "out"]).expect(0);
    sandbox.run(1, &RESUME).expect(0);
    assert_eq!(exported("out"), snapshots);
}

#[test]
fn a_picture_stays_only_as_long_as_it_shows_the_runs_state() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.run(1, &FIRST_PART).expect(0);
    sandbox.run(1, &["plot", "out", "--field", "pressure"]).expect(0);
    sandbox.run(1, &[&FIRST_PART[..], &["--resume"]].concat()).expect(0);
    assert!(sandbox.path("out/pressure.png").exists());
    let stdout = sandbox.run(1, &RESUME).expect(0).stdout;
    assert!(!sandbox.path("out/pressure.png").exists() && stdout.contains("pressure.png"), "{stdout}");
}

fn false_starts(sandbox: &Sandbox) {
    for _ in 0..4 {
        sandbox.run(1, &["case.toml", "--max-time", "0s"]).expect(4);
    }
}

#[test]
fn an_explicit_run_and_any_long_one_outlast_false_starts() {
    let sandbox = Sandbox::with_case(&format!("time.end = 1\n{STEADY}"));
    sandbox.run(1, &["case.toml"]).expect(0);
    sandbox.run(1, &["case.toml", "--set", "time.end=0.5"]).expect(0);
    // The second run is made to have taken an hour.
    let file = common::edit_hdf5(&sandbox.path("out/checkpoint.h5"));
    let mut position: serde_json::Value =
        serde_json::from_slice(&file.dataset("run").unwrap().read_raw().unwrap()).unwrap();
    position["seconds"] = 3600.into();
    file.unlink("run").unwrap();
    file.new_dataset_builder().with_data(position.to_string().as_bytes()).create("run").unwrap();
    file.close().unwrap();
    false_starts(&sandbox);
    assert_eq!(kept_runs(&sandbox), ["1", "2", "4", "5"]);
}

#[test]
fn a_kept_run_that_serves_as_an_input_is_never_deleted() {
    for (output, input) in
        [("out", "mesh={file='out/earlier-runs/1/mesh.msh'}"), ("other", "initial.from=out/earlier-runs/1")]
    {
        let sandbox = Sandbox::with_case(STEADY);
        for nodes in ["adapt.nodes=250", "adapt.nodes=400"] {
            sandbox.run(1, &["case.toml", "--set", nodes]).expect(0);
        }
        let (first, user) = (sandbox.tree("out/earlier-runs/1"), ["case.toml", "-o", output, "--set", input]);
        sandbox.run(1, &user).expect(0);
        false_starts(&sandbox);
        assert!(sandbox.tree("out/earlier-runs/1") == first);
    }
}

#[test]
fn a_run_that_starts_from_its_own_folder_finds_its_seed_after_any_kill() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.compile_preload(KILL_AT_RENAME);
    sandbox.run(1, &FIRST_PART).expect(0);
    let (earlier, again) = (sandbox.tree("out"), ["case.toml", "--set", "initial.from=out"]);
    let expected = sandbox.solve(1, &again[1..]);
    for (rename, resume) in [(earlier.len() + 3, &["--resume"][..]), (earlier.len() + 3, &[]), (4, &[])] {
        assert_eq!(sandbox.run_preloaded(rename as i32, 1, &again).status, None);
        sandbox.run(1, &[&again[..], resume].concat()).expect(0);
        sandbox.results("out").assert_same_series(&expected, 1e-10);
        assert_close(sandbox.results("out").number("time"), 0.08, 1e-12);
        fs::remove_dir_all(sandbox.path("out")).unwrap();
        sandbox.write_tree("out", &earlier);
    }
}
