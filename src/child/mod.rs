//! Runs Gmsh so that it never delays a stop, and never outlives the solver.

mod interrupt;
mod process;
mod scratch;

pub use interrupt::Interrupt;
pub use process::{ChildError, find_program, run};
pub use scratch::Scratch;
