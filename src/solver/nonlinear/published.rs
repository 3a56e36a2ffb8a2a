//! Algorithm 1 of Badia, Bonilla, Mabuza and Shadid (arXiv:1911.06792): Picard, then Newton, with golden sections.

use super::linear::PreconditionerOptions;
use super::problem::NonlinearProblem;
use super::stopping::StoppingCriteria;
use super::strategy::{LinearSolveOptions, NonlinearStrategy, PHASE_KEYS, Proposal, TakenStep, saved_phase};
use crate::error::Result;
use crate::petsc::KrylovLimits;
use crate::solver::monitor::Phase;
use crate::solver::restart::RestartState;
use crate::solver::settings::SolverSettings;
use crate::tuning::published::{LENGTH_TOLERANCE, LINEAR_ITERATIONS, LINEAR_TOLERANCE, SHORTEST, THETA};

const PHASE_KEY: &str = PHASE_KEYS[1];

/// The paper keeps σ at this multiple of ε during continuation.
const SIGMA_OVER_EPSILON: f64 = 100.0;

pub struct PublishedStrategy {
    phase: Phase,
    reference: f64,
    picard_tolerance: f64,
    /// ε̃, or 0.
    continuation: f64,
    /// The relative residual that ε follows.
    reduction: f64,
}

impl PublishedStrategy {
    pub fn new(settings: &SolverSettings, criteria: &StoppingCriteria) -> Self {
        PublishedStrategy {
            phase: Phase::Picard,
            reference: criteria.reference,
            picard_tolerance: settings.picard_tolerance,
            continuation: settings.continuation,
            reduction: 1.0,
        }
    }
}

impl<const D: usize, const M: usize> NonlinearStrategy<D, M> for PublishedStrategy {
    fn phase(&self) -> Phase {
        self.phase
    }

    fn apply_continuation(&mut self, problem: &mut NonlinearProblem<D, M>) {
        if self.continuation > 0.0 {
            let epsilon = self.continuation * self.reduction;
            problem
                .update(|parameters, _| parameters.set_regularisation(epsilon, SIGMA_OVER_EPSILON * epsilon));
        }
        if problem.norms.residual < self.picard_tolerance * self.reference {
            self.phase = Phase::Newton;
        }
    }

    fn prepare(&mut self, problem: &NonlinearProblem<D, M>, _: &mut [f64]) -> LinearSolveOptions {
        LinearSolveOptions {
            cfl: f64::INFINITY,
            krylov: KrylovLimits { tolerance: LINEAR_TOLERANCE, max_iterations: LINEAR_ITERATIONS },
            preconditioner: Some(PreconditionerOptions::plain(problem.evaluation(), THETA)),
        }
    }

    fn advance(&mut self, problem: &mut NonlinearProblem<D, M>, proposal: Proposal<M>) -> Result<TakenStep> {
        let Proposal { base, step, .. } = proposal;
        let mut norm_at = |length: f64| {
            problem.try_step(base, step, length);
            problem.norms.residual
        };
        let length = golden_section(&mut norm_at);
        step.as_flattened_mut()
            .iter_mut()
            .for_each(|entry| *entry = if length > 0.0 { *entry * length } else { 0.0 });
        problem.try_step(base, step, 1.0);
        self.reduction = problem.norms.residual / self.reference;
        self.apply_continuation(problem);
        Ok(TakenStep { length, norm: problem.norm_of(step) })
    }

    fn save(&self, restart: &mut RestartState) {
        restart.set_scalars([
            (PHASE_KEY, f64::from(self.phase == Phase::Newton)),
            ("published_reduction", self.reduction),
        ]);
    }

    fn restore(&mut self, restart: &RestartState) -> Result<()> {
        if let Some(phase) = saved_phase(restart, PHASE_KEY)? {
            (self.phase, self.reduction) = (phase, restart.scalar("published_reduction")?);
        }
        Ok(())
    }
}

/// The length in (0, 1] with the least `cost`, or 0 if every cost tried is infinite.
fn golden_section(cost: &mut impl FnMut(f64) -> f64) -> f64 {
    let ratio = (5.0_f64.sqrt() - 1.0) / 2.0;
    let mut tried = |length: f64| (length, cost(length));
    let (mut low, mut high) = (0.0, 1.0);
    let (mut left, mut right) = (tried(1.0 - ratio), tried(ratio));
    // Unphysical states cost infinitely much, and may leave only a very short step.
    while high - low > if left.1.is_finite() { LENGTH_TOLERANCE } else { SHORTEST } {
        if left.1 <= right.1 {
            (high, right) = (right.0, left);
            left = tried(high - ratio * (high - low));
        } else {
            (low, left) = (left.0, right);
            right = tried(low + ratio * (high - low));
        }
    }
    // The sections never reach the full step, without which Newton would converge only linearly.
    let candidates = [Some(left), Some(right), (high == 1.0).then(|| tried(1.0))];
    let best = candidates
        .into_iter()
        .flatten()
        .filter(|(_, cost)| cost.is_finite())
        .min_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(0.0, |(length, _)| length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn golden_section_finds_the_minimum_among_physical_states() {
        assert!((golden_section(&mut |x| (x - 0.3).powi(2)) - 0.3).abs() < LENGTH_TOLERANCE);
        assert_eq!(golden_section(&mut |x| 1.0 - x), 1.0);
        let short = golden_section(&mut |x| if x < 1e-3 { 1.0 - x } else { f64::INFINITY });
        assert!(short > 0.0 && short < 1e-3);
        assert_eq!(golden_section(&mut |_| f64::INFINITY), 0.0);
    }
}
