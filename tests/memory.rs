//! A lack of memory gets a message and not a backtrace. `ulimit` stands in for a small machine.
#![cfg(target_os = "linux")]

mod common;

use common::cases::STEADY;
use common::{Exit, Job, Sandbox};

/// Runs the program with `limit`, such as `-d 400000`, on each rank.
fn run_limited(sandbox: &Sandbox, ranks: usize, limit: &str, args: &str) -> Exit {
    let program = std::env::var("EULER_MPI").unwrap_or(env!("CARGO_BIN_EXE_euler-mpi").into());
    // Each thread of OpenBLAS takes a large buffer, and waits for ever if it gets none.
    let script = format!("ulimit {limit}; OPENBLAS_NUM_THREADS=1 exec \"$0\" {args}");
    Job::of_program("sh", &sandbox.path(""), ranks, &["-c", &script, &program]).wait()
}

#[test]
fn a_mesh_that_cannot_fit_is_refused_before_it_is_made() {
    let sandbox = Sandbox::with_case(&STEADY.replace("[12, 12]", "[1500, 1500]"));
    run_limited(&sandbox, 1, "-v 2000000", "case.toml").expect_refusal(&[
        "case.toml:3:",
        "2253001 nodes will not fit in memory",
        "`ulimit -v`",
        "coarser",
    ]);
    run_limited(&sandbox, 2, "-d 500000", "case.toml --set mesh.box.cells=[3,3] --set mesh.refine=9")
        .expect_refusal(&["2362369 nodes", "2.1 GB for one rank", "`ulimit -d`", "Lower mesh.refine"]);
    run_limited(&sandbox, 1, "-d 500000", "check case.toml --set mesh.box.cells=[5000,5000]")
        .expect_refusal(&["making the box", "`mesh.refine`"]);
    std::fs::File::create(sandbox.path("huge.su2")).unwrap().set_len(1 << 30).unwrap();
    run_limited(&sandbox, 2, "-d 500000", "check case.toml --set mesh.file=huge.su2")
        .expect_refusal(&["reading the mesh", "first rank"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn check_only_warns_since_the_run_may_be_elsewhere() {
    let sandbox = Sandbox::with_case(STEADY);
    let stderr =
        run_limited(&sandbox, 1, "-d 500000", "check case.toml --set mesh.refine=7").expect(0).stderr;
    assert!(stderr.contains("may not fit in memory: a run needs about 13.0 GB"), "{stderr}");
    assert_eq!(
        run_limited(&sandbox, 1, "-d 500000", "check case.toml --set mesh.refine=3").expect(0).stderr,
        ""
    );
}

/// The lower bound on this mesh's memory is 450 MB, and the solve takes about twice that.
#[test]
fn an_allocation_that_fails_all_the_same_ends_the_job_with_a_message() {
    let sandbox = Sandbox::with_case(&STEADY.replace("[12, 12]", "[500, 500]"));
    for (ranks, limit) in [(1, "-d 750000"), (2, "-d 480000")] {
        let stderr = run_limited(&sandbox, ranks, limit, "case.toml").expect(1).stderr;
        assert!(stderr.contains("error: out of memory") && !stderr.contains("backtrace"), "{stderr}");
    }
}

/// GMRES's Hessenberg matrix alone takes 7 GB with this restart.
#[test]
fn an_allocation_that_fails_within_petsc_gets_that_message_too() {
    let sandbox = Sandbox::with_case(STEADY);
    for ranks in [1, 2] {
        let exit = run_limited(&sandbox, ranks, "-d 750000", "case.toml -- -ksp_gmres_restart 30000");
        let stderr = exit.expect(1).stderr;
        assert!(stderr.contains("error: out of memory") && stderr.contains("in PETSc's"), "{stderr}");
    }
}

#[test]
fn a_file_that_unpacks_past_the_memory_is_refused_by_name() {
    let sandbox = Sandbox::with_case(STEADY);
    let script = r#"head -c 50000000 /dev/zero | gzip > one.gz; for k in $(seq 60); do cat one.gz; done > mesh.su2.gz
        ulimit -v 1500000; exec "$0" "$@""#;
    for command in
        [&["check", "case.toml", "--set", "mesh.file=mesh.su2.gz"][..], &["convert", "mesh.su2.gz"]]
    {
        let job = common::Job::of_program(
            "sh",
            &sandbox.path(""),
            1,
            &[&["-c", script, &common::Job::program()], command].concat(),
        );
        job.wait().expect_refusal(&["mesh.su2.gz", "unpacks to more than"]);
    }
}
