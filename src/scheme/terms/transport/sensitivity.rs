//! The derivatives of transport by the finite element operators.

use super::edge_sensitivity::add_star_sensitivity;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::numbers::{add_scaled, difference, dot, each};
use crate::scheme::linearisation::Linearisation;
use crate::scheme::nodal::axis;
use crate::scheme::switches::detector::DetectorWorkspace;

impl<const D: usize, const M: usize> Linearisation<'_, D, M> {
    pub(super) fn add_transport_sensitivity(
        &self,
        assembly: &Assembly<D>,
        total: &mut AssemblySensitivity<D>,
    ) {
        let (evaluation, change) = (self.evaluation, &self.storage.change);
        let (equations, geometry) = (&evaluation.equations, evaluation.geometry());
        let by_measures = evaluation.add_edge_sensitivity(assembly, &change.rows, total);
        let mut workspace = DetectorWorkspace::new(equations.discretisation.most_links);
        let (mut rows, mut by_weights) = (self.storage.detector[0].clone(), Vec::new());
        for (node, by_measures) in by_measures[..geometry.owned()].iter().enumerate() {
            let (_, by_gradient, by_detector) = self.storage.pull_back_sensors(evaluation, node);
            self.add_link_terms(node, &by_gradient, total);

            let links = geometry.links(node);
            equations.detector_by_rays(&evaluation.nodal, node, (&mut workspace, &mut rows), &mut by_weights);
            for (slot, (ray, by_weights)) in geometry.rays[links.clone()].iter().zip(&by_weights).enumerate()
            {
                let (offsets, by_offsets) =
                    (&assembly.offset[links.clone()], &mut total.by_offset[links.clone()]);
                ray.pull_back(slot, offsets, &by_weights.map(|entry| entry * by_detector), by_offsets);
            }

            let by_switches = *change.auxiliary[node].sensors();
            let (by_size, by_extent) = match self.storage.switches.of(node) {
                Some(_) => equations.switches_by_shape(node, &evaluation.nodal, &by_switches),
                None => (0.0, [[0.0; D]; D]),
            };
            total.by_size[node] += by_size;
            add_star_sensitivity((assembly, node), (&by_extent, by_measures), total);
        }
    }

    /// The Galerkin term and the gradient, which are linear in the operators.
    fn add_link_terms(&self, node: usize, by_gradient: &[[f64; M]; D], total: &mut AssemblySensitivity<D>) {
        let geometry = self.evaluation.geometry();
        let (nodal, weights, mass) =
            (&self.evaluation.nodal, &self.storage.change.rows[node], geometry.mass[node]);
        let weighted = |j: usize| -> [f64; D] {
            let state = self.evaluation.gas_at(j).state();
            each!(d => dot(weights, &state.flux(&axis(d))) + dot(&by_gradient[d], &nodal.w[j]) / mass)
        };
        let own = weighted(node);
        total.by_mass[node] -=
            (0..D).map(|d| dot(&by_gradient[d], &nodal.auxiliary[node].gradient(d))).sum::<f64>() / mass;
        for link in geometry.links(node) {
            let j = geometry.neighbour[link] as usize;
            add_scaled(&mut total.by_c_ij[link], 1.0, &difference(&weighted(j), &own));
        }
    }
}
