//! The versions of the program and of the libraries in use.

use crate::petsc;

/// Keys as in the summary. Needs no running MPI.
pub fn versions() -> [(&'static str, String); 4] {
    let mpi = mpi::environment::library_version().unwrap_or_default();
    let mpi = mpi.split([',', '\n', '\0']).next().unwrap_or_default();
    let (major, minor, patch) = hdf5::library_version();
    [
        ("euler-mpi", env!("CARGO_PKG_VERSION").to_owned()),
        ("MPI", mpi.split_whitespace().collect::<Vec<_>>().join(" ")),
        ("PETSc", petsc::version()),
        ("HDF5", format!("{major}.{minor}.{patch}")),
    ]
}

/// What `--version` prints after the program's name.
pub fn describe() -> String {
    let [(_, own), libraries @ ..] = versions();
    libraries.iter().fold(own, |text, (name, version)| format!("{text}\n{name}: {version}"))
}
