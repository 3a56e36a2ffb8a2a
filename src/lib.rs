//! A distributed-memory finite element solver for the compressible Euler equations.
//!
//! The product is the `euler-mpi` command; the library only lends it an entry point.

mod error;

mod mesh;
mod parallel;

mod scheme;
mod solver;

mod case;
mod simulation;

mod output;
mod run;
