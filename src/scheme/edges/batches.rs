//! The edges that carry diffusion, in batches of one for each SIMD lane.

use super::geometry::Edge;
use crate::fem::CellPair;
use crate::numbers::{LANES, Lanes, MOST_BATCHES, each, norm};
use std::ops::Range;

pub struct EdgeBatch<const D: usize> {
    /// The first ends and the second ends.
    pub nodes: [[u32; LANES]; 2],
    pub normal: [Lanes; D],
    /// 0 in the lanes that only fill the batch.
    pub area: Lanes,
    /// Half of [`Edge::offset`].
    pub half_offset: [Lanes; D],
    /// [`Edge::damping`].
    pub damping: [f32; LANES],
    /// 1 if [`Edge::is_skew`], or else 0.
    pub is_skew: [f32; LANES],
    /// 1 if [`Edge::is_damped`], or else 0.
    pub is_damped: [f32; LANES],
}

/// What the published diffusion needs besides: one cell's cᵢⱼ and cⱼᵢ, and its size.
pub struct CellShare<const D: usize> {
    pub c: [[Lanes; D]; 2],
    pub c_norm: [Lanes; 2],
    pub size: Lanes,
}

pub struct Edges<const D: usize> {
    /// Edges between owned nodes come first, so that the ghost exchange overlaps with the work on them.
    pub batches: Vec<EdgeBatch<D>>,
    pub(super) interior: usize,
    /// One for each batch, or none.
    pub cell_shares: Vec<CellShare<D>>,
}

impl<const D: usize> Edges<D> {
    pub fn of_links(edges: &[Edge<D>], owned: usize) -> Self {
        let (groups, interior) = group(edges, |edge| (edge.nodes[1] as usize) < owned);
        let batch = |(edges, used): ([&Edge<D>; LANES], usize)| EdgeBatch {
            nodes: each!(end => each!(lane => edges[lane].nodes[end])),
            normal: each!(d => each!(lane => edges[lane].area_vector[d] / norm(&edges[lane].area_vector))),
            area: each!(lane => if lane < used { norm(&edges[lane].area_vector) } else { 0.0 }),
            half_offset: each!(d => each!(lane => 0.5 * edges[lane].offset[d])),
            damping: each!(lane => edges[lane].damping as f32),
            is_skew: each!(lane => f32::from(edges[lane].is_skew)),
            is_damped: each!(lane => f32::from(edges[lane].is_damped)),
        };
        Edges { batches: groups.into_iter().map(batch).collect(), interior, cell_shares: Vec::new() }
    }

    pub fn of_cells(pairs: &[CellPair<D>], owned: usize) -> Self {
        let (groups, interior) = group(pairs, |pair| (pair.nodes[1] as usize) < owned);
        let batch = |(pairs, used): ([&CellPair<D>; LANES], usize)| {
            let batch = EdgeBatch {
                nodes: each!(end => each!(lane => pairs[lane].nodes[end])),
                normal: [[0.0; LANES]; D],
                area: each!(lane => if lane < used { pairs[lane].depth } else { 0.0 }),
                half_offset: [[0.0; LANES]; D],
                damping: [0.0; LANES],
                is_skew: [0.0; LANES],
                is_damped: [1.0; LANES],
            };
            let share = CellShare {
                c: each!(end => each!(d => each!(lane => pairs[lane].c[end][d]))),
                c_norm: each!(end => each!(lane => norm(&pairs[lane].c[end]))),
                size: each!(lane => pairs[lane].size),
            };
            (batch, share)
        };
        let (batches, cell_shares) = groups.into_iter().map(batch).unzip();
        Edges { batches, interior, cell_shares }
    }

    /// The nodes to prefetch during the work on a batch. In a plane they are still in the cache.
    #[inline(always)]
    pub fn far_ends_ahead(&self, index: usize) -> impl Iterator<Item = usize> {
        let later = self.batches.get(index + 2).filter(|_| D == 3);
        later.map_or(&[][..], |batch| &batch.nodes[1]).iter().map(|&node| node as usize)
    }

    /// Each batch, with the number of owned nodes that must be ready first. The last item has all `owned` and no batch.
    #[inline(always)]
    pub fn sweep(&self, owned: usize) -> impl Iterator<Item = (usize, Option<usize>)> {
        (0..=self.batches.len()).map(
            #[inline(always)]
            move |index| match self.batches.get(index) {
                Some(batch) => (batch.node_bound().min(owned), Some(index)),
                None => (owned, None),
            },
        )
    }

    pub fn interior(&self) -> Range<usize> {
        0..self.interior
    }

    pub fn interface(&self) -> Range<usize> {
        self.interior..self.batches.len()
    }
}

/// Full groups, each with the number of its lanes in use, and the number of interior groups.
pub(super) fn group<T>(items: &[T], is_interior: impl Fn(&T) -> bool) -> (Vec<([&T; LANES], usize)>, usize) {
    let (interior, interface): (Vec<&T>, Vec<&T>) = items.iter().partition(|item| is_interior(item));
    let count = |part: &[&T]| part.len().div_ceil(LANES).next_multiple_of(MOST_BATCHES);
    let groups = [&interior, &interface].into_iter().flat_map(|part| {
        (0..count(part) * LANES).step_by(LANES).map(|first| {
            let used = part.len().saturating_sub(first).min(LANES);
            (std::array::from_fn(|lane| part[(first + lane).min(part.len() - 1)]), used)
        })
    });
    (groups.collect(), count(&interior))
}

impl<const D: usize> EdgeBatch<D> {
    #[inline(always)]
    pub fn is_all_damped(&self) -> bool {
        self.is_damped.map(f32::to_bits) == [1.0_f32.to_bits(); LANES]
    }

    /// One past the batch's highest node. A loop that computes the nodes only up to here finds them still in the cache.
    #[inline(always)]
    pub fn node_bound(&self) -> usize {
        self.nodes.as_flattened().iter().fold(0, |bound, &node| bound.max(node)) as usize + 1
    }
}
