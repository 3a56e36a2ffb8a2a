//! What it costs to cut a link between two ranks.

/// The cost of cutting a streamwise edge, relative to a cross-stream one.
const STREAMWISE_COST: f64 = 4.0;

/// The edge weight for a partitioner. Streamwise edges cost more to cut, which keeps the strong couplings
/// within a rank.
pub fn cut_cost<const D: usize>(from: [f64; D], to: [f64; D], stream: [f64; 3]) -> u8 {
    let sum = |term: &dyn Fn(usize) -> f64| (0..D).map(term).sum::<f64>();
    let along = sum(&|k| (to[k] - from[k]) * stream[k]).powi(2);
    let most = sum(&|k| (to[k] - from[k]).powi(2)) * sum(&|k| stream[k].powi(2));
    if most > 0.0 { 1 + ((STREAMWISE_COST - 1.0) * (along / most).powi(2)).round() as u8 } else { 1 }
}
