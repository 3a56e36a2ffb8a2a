//! The versions of the program and of the libraries in use.

use crate::petsc;

/// Keys as in the summary. Needs no running MPI.
pub fn versions() -> [(&'static str, String); 4] {
    let (major, minor, patch) = hdf5::library_version();
    [
        ("euler-mpi", env!("CARGO_PKG_VERSION").to_owned()),
        ("MPI", mpi_library()),
        ("PETSc", petsc::version()),
        ("HDF5", format!("{major}.{minor}.{patch}")),
    ]
}

/// The name and the version, such as "Open MPI v4.1.4".
pub fn mpi_library() -> String {
    let description = mpi::environment::library_version().unwrap_or_default();
    let name = description.split([',', '\n', '\0']).next().unwrap_or_default();
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What `--version` prints after the program's name.
pub fn describe() -> String {
    let [(_, own), libraries @ ..] = versions();
    libraries.iter().fold(own, |text, (name, version)| format!("{text}\n{name}: {version}"))
}
