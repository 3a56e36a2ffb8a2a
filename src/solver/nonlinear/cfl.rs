//! The CFL number of pseudo-transient continuation.
//!
//! It grows by switched evolution relaxation after a full step, and is cut after one that fell short.

use super::line_search::StepOutcome;
use crate::tuning::cfl::*;

/// What counts as a step that fell short, in one kind of iteration.
#[derive(Clone, Copy)]
pub struct CflControl {
    cut_from: f64,
    /// The factor by which a step must reduce the residual.
    needed_reduction: f64,
}

impl CflControl {
    pub const WHOLE_MESH: Self = CflControl { cut_from: NEGLIGIBLE_TERM, needed_reduction: f64::INFINITY };
    pub const SUBDOMAIN: Self =
        CflControl { cut_from: SUBDOMAIN_CUT_FROM, needed_reduction: SUBDOMAIN_REDUCTION };

    /// The CFL number after a step at `cfl`.
    pub fn next(self, cfl: f64, step: &StepOutcome, is_solve_poor: bool) -> f64 {
        let next = if step.length == 0.0 {
            CUT_AFTER_REJECTION * cfl.min(self.cut_from)
        } else if step.length < 1.0
            || is_solve_poor
            || step.is_strongly_limited
            || step.unsteady_ratio > self.needed_reduction
        {
            CUT * cfl.min(self.cut_from)
        } else if step.is_limited {
            cfl
        } else {
            // Growing faster than the residual falls keeps Newton's quadratic convergence.
            cfl * GROWTH / step.steady_ratio.min(1.0)
        };
        next.clamp(LOWEST, HIGHEST)
    }
}

/// The CFL number after a linear solve that gave no finite step.
pub fn after_breakdown(cfl: f64) -> f64 {
    CUT_AFTER_REJECTION * cfl.min(COLD_START)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CONTROLS: [CflControl; 2] = [CflControl::WHOLE_MESH, CflControl::SUBDOMAIN];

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
        let limited = StepOutcome { is_limited: true, is_strongly_limited: true, ..full };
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
    fn a_limited_step_keeps_the_cfl_number_and_only_a_subdomain_needs_a_falling_residual() {
        let next = |step: StepOutcome| CONTROLS.map(|control| control.next(20.0, &step, false));
        assert_eq!(next(StepOutcome { length: 0.5, ..StepOutcome::full(0.7) }), [10.0; 2]);
        assert_eq!(next(StepOutcome { is_limited: true, ..StepOutcome::full(0.7) }), [20.0; 2]);
        assert_eq!(next(StepOutcome::full(1.0)), [80.0, 10.0]);
    }

    #[test]
    fn repeated_breakdowns_end_the_solve() {
        let tries = std::iter::successors(Some(HIGHEST), |&cfl| Some(after_breakdown(cfl)));
        assert!((4..=7).contains(&tries.take(100).take_while(|&cfl| cfl >= LOWEST).count()));
    }
}
