//! The approximate Jacobian, on the mesh's own stencil: exact in the fluxes and boundaries, with the diffusion frozen.
//!
//! With α raised to 1 it is Picard's matrix. Raised part of the way, it preconditions the Jacobian.

use crate::fem::Geometry;
use crate::numbers::{LANES, Simd, each};
use crate::scheme::evaluation::Evaluation;
use crate::sparse::{Block, CoarseLevel, SchwarzIlu};
use crate::tuning::preconditioner::{EDGE_STENCIL_THETA, LEAST_THETA};

/// What makes the matrix more diagonally dominant than the Jacobian.
#[derive(Clone, Copy)]
pub struct Damping<'a> {
    /// θ + (1 − θ) α stands for α.
    pub theta: f64,
    /// On the diagonal of each owned node.
    pub shift: &'a [f64],
}

pub struct ApproximateJacobian<const D: usize, const M: usize> {
    pub matrix: SchwarzIlu<M>,
    pub(in crate::scheme) coarse_levels: Vec<CoarseLevel<M>>,
    /// Whether the coarse levels belong to the present matrix.
    pub(in crate::scheme) is_multigrid: bool,
    pub(in crate::scheme) link_slots: Vec<u32>,
    /// The slots of the blocks ij and ji of each edge.
    pub(in crate::scheme) edge_slots: Vec<[[u32; LANES]; 2]>,
    /// The scheme's scale of each row, but 0 for inflow nodes and ghosts, whose rows take no part.
    pub(in crate::scheme) row_scale: Vec<f32>,
}

impl<const D: usize, const M: usize> ApproximateJacobian<D, M> {
    /// With room for this level of `fill`. Collective.
    pub fn new(evaluation: &Evaluation<D, M>, fill: u8) -> Self {
        let (geometry, owned) = (evaluation.geometry(), evaluation.geometry().owned());
        let matrix = SchwarzIlu::new(
            &geometry.halo,
            |halo| geometry.order_with_ghosts(halo),
            |node| geometry.neighbours(node),
            fill,
        );
        let mut link_slots = Vec::with_capacity(geometry.neighbour.len());
        (0..owned).for_each(|node| {
            link_slots.extend(geometry.neighbours(node).iter().map(|&j| matrix.slot(node as u32, j)))
        });
        let edge_slots = evaluation.discretisation().edges.batches.iter().map(|batch| each!(end => each!(lane => matrix.slot(batch.nodes[end][lane], batch.nodes[1 - end][lane]))));
        let mut row_scale: Vec<f32> =
            evaluation.discretisation().row_scale.iter().map(|&scale| scale as f32).collect();
        row_scale.resize(geometry.halo.nodes(), 0.0);
        evaluation.parameters().conditions.dirichlet.iter().for_each(|&(node, _)| row_scale[node] = 0.0);
        let edge_slots = edge_slots.collect();
        ApproximateJacobian {
            matrix,
            coarse_levels: Vec::new(),
            is_multigrid: false,
            link_slots,
            edge_slots,
            row_scale,
        }
    }

    pub(in crate::scheme) fn fix_axis(&mut self, evaluation: &Evaluation<D, M>) {
        let held = evaluation.parameters().conditions.across_axis();
        held.iter().for_each(|&(node, component)| self.matrix.fix_unknown(node, component));
    }
}

/// The floors on θ at a node: in any gas, and in steady subsonic gas. Only cells that link just edges have diagonals.
#[inline(always)]
pub(in crate::scheme) fn least_theta<const D: usize>(geometry: &Geometry<D>, node: usize) -> [f64; 2] {
    if D == 2 || geometry.diagonals.places(node).is_empty() { LEAST_THETA } else { EDGE_STENCIL_THETA }
}

#[inline(always)]
pub(in crate::scheme) fn lane_blocks<V: Simd, const M: usize>(columns: [[V; M]; M]) -> [Block<M>; LANES] {
    let (entries, mut blocks) = (columns.as_flattened(), [[[0.0; M]; M]; LANES]);
    let (fours, rest) = entries.as_chunks();
    for (index, &four) in fours.iter().enumerate() {
        for (block, row) in blocks.iter_mut().zip(V::transposed(four)) {
            block.as_flattened_mut().as_chunks_mut().0[index] = row.store_single();
        }
    }
    if let [last] = rest {
        blocks.iter_mut().zip(last.store_single()).for_each(|(block, entry)| block[M - 1][M - 1] = entry);
    }
    blocks
}
