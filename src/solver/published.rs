//! The paper's Algorithm 1.

use super::driver::{Pilot, Plan, StoppingCriteria};
use super::equations::Equations;
use super::events::{Phase, RestartState};
use super::linear::Preconditioner;
use super::settings::SolverSettings;
use crate::petsc::{Krylov, LinearSolve};

/// The paper keeps σ at this multiple of ε during continuation.
const SIGMA_OVER_EPSILON: f64 = 100.0;

/// The line search ends when it has the step's length to this accuracy.
const LENGTH_TOLERANCE: f64 = 0.01;

/// The paper does not say how it solves its linear systems; this is close to exactly.
const KRYLOV: Krylov = Krylov { tolerance: 1e-3, max_iterations: 120 };

const PRECONDITIONER: Preconditioner = Preconditioner { theta: 0.25, is_coupled: true };

pub struct Published {
    phase: Phase,
    reference: f64,
    picard_tolerance: f64,
    /// ε̃, or 0.
    continuation: f64,
    /// The relative residual that ε follows.
    reduction: f64,
}

impl Published {
    pub fn new(settings: &SolverSettings, goal: &StoppingCriteria) -> Self {
        Published {
            phase: Phase::Picard,
            reference: goal.reference,
            picard_tolerance: settings.picard_tolerance,
            continuation: settings.continuation,
            reduction: 1.0,
        }
    }
}

impl<const D: usize, const M: usize> Pilot<D, M> for Published {
    fn phase(&self) -> Phase {
        self.phase
    }

    fn take_over(&mut self, equations: &mut Equations<D, M>) {
        if self.continuation > 0.0 {
            let settings = &mut equations.scheme.settings;
            settings.epsilon = self.continuation * self.reduction;
            settings.sigma = SIGMA_OVER_EPSILON * settings.epsilon;
            equations.evaluate();
        }
        if equations.norm < self.picard_tolerance * self.reference {
            self.phase = Phase::Newton;
        }
    }

    fn plan(&mut self, _: &Equations<D, M>, _: &mut [f64]) -> Plan {
        Plan { cfl: f64::INFINITY, krylov: KRYLOV, preconditioner: Some(PRECONDITIONER) }
    }

    fn advance(
        &mut self,
        equations: &mut Equations<D, M>,
        base: &[[f64; M]],
        step: &mut [[f64; M]],
        _: LinearSolve,
    ) -> f64 {
        let mut norm_at = |length: f64| {
            equations.try_step(base, step, length);
            equations.norm
        };
        let length = golden_section(&mut norm_at);
        step.as_flattened_mut()
            .iter_mut()
            .for_each(|entry| *entry = if length > 0.0 { *entry * length } else { 0.0 });
        equations.try_step(base, step, 1.0);
        self.reduction = equations.norm / self.reference;
        self.take_over(equations);
        length
    }

    fn is_on_final_scheme(&self) -> bool {
        true
    }

    fn recover(&mut self) -> bool {
        false
    }

    fn save(&self, saved: &mut RestartState) {
        saved.set_scalars([
            ("published_newton", f64::from(self.phase == Phase::Newton)),
            ("published_reduction", self.reduction),
        ]);
    }

    fn restore(&mut self, saved: &RestartState) {
        if let Some(&reduction) = saved.scalars.get("published_reduction") {
            self.reduction = reduction;
            self.phase = if saved.scalar("published_newton") > 0.0 { Phase::Newton } else { Phase::Picard };
        }
    }
}

/// The length in (0, 1] with the least `cost`, or 0 if every cost tried is infinite.
fn golden_section(cost: &mut impl FnMut(f64) -> f64) -> f64 {
    let ratio = (5.0_f64.sqrt() - 1.0) / 2.0;
    let mut tried = |length: f64| (length, cost(length));
    let (mut low, mut high) = (0.0, 1.0);
    let (mut left, mut right) = (tried(1.0 - ratio), tried(ratio));
    // Unphysical states cost infinitely much, and may leave only a very short step.
    while high - low > if left.1.is_finite() { LENGTH_TOLERANCE } else { 1e-6 } {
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
