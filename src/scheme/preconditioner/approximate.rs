//! The approximate Jacobian, on the mesh's own stencil: exact in the fluxes and boundaries, with the diffusion frozen.
//!
//! With α raised to 1 it is Picard's matrix. Raised part of the way, it preconditions the Jacobian.

use crate::fem::Geometry;
use crate::gas::{RoeMatrix, RoeState, join};
use crate::numbers::{
    Dual, LANES, Portable, Row, Simd, difference, dispatch, each, each_lane, prefetch, prefetch_whole,
};
use crate::scheme::edges::ends::EdgeEnds;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::hoop::{RADIAL_MOMENTUM, hoop_flux, hoop_stress_weights, hoop_weights};
use crate::scheme::smooth::smooth_or;
use crate::scheme::viscosity::ViscousBatch;
use crate::sparse::{Block, CoarseLevel, SchwarzIlu, add_block, identity, to_block};
use crate::tuning::preconditioner::{EDGE_STENCIL_THETA, FROZEN_VISCOSITY, LEAST_THETA};

pub struct ApproximateJacobian<const D: usize, const M: usize> {
    pub matrix: SchwarzIlu<M>,
    pub(in crate::scheme) coarse_levels: Vec<CoarseLevel<M>>,
    /// Whether those levels belong to the present matrix.
    pub(in crate::scheme) is_multigrid: bool,
    pub(in crate::scheme) link_slots: Vec<u32>,
    /// Of the blocks ij and ji of each edge.
    pub(in crate::scheme) edge_slots: Vec<[[u32; LANES]; 2]>,
    /// The scheme's, but 0 for inflow nodes and ghosts, whose rows take no part.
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

    /// Assembles at the evaluation's state, with θ + (1 − θ) α for α and `shift` on the diagonal.
    pub fn update(&mut self, evaluation: &Evaluation<D, M>, theta: f64, shift: &[f64]) {
        self.is_multigrid = false;
        // One sweep: each row is begun just before the first edge that adds to it.
        let (edges, mut begun) = (&evaluation.discretisation().edges, 0);
        dispatch!(V => for (bound, index) in edges.sweep(shift.len()) {
            while begun < bound {
                self.begin_row::<V>(evaluation, begun, shift[begun]);
                begun += 1;
            }
            let Some(index) = index else { break };
            prefetch(&edges.batches, index + 8);
            self.add_diffusion::<V>(evaluation, theta, index);
        });
        let viscous = &evaluation.viscous_links;
        let viscous = &viscous[..viscous.partition_point(|links| !links.is_diagonal)];
        dispatch!(V => for (index, links) in viscous.iter().enumerate() {
            if let Some(later) = viscous.get(index + 2) {
                self.matrix.prefetch_row(later.nodes[0][LANES - 1] as usize);
                later.nodes[1].iter().for_each(|&node| self.matrix.prefetch_row(node as usize));
            }
            self.add_viscosity::<V>(evaluation, links);
        });
        if let Some(derivative) = &evaluation.parameters().time_derivative {
            self.add_mass(evaluation, theta, derivative.coefficient);
        }
        for (node, columns) in evaluation.equations.local_blocks(evaluation.state()) {
            add_block::<Portable, M>(self.matrix.diagonal(node), self.row_scale[node], &to_block(&columns));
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

    pub(in crate::scheme) fn fix_axis(&mut self, evaluation: &Evaluation<D, M>) {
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
                add_block::<Portable, M>(
                    &mut self.matrix.blocks[slot as usize],
                    weight as f32 * self.row_scale[node],
                    &blocks[j],
                );
            }
        }
    }

    /// The Galerkin term and the shift.
    #[inline(always)]
    fn begin_row<V: Simd>(&mut self, evaluation: &Evaluation<D, M>, node: usize, shift: f64) {
        let (geometry, auxiliary) = (evaluation.geometry(), &evaluation.nodal.auxiliary);
        let (links, scale) = (geometry.links(node), self.row_scale[node]);
        for &later in geometry.neighbours_ahead(node) {
            prefetch(auxiliary, later as usize);
        }
        let (neighbours, c_ij, slots) =
            (&geometry.neighbour[links.clone()], &geometry.c_ij[links.clone()], &self.link_slots[links]);
        self.matrix.prefetch_row(node + 2);
        self.matrix.clear_row(node);
        let c_ii = c_ij.iter().fold([0.0; D], |total, c| difference(&total, c));
        let own = (node, &c_ii, self.matrix.diagonal_slot(node));
        for first in (0..=slots.len()).step_by(LANES) {
            let terms = each_lane!(lane => match first + lane {
                link if link < slots.len() => (neighbours[link] as usize, &c_ij[link], slots[link]),
                _ => own,
            });
            let state =
                RoeState::of(&Row::<V, M>::columns(each_lane!(lane => auxiliary[terms[lane].0].z_row())));
            let c = each!(d => V::load(&each_lane!(lane => terms[lane].1[d])) * f64::from(scale));
            let matrix = RoeMatrix::flux_jacobian(&state, &c);
            let blocks = lane_blocks(evaluation.parameters().gas.columns(matrix, (&state, &c), false));
            for (block, (.., slot)) in blocks.iter().zip(terms).take(slots.len() + 1 - first) {
                add_block::<V, M>(&mut self.matrix.blocks[slot as usize], 1.0, block);
            }
        }
        add_block::<V, M>(self.matrix.diagonal(node), shift as f32, &const { identity() });
    }

