//! The settings that the libraries read from the environment. The user's own values are kept.

use super::launcher;
use crate::child::Scratch;
use std::env;
use std::ffi::OsStr;

const ALWAYS: [(&str, &str); 3] = [
    // The ranks already fill the cores, and with threads PT-Scotch's partition differs from run to run.
    ("SCOTCH_PTHREAD_NUMBER", "1"),
    // The folder has its own lock, and HDF5's fails on some cluster file systems.
    ("HDF5_USE_FILE_LOCKING", "FALSE"),
    // This part of Open MPI's I/O takes a semaphore named after the file, whatever its folder.
    // A killed job can leave it locked, and the next one would wait for ever.
    ("OMPI_MCA_sharedfp", "^sm"),
];

/// A lone process needs neither Open MPI's daemon nor a search for fast networks.
const WHEN_ALONE: [(&str, &str); 2] = [("OMPI_MCA_ess_singleton_isolated", "1"), ("OMPI_MCA_pml", "ob1")];

const SHARED_MEMORY_FOLDER: &str = "OMPI_MCA_btl_sm_backing_directory";

/// Must come before any call of a library: HDF5 1.14 reads its setting once, even if only asked its version.
///
/// Gives a lone process's temporary folder, which must outlive MPI.
pub fn set_defaults() -> Option<Scratch> {
    let alone = !launcher::is_present() && env::var_os("SLURM_STEP_ID").is_none();
    for (name, value) in ALWAYS.iter().chain(WHEN_ALONE.iter().filter(|_| alone)) {
        if env::var_os(name).is_none() {
            set(name, value);
        }
    }
    alone.then(private_temporary_folder).flatten()
}

/// Open MPI 4's lone processes, Gmsh's included, all work in one folder of TMPDIR. One that ends removes it,
/// even from under one that is starting.
fn private_temporary_folder() -> Option<Scratch> {
    let folder = Scratch::new().ok()?;
    set("TMPDIR", folder.path());
    // Open MPI 5's lone processes leave a file in /dev/shm, which a container soon has no more room for.
    if env::var_os(SHARED_MEMORY_FOLDER).is_none() {
        set(SHARED_MEMORY_FOLDER, folder.path());
    }
    Some(folder)
}

fn set(name: &str, value: impl AsRef<OsStr>) {
    // SAFETY: we have started no thread yet, and OpenBLAS's idle ones never read the environment.
    unsafe { env::set_var(name, value) };
}
