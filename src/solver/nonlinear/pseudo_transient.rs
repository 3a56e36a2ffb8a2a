//! Pseudo-transient continuation with local time steps: each node's diagonal gains about (|v| + c) / CFL.

use super::cfl::{CflControl, after_breakdown};
use super::inexact_newton::InexactNewton;
use super::line_search::{Correction, LineSearch, StepOutcome};
use super::linear::PreconditionerOptions;
use super::problem::NonlinearProblem;
use super::stopping::StoppingCriteria;
use super::strategy::{LinearSolveOptions, Proposal};
use crate::error::Result;
use crate::solver::monitor::Phase;
use crate::tuning::cfl::LOWEST;
use crate::tuning::homotopy::PROGRESS;
use crate::tuning::line_search::{WATCHDOG_CFL, WATCHDOG_RESIDUAL};
use crate::tuning::multigrid;
use crate::tuning::preconditioner::{DEEP_FILL_BUDGET, THETA};

/// What the iterations on a whole mesh and those on a subdomain share.
#[derive(Clone)]
pub struct PseudoTransient {
    pub cfl: f64,
    pub linear: InexactNewton,
    /// The norm when the iteration last made progress, and the iterations since.
    pub progress_norm: f64,
    pub stalled: f64,
    /// The `progress_norm` from which the preconditioner holds the detector's derivative.
    coupling_norm: f64,
    allowed_rise: f64,
    criteria: StoppingCriteria,
}

impl PseudoTransient {
    pub fn new(criteria: StoppingCriteria, cfl: f64, allowed_rise: f64, coupling_norm: f64) -> Self {
        PseudoTransient {
            cfl,
            linear: InexactNewton::START,
            progress_norm: f64::INFINITY,
            stalled: 0.0,
            coupling_norm,
            allowed_rise,
            criteria,
        }
    }

    pub fn prepare<const D: usize, const M: usize>(
        &mut self,
        problem: &NonlinearProblem<D, M>,
        phase: Phase,
        shift: &mut [f64],
    ) -> LinearSolveOptions {
        for (node, shift) in shift.iter_mut().enumerate() {
            *shift = problem.evaluation().pseudo_time_term(node) / self.cfl;
        }
        let krylov =
            self.linear.limits(problem.norms.residual, self.criteria.tolerance, self.criteria.reference);
        let preconditioner = match phase {
            Phase::Picard => None,
            Phase::Newton => self.linear.preconditioner(self.cfl, self.wanted_preconditioner(problem)),
        };
        LinearSolveOptions { cfl: self.cfl, krylov, preconditioner }
    }

    /// Supersonic flow carries every error downstream, as one sweep of the factors does. Only subsonic flow needs more.
    fn wanted_preconditioner<const D: usize, const M: usize>(
        &self,
        problem: &NonlinearProblem<D, M>,
    ) -> PreconditionerOptions {
        let evaluation = problem.evaluation();
        let subsonic = problem.norms.subsonic_share;
        let has_coarse_levels = evaluation.needs_multigrid(subsonic);
        let deep_budget =
            if has_coarse_levels { multigrid::DEEP_FILL_BUDGET } else { DEEP_FILL_BUDGET[D - 2] };
        let is_deep = subsonic > 0.0 && self.linear.krylov_budget >= deep_budget;
        PreconditionerOptions {
            theta: self.linear.theta,
            is_coupled: self.progress_norm <= self.coupling_norm,
            fill: evaluation.fill_levels(has_coarse_levels)[usize::from(is_deep)],
            has_coarse_levels,
        }
    }

    /// Takes the step as far as the line search allows, and adapts the CFL number and the linear solves to the outcome.
    pub fn advance<const D: usize, const M: usize>(
        &mut self,
        problem: &mut NonlinearProblem<D, M>,
        Proposal { base, step, solve }: Proposal<M>,
        control: CflControl,
        correction: Option<Correction<D, M>>,
    ) -> Result<StepOutcome> {
        let before = problem.norms.residual;
        let is_steady_mesh = correction.is_some() && problem.evaluation().parameters().regime.is_steady_roe;
        let watchdog_rise = if is_steady_mesh { self.watchdog_norm() / before } else { 0.0 };
        let allowed_rise = self.allowed_rise.max(watchdog_rise);
        let search = LineSearch { cfl: self.cfl, allowed_rise, predicted: solve.residual };
        let outcome = search.search(problem, base, step, correction)?;

        let is_solve_poor = !solve.converged && self.linear.strengthen(solve.residual / before);
        self.cfl = control.next(self.cfl, &outcome, is_solve_poor);
        self.linear.model_error = outcome.model_error;
        if problem.norms.residual < PROGRESS * self.progress_norm {
            (self.progress_norm, self.stalled) = (problem.norms.residual, 0.0);
        } else {
            self.stalled += 1.0;
        }
        Ok(outcome)
    }

    /// The norm that a step may reach, however small the present one. A nearly neutral mode, such as the
    /// circulation round a smooth body, leaves a tiny residual, and the long step that corrects it must raise that.
    fn watchdog_norm(&self) -> f64 {
        if self.cfl > WATCHDOG_CFL { WATCHDOG_RESIDUAL * self.criteria.reference } else { 0.0 }
    }

    /// After a change of the equations, to which the norms so far do not apply.
    pub fn forget_progress(&mut self) {
        (self.linear.model_error, self.progress_norm, self.stalled) = (1.0, f64::INFINITY, 0.0);
    }

    /// After a linear solve that gave no finite step. False if nothing is left to try.
    pub fn recover(&mut self) -> bool {
        (self.cfl, self.linear.theta) = (after_breakdown(self.cfl), THETA.1);
        self.cfl >= LOWEST
    }
}
