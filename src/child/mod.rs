//! Runs Gmsh and Mmg so that they never delay a stop, and never outlive the solver.

mod interrupt;
mod process;
mod scratch;

pub use interrupt::Interrupt;
pub use process::{ChildError, find_program, run};
pub use scratch::Scratch;
