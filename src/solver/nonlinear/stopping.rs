//! When a nonlinear solve ends.

use super::problem::Norms;
use crate::solver::settings::SolverSettings;

#[derive(Clone, Copy)]
pub struct StoppingCriteria {
    /// The norm that relative residuals refer to.
    pub reference: f64,
    pub tolerance: f64,
    pub increment_tolerance: f64,
    /// The count of nonlinear iterations at which to give up.
    pub last_iteration: u64,
    /// Whether shocks that the solver has thickened may stay so, because the solve only starts another.
    pub accepts_thick_shocks: bool,
}

impl StoppingCriteria {
    pub fn new(settings: &SolverSettings, at_start: Norms, iterations_before: u64) -> Self {
        StoppingCriteria {
            // A start that is steady to round-off has no residual to reduce.
            reference: if at_start.residual > at_start.round_off { at_start.residual } else { f64::INFINITY },
            tolerance: settings.tolerance,
            increment_tolerance: settings.increment_tolerance,
            last_iteration: iterations_before + settings.max_iterations,
            accepts_thick_shocks: false,
        }
    }

    pub fn are_met(&self, norms: Norms) -> bool {
        norms.residual <= norms.round_off
            || (self.reference.is_finite() && norms.residual <= self.tolerance * self.reference)
    }
}
