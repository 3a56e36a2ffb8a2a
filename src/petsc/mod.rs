//! Safe owners of PETSc's objects. `petsc-rs` is not on crates.io, so this thin binding is ours.

mod callbacks;
mod errors;
mod ffi;
mod ksp;
mod matrix;
mod partitioning;
mod session;
mod snes;
mod system;
mod vector;

pub use ksp::{LinearProblem, solve_linear};
pub use matrix::Matrix;
pub use partitioning::partition;
pub use session::{Session, has_snes_options, max_unknowns, solver_options, version};
pub use snes::Snes;
pub use system::{KrylovLimits, KrylovOutcome, Operator, System};
