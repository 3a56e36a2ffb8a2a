//! Transport in the preconditioner: the exact Galerkin term, and the diffusion with its matrix held fixed.

use crate::gas::{RoeMatrix, RoeState, absolute_columns};
use crate::numbers::{LANES, Row, Simd, difference, dispatch, each, each_lane, prefetch, prefetch_whole};
use crate::scheme::edges::ends::EdgeValues;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, lane_blocks, least_theta};
use crate::sparse::{add_block, identity};

impl<const D: usize, const M: usize> ApproximateJacobian<D, M> {
    pub(super) fn set_transport(&mut self, evaluation: &Evaluation<D, M>, theta: f64, shift: &[f64]) {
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
            let z = Row::<V, M>::columns(each_lane!(lane => auxiliary[terms[lane].0].z_row()));
            let state =
                RoeState::of(&z, evaluation.nodal.entries.pressure_slopes(each_lane!(lane => terms[lane].0)));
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
        let values = EdgeValues::of(batch, &evaluation.nodal);
        let observer = diffusion.observer(index);
        let (mean, normal) = (values.mean::<V>().0.relative(observer), V::load_all(&batch.normal));
        let floors = each_lane!(lane => least_theta(evaluation.geometry(), batch.nodes[0][lane] as usize));
        let [least, subsonic] = each!(k => V::load(&each!(lane => floors[lane][k])));
        let theta = [least.at_least(V::constant(theta)), subsonic];
        let matrix = diffusion.frozen(index, &mean, values.ends.sensors(), theta);
        let columns = diffusion.gas.columns(matrix, (&mean, &normal), diffusion.regime.keeps_enthalpy);
        let blocks = lane_blocks(absolute_columns(columns, observer));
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
}
