//! Runs an ignored unit test on several ranks.

use super::PrivateCommunicator;
use mpi::environment::Universe;
use std::process::Command;

/// Passes if the test of this full `name` does on every rank.
pub fn launch(name: &str, ranks: usize) {
    let output = Command::new("mpirun")
        .args(["--oversubscribe", "--bind-to", "none", "--timeout", "600", "-n", &ranks.to_string()])
        .arg(std::env::current_exe().unwrap())
        .args(["--ignored", "--exact", "--nocapture", name])
        .envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")])
        .envs([
            ("OMPI_MCA_pml", "ob1"),
            ("OMPI_MCA_btl", "self,vader"),
            ("OMPI_MCA_mpi_yield_when_idle", "1"),
        ])
        .output()
        .expect("mpirun is on PATH");
    let passes = String::from_utf8_lossy(&output.stdout).matches("1 passed").count();
    assert!(output.status.success() && passes == ranks, "{}", String::from_utf8_lossy(&output.stderr));
}

/// The start of such a test.
pub fn join_job() -> (Universe, PrivateCommunicator) {
    let universe = mpi::initialize().unwrap();
    let communicator = PrivateCommunicator::duplicate(&universe.world());
    // Unwinding would finalise MPI, and so wait for the other ranks.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        std::process::abort();
    }));
    (universe, communicator)
}
