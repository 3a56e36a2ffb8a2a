//! Starting and ending the MPI job.

use super::launcher;
use crate::error::{Error, Result};
use crate::output::write_line;
use crate::parallel::{PrivateCommunicator, World};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use std::ffi::c_int;
use std::{io, mem, panic};

/// Runs `job` on every rank, and gives its exit status. An error, which the ranks must have agreed
/// on, is reported once.
pub fn on_all_ranks(job: impl FnOnce(World) -> Result<u8>) -> u8 {
    limit_blas_threads();
    let universe = mpi::initialize().expect("MPI is started only once");
    let communicator = PrivateCommunicator::duplicate(&universe.world());
    let world = communicator.world();
    abort_on_panic(world.rank());
    let status =
        job(world).unwrap_or_else(|error| if world.is_root() { report(&error) } else { error.exit_status() });
    // The launcher kills the job when any rank exits with a failure: let all finish printing first.
    world.communicator().barrier();
    status
}

/// Runs `job`, which needs no MPI, only once, even if a launcher started many of us.
pub fn on_one_rank(job: impl FnOnce() -> Result<()>) -> u8 {
    if launcher::is_present() {
        on_all_ranks(|world| world.on_root(job).map(|_| 0))
    } else {
        job().map_or_else(|error| report(&error), |()| 0)
    }
}

pub fn report(error: &Error) -> u8 {
    let lead = if matches!(error, Error::Stopped(_)) { "" } else { "error: " };
    write_line(io::stderr(), &format!("{lead}{error}"));
    error.exit_status()
}

/// Ends the job after an error that the other ranks may not know of, since they could wait for ever.
pub fn abort_unless_shared(world: World, error: &Error) {
    if matches!(error, Error::Petsc(_)) && world.size() > 1 {
        SimpleCommunicator::world().abort(report(error).into());
    }
}

/// The ranks already fill the cores. PETSc may use any BLAS, so the function is looked up by name.
fn limit_blas_threads() {
    // SAFETY: the name ends in a nul, and OpenBLAS declares `void openblas_set_num_threads(int)`.
    unsafe {
        let function = libc::dlsym(libc::RTLD_DEFAULT, c"openblas_set_num_threads".as_ptr());
        if !function.is_null() {
            mem::transmute::<*mut libc::c_void, extern "C" fn(c_int)>(function)(1);
        }
    }
}

/// Unwinding would run collective destructors on one rank, and leave the others waiting.
fn abort_on_panic(rank: usize) {
    let describe = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        describe(info);
        write_line(io::stderr(), &format!("error: rank {rank} met a bug in euler-mpi"));
        SimpleCommunicator::world().abort(1);
    }));
}
