//! The detector's derivative, as a part of the preconditioner.
//!
//! Near a shock it is as strong as the diffusion itself, and GMRES needs up to three times the iterations
//! without it. Eliminating α would widen the stencil, so the change of αᵢ is an unknown of its own.

use super::approximate::{ApproximateJacobian, least_theta};
use crate::numbers::{Dual, LANES, Row, Simd, add_scaled, dispatch, each, prefetch, prefetch_whole};
use crate::scheme::edges::ends::EdgeValues;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::Linearisation;
use crate::tuning::preconditioner::LEAST_RESPONSE;

impl<const D: usize, const M: usize> ApproximateJacobian<D, M> {
    /// Follows an update with the same `theta`, at the state of `jacobian`. Collective.
    pub fn couple_detector(&mut self, jacobian: &Linearisation<D, M>, theta: f64) {
        let evaluation = jacobian.evaluation;
        let geometry = evaluation.geometry();
        self.matrix.set_scalars((0..geometry.owned()).map(|node| response(jacobian, node) > LEAST_RESPONSE));
        let has_scalar: Vec<bool> =
            (0..geometry.halo.nodes()).map(|node| self.matrix.has_scalar(node)).collect();
        let (edges, mut begun) = (&evaluation.discretisation().edges, 0);
        dispatch!(V => for (bound, index) in edges.sweep(geometry.owned()) {
            while begun < bound {
                self.matrix.prefetch_borders(begun + 4);
                if has_scalar[begun] {
                    let theta = theta.max(least_theta(geometry, begun)[0]);
                    self.add_detector_row::<V>(jacobian, begun, 1.0 - theta);
                }
                begun += 1;
            }
            let Some(index) = index else { break };
            prefetch(&edges.batches, index + 8);
            let nodes = &edges.batches[index].nodes;
            let chosen: [[bool; LANES]; 2] = each!(end => each!(lane => has_scalar[nodes[end][lane] as usize]));
            if chosen != [[false; LANES]; 2] {
                self.add_flux_columns::<V>(evaluation, index, chosen);
            }
        });
        self.fix_axis(evaluation);
    }

    /// dαᵢ − `share` Σⱼ (∂αᵢ/∂uⱼ) duⱼ = 0.
    #[inline(always)]
    fn add_detector_row<V: Simd>(&mut self, jacobian: &Linearisation<D, M>, node: usize, share: f64) {
        let evaluation = jacobian.evaluation;
        let (geometry, slopes) = (evaluation.geometry(), jacobian.storage.switches.of(node));
        let factor = -share
            * slopes.map_or_else(|| evaluation.equations.alpha_by_detector(), |slopes| slopes.by_detector[0]);
        let diagonal = self.matrix.diagonal_slot(node);
        for rows in &jacobian.storage.detector {
            for (link, &later) in geometry.links(node).zip(geometry.neighbours_ahead(node)) {
                prefetch_whole(&rows.quantity_by_state, later as usize);
                let by_state = Row::<V, M>::read(&rows.quantity_by_state[geometry.neighbour[link] as usize]);
                let row = &mut self.matrix.border(node, self.link_slots[link]).row;
                *row = Row::read_single(row).plus(factor * rows.by_neighbour[link], by_state).to_single();
            }
            let row = &mut self.matrix.border(node, diagonal).row;
            *row = Row::<V, M>::read_single(row).plus(factor, Row::read(&rows.by_own[node])).to_single();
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
        let values = EdgeValues::of(batch, &evaluation.nodal);
        let [alpha_i, beta_i, alpha_j, beta_j] = values.ends.sensors::<V>();
        let [alpha_i, alpha_j] = Dual::variables(&[alpha_i, alpha_j]);
        let switches = diffusion.switches([alpha_i, Dual::fixed(beta_i), alpha_j, Dual::fixed(beta_j)]);
        let mut by_alpha = [[V::zeroed(); M]; 2];
        // The second switch of `roe` does not depend on α.
        for (k, switch) in switches.iter().enumerate().take(1 + usize::from(evaluation.is_published())) {
            let (_, by_switch) = diffusion.flux_slope::<V>(index, &values, D + 1 + k);
            for (total, slope) in by_alpha.iter_mut().zip(switch.slope) {
                add_scaled(total, slope, &by_switch);
            }
        }
        for (end, chosen) in chosen.iter().enumerate() {
            let columns = Row::<V, M>::of_columns(each!(k => by_alpha[end][k] * weights[k]));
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
