//! Time steps: implicit by backward Euler or BDF2, and explicit by Runge–Kutta.

mod extrapolation;
mod history;
mod inexact_step;
mod runge_kutta;
mod stepper;

pub use history::TimeHistory;
pub use runge_kutta::RungeKutta;
pub use stepper::{TimeDependence, solve_transient};
