//! The order of a rank's nodes, for the cache and for incomplete factorisation.

use crate::numbers::{dot, each};
use crate::parallel::Part;
use std::cmp::Ordering;

/// From upstream to downstream, so that the forward sweep of ILU follows most waves.
#[derive(Clone, Copy)]
pub struct StreamOrder<const D: usize>([f64; D]);

impl<const D: usize> StreamOrder<D> {
    /// Along x, if the stream has no direction.
    pub fn along(stream: [f64; 3]) -> Self {
        StreamOrder(each!(d => if stream == [0.0; 3] { f64::from(d == 0) } else { stream[d] }))
    }

    pub(super) fn compare(&self, a: &[f64; D], b: &[f64; D]) -> Ordering {
        (dot(a, &self.0), a).partial_cmp(&(dot(b, &self.0), b)).expect("points are finite")
    }

    /// The owned nodes in this order.
    pub fn sorted_nodes(&self, part: &Part<D>) -> Vec<u32> {
        let mut nodes: Vec<([f64; D], u32)> =
            (0..part.halo.owned() as u32).map(|node| ([0.0; D], node)).collect();
        for (x, &node) in part.mesh.points.iter().zip(&part.node_of_point) {
            if let Some(entry) = nodes.get_mut(node as usize) {
                entry.0 = *x;
            }
        }
        nodes.sort_unstable_by(|a, b| self.compare(&a.0, &b.0));
        nodes.into_iter().map(|(_, node)| node).collect()
    }
}
