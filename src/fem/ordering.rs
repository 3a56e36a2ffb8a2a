//! The order of a rank's nodes, for the cache and for incomplete factorisation.

use crate::parallel::Part;

/// The owned nodes from upstream to downstream, so that one sweep carries most waves with it.
pub fn order_along<const D: usize>(part: &Part<D>, stream: [f64; 3]) -> Vec<u32> {
    let owned = part.halo.owned();
    let stream = if stream == [0.0; 3] { [1.0, 0.0, 0.0] } else { stream };
    let mut keys = vec![(0.0, [0.0; D]); owned];
    for (x, &node) in part.mesh.points.iter().zip(&part.node_of_point) {
        if let Some(key) = keys.get_mut(node as usize) {
            *key = ((0..D).map(|d| x[d] * stream[d]).sum(), *x);
        }
    }
    let mut order: Vec<u32> = (0..owned as u32).collect();
    order.sort_unstable_by(|&a, &b| {
        keys[a as usize].partial_cmp(&keys[b as usize]).expect("points are finite")
    });
    order
}
