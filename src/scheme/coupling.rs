//! The detector's derivative, as a part of the preconditioner.
//!
//! Near a shock it is as strong as the diffusion itself, and GMRES needs up to three times the iterations
//! without it. Eliminating α would widen the stencil, so the change of αᵢ is an unknown of its own.

use super::approximate::ApproximateJacobian;
use super::linearisation::Linearisation;
use super::sensors::Sensors;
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
        for (index, batch) in evaluation.discretisation().edges.batches.iter().enumerate() {
            for (lane, end) in (0..LANES).flat_map(|lane| [(lane, 0), (lane, 1)]) {
                if self.matrix.has_scalar(batch.nodes[end][lane] as usize) {
                    self.add_flux_columns(jacobian, index, lane, end);
                }
            }
        }
    }

    /// dαᵢ − `share` Σⱼ (∂αᵢ/∂uⱼ) duⱼ = 0.
    fn add_detector_row(&mut self, jacobian: &Linearisation<D, M>, node: usize, share: f64) {
        let evaluation = jacobian.evaluation;
        let (geometry, auxiliary) = (evaluation.geometry(), &evaluation.nodal.auxiliary[node]);
        let detector = Dual::<f64, 1>::variable(auxiliary.detector(), 0);
        let sensors = match evaluation.is_sensing[node] {
            true => {
                let (u, gradient) = (
                    evaluation.nodal.u[node].map(Dual::fixed),
                    each!(d => auxiliary.gradient(d).map(Dual::fixed)),
                );
                evaluation.equations.active_sensors(node, &u, &gradient)
            }
            false => Sensors::off(),
        };
        let factor = -share * evaluation.equations.switches(detector, sensors)[0].slope[0];
        let (matrix, links) = (&mut self.matrix, geometry.links(node));
        let diagonal = matrix.diagonal_slot(node);
        let mut add = |slot: u32, entry: f64, by: Dual<f64, M>| {
            let row = &mut matrix.border(node, slot).row;
            *row = each!(k => row[k] + (factor * entry * by.slope[k]) as f32);
        };
        for (quantity, rows) in evaluation.parameters().quantities.iter().zip(&jacobian.storage.detector) {
            let slopes = |j: usize| {
                quantity.with_scale(evaluation.parameters().gas, &Dual::variables(&evaluation.nodal.u[j]))
            };
            for link in links.clone() {
                add(
                    self.link_slots[link],
                    rows.by_neighbour[link],
                    slopes(geometry.neighbour[link] as usize)[0],
                );
            }
            let [by_value, by_scale, by_fade] = rows.by_own[node];
            [by_value, by_scale]
                .into_iter()
                .zip(slopes(node))
                .for_each(|(entry, by)| add(diagonal, entry, by));
            if by_fade != 0.0 {
                add(
                    diagonal,
                    by_fade,
                    evaluation.equations.fade_squared(&Dual::variables(&evaluation.nodal.u[node])),
                );
            }
        }
    }

    /// The change of one edge's flux with the α at its `end`, in the rows of both ends.
    fn add_flux_columns(&mut self, jacobian: &Linearisation<D, M>, index: usize, lane: usize, end: usize) {
        let evaluation = jacobian.evaluation;
        let nodes = evaluation.discretisation().edges.batches[index].nodes.map(|nodes| nodes[lane] as usize);
        let [i, j] = nodes.map(|node| &evaluation.nodal.auxiliary[node]);
        let sensors =
            Dual::moving(&[i.alpha(), i.beta(), j.alpha(), j.beta()], &each!(k => f64::from(k == 2 * end)));
        let [first, second] =
            evaluation.equations.diffusion().switches(sensors).map(|switch| switch.slope[0]);
        let by_first = &jacobian.storage.edges[index].by_first_switch;
        let by_second = jacobian.storage.by_second_switch.of(index).unwrap_or(&[[0.0; LANES]; M]);
        let weights = evaluation.parameters().equation_weights();
        let flux: [f32; M] =
            each!(k => ((first * by_first[k][lane] + second * by_second[k][lane]) * weights[k]) as f32);
        for (side, (node, sign)) in nodes.into_iter().zip([-1.0, 1.0]).enumerate() {
            let scale = self.row_scale[node];
            if scale > 0.0 {
                let slot = if side == end {
                    self.matrix.diagonal_slot(node)
                } else {
                    self.edge_slots[index][side][lane]
                };
                let column = &mut self.matrix.border(node, slot).column;
                *column = each!(k => column[k] + sign * scale * flux[k]);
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
