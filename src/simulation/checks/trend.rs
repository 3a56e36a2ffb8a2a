//! Where the residual on the user's mesh was heading when a solve ended.

use crate::solver::Iteration;
use crate::tuning::quality::{FALLING_RATIO, TREND_ITERATIONS};

#[derive(Default)]
pub struct ResidualTrend {
    /// The least residual so far, after each iteration.
    least: Vec<f64>,
}

impl ResidualTrend {
    pub fn record(&mut self, iteration: &Iteration) {
        if iteration.level == 0 && iteration.step == 0 {
            self.push(iteration.residual);
        }
    }

    fn push(&mut self, residual: f64) {
        self.least.push(self.least.last().map_or(residual, |least| least.min(residual)));
    }

    /// Whether the residual is still falling, or there are too few iterations to tell.
    pub fn may_still_fall(&self) -> bool {
        let mut backwards = self.least.iter().rev();
        match (backwards.next(), backwards.nth(TREND_ITERATIONS - 1)) {
            (Some(last), Some(earlier)) => *last < FALLING_RATIO * earlier,
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn may_still_fall(count: i32, residual: impl Fn(i32) -> f64) -> bool {
        let mut trend = ResidualTrend::default();
        (0..count).for_each(|k| trend.push(residual(k)));
        trend.may_still_fall()
    }

    #[test]
    fn only_a_plateau_or_a_cycle_counts_as_a_stall() {
        assert!(may_still_fall(0, |_| 1.0) && may_still_fall(3, |_| 1.0));
        assert!(may_still_fall(100, |k| 0.9_f64.powi(k)));
        assert!(!may_still_fall(100, |k| 0.5_f64.powi(k).max(1e-4)));
        assert!(!may_still_fall(100, |k| 0.1_f64.powi(k % 7)));
    }
}
