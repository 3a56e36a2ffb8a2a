//! `euler-mpi sweep`: an ordinary run for each combination of values, and one table of them all.
//!
//! The ranks split into groups. Each takes points from the `board`, which their first ranks keep alike.

mod board;
mod driver;
mod group;
mod grouping;
mod ledger;
mod plan;
mod point_solver;
mod points;
mod queue;
mod shared_mesh;
mod stored;
mod values;

pub use driver::sweep;
pub use plan::first_point;
pub use points::Variation;
