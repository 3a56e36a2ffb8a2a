//! A distributed-memory finite element solver for the compressible Euler equations.
//!
//! The product is the `euler-mpi` command; the library only lends it an entry point.

mod error;

mod numbers;

mod gas;
mod mesh;
mod parallel;

mod petsc;
mod sparse;

mod fem;
mod scheme;
mod solver;

mod case;
mod simulation;

mod output;
mod run;

pub use run::main;
