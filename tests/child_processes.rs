//! A Gmsh that hangs or is slow.

mod common;

use common::cases::STEADY;
use common::{Job, Sandbox};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

/// A wrapper whose own child does the waiting.
const HANGING: &str = "sleep 1000 & echo $! > \"$HOME/child\"; wait";
const GEOMETRY: [&str; 2] = ["--set", "mesh={file='case.geo'}"];

/// With a `script` as Gmsh. The geometry needs a copy, as its last line has no end.
fn with_mock(script: &str) -> Sandbox {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.write("case.geo", "// nothing");
    fs::create_dir(sandbox.path("temporary")).unwrap();
    sandbox.write("gmsh", format!("#!/bin/sh\n{script}\n"));
    fs::set_permissions(sandbox.path("gmsh"), fs::Permissions::from_mode(0o755)).unwrap();
    sandbox
}

fn start(sandbox: &Sandbox, ranks: usize, args: &[&[&str]]) -> Job {
    let home = sandbox.path("").display().to_string();
    let variables = [
        format!("HOME={home}"),
        format!("PATH={home}:{}", std::env::var("PATH").unwrap()),
        format!("TMPDIR={home}/temporary"),
        Job::program(),
        "case.toml".into(),
    ];
    let words = Vec::from_iter(variables.iter().map(String::as_str).chain(args.concat()));
    Job::of_program("env", &sandbox.path(""), ranks, &words)
}

/// The process id that the mock wrote.
fn child(sandbox: &Sandbox) -> Option<i32> {
    fs::read_to_string(sandbox.path("child")).ok()?.trim().parse().ok()
}

/// After a kill, the clean-up follows the solver's end.
#[track_caller]
fn assert_nothing_is_left(sandbox: &Sandbox) {
    let status = format!("/proc/{}/status", child(sandbox).unwrap());
    let is_clean = || {
        let geometries =
            sandbox.contents("").into_keys().filter(|path| path.extension() == Some("geo".as_ref()));
        fs::read_to_string(&status).ok().is_none_or(|status| status.contains("zombie"))
            && fs::read_dir(sandbox.path("temporary")).unwrap().next().is_none()
            && geometries.count() == 1
    };
    assert!((0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        is_clean()
    }));
}

#[test]
fn a_signal_or_a_kill_ends_a_child_that_hangs_and_leaves_nothing() {
    for (ranks, signal, status) in
        [(1, libc::SIGTERM, Some(4)), (2, libc::SIGUSR1, Some(4)), (1, libc::SIGKILL, None)]
    {
        let sandbox = with_mock(HANGING);
        let mut job = start(&sandbox, ranks, &[&GEOMETRY]);
        job.wait_until(|| child(&sandbox).is_some());
        job.signal(signal);
        assert_eq!(job.wait().status, status);
        assert_nothing_is_left(&sandbox);
    }
}

#[test]
fn the_time_limit_ends_a_child_and_a_chain_that_never_passes_it() {
    let sandbox = with_mock(HANGING);
    let mut jobs =
        (0..30).map(|_| start(&sandbox, 1, &[&GEOMETRY, &["--resume", "--max-time", "0.5s"]]).wait());
    let stderr = jobs.find(|exit| exit.status != Some(4)).unwrap().expect(1).stderr;
    assert!(stderr.contains("3 jobs in a row"), "{stderr}");
    assert_nothing_is_left(&sandbox);
}

#[test]
fn a_child_survives_the_warning_that_slurm_sends_to_every_process() {
    let sandbox = with_mock("kill -s USR1 $$; echo $$ > \"$HOME/child\"");
    start(&sandbox, 1, &[&GEOMETRY]).wait();
    assert!(child(&sandbox).is_some());
}

/// Only writes to a file named `probe` fail, which is how the solver asks for room.
const FULL_FOLDER: &str = r#"
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
ssize_t write(int file, const void *bytes, size_t count) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/probe")) { errno = ENOSPC; return -1; }
    return syscall(SYS_write, file, bytes, count);
}
"#;

#[test]
fn a_full_temporary_folder_is_named() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.write("case.geo", "Point(1) = {0, 0, 0};\n");
    sandbox.compile_preload(FULL_FOLDER);
    let stderr =
        sandbox.run_preloaded(0, 1, &[&["check", "case.toml"][..], &GEOMETRY].concat()).expect(1).stderr;
    assert!(stderr.contains("TMPDIR") && stderr.contains("No space"), "{stderr}");
}
