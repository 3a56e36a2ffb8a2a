//! The error bar of a goal, from its adjoint and from its values on the earlier meshes.
//!
//! The adjoint's sum misses a part of the error, such as that of a wall's flat faces. The goal's changes over the
//! last meshes show all of it, but may be small by chance. The larger of the two counts.

use super::cycle::{Cycle, GoalRecord};
use crate::tuning::adaptation::{COMPARED_FALL, COMPARED_MESHES, SAFETY_FACTOR};

/// What the adjoint says on one mesh, and that mesh's nodes to the power 2/d.
type GoalSample = (GoalRecord, f64);

/// `None` unless the adjoint converged on the `present` mesh.
pub fn error_estimate(earlier: &[Cycle], present: &Cycle, dimension: usize) -> Option<f64> {
    let sample = |cycle: &Cycle| Some((cycle.goal?, (cycle.nodes as f64).powf(2.0 / dimension as f64)));
    let recent: Vec<GoalSample> = earlier.iter().rev().take(COMPARED_MESHES.1).filter_map(sample).collect();
    Some(error_bar(&recent, &sample(present)?))
}

/// The latest of the `earlier` samples comes first.
fn error_bar(earlier: &[GoalSample], (own, fineness): &GoalSample) -> f64 {
    let change = |other: &GoalRecord| (own.value - other.value).abs();
    // Richardson's extrapolation, for an error that falls as the gross sum does, and at least to second order.
    let extrapolated = earlier.iter().filter_map(|(other, coarseness)| {
        let fall = (other.gross / own.gross).max(fineness / coarseness);
        (fall > COMPARED_FALL).then(|| change(other) / (fall - 1.0))
    });
    // Of two meshes that disagree, one is off by at least half the gap.
    let gap = earlier.first().map(|(last, _)| 0.5 * change(last));
    // The shares may cancel by chance, so their scatter counts too.
    SAFETY_FACTOR
        * extrapolated.take(COMPARED_MESHES.0).chain(gap).fold(own.sum.abs() + own.scatter, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The goal is 1, and the adjoint's sum is this `share` of its error.
    fn sample(error: f64, share: f64) -> GoalSample {
        let gross = 3.0 * share * error.abs();
        (GoalRecord { value: 1.0 + error, sum: -share * error, scatter: 0.0, gross }, error.recip())
    }

    #[test]
    fn an_error_that_the_adjoint_underrates_is_found_from_the_earlier_meshes() {
        for share in [1.0, 0.1] {
            let bar = error_bar(&[2e-3, 4e-3, 8e-3].map(|error| sample(error, share)), &sample(1e-3, share));
            assert!((bar / (SAFETY_FACTOR * 1e-3) - 1.0).abs() < 1e-9, "{bar}");
        }
    }

    #[test]
    fn two_meshes_that_agree_by_chance_do_not_hide_the_error() {
        let mut lucky = sample(2e-3, 0.1);
        lucky.0.value = 1.001;
        assert!(error_bar(&[lucky, sample(4e-3, 0.1)], &sample(1e-3, 0.1)) > 1e-3);
    }
}
