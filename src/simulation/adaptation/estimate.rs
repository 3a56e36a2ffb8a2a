//! The error bar of a goal, from its adjoint and from its values on the last meshes.

use super::cycle::Cycle;

/// `None` unless the adjoint converged on the `present` mesh.
pub fn error_estimate(earlier: &[Cycle], present: &Cycle, _dimension: usize) -> Option<f64> {
    let own = present.goal?;
    let change = earlier.last().and_then(|last| last.goal).map_or(0.0, |last| (own.value - last.value).abs());
    Some((own.sum.abs() + own.scatter).max(0.5 * change))
}
