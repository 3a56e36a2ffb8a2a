//! Other systems' launchers, file locks and temporary folders.

mod common;

use common::cases::STEADY;
use common::{Exit, Job, Sandbox};
use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::process::Command;

/// Runs one process, with `variables` added to its environment.
fn run_with(sandbox: &Sandbox, variables: &[&str], args: &[&str]) -> Exit {
    Job::of_program("env", &sandbox.path(""), 1, &[variables, &[&Job::program()], args].concat()).wait()
}

const SRUN: [&str; 3] = ["SLURM_STEP_ID=0", "SLURM_STEP_NUM_TASKS=4", "SLURM_PROCID=1"];

#[test]
fn a_launcher_of_another_mpi_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::with_case(STEADY);
    let version = sandbox.run(1, &["--version"]).expect(0).stdout;
    let library = version.lines().find_map(|line| line.strip_prefix("MPI: ")).unwrap();
    let mpich = ["PMI_RANK=1", "PMI_SIZE=3", "MPI_LOCALNRANKS=3"];
    let open_mpi = ["OMPI_COMM_WORLD_RANK=1", "OMPI_COMM_WORLD_SIZE=3"];
    for variables in [&mpich[..], &open_mpi, &[mpich, SRUN].concat()] {
        for args in [&["case.toml"][..], &["check", "case.toml"]] {
            run_with(&sandbox, variables, args).expect_refusal(&["3 processes", "another MPI", library]);
        }
        assert_eq!(run_with(&sandbox, variables, &["--version"]).expect(0).stdout, version);
    }
    assert!(!sandbox.path("out").exists());
}

#[test]
fn srun_without_pmix_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::with_case(STEADY);
    for variables in [&SRUN[..], &[&SRUN[..], &["PMI_RANK=1", "PMI_SIZE=4"]].concat()] {
        run_with(&sandbox, variables, &["case.toml"]).expect_refusal(&["srun started 4 tasks", "--mpi=pmix"]);
    }
    assert!(!sandbox.path("out").exists());
}

#[test]
fn one_process_that_is_meant_to_be_alone_runs_inside_a_larger_job() {
    let sandbox = Sandbox::with_case(STEADY);
    let batch_script = ["SLURM_NTASKS=4", "SLURM_PROCID=0"];
    let mpirun_of_one = [&SRUN[..], &["OMPI_COMM_WORLD_SIZE=1"]].concat();
    for variables in [&batch_script[..], &mpirun_of_one, &["SLURM_STEP_ID=0", "SLURM_STEP_NUM_TASKS=1"]] {
        let stderr = run_with(&sandbox, variables, &["check", "case.toml"]).expect(0).stderr;
        assert!(!stderr.contains("MPI job"), "{stderr}");
    }
    let started_by_a_task = [&SRUN[..], &["SLURM_TASK_PID=1"]].concat();
    let stderr = run_with(&sandbox, &started_by_a_task, &["case.toml"]).expect(0).stderr;
    assert!(stderr.contains("warning: srun started 4 tasks"), "{stderr}");
}

/// HDF5 fails in the same way on a file system that refuses locks.
#[test]
fn results_are_read_while_another_program_holds_their_locks() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &["case.toml"]).expect(0);
    let files =
        ["out/solution.vtkhdf", "out/checkpoint.h5"].map(|name| File::open(sandbox.path(name)).unwrap());
    files.iter().for_each(|file| file.lock().unwrap());
    sandbox.run(1, &["plot", "out"]).expect(0);
    sandbox.run(1, &["export", "out"]).expect(0);
    for ranks in [1, 2] {
        sandbox.solve(ranks, &["--set", "initial.from=out"]);
    }
}

/// Open MPI makes its folders one level at a time, so this is what a process that is starting has made so far.
#[test]
fn a_lone_process_leaves_the_temporary_folder_as_it_found_it() {
    let (sandbox, temporary) = (Sandbox::with_case(STEADY), tempfile::tempdir().unwrap());
    let host = String::from_utf8(Command::new("uname").arg("-n").output().unwrap().stdout).unwrap();
    let (host, user) = (host.split(['.', '\n']).next().unwrap(), temporary.path().metadata().unwrap().uid());
    let shared = temporary.path().join(format!("ompi.{host}.{user}"));
    fs::create_dir(&shared).unwrap();
    run_with(&sandbox, &[&format!("TMPDIR={}", temporary.path().display())], &["case.toml"]).expect(0);
    let left: Vec<_> = fs::read_dir(&temporary).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(left, [shared.as_path()]);
    assert_eq!(fs::read_dir(shared).unwrap().count(), 0);
}
