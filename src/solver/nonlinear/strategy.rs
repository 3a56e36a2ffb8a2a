//! The decisions that a nonlinear iteration needs.

use super::linear::PreconditionerOptions;
use super::problem::NonlinearProblem;
use crate::error::Result;
use crate::petsc::{KrylovLimits, KrylovOutcome};
use crate::solver::monitor::Phase;
use crate::solver::restart::RestartState;

/// Where the first iterate comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InitialGuess {
    /// The case's initial state, which says nothing of the solution.
    Cold,
    /// The solution of another case.
    Warm,
    /// The solution of a case that differs by one of Newton's steps in a few of its numbers.
    Near,
    /// The solution on a coarser grid.
    Prolonged,
    /// The solution on a coarser grid, with shocks that scalar diffusion has thickened.
    Thickened,
    /// The state one time step ago.
    PreviousStep,
}

/// How to solve one iteration's linear problem.
#[derive(Clone, Copy)]
pub struct LinearSolveOptions {
    pub cfl: f64,
    pub krylov: KrylovLimits,
    /// `None` keeps the last preconditioner.
    pub preconditioner: Option<PreconditionerOptions>,
}

/// What one linear solve gave. The next iterate is `base − step`.
pub struct Proposal<'a, const M: usize> {
    pub base: &'a [[f64; M]],
    pub step: &'a mut [[f64; M]],
    pub solve: KrylovOutcome,
}

#[derive(Clone, Copy)]
pub struct TakenStep {
    /// The share of the proposed step.
    pub length: f64,
    pub norm: f64,
}

/// Every method that takes the problem is collective.
pub trait NonlinearStrategy<const D: usize, const M: usize> {
    fn phase(&self) -> Phase;
    /// Gives the problem the strategy's present continuation parameters.
    fn apply_continuation(&mut self, problem: &mut NonlinearProblem<D, M>);
    /// Fills the pseudo-time term of each node, and says how to solve with it.
    fn prepare(&mut self, problem: &NonlinearProblem<D, M>, shift: &mut [f64]) -> LinearSolveOptions;
    /// Shortens the step, and leaves the problem evaluated at `base − step`.
    fn advance(&mut self, problem: &mut NonlinearProblem<D, M>, proposal: Proposal<M>) -> Result<TakenStep>;
    /// Whether the equations are now those that the caller asked for.
    fn is_on_final_scheme(&self) -> bool {
        true
    }
    /// After a linear solve that gave no finite step. False if nothing is left to try.
    fn recover(&mut self) -> bool {
        false
    }
    fn save(&self, _restart: &mut RestartState) {}
    /// Keeps its fresh state if another strategy saved `restart`.
    fn restore(&mut self, _restart: &RestartState) -> Result<()> {
        Ok(())
    }
}

/// The names under which the `adaptive` and the `published` strategy save whether they are in their Newton phase.
pub(super) const PHASE_KEYS: [&str; 2] = ["adaptive_newton", "published_newton"];

/// The phase saved under one of the `PHASE_KEYS`, or `None` if the other strategy saved `restart`.
pub(super) fn saved_phase(restart: &RestartState, key: &str) -> Result<Option<Phase>> {
    if PHASE_KEYS.iter().any(|&other| other != key && restart.scalars.contains_key(other)) {
        return Ok(None);
    }
    Ok(Some(if restart.scalar(key)? > 0.0 { Phase::Newton } else { Phase::Picard }))
}
