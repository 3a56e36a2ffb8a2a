//! Runs Gmsh so that it never delays a stop, and never outlives the solver.

pub mod gmsh;
mod interrupt;
mod process;
mod scratch;

pub use interrupt::Interrupt;
pub use process::{ChildError, run};
pub use scratch::Scratch;
