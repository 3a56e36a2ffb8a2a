//! The bindings that `build.rs` generates.
#![allow(nonstandard_style, dead_code, clippy::upper_case_acronyms)]

use mpi::ffi::MPI_Comm;

include!(concat!(env!("OUT_DIR"), "/petsc.rs"));
