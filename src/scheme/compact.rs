//! The compact operator: exact in the fluxes and boundaries, with the diffusion frozen.
//!
//! With α raised to 1 it is Picard's matrix. Raised part of the way, it preconditions the Jacobian.

use super::Scheme;
use super::diffusion::{diffusion_of, either};
use super::edges::Ends;
use super::nodal::axis;
use crate::gas::Motion;
use crate::numbers::{LANES, Real, Simd, dispatch, each};
use crate::sparse::{Block, Pattern, add_block, add_identity, to_block};
use bytemuck::Zeroable;

pub struct Compact<const D: usize, const M: usize> {
    pub pattern: Pattern,
    pub blocks: Vec<Block<M>>,
    link_slots: Vec<u32>,
    /// Of the blocks ij and ji of each edge.
    edge_slots: Vec<[[u32; LANES]; 2]>,
    /// f′ along each axis, at each node.
    flux_jacobians: Vec<[Block<M>; D]>,
    /// The scheme's, but 0 for inflow nodes and ghosts, whose rows take no part.
    row_scale: Vec<f32>,
}

impl<const D: usize, const M: usize> Compact<D, M> {
    pub fn new(scheme: &Scheme<D, M>) -> Self {
        let (geometry, owned) = (&scheme.geometry, scheme.geometry.owned());
        let pattern = Pattern::new(owned, |node| &geometry.neighbour[geometry.links(node)]);
        let slot = |row: u32, column: u32| {
            if (row as usize) < owned { pattern.slot(row as usize, column as usize) as u32 } else { 0 }
        };
        let link_slots = (0..owned).flat_map(|node| {
            geometry.neighbour[geometry.links(node)].iter().map(move |&j| slot(node as u32, j))
        });
        let edge_slots = scheme.edges.batches.iter().map(
            |batch| each!(end => each!(lane => slot(batch.nodes[end][lane], batch.nodes[1 - end][lane]))),
        );
        let mut row_scale: Vec<f32> = scheme.row_scale.iter().map(|&scale| scale as f32).collect();
        row_scale.resize(geometry.halo.nodes(), 0.0);
        scheme.fixed.iter().for_each(|&(node, _)| row_scale[node] = 0.0);
        Compact {
            blocks: bytemuck::zeroed_vec(pattern.blocks()),
            link_slots: link_slots.collect(),
            edge_slots: edge_slots.collect(),
            flux_jacobians: bytemuck::zeroed_vec(geometry.halo.nodes()),
            row_scale,
            pattern,
        }
    }

    /// Assembles at the scheme's last state, with θ + (1 − θ) α for α and `shift` on the diagonal.
    pub fn update(&mut self, scheme: &Scheme<D, M>, theta: f64, shift: &[f64]) {
        dispatch!(V => self.differentiate_fluxes::<V>(scheme));
        dispatch!(self.set_galerkin(scheme, shift));
        dispatch!(V => for index in 0..scheme.edges.batches.len() {
            self.add_diffusion::<V>(scheme, theta, index);
        });
        if let Some(derivative) = &scheme.time_derivative {
            self.add_mass(scheme, theta, derivative.coefficient);
        }
        for (node, columns) in scheme.local_blocks() {
            add_block(
                &mut self.blocks[self.pattern.diagonal(node)],
                self.row_scale[node],
                &to_block(&columns),
            );
        }
        for &(node, _) in &scheme.fixed {
            self.blocks[self.pattern.diagonal(node)] = to_block(&each!(column => axis(column)));
        }
    }

    #[inline(always)]
    fn differentiate_fluxes<V: Simd>(&mut self, scheme: &Scheme<D, M>) {
        for (around, jacobians) in scheme.now.around.chunks(LANES).zip(self.flux_jacobians.chunks_mut(LANES))
        {
            let motion =
                Motion::<V, D>::of(&V::columns(each!(lane => *around[lane.min(around.len() - 1)].z())));
            for d in 0..D {
                let blocks = lane_blocks::<V, M>(
                    each!(column => scheme.gas.flux_change(&motion, &axis(d), &axis(column))),
                );
                jacobians.iter_mut().zip(blocks).for_each(|(jacobian, block)| jacobian[d] = block);
            }
        }
    }

    #[inline(always)]
    fn set_galerkin(&mut self, scheme: &Scheme<D, M>, shift: &[f64]) {
        let geometry = &scheme.geometry;
        for (node, &shift) in shift.iter().enumerate() {
            self.pattern.row(node).for_each(|(slot, _)| self.blocks[slot] = Zeroable::zeroed());
            let mut c_ii = [0.0; D];
            for link in geometry.links(node) {
                let (block, jacobians) = (
                    &mut self.blocks[self.link_slots[link] as usize],
                    &self.flux_jacobians[geometry.neighbour[link] as usize],
                );
                for d in 0..D {
                    let c_ij = geometry.c_ij[link][d] as f32 * self.row_scale[node];
                    add_block(block, c_ij, &jacobians[d]);
                    c_ii[d] -= c_ij;
                }
            }
            let diagonal = &mut self.blocks[self.pattern.diagonal(node)];
            (0..D).for_each(|d| add_block(diagonal, c_ii[d], &self.flux_jacobians[node][d]));
            add_identity(diagonal, shift);
        }
    }

    #[inline(always)]
    fn add_diffusion<V: Simd>(&mut self, scheme: &Scheme<D, M>, theta: f64, index: usize) {
        let (diffusion, batch) = (diffusion_of!(scheme), &scheme.edges.batches[index]);
        let ends = Ends::new(batch, &scheme.now.around);
        let mean = Motion::<V, D>::of::<M>(&ends.z());
        let (matrix, share) = diffusion.frozen(index, &mean, ends.sensors(), V::constant(theta));
        let columns = each!(column => diffusion.apply(index, &matrix, &mean, &each!(k => if k == column { share } else { V::zeroed() })));
        for (lane, block) in lane_blocks::<V, M>(columns).iter().enumerate() {
            for end in 0..2 {
                let node = batch.nodes[end][lane] as usize;
                let scale = self.row_scale[node];
                if scale > 0.0 {
                    add_block(&mut self.blocks[self.pattern.diagonal(node)], scale, block);
                    add_block(&mut self.blocks[self.edge_slots[index][end][lane] as usize], -scale, block);
                }
            }
        }
    }

    fn add_mass(&mut self, scheme: &Scheme<D, M>, theta: f64, coefficient: f64) {
        let alpha = |node: usize| either(scheme.now.around[node].alpha(), theta);
        for node in 0..scheme.geometry.owned() {
            let (scale, mut own) =
                (coefficient * f64::from(self.row_scale[node]), scheme.geometry.mass[node]);
            for link in scheme.geometry.links(node) {
                let mass = scheme.unlumped_mass(node, link, alpha);
                add_identity(&mut self.blocks[self.link_slots[link] as usize], scale * mass);
                own -= mass;
            }
            add_identity(&mut self.blocks[self.pattern.diagonal(node)], scale * own);
        }
    }
}

#[inline(always)]
fn lane_blocks<V: Simd, const M: usize>(columns: [[V; M]; M]) -> [Block<M>; LANES] {
    let columns: [[[f64; M]; LANES]; M] = each!(column => V::rows(columns[column]));
    each!(lane => to_block(&each!(column => columns[column][lane])))
}
