//! The CFL number of pseudo-transient continuation.
//!
//! It grows by switched evolution relaxation after a full step, and is cut after one that fell short.

use super::line_search::StepOutcome;
use crate::tuning::cfl::*;

/// What counts as a step that fell short, in one kind of iteration.
#[derive(Clone, Copy)]
pub struct CflControl {
    cut_from: f64,
    needs_full_step: bool,
    /// The factor by which a step must reduce the residual.
    needed_reduction: f64,
}

impl CflControl {
    pub const NEWTON: Self =
        CflControl { cut_from: CUT_FROM, needs_full_step: false, needed_reduction: f64::INFINITY };
    pub const PICARD: Self = CflControl { needs_full_step: true, ..Self::NEWTON };
    pub const SUBDOMAIN: Self = CflControl {
        cut_from: SUBDOMAIN_CUT_FROM,
        needs_full_step: true,
        needed_reduction: SUBDOMAIN_REDUCTION,
    };

    /// The CFL number after a step at `cfl`.
    pub fn next(self, cfl: f64, step: &StepOutcome, is_solve_poor: bool) -> f64 {
        let needs_full_step = self.needs_full_step || step.steady_ratio > TOLERATED_RISE;
        let is_short = step.length < if needs_full_step { 1.0 } else { SUFFICIENT_LENGTH };
        let next = if step.length == 0.0 {
            CUT_AFTER_REJECTION * cfl.min(self.cut_from)
        } else if is_short
            || is_solve_poor
            || step.is_strongly_limited()
            || step.unsteady_ratio > self.needed_reduction
        {
            CUT * cfl.min(self.cut_from)
        } else if step.length < 1.0 || step.least_share < 1.0 {
            cfl
        } else {
            // Growing faster than the residual falls keeps Newton's quadratic convergence.
            cfl * (GROWTH_OVER_REDUCTION / step.steady_ratio).max(LEAST_GROWTH)
        };
        next.clamp(LOWEST, HIGHEST)
    }
}

/// The CFL number after a linear solve that gave no finite step.
pub fn after_breakdown(cfl: f64) -> f64 {
    CUT_AFTER_BREAKDOWN.1 * cfl.min(CUT_AFTER_BREAKDOWN.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CONTROLS: [CflControl; 3] = [CflControl::NEWTON, CflControl::PICARD, CflControl::SUBDOMAIN];

    #[test]
    fn the_pseudo_time_term_shrinks_faster_than_the_residual() {
        for control in CONTROLS {
            for ratio in [0.7, 0.1, 1e-4] {
                assert!(control.next(10.0, &StepOutcome::full(ratio), false) * ratio > 2.0 * 10.0);
            }
            assert_eq!(control.next(1e12, &StepOutcome::full(0.0), false), HIGHEST);
        }
    }

    #[test]
    fn any_failure_brings_back_a_noticeable_pseudo_time_term_at_once() {
        let full = StepOutcome::full(0.5);
        let [rejected, short] = [0.0, 0.25].map(|length| StepOutcome { length, ..full });
        let limited = StepOutcome { least_share: 0.1, ..full };
        for control in CONTROLS {
            for (step, is_solve_poor) in [(rejected, false), (short, false), (limited, false), (full, true)] {
                assert!(control.next(HIGHEST, &step, is_solve_poor) < NEGLIGIBLE_TERM);
                assert!(control.next(5.0, &step, is_solve_poor) < 5.0);
                assert_eq!(control.next(LOWEST, &step, is_solve_poor), LOWEST);
            }
            assert!(control.next(5.0, &rejected, false) < control.next(5.0, &short, false));
        }
    }

    #[test]
    fn only_newton_tolerates_a_half_step_and_only_if_the_residual_did_not_rise() {
        let next = |step: StepOutcome| CONTROLS.map(|control| control.next(20.0, &step, false));
        assert_eq!(next(StepOutcome { length: 0.5, ..StepOutcome::full(0.7) }), [20.0, 10.0, 10.0]);
        assert_eq!(next(StepOutcome { length: 0.5, ..StepOutcome::full(2.0) }), [10.0; 3]);
        assert_eq!(next(StepOutcome { least_share: 0.7, ..StepOutcome::full(0.7) }), [20.0; 3]);
        assert_eq!(next(StepOutcome::full(1.0)), [80.0, 80.0, 10.0]);
    }

    #[test]
    fn repeated_breakdowns_end_the_solve() {
        let tries = std::iter::successors(Some(HIGHEST), |&cfl| Some(after_breakdown(cfl)));
        assert!((4..=7).contains(&tries.take(100).take_while(|&cfl| cfl >= LOWEST).count()));
    }
}
