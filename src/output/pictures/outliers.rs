//! Ranges for the colour bar that leave out the few extreme values at sharp edges and stagnation points.

use super::interval::Interval;

/// The range of the values that is left when this `share` of their weight is taken from each end. `None` if the
/// rest is uniform, since the outliers are then all there is to see.
pub fn usual_range(weighted: impl Iterator<Item = (f64, f64)>, share: f64) -> Option<Interval> {
    let mut sorted = Vec::from_iter(weighted.filter(|&(value, weight)| value.abs() < 1e300 && weight > 0.0));
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = sorted.iter().map(|(_, weight)| weight).sum();
    let quantile = |share: f64| {
        let mut below = 0.0;
        sorted.iter().find_map(|&(value, weight)| {
            below += weight;
            (below >= share * total).then_some(value)
        })
    };
    let usual = Interval { low: quantile(share)?, high: quantile(1.0 - share)? };
    (usual.length() > 1e-3 * (sorted.last()?.0 - sorted[0].0)).then_some(usual)
}
