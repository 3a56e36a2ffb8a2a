//! The derivatives of the edges' fluxes, as the transposed Jacobian needs them.
//!
//! The Jacobian's own product stores none: they would be its largest array, and dual numbers give one direction as fast.

use super::edges::EdgeEnds;
use super::evaluation::Evaluation;
use super::few_values::FewValues;
use super::settings::Dissipation;
use crate::gas::{RoeMatrix, RoeState};
use crate::numbers::{Dual, LANES, Lanes, Simd, dispatch, each, prefetch};
use bytemuck::Zeroable;

/// The derivatives of the diffusive fluxes of a batch of edges.
#[derive(Clone, Copy, Zeroable)]
pub struct EdgeBlocks<const D: usize, const M: usize> {
    /// By the diffused jump.
    pub matrix: RoeMatrix<Lanes>,
    pub by_velocity: [[Lanes; M]; D],
    pub by_enthalpy: [Lanes; M],
    pub by_first_switch: [Lanes; M],
}

pub struct EdgeJacobian<const D: usize, const M: usize> {
    /// For each batch.
    pub blocks: Vec<EdgeBlocks<D, M>>,
    /// Those of `roe` are 0 but for the few batches that β acts on.
    pub by_second_switch: FewValues<[Lanes; M]>,
}

impl<const D: usize, const M: usize> EdgeJacobian<D, M> {
    pub fn new(evaluation: &Evaluation<D, M>) -> Self {
        let batches = &evaluation.discretisation().edges.batches;
        let (mut blocks, mut by_second_switch) =
            (bytemuck::zeroed_vec(batches.len()), FewValues::among(batches.len()));
        dispatch!(V => for (index, blocks) in blocks.iter_mut().enumerate() {
            prefetch(batches, index + 8);
            if let Some(column) = evaluation.differentiate_edges::<V>(index, blocks) {
                by_second_switch.insert(index, column);
            }
        });
        EdgeJacobian { blocks, by_second_switch }
    }
}

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// Returns the column of the second switch, if that acts.
    #[inline(always)]
    fn differentiate_edges<V: Simd>(
        &self,
        index: usize,
        blocks: &mut EdgeBlocks<D, M>,
    ) -> Option<[Lanes; M]> {
        let diffusion = self.equations.diffusion();
        let batch = &diffusion.edges.batches[index];
        let ends = EdgeEnds::new(batch.nodes, &self.nodal.auxiliary);
        let (mean, switches) =
            (RoeState::<V, D>::of::<M>(&ends.z()), diffusion.switches::<V>(ends.sensors()));
        let jumps = diffusion.jumps(batch, &ends, &self.nodal.w, &mean).fixed();

        let second_acts =
            diffusion.settings.dissipation == Dissipation::Rusanov || switches[1].store() != [0.0; LANES];
        let mut by_second_switch = [[0.0; LANES]; M];
        // One input at a time: the compiler lifts the values out of the loop, and the slopes fit the registers.
        for input in 0..D + 2 + usize::from(second_acts) {
            let rate = |k: usize| [f64::from(k == input); LANES];
            let mean = RoeState::<Dual<V, 1>, D> {
                velocity: each!(d => Dual { value: mean.velocity[d], slope: [V::load(&rate(d))] }),
                enthalpy: Dual { value: mean.enthalpy, slope: [V::load(&rate(D))] },
            };
            let switches = each!(k => Dual { value: switches[k], slope: [V::load(&rate(D + 1 + k))] });
            let matrix = diffusion.matrix(index, &mean, &switches);
            let flux = diffusion.flux(index, &matrix, &mean, &switches, &jumps);
            let column = match input.checked_sub(D) {
                None => &mut blocks.by_velocity[input],
                Some(0) => &mut blocks.by_enthalpy,
                Some(1) => &mut blocks.by_first_switch,
                Some(_) => &mut by_second_switch,
            };
            *column = each!(k => flux[k].slope[0].store());
            blocks.matrix = matrix.map(
                #[inline(always)]
                |entry| entry.value.store(),
            );
        }
        second_acts.then_some(by_second_switch)
    }
}
