//! How much work each linear solve gets: the forcing term, the iteration budget and the preconditioner's updates.
//!
//! The forcing term is the error of the last step's linear model, which is Eisenstat and Walker's first choice.

use super::linear::PreconditionerOptions;
use crate::petsc::KrylovLimits;
use crate::tuning::cfl::NEGLIGIBLE_TERM;
use crate::tuning::krylov::*;
use crate::tuning::preconditioner::{REUSE_MODEL_ERROR, THETA, THETA_GROWTH};

#[derive(Clone)]
pub struct InexactNewton {
    pub theta: f64,
    pub krylov_budget: f64,
    /// The error of the last step's linear model. It is 1 when nothing is known.
    pub model_error: f64,
    /// Newton's present preconditioner, and its CFL number.
    factorised: Option<(PreconditionerOptions, f64)>,
}

impl InexactNewton {
    pub const START: Self =
        InexactNewton { theta: THETA.0, krylov_budget: BUDGET.0, model_error: 1.0, factorised: None };

    /// For a residual of `norm`, where the nonlinear solve ends at `tolerance` times `reference`.
    pub fn limits(&self, norm: f64, tolerance: f64, reference: f64) -> KrylovLimits {
        let enough_to_finish = FINAL_MARGIN * tolerance * reference / norm;
        let forcing_term = self.model_error.max(enough_to_finish).clamp(FORCING_TERM.0, FORCING_TERM.1);
        KrylovLimits { tolerance: forcing_term, max_iterations: self.krylov_budget as u32 }
    }

    /// The `wanted` preconditioner of a Newton step, or `None` to reuse the last.
    pub fn preconditioner(
        &mut self,
        cfl: f64,
        wanted: PreconditionerOptions,
    ) -> Option<PreconditionerOptions> {
        // While the linear model predicts well and the pseudo-time term is negligible, the operator hardly changes.
        let is_reusable = self.model_error < REUSE_MODEL_ERROR
            && self
                .factorised
                .is_some_and(|(present, its_cfl)| present == wanted && its_cfl.min(cfl) > NEGLIGIBLE_TERM);
        (!is_reusable).then(|| self.factorised.insert((wanted, cfl)).0)
    }

    /// After a linear solve that ran out of iterations with the share `left` of its residual.
    ///
    /// Returns whether the solve was so poor that the CFL number must fall too.
    pub fn strengthen(&mut self, left: f64) -> bool {
        if left < GOOD_ENOUGH {
            return false;
        }
        let had_reserve = self.krylov_budget < BUDGET.1;
        self.krylov_budget = (BUDGET_GROWTH * self.krylov_budget).min(BUDGET.1);
        let has_stagnated = left > STAGNATED || left.is_nan();
        if has_stagnated {
            self.theta = (THETA_GROWTH * self.theta).min(THETA.1);
        }
        has_stagnated || (left > TRUSTED && !had_reserve)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_forcing_term_follows_the_model_error_but_never_oversolves() {
        let tolerance = |model_error, norm| {
            InexactNewton { model_error, ..InexactNewton::START }.limits(norm, 1e-10, 1.0).tolerance
        };
        assert_eq!(
            [1.0, 0.05, 1e-9].map(|error| tolerance(error, 1e-2)),
            [FORCING_TERM.1, 0.05, FORCING_TERM.0]
        );
        assert!((0.01..0.1).contains(&tolerance(1e-9, 1e-9)));
    }

    #[test]
    fn the_factors_are_reused_only_while_the_operator_hardly_changes() {
        let mut control = InexactNewton { model_error: 0.01, ..InexactNewton::START };
        let options =
            |is_coupled| PreconditionerOptions { theta: 0.2, is_coupled, fill: 1, has_coarse_levels: false };
        let steps = [(10.0, true), (1e6, true), (1e9, true), (1e9, false), (1e9, false), (10.0, false)];
        let is_computed =
            steps.map(|(cfl, is_coupled)| control.preconditioner(cfl, options(is_coupled)).is_some());
        assert_eq!(is_computed, [true, true, false, true, false, true]);
    }

    #[test]
    fn slow_solves_get_more_iterations_and_stagnant_ones_a_safer_preconditioner() {
        let mut control = InexactNewton::START;
        assert_eq!([0.6; 5].map(|left| control.strengthen(left)), [false, false, false, false, true]);
        assert_eq!((control.krylov_budget, control.theta), (BUDGET.1, THETA.0));
        assert!(control.strengthen(f64::NAN) && control.theta > THETA.0);
    }
}