    #[inline(always)]
    fn add_diffusion<V: Simd>(&mut self, evaluation: &Evaluation<D, M>, theta: f64, index: usize) {
        let (diffusion, batch) =
            (evaluation.equations.diffusion(), &evaluation.discretisation().edges.batches[index]);
        for &slot in self.edge_slots.get(index + 2).map_or(&[][..], |slots| &slots[1]) {
            prefetch_whole(&self.matrix.blocks, slot as usize);
        }
        let diagonals: [[u32; LANES]; 2] =
            each!(end => each!(lane => self.matrix.diagonal_or_spare_slot(batch.nodes[end][lane] as usize)));
        diagonals[1].iter().for_each(|&slot| prefetch_whole(&self.matrix.blocks, slot as usize));
        let ends = EdgeEnds::new(batch.nodes, &evaluation.nodal.auxiliary);
        let (mean, normal) = (RoeState::<V, D>::of(&ends.z()), V::load_all(&batch.normal));
        let floors = each_lane!(lane => least_theta(evaluation.geometry(), batch.nodes[0][lane] as usize));
        let [least, subsonic] = each!(k => V::load(&each!(lane => floors[lane][k])));
        let theta = [least.at_least(V::constant(theta)), subsonic];
        let matrix = diffusion.frozen(index, &mean, ends.sensors(), theta);
        let blocks = lane_blocks(diffusion.gas.columns(matrix, (&mean, &normal), diffusion.regime.is_steady));
        for (lane, block) in blocks.iter().enumerate() {
            for (end, diagonals) in diagonals.iter().enumerate() {
                let scale = self.row_scale[batch.nodes[end][lane] as usize];
                if scale > 0.0 {
                    let slot = self.edge_slots[index][end][lane];
                    add_block::<V, M>(&mut self.matrix.blocks[diagonals[lane] as usize], scale, block);
                    add_block::<V, M>(&mut self.matrix.blocks[slot as usize], -scale, block);
                }
            }
        }
    }

    /// With ε frozen.
    #[inline(always)]
    fn add_viscosity<V: Simd>(&mut self, evaluation: &Evaluation<D, M>, links: &ViscousBatch) {
        let (gas, nodal) = (evaluation.parameters().gas, &evaluation.nodal);
        let (w, viscosity) = links.gather::<V, D, M>(&nodal.w, &nodal.auxiliary);
        let by_density = links.conductance(V::constant(1.0), viscosity * FROZEN_VISCOSITY);
        let conductance = by_density * (w[0][0] + w[1][0]);
        // w is a multiple of Roe's parameter vector.
        let states: [RoeState<V, D>; 2] = [RoeState::of(&w[0]), RoeState::of(&w[1])];
        let carried: [[V; M]; 2] =
            each!(end => join::<V, D, M>(V::zeroed(), states[end].velocity, states[end].enthalpy));
        for (end, other) in [(0, 1), (1, 0)] {
            let (factor, pressure) = (conductance * w[end][0].recip(), gas.pressure_by_state(&states[end]));
            let mut columns: [[V; M]; M] = each!(column => each!(k => match column {
                0 => (carried[end][k] - carried[other][k]) * by_density - carried[end][k] * factor,
                _ if k == column => factor,
                _ => V::zeroed(),
            }));
            (0..M).for_each(|column| {
                columns[column][M - 1] = pressure[column].mul_add(factor, columns[column][M - 1])
            });
            for (lane, block) in lane_blocks(columns).iter().enumerate() {
                let [node, other] = [end, other].map(|side| links.nodes[side][lane]);
                let scales = [node, other].map(|row| self.row_scale[row as usize]);
                if scales[0] > 0.0 {
                    add_block::<V, M>(self.matrix.diagonal(node as usize), scales[0], block);
                }
                if scales[1] > 0.0 {
                    let slot = self.matrix.slot(other, node) as usize;
                    add_block::<V, M>(&mut self.matrix.blocks[slot], -scales[1], block);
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
                add_block::<Portable, M>(
                    &mut self.matrix.blocks[self.link_slots[link] as usize],
                    (scale * mass) as f32,
                    &identity(),
                );
                own -= mass;
            }
            add_block::<Portable, M>(self.matrix.diagonal(node), (scale * own) as f32, &identity());
        }
    }
}

/// The floors on θ at a node: in any gas, and in steady subsonic gas. Only cells that link just their edges have diagonals.
#[inline(always)]
pub(in crate::scheme) fn least_theta<const D: usize>(geometry: &Geometry<D>, node: usize) -> [f64; 2] {
    if D == 2 || geometry.diagonals.places(node).is_empty() { LEAST_THETA } else { EDGE_STENCIL_THETA }
}

#[inline(always)]
fn lane_blocks<V: Simd, const M: usize>(columns: [[V; M]; M]) -> [Block<M>; LANES] {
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
