//! The derivatives of the edges' fluxes, as the transposed Jacobian needs them.
//!
//! The Jacobian's own product stores none: they would be its largest array, and dual numbers are as fast.

use crate::gas::RoeMatrix;
use crate::numbers::{LANES, Lanes, Simd, dispatch, each, prefetch};
use crate::scheme::edges::ends::EdgeValues;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::few_values::FewValues;
use crate::scheme::given::settings::Dissipation;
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
    /// In `roe`, the derivatives by the second switch are 0 but for the few batches that β acts on.
    pub by_second_switch: FewValues<[Lanes; M]>,
    /// For each batch, by the numbers of its table entry. It is empty in an ideal gas.
    pub by_entry: Vec<[[Lanes; M]; LANES]>,
}

impl<const D: usize, const M: usize> EdgeJacobian<D, M> {
    pub fn new(evaluation: &Evaluation<D, M>) -> Self {
        let batches = &evaluation.discretisation().edges.batches;
        let (mut blocks, mut by_second_switch) =
            (bytemuck::zeroed_vec(batches.len()), FewValues::among(batches.len()));
        let mut by_entry =
            bytemuck::zeroed_vec(evaluation.nodal.entries.values().map_or(0, |_| batches.len()));
        dispatch!(V => for (index, blocks) in blocks.iter_mut().enumerate() {
            prefetch(batches, index + 8);
            if let Some(column) = evaluation.differentiate_edges::<V>(index, blocks, by_entry.get_mut(index)) {
                by_second_switch.insert(index, column);
            }
        });
        EdgeJacobian { blocks, by_second_switch, by_entry }
    }
}

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// Returns the column of the second switch, if that acts.
    #[inline(always)]
    fn differentiate_edges<V: Simd>(
        &self,
        index: usize,
        blocks: &mut EdgeBlocks<D, M>,
        mut by_entry: Option<&mut [[Lanes; M]; LANES]>,
    ) -> Option<[Lanes; M]> {
        let diffusion = self.equations.diffusion();
        let values = EdgeValues::of(&diffusion.edges.batches[index], &self.nodal);
        let switches = diffusion.switches::<V>(values.ends.sensors());
        let second_acts =
            diffusion.settings.dissipation == Dissipation::Rusanov || switches[1].store() != [0.0; LANES];
        let mut by_second_switch = [[0.0; LANES]; M];
        // One input at a time: the compiler lifts the values out of the loop, and the slopes fit the registers.
        for input in 0..D + if by_entry.is_some() { 3 + LANES } else { 2 + usize::from(second_acts) } {
            let (matrix, slope) = diffusion.flux_slope::<V>(index, &values, input);
            let column = match (input.checked_sub(D), &mut by_entry) {
                (None, _) => &mut blocks.by_velocity[input],
                (Some(0), _) => &mut blocks.by_enthalpy,
                (Some(1), _) => &mut blocks.by_first_switch,
                (Some(later @ 3..), Some(by_entry)) => &mut by_entry[later - 3],
                _ => &mut by_second_switch,
            };
            *column = each!(k => slope[k].store());
            blocks.matrix = matrix.map(
                #[inline(always)]
                |entry| entry.store(),
            );
        }
        second_acts.then_some(by_second_switch)
    }
}
