//! The derivatives of a weighted sum of the rows by the finite element operators, at a fixed state.
//!
//! It is for steady `roe`, and leaves out the boundary's terms and the sources, which depend on the case too.

use super::edge_sensitivity::add_star_sensitivity;
use super::hoop::{RADIAL_MOMENTUM, hoop_flux, hoop_stress_weights};
use super::linearisation::Linearisation;
use super::nodal::axis;
use super::switches::detector::DetectorWorkspace;
use super::viscosity::ViscousBatch;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::numbers::{Portable, Simd, add_scaled, difference, dot, each};

impl<const D: usize, const M: usize> Linearisation<'_, D, M> {
    /// With the weights of the last [`Self::pull_back`]. `assembly` must be that of the evaluation. Collective.
    pub fn assembly_sensitivity(&self, assembly: &Assembly<D>) -> AssemblySensitivity<D> {
        let (evaluation, change) = (self.evaluation, &self.storage.change);
        let (equations, geometry) = (&evaluation.equations, evaluation.geometry());
        let mut total = AssemblySensitivity::zeroed(geometry);
        let by_measures = evaluation.add_edge_sensitivity(assembly, &change.rows, &mut total);
        let mut workspace = DetectorWorkspace::new(equations.discretisation.most_links);
        let (mut rows, mut by_weights) = (self.storage.detector[0].clone(), Vec::new());
        for (node, by_measures) in by_measures[..geometry.owned()].iter().enumerate() {
            let (_, by_gradient, by_detector) = self.storage.pull_back_sensors(evaluation, node);
            self.add_link_terms(node, &by_gradient, &mut total);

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
            total.by_size[node] = by_size;
            add_star_sensitivity((assembly, node), (&by_extent, by_measures), &mut total);
        }
        for (node, _) in hoop_stress_weights(geometry, &evaluation.sensing) {
            let stress =
                evaluation.nodal.auxiliary[node].viscosity() * evaluation.state()[node][RADIAL_MOMENTUM];
            total.add_hoop_stiffness(assembly, node, stress * change.rows[node][RADIAL_MOMENTUM]);
        }
        total
    }

    /// The Galerkin term, the gradient, the viscosity and the hoop term, which are linear in the operators.
    fn add_link_terms(&self, node: usize, by_gradient: &[[f64; M]; D], total: &mut AssemblySensitivity<D>) {
        let (geometry, gas) = (self.evaluation.geometry(), self.evaluation.parameters().gas);
        let (nodal, weights, mass) =
            (&self.evaluation.nodal, &self.storage.change.rows[node], geometry.mass[node]);
        let weighted = |j: usize| -> [f64; D] {
            each!(d => dot(weights, &gas.flux(&nodal.u[j], &axis(d))) + dot(&by_gradient[d], &nodal.w[j]) / mass)
        };
        let (own, hoop) = (weighted(node), |j: usize| dot(weights, &hoop_flux(gas, &nodal.u[j])));
        total.by_mass[node] -=
            (0..D).map(|d| dot(&by_gradient[d], &nodal.auxiliary[node].gradient(d))).sum::<f64>() / mass;
        let by_stiffness = |j: usize| {
            if nodal.auxiliary[node].viscosity() + nodal.auxiliary[j].viscosity() <= 0.0 {
                return 0.0;
            }
            let links = ViscousBatch::unit([node as u32, j as u32]);
            let (w, viscosity) = links.gather::<Portable, D, M>(&nodal.w, &nodal.auxiliary);
            -dot(weights, &links.flux(&w, viscosity).map(|flux| flux.store()[0]))
        };
        for place in geometry.diagonals.places(node) {
            total.by_diagonals[place] = by_stiffness(geometry.diagonals.entries[place].0 as usize);
        }
        for link in geometry.links(node) {
            let j = geometry.neighbour[link] as usize;
            add_scaled(&mut total.by_c_ij[link], 1.0, &difference(&weighted(j), &own));
            total.by_k_ij[link] = by_stiffness(j);
            total.by_hoop.get_mut(link).into_iter().for_each(|entry| *entry = hoop(j) - hoop(node));
        }
        total.by_lumped_hoop.get_mut(node).into_iter().for_each(|entry| *entry = hoop(node));
    }
}
