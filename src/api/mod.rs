//! The library's public types. Each is a promise to its users, so keep them few.

mod case;
mod solution;
mod solver;

pub use case::Case;
pub use solution::Solution;
pub use solver::Solver;
