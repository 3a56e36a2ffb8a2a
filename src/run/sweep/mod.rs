//! `euler-mpi sweep`: an ordinary run for each combination of values, and one table of them all.

mod driver;
mod point_solver;
mod points;
mod stored;
mod values;

pub use driver::{first_point, sweep};
pub use points::Variation;
