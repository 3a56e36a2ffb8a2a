//! The orders of a rank's nodes: one for incomplete factorisation, and one for the cache.

use crate::numbers::{dot, each};
use crate::parallel::{Halo, Part};
use std::cmp::Ordering;

/// The number of nodes that share the first-level cache.
const LEAF_NODES: usize = 32;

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

    /// The indices of `positions` in this order.
    pub(super) fn sorted(&self, positions: &[[f64; D]]) -> Vec<u32> {
        let mut nodes: Vec<(f64, u32)> = positions.iter().map(|x| dot(x, &self.0)).zip(0..).collect();
        nodes.sort_unstable_by(|a, b| {
            let by_position = || self.compare(&positions[a.1 as usize], &positions[b.1 as usize]);
            a.0.partial_cmp(&b.0).expect("points are finite").then_with(by_position)
        });
        nodes.into_iter().map(|(_, node)| node).collect()
    }

    /// The `sweep` through the owned nodes, with each ghost of `halo` at its place. Collective.
    pub(super) fn with_ghosts(&self, sweep: &[u32], position: &[[f64; D]], halo: &Halo) -> Vec<u32> {
        let position = halo.positions_with_ghosts(position);
        let compare = |a: &u32, b: &u32| self.compare(&position[*a as usize], &position[*b as usize]);
        let mut ghosts: Vec<u32> = (sweep.len() as u32..halo.nodes() as u32).collect();
        ghosts.sort_unstable_by(compare);
        let (mut ghosts, mut order) = (ghosts.into_iter().peekable(), Vec::with_capacity(position.len()));
        for &node in sweep {
            order.extend(std::iter::from_fn(|| ghosts.next_if(|ghost| compare(ghost, &node).is_lt())));
            order.push(node);
        }
        order.extend(ghosts);
        order
    }

    /// The owned nodes in the order in which to store them.
    ///
    /// In a plane, a node's neighbours lie near enough in the stream order. In space they would lie a whole
    /// cross-section apart, which overflows the cache.
    pub fn storage_order(&self, part: &Part<D>) -> Vec<u32> {
        let mut positions = vec![[0.0; D]; part.halo.owned()];
        for (x, &node) in part.mesh.points.iter().zip(&part.node_of_point) {
            if let Some(position) = positions.get_mut(node as usize) {
                *position = *x;
            }
        }
        if D == 2 {
            return self.sorted(&positions);
        }
        let mut nodes: Vec<([f64; D], u32)> = positions.into_iter().zip(0..).collect();
        self.bisect(&mut nodes);
        nodes.into_iter().map(|(_, node)| node).collect()
    }

    /// Halves the nodes across their longest extent, again and again, so that each stretch of them lies together.
    fn bisect(&self, nodes: &mut [([f64; D], u32)]) {
        if nodes.len() <= LEAF_NODES {
            return nodes.sort_unstable_by(|a, b| self.compare(&a.0, &b.0));
        }
        let extents: [f64; D] = each!(d => {
            let (low, high) = nodes.iter().fold((f64::MAX, f64::MIN), |(low, high), (x, _)| (low.min(x[d]), high.max(x[d])));
            high - low
        });
        let axis = (0..D).max_by(|&a, &b| extents[a].total_cmp(&extents[b])).unwrap_or(0);
        let half = nodes.len() / 2;
        nodes.select_nth_unstable_by(half, |a, b| {
            a.0[axis].total_cmp(&b.0[axis]).then_with(|| self.compare(&a.0, &b.0))
        });
        let (first, second) = nodes.split_at_mut(half);
        self.bisect(first);
        self.bisect(second);
    }
}
