//! Implicit time steps: backward Euler and BDF2.

mod history;
mod stepper;

pub use history::TimeHistory;
pub use stepper::{TimeDependence, solve_transient};
