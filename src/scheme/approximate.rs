//! The approximate Jacobian, on the mesh's own stencil: exact in the fluxes and boundaries, with the diffusion frozen.
//!
//! With α raised to 1 it is Picard's matrix. Raised part of the way, it preconditions the Jacobian.

use super::edges::EdgeEnds;
use super::evaluation::Evaluation;
use super::hoop::{RADIAL_MOMENTUM, hoop_flux, hoop_stress_weights, hoop_weights};
use super::nodal::axis;
use super::smooth::smooth_or;
use super::viscosity::ViscousBatch;
use crate::gas::RoeState;
use crate::numbers::{Dual, LANES, Row, Simd, dispatch, each, prefetch};
use crate::sparse::{Block, CoarseLevel, SchwarzIlu, add_block, add_blocks, identity, to_block};
use crate::tuning::preconditioner::FROZEN_VISCOSITY;

pub struct ApproximateJacobian<const D: usize, const M: usize> {
    pub matrix: SchwarzIlu<M>,
    pub(super) coarse_levels: Vec<CoarseLevel<M>>,
    /// Whether those levels belong to the present matrix.
    pub(super) is_multigrid: bool,
    pub(super) link_slots: Vec<u32>,
    /// Of the blocks ij and ji of each edge.
    pub(super) edge_slots: Vec<[[u32; LANES]; 2]>,
    /// f′ along each axis, at each node. It is held only during an update.
    flux_jacobians: Vec<[Block<M>; D]>,
    /// The scheme's, but 0 for inflow nodes and ghosts, whose rows take no part.
    pub(super) row_scale: Vec<f32>,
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
        let (edge_slots, flux_jacobians) = (edge_slots.collect(), Vec::new());
        ApproximateJacobian {
            matrix,
            coarse_levels: Vec::new(),
            is_multigrid: false,
            link_slots,
            edge_slots,
            flux_jacobians,
            row_scale,
        }
    }

    /// Assembles at the evaluation's state, with θ + (1 − θ) α for α and `shift` on the diagonal.
    pub fn update(&mut self, evaluation: &Evaluation<D, M>, theta: f64, shift: &[f64]) {
        self.is_multigrid = false;
        self.flux_jacobians = bytemuck::zeroed_vec(evaluation.geometry().halo.nodes());
        dispatch!(V => {
            self.differentiate_fluxes::<V>(evaluation);
            // One sweep: each row is begun just before the first edge that adds to it.
            let (owned, batches) = (shift.len(), &evaluation.discretisation().edges.batches);
            let mut begun = 0;
            for index in 0..=batches.len() {
                let bound = batches.get(index).map_or(owned, |batch| batch.node_bound().min(owned));
                while begun < bound {
                    self.begin_row(evaluation, begun, shift[begun]);
                    begun += 1;
                }
                if index < batches.len() {
                    prefetch(batches, index + 8);
                    self.add_diffusion::<V>(evaluation, theta, index);
                }
            }
        });
        self.flux_jacobians = Vec::new();
        dispatch!(V => for links in evaluation.viscous_links.iter().filter(|links| !links.is_diagonal) {
            self.add_viscosity::<V>(evaluation, links);
        });
        if let Some(derivative) = &evaluation.parameters().time_derivative {
            self.add_mass(evaluation, theta, derivative.coefficient);
        }
        for (node, columns) in evaluation.equations.local_blocks(evaluation.state()) {
            add_block(self.matrix.diagonal(node), self.row_scale[node], &to_block(&columns));
        }
        self.add_hoop_terms(evaluation);
        let weights = evaluation.parameters().equation_weights().map(|weight| weight as f32);
        if weights != [1.0; M] {
            self.matrix
                .blocks
                .as_flattened_mut()
                .iter_mut()
                .for_each(|column| *column = each!(k => column[k] * weights[k]));
        }
        for &(node, _) in &evaluation.parameters().conditions.dirichlet {
            *self.matrix.diagonal(node) = identity();
        }
        self.fix_axis(evaluation);
    }

    pub(super) fn fix_axis(&mut self, evaluation: &Evaluation<D, M>) {
        let axis = &evaluation.parameters().conditions.axis;
        axis.iter().for_each(|&node| self.matrix.fix_unknown(node, RADIAL_MOMENTUM));
    }

    fn add_hoop_terms(&mut self, evaluation: &Evaluation<D, M>) {
        let (geometry, gas) = (evaluation.geometry(), evaluation.parameters().gas);
        let Some(revolution) = &geometry.revolution else { return };
        for (node, weight) in hoop_stress_weights(geometry, &evaluation.sensing) {
            let entry = (weight * evaluation.nodal.auxiliary[node].viscosity()) as f32 * self.row_scale[node];
            self.matrix.diagonal(node)[RADIAL_MOMENTUM][RADIAL_MOMENTUM] += entry;
        }
        let block = |u: &[f64; M]| {
            let flux = hoop_flux(gas, &Dual::variables(u));
            to_block(&each!(column => flux.map(|entry| entry.slope[column])))
        };
        let blocks: Vec<Block<M>> = evaluation.state().iter().map(block).collect();
        for node in 0..geometry.owned() {
            for (link, weight) in hoop_weights(geometry, revolution, node) {
                let (slot, j) = link.map_or((self.matrix.diagonal_slot(node), node), |link| {
                    (self.link_slots[link], geometry.neighbour[link] as usize)
                });
                add_block(
                    &mut self.matrix.blocks[slot as usize],
                    weight as f32 * self.row_scale[node],
                    &blocks[j],
                );
            }
        }
    }

    #[inline(always)]
    fn differentiate_fluxes<V: Simd>(&mut self, evaluation: &Evaluation<D, M>) {
        for (u, jacobians) in evaluation.nodal.u.chunks(LANES).zip(self.flux_jacobians.chunks_mut(LANES)) {
            let state = evaluation
                .parameters()
                .gas
                .roe_state(&Row::<V, M>::columns(each!(lane => Row::read(&u[lane.min(u.len() - 1)]))));
            for d in 0..D {
                let blocks = lane_blocks::<V, M>(
                    each!(column => evaluation.parameters().gas.flux_change(&state, &axis(d), &axis(column))),
                );
                jacobians.iter_mut().zip(blocks).for_each(|(jacobian, block)| jacobian[d] = block);
            }
        }
    }

    #[inline(always)]
    fn begin_row(&mut self, evaluation: &Evaluation<D, M>, node: usize, shift: f64) {
        let (geometry, scale) = (evaluation.geometry(), self.row_scale[node]);
        self.matrix.clear_row(node);
        let mut c_ii = [0.0; D];
        for link in geometry.links(node) {
            let c_ij: [f32; D] = each!(d => geometry.c_ij[link][d] as f32 * scale);
            c_ii = each!(d => c_ii[d] - c_ij[d]);
            add_blocks(
                &mut self.matrix.blocks[self.link_slots[link] as usize],
                c_ij,
                &self.flux_jacobians[geometry.neighbour[link] as usize],
            );
        }
        let diagonal = self.matrix.diagonal(node);
        add_blocks(diagonal, c_ii, &self.flux_jacobians[node]);
        add_block(diagonal, shift as f32, &const { identity() });
    }

    #[inline(always)]
    fn add_diffusion<V: Simd>(&mut self, evaluation: &Evaluation<D, M>, theta: f64, index: usize) {
        let (diffusion, batch) =
            (evaluation.equations.diffusion(), &evaluation.discretisation().edges.batches[index]);
        let ends = EdgeEnds::new(batch.nodes, &evaluation.nodal.auxiliary);
        let mean = RoeState::<V, D>::of::<M>(&ends.z());
        let (matrix, share) = diffusion.frozen(index, &mean, ends.sensors(), V::constant(theta));
        let columns = each!(column => {
            let du = each!(k => if k == column { share } else { V::zeroed() });
            diffusion.apply(index, &matrix, &mean, &diffusion.diffused_change(&mean, &du))
        });
        for (lane, block) in lane_blocks::<V, M>(columns).iter().enumerate() {
            for end in 0..2 {
                let node = batch.nodes[end][lane] as usize;
                let scale = self.row_scale[node];
                if scale > 0.0 {
                    add_block(self.matrix.diagonal(node), scale, block);
                    add_block(
                        &mut self.matrix.blocks[self.edge_slots[index][end][lane] as usize],
                        -scale,
                        block,
                    );
                }
            }
        }
    }

    /// With ε frozen.
    #[inline(always)]
    fn add_viscosity<V: Simd>(&mut self, evaluation: &Evaluation<D, M>, links: &ViscousBatch) {
        let (gas, nodal) = (evaluation.parameters().gas, &evaluation.nodal);
        let (w, viscosity) = links.gather::<V, M>(&nodal.w, &nodal.auxiliary);
        for end in 0..2 {
            // w is a multiple of Roe's parameter vector.
            let state = RoeState::<V, D>::of(&w[end]);
            let blocks = lane_blocks::<V, M>(each!(column => {
                let dw = gas.enthalpy_form_change(&state, &axis(column));
                let moving = each!(side => Dual::moving(&w[side], &if side == end { dw } else { [V::zeroed(); M] }));
                let flux = links.flux(&moving, Dual::fixed(viscosity * FROZEN_VISCOSITY));
                each!(k => flux[k].slope[0])
            }));
            for (lane, block) in blocks.iter().enumerate() {
                for (side, sign) in [(0, -1.0), (1, 1.0)] {
                    let (row, column) = (links.nodes[side][lane], links.nodes[end][lane]);
                    let scale = self.row_scale[row as usize];
                    if scale > 0.0 {
                        let slot = self.matrix.slot(row, column) as usize;
                        add_block(&mut self.matrix.blocks[slot], sign * scale, block);
                    }
                }
            }
        }
    }

    fn add_mass(&mut self, evaluation: &Evaluation<D, M>, theta: f64, coefficient: f64) {
        let alpha = |node: usize| smooth_or(evaluation.nodal.auxiliary[node].alpha(), theta);
        for node in 0..evaluation.geometry().owned() {
            let (scale, mut own) =
                (coefficient * f64::from(self.row_scale[node]), evaluation.geometry().mass[node]);
            for link in evaluation.geometry().links(node) {
                let mass = evaluation.equations.consistent_mass(node, link, alpha);
                add_block(
                    &mut self.matrix.blocks[self.link_slots[link] as usize],
                    (scale * mass) as f32,
                    &identity(),
                );
                own -= mass;
            }
            add_block(self.matrix.diagonal(node), (scale * own) as f32, &identity());
        }
    }
}

#[inline(always)]
fn lane_blocks<V: Simd, const M: usize>(columns: [[V; M]; M]) -> [Block<M>; LANES] {
    let columns: [[Row<V, M>; LANES]; M] = each!(column => Row::of_columns(columns[column]));
    each!(lane => each!(column => columns[column][lane].to_single()))
}
