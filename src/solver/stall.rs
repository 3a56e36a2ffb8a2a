//! Ends a steady solve that has long made no progress, as in a flow with no steady state.

use super::settings::{SolverSettings, Strategy};
use crate::tuning::homotopy::{PROGRESS, STALL_SHARE};

pub struct StallWatch {
    patience: u64,
    /// The least norm at the last progress, and the iterations since.
    progress_norm: f64,
    stalled: u64,
}

impl StallWatch {
    /// A case that allows more iterations than the default gets more patience too. The paper's strategy has no limit.
    pub fn new(settings: &SolverSettings) -> Self {
        let allowed =
            settings.max_iterations.max(SolverSettings::defaults(settings.strategy, false).max_iterations);
        let patience = match settings.strategy {
            Strategy::Adaptive => (STALL_SHARE * allowed as f64) as u64,
            Strategy::Published => u64::MAX,
        };
        StallWatch { patience, progress_norm: f64::INFINITY, stalled: 0 }
    }

    /// Takes the least norm so far, after each iteration.
    pub fn gives_up(&mut self, least_norm: f64) -> bool {
        if least_norm < PROGRESS * self.progress_norm {
            (self.progress_norm, self.stalled) = (least_norm, 0);
        } else {
            self.stalled += 1;
        }
        self.has_given_up()
    }

    pub fn has_given_up(&self) -> bool {
        self.stalled >= self.patience
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plateau_ends_the_solve_and_later_if_more_iterations_are_allowed() {
        let end = |max_iterations, norm: fn(i32) -> f64| {
            let mut watch = StallWatch::new(&SolverSettings {
                max_iterations,
                ..SolverSettings::defaults(Strategy::Adaptive, false)
            });
            (0..2000).position(|iteration| watch.gives_up(norm(iteration)))
        };
        assert_eq!(end(500, |k| 0.98_f64.powi(k)), None);
        assert_eq!([100, 500, 5000].map(|most| end(most, |_| 1.0)), [Some(80), Some(80), Some(800)]);
    }
}
