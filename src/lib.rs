//! A distributed-memory finite element solver for the compressible Euler equations.
//!
//! A [`Case`] holds the same TOML as the `euler-mpi` command reads. A [`Solver`] partitions its mesh over a
//! communicator, and gives a [`Solution`] for each solve. It writes no files.
//!
//! ```no_run
//! use euler_mpi::{Case, Solver};
//!
//! let universe = euler_mpi::mpi::initialize().expect("MPI starts once");
//! let mut solver = Solver::new(&Case::from_file("aerofoil.toml")?, &universe.world())?;
//! let first = solver.solve()?;
//! solver.set("states.freestream.angle", 2.5)?;
//! let second = solver.solve_from(&first)?;
//! assert!(second.converged());
//! println!("{:?}, then {:?}", first.coefficients(), second.coefficients());
//! # Ok::<(), euler_mpi::Error>(())
//! ```

#![warn(missing_docs)]

// Each module uses only those above it.
mod error;
mod text;
mod tuning;

mod child;

mod numbers;

mod gas;
mod mesh;
mod parallel;
mod remesh;

mod geometry;

mod petsc;
mod sparse;

mod fem;
mod scheme;

mod explicit;
mod solver;

mod case;
mod simulation;

mod output;

mod driver;

mod api;
mod run;

pub use api::{Case, Solution, Solver};
pub use error::{Error, Result};
/// The MPI binding whose communicators [`Solver::new`] takes.
pub use mpi;
pub use run::main;
pub use simulation::Coefficients;
