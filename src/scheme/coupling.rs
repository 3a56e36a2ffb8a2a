//! The detector's derivative, as a part of the preconditioner.
//!
//! Near a shock it is as strong as the diffusion itself, and GMRES needs up to three times the iterations
//! without it. Eliminating α would widen the stencil, so the change of αᵢ is an unknown of its own.

use super::approximate::ApproximateJacobian;
use super::linearisation::Linearisation;
use crate::numbers::{Dual, LANES, each};
use crate::tuning::preconditioner::LEAST_RESPONSE;

impl<const D: usize, const M: usize> ApproximateJacobian<D, M> {
    /// Follows an update with the same `theta`, at the state of `jacobian`. Collective.
    pub fn couple_detector(&mut self, jacobian: &Linearisation<D, M>, theta: f64) {
        let evaluation = jacobian.evaluation;
        let geometry = evaluation.geometry();
        self.matrix.set_scalars((0..geometry.owned()).map(|node| response(jacobian, node) > LEAST_RESPONSE));
        for node in 0..geometry.owned() {
            if self.matrix.has_scalar(node) {
                self.add_detector_row(jacobian, node, 1.0 - theta);
            }
        }
        let has_scalar: Vec<bool> =
            (0..geometry.halo.nodes()).map(|node| self.matrix.has_scalar(node)).collect();
        for (index, batch) in evaluation.discretisation().edges.batches.iter().enumerate() {
            for lane in 0..LANES {
                let ends: [bool; 2] = each!(end => has_scalar[batch.nodes[end][lane] as usize]);
                if ends != [false; 2] {
                    self.add_flux_columns(jacobian, index, lane, ends);
                }
            }
        }
        self.fix_axis(evaluation);
    }

    /// dαᵢ − `share` Σⱼ (∂αᵢ/∂uⱼ) duⱼ = 0.
    fn add_detector_row(&mut self, jacobian: &Linearisation<D, M>, node: usize, share: f64) {
        let evaluation = jacobian.evaluation;
        let (geometry, slopes) = (evaluation.geometry(), jacobian.storage.switches.of(node));
        let factor = -share
            * slopes.map_or_else(|| evaluation.equations.alpha_by_detector(), |slopes| slopes.by_detector[0]);
        let (diagonal, matrix) = (self.matrix.diagonal_slot(node), &mut self.matrix);
        let mut add = |slot: u32, entry: f64, by_state: &[f64; M]| {
            let row = &mut matrix.border(node, slot).row;
            *row = each!(k => row[k] + (factor * entry * by_state[k]) as f32);
        };
        for rows in &jacobian.storage.detector {
            for link in geometry.links(node) {
                let by_state = &rows.quantity_by_state[geometry.neighbour[link] as usize];
                add(self.link_slots[link], rows.by_neighbour[link], by_state);
            }
            add(diagonal, 1.0, &rows.by_own[node]);
        }
    }

    /// The change of one edge's flux with the α at each of the chosen `ends`, in the rows of both ends.
    fn add_flux_columns(
        &mut self,
        jacobian: &Linearisation<D, M>,
        index: usize,
        lane: usize,
        ends: [bool; 2],
    ) {
        let evaluation = jacobian.evaluation;
        let nodes = evaluation.discretisation().edges.batches[index].nodes.map(|nodes| nodes[lane] as usize);
        let [i, j] = nodes.map(|node| &evaluation.nodal.auxiliary[node]);
        let [first, second] = evaluation.equations.diffusion().switches([
            Dual::<f64, 2>::variable(i.alpha(), 0),
            Dual::fixed(i.beta()),
            Dual::variable(j.alpha(), 1),
            Dual::fixed(j.beta()),
        ]);
        let by_first = &jacobian.storage.edges[index].by_first_switch;
        let by_second = jacobian.storage.by_second_switch.of(index).unwrap_or(&[[0.0; LANES]; M]);
        let weights = evaluation.parameters().equation_weights();
        let flux: [[f32; M]; 2] = each!(end => each!(k => {
            ((first.slope[end] * by_first[k][lane] + second.slope[end] * by_second[k][lane]) * weights[k]) as f32
        }));
        for (side, sign) in [(0, -1.0), (1, 1.0)] {
            let (node, scale) = (nodes[side], self.row_scale[nodes[side]]);
            if scale > 0.0 {
                let slots =
                    [(side, self.matrix.diagonal_slot(node)), (1 - side, self.edge_slots[index][side][lane])];
                for (end, slot) in slots.into_iter().filter(|&(end, _)| ends[end]) {
                    let column = &mut self.matrix.border(node, slot).column;
                    *column = each!(k => column[k] + sign * scale * flux[end][k]);
                }
            }
        }
    }
}

fn response<const D: usize, const M: usize>(jacobian: &Linearisation<D, M>, node: usize) -> f64 {
    let evaluation = jacobian.evaluation;
    let (links, neighbours) = (evaluation.geometry().links(node), evaluation.geometry().neighbours(node));
    let mut total = 0.0;
    for (rows, values) in jacobian.storage.detector.iter().zip(&evaluation.nodal.detected) {
        let sensitivity: f64 = rows.by_neighbour[links.clone()].iter().map(|entry| entry.abs()).sum();
        let differences: f64 = neighbours.iter().map(|&j| (values[j as usize] - values[node]).abs()).sum();
        total += sensitivity * differences;
    }
    total / neighbours.len() as f64
}
