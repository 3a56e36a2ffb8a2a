//! The detector's derivative, as a part of the preconditioner.
//!
//! Near a shock it is as strong as the diffusion itself, and GMRES needs up to three times the iterations
//! without it. Eliminating α would widen the stencil, so the change of αᵢ is an unknown of its own.

use super::approximate::ApproximateJacobian;
use super::edges::EdgeEnds;
use super::evaluation::Evaluation;
use super::linearisation::Linearisation;
use crate::gas::RoeState;
use crate::numbers::{Dual, LANES, Row, Simd, dispatch, each};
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
        dispatch!(V => for (index, batch) in evaluation.discretisation().edges.batches.iter().enumerate() {
            let chosen: [[bool; LANES]; 2] = each!(end => each!(lane => has_scalar[batch.nodes[end][lane] as usize]));
            if chosen != [[false; LANES]; 2] {
                self.add_flux_columns::<V>(evaluation, index, chosen);
            }
        });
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

    /// The change of a batch's fluxes with the α at each `chosen` end, in the rows of both ends.
    #[inline(always)]
    fn add_flux_columns<V: Simd>(
        &mut self,
        evaluation: &Evaluation<D, M>,
        index: usize,
        chosen: [[bool; LANES]; 2],
    ) {
        let (diffusion, weights) =
            (evaluation.equations.diffusion(), evaluation.parameters().equation_weights());
        let batch = &diffusion.edges.batches[index];
        let ends = EdgeEnds::new(batch.nodes, &evaluation.nodal.auxiliary);
        let (mean, [alpha_i, beta_i, alpha_j, beta_j]) =
            (RoeState::<V, D>::of::<M>(&ends.z()), ends.sensors());
        let jumps = diffusion.jumps(batch, &ends, &evaluation.nodal.w, &mean).fixed::<2>();
        let mean = RoeState {
            velocity: each!(d => Dual::fixed(mean.velocity[d])),
            enthalpy: Dual::fixed(mean.enthalpy),
        };
        let switches = diffusion.switches([
            Dual::variable(alpha_i, 0),
            Dual::fixed(beta_i),
            Dual::variable(alpha_j, 1),
            Dual::fixed(beta_j),
        ]);
        let flux =
            diffusion.flux(index, &diffusion.matrix(index, &mean, &switches), &mean, &switches, &jumps);
        for (end, chosen) in chosen.iter().enumerate() {
            let columns = Row::<V, M>::of_columns(each!(k => flux[k].slope[end] * weights[k]));
            for lane in (0..LANES).filter(|&lane| chosen[lane]) {
                let change = columns[lane].to_single();
                for (side, sign) in [(0, -1.0), (1, 1.0)] {
                    let node = batch.nodes[side][lane] as usize;
                    let scale = sign * self.row_scale[node];
                    if scale != 0.0 {
                        let slot = if side == end {
                            self.matrix.diagonal_slot(node)
                        } else {
                            self.edge_slots[index][side][lane]
                        };
                        let column = &mut self.matrix.border(node, slot).column;
                        *column = each!(k => column[k] + scale * change[k]);
                    }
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
