//! The error bar of a goal, from its adjoint and from its values on the earlier meshes.
//!
//! The adjoint's sum misses errors at walls and corners, by a factor that differs from flow to flow but little from
//! mesh to mesh. The goal's changes over the last meshes measure that factor.

use super::cycle::{Cycle, GoalRecord};
use crate::tuning::adaptation::{COMPARED_FALL, COMPARED_MESHES, SAFETY_FACTOR};

/// `None` unless the adjoint converged on the `present` mesh.
pub fn error_estimate(earlier: &[Cycle], present: &Cycle) -> Option<f64> {
    let records: Vec<GoalRecord> = earlier.iter().filter_map(|cycle| cycle.goal).collect();
    Some(error_bar(&records, &present.goal?))
}

fn error_bar(earlier: &[GoalRecord], own: &GoalRecord) -> f64 {
    let change = |other: &GoalRecord| (own.value - other.value).abs();
    // Richardson's extrapolation, for an error in proportion to the gross sum.
    let coarser = earlier.iter().rev().filter(|other| other.gross > COMPARED_FALL * own.gross);
    let extrapolated =
        coarser.take(COMPARED_MESHES).map(|other| change(other) * own.gross / (other.gross - own.gross));
    // Of two like meshes that disagree, one is off by at least half the gap.
    let alike =
        earlier.last().filter(|last| last.gross <= COMPARED_FALL * own.gross).map(|last| 0.5 * change(last));
    // The shares may cancel by chance, so their scatter counts too.
    SAFETY_FACTOR * extrapolated.chain(alike).fold(own.sum.abs() + own.scatter, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The goal is 1, and the adjoint's sum is this `share` of its error.
    fn record(error: f64, share: f64) -> GoalRecord {
        GoalRecord { value: 1.0 + error, sum: -share * error, scatter: 0.0, gross: 3.0 * share * error.abs() }
    }

    #[test]
    fn an_error_that_the_adjoint_underrates_is_found_from_the_earlier_meshes() {
        for share in [1.0, 0.1] {
            let bar = error_bar(&[8e-3, 4e-3, 2e-3].map(|error| record(error, share)), &record(1e-3, share));
            assert!((bar / (SAFETY_FACTOR * 1e-3) - 1.0).abs() < 1e-9, "{bar}");
        }
    }

    #[test]
    fn two_meshes_that_agree_by_chance_do_not_hide_the_error() {
        let lucky = GoalRecord { value: 1.001, ..record(2e-3, 0.1) };
        assert!(error_bar(&[record(4e-3, 0.1), lucky], &record(1e-3, 0.1)) > 1e-3);
    }
}
