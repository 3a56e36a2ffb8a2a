//! What the launcher says in the environment, and whether MPI understood it.

use super::version::mpi_library;
use crate::error::{Error, Result};
use crate::output::print_warning;
use std::{env, process};

/// The variable in which each `mpirun` gives the size of its job: Open MPI's, then MPICH's and its kin's.
const MPIRUN_SIZES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];
const SRUN_SIZE: &str = "SLURM_STEP_NUM_TASKS";

pub fn is_present() -> bool {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].iter().any(|name| env::var_os(name).is_some())
}

/// An MPI that does not know the launcher's protocol silently makes each process a job of one rank.
pub fn check_joined(ranks: usize) -> Result<()> {
    if ranks > 1 {
        return Ok(());
    }
    // `srun --mpi=pmi2` sets PMI_SIZE too, and MPICH's `mpirun` starts its helpers with `srun`.
    let is_srun = number(SRUN_SIZE).is_some()
        && ["OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"].into_iter().all(|name| number(name).is_none());
    if is_srun { check_srun() } else { check_mpirun() }
}

fn check_mpirun() -> Result<()> {
    let Some(processes @ 2..) = MPIRUN_SIZES.into_iter().find_map(number) else { return Ok(()) };
    Err(Error::Input(format!(
        "the launcher started {processes} processes, but each is an MPI job of its own: the launcher belongs to \
         another MPI than {}, which euler-mpi was built with\n\
         Use the mpirun of that MPI: load the modules that were loaded for the build.",
        mpi_library()
    )))
}

fn check_srun() -> Result<()> {
    let Some(tasks @ 2..) = number(SRUN_SIZE) else { return Ok(()) };
    let fault = format!(
        "srun started {tasks} tasks, but each is an MPI job of its own: srun did not give {} the process \
         manager that it needs\n\
         Use `srun --mpi=pmix` (for MPICH, `--mpi=pmi2`; `srun --mpi=list` shows the choices), or mpirun. \
         If each task is meant to solve its own case, unset {SRUN_SIZE} in it.",
        mpi_library()
    );
    // A shell or a script that is itself the task may well mean to run one process.
    if number("SLURM_TASK_PID").is_some_and(|task| task != process::id()) {
        print_warning(&fault);
        return Ok(());
    }
    Err(Error::Input(fault))
}

fn number(variable: &str) -> Option<u32> {
    env::var(variable).ok()?.parse().ok()
}
