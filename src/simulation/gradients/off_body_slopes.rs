//! The derivatives of a figure off the body by the state and by the nodes' positions, each with the other held.

use super::steady_flow::SteadyFlow;
use crate::case::Figure;
use crate::fem::RADIAL;
use crate::numbers::{Dual, add_scaled};

impl<const D: usize, const M: usize> SteadyFlow<'_, D, M> {
    /// Adds to the owned nodes' entries. A figure of the boundaries adds nothing.
    pub(super) fn add_off_body_by_state(&self, figure: &Figure, total: &mut [[f64; M]]) {
        let Some(figure) = self.off_body.iter().find(|other| other.objective.figure == *figure) else {
            return;
        };
        let (part, state) = (self.part, self.problem.state());
        let field = figure.field(self.data, part, state);
        let mut by_field = vec![0.0; field.len()];
        for (stencil, by_sample) in figure.stencils.iter().zip(figure.by_samples(part, &field)) {
            stencil.weights.iter().for_each(|&(node, weight)| by_field[node as usize] += weight * by_sample);
        }
        part.halo.accumulate(&mut by_field, |_, _| ());
        let quantity = figure.quantity::<Dual<f64, M>, M>(self.data);
        for node in (0..part.halo.owned()).filter(|&node| by_field[node] != 0.0) {
            add_scaled(&mut total[node], by_field[node], &quantity(&Dual::variables(&state[node])).slope);
        }
    }

    /// Likewise. A node carries its value along, so moving it by δ changes a fixed sample of q by −φ δ·∇q.
    ///
    /// The cuts of a line move too, but that changes nothing, as q is continuous across them.
    pub(super) fn add_off_body_by_position(&self, figure: &Figure, total: &mut [[f64; D]]) {
        let Some(figure) = self.off_body.iter().find(|other| other.objective.figure == *figure) else {
            return;
        };
        let (part, field) = (self.part, figure.field(self.data, self.part, self.problem.state()));
        let mut found = vec![[0.0; D]; field.len()];
        for (stencil, by_sample) in figure.stencils.iter().zip(figure.by_samples(part, &field)) {
            let gradient =
                stencil.gradient(part, figure.samples[stencil.index].0, |node| field[node as usize]);
            for &(node, weight) in &stencil.weights {
                add_scaled(&mut found[node as usize], -weight * by_sample, &gradient);
            }
        }
        part.halo.accumulate(&mut found, |motion, vector| *vector = motion.vector(vector));
        for ((total, mut found), x) in total.iter_mut().zip(found).zip(&self.problem.geometry().position) {
            if part.is_axisymmetric && x[RADIAL] == 0.0 {
                found[RADIAL] = 0.0;
            }
            add_scaled(total, 1.0, &found);
        }
    }
}
