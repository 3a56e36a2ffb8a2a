//! Turns a case into a dimensionless discrete problem, and its state back into the user's units.

mod results;

pub use results::{BoundaryFlow, Control, Fields, Flow, Observer, Outcome};
