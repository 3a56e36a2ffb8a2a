//! Every constant that was chosen by experiment and not fixed by theory.
//!
//! Judge a change to any of them by the whole of `scripts/sweep`, never by one case. The values that a case
//! can set are the defaults of `SchemeSettings` and `SolverSettings`.

mod of_adaptation;
mod of_checks;
mod of_gas;
mod of_geometry;
mod of_scheme;
mod of_solver;

pub use of_adaptation::*;
pub use of_checks::*;
pub use of_gas::*;
pub use of_geometry::*;
pub use of_scheme::*;
pub use of_solver::*;
