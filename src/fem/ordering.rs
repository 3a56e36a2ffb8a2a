//! The order of a rank's nodes, for the cache and for incomplete factorisation.

use super::Geometry;
use crate::numbers::{dot, each};
use crate::parallel::{Halo, Part};
use std::cmp::Ordering;

/// From upstream to downstream, so that one sweep carries most waves with it.
#[derive(Clone, Copy)]
pub struct Sweep<const D: usize>([f64; D]);

impl<const D: usize> Sweep<D> {
    /// Along x, if the stream has no direction.
    pub fn along(stream: [f64; 3]) -> Self {
        Sweep(each!(d => if stream == [0.0; 3] { f64::from(d == 0) } else { stream[d] }))
    }

    pub(super) fn compare(&self, a: &[f64; D], b: &[f64; D]) -> Ordering {
        (dot(a, &self.0), a).partial_cmp(&(dot(b, &self.0), b)).expect("points are finite")
    }

    /// The owned nodes in this order.
    pub fn order(&self, part: &Part<D>) -> Vec<u32> {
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

impl<const D: usize> Geometry<D> {
    /// The owned nodes as they stand, with each ghost of `halo` where the sweep would meet it. Collective.
    pub fn sweep_with_ghosts(&self, halo: &Halo) -> Vec<u32> {
        let position = halo.with_ghosts(self.position.clone());
        let compare = |a: &u32, b: &u32| self.sweep.compare(&position[*a as usize], &position[*b as usize]);
        let mut ghosts: Vec<u32> = (self.owned() as u32..halo.nodes() as u32).collect();
        ghosts.sort_unstable_by(compare);
        let (mut ghosts, mut order) = (ghosts.into_iter().peekable(), Vec::with_capacity(position.len()));
        for node in 0..self.owned() as u32 {
            order.extend(std::iter::from_fn(|| ghosts.next_if(|ghost| compare(ghost, &node).is_lt())));
            order.push(node);
        }
        order.extend(ghosts);
        order
    }
}
