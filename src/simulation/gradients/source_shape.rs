//! How the sources change as the nodes move.

use super::steady_flow::SteadyFlow;
use crate::error::Result;
use crate::fem::{AssemblySensitivity, free_slopes};
use crate::numbers::{add_scaled, difference, dot, each, shifted};
use crate::scheme::NodeSource;
use crate::tuning::adjoint::STEP;

impl<const D: usize, const M: usize> SteadyFlow<'_, D, M> {
    /// Adds the derivatives of the weighted sources by the mass matrix, and gives those by the places at which
    /// the owned nodes sample them.
    pub(super) fn source_sensitivity(
        &self,
        weights: &[[f64; M]],
        total: &mut AssemblySensitivity<D>,
    ) -> Result<Vec<[f64; D]>> {
        let Some(source) = &self.data.case.source else { return Ok(Vec::new()) };
        let (evaluation, geometry) = (self.problem.evaluation(), self.problem.geometry());
        let at = |x: &[f64; D]| self.data.source_at(source, x, 0.0);
        let own: Vec<NodeSource<M>> =
            self.problem.world().agree(geometry.position.iter().map(at).collect())?;
        let values = geometry.halo.states_with_ghosts(own.iter().map(|source| source.fixed).collect());
        let weighted =
            |node: usize, source: NodeSource<M>| dot(&weights[node], &evaluation.source_row(node, &source));

        let mut by_values = vec![[0.0; M]; values.len()];
        for node in 0..geometry.owned() {
            let unit = |k: usize| NodeSource { fixed: shifted(&[0.0; M], k, 1.0), ..NodeSource::NONE };
            let by_integral: [f64; M] = each!(k => weighted(node, unit(k)));
            total.by_mass[node] += weighted(node, own[node]);
            add_scaled(&mut by_values[node], geometry.mass[node], &by_integral);
            for link in geometry.links(node) {
                let other = geometry.neighbour[link] as usize;
                total.by_m_ij[link] += dot(&by_integral, &difference(&values[other], &values[node]));
                add_scaled(&mut by_values[other], geometry.m_ij[link], &by_integral);
                add_scaled(&mut by_values[node], -geometry.m_ij[link], &by_integral);
            }
        }
        geometry.halo.accumulate_states(&mut by_values);
        let by_place = |node: usize| {
            free_slopes(self.part, &geometry.position[node], STEP * geometry.size[node], |x| {
                let moved = at(&x).unwrap_or(own[node]);
                dot(&by_values[node], &moved.fixed)
                    + geometry.mass[node] * weighted(node, NodeSource { fixed: [0.0; M], ..moved })
            })
        };
        Ok((0..geometry.owned()).map(by_place).collect())
    }
}
