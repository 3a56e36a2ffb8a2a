//! The bindings that `build.rs` generates.
#![allow(non_camel_case_types, non_upper_case_globals, dead_code, clippy::upper_case_acronyms)]

use mpi::ffi::MPI_Comm;

include!(concat!(env!("OUT_DIR"), "/petsc.rs"));
