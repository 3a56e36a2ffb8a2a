//! The terms that depend on one node alone: boundary fluxes and sources.

use super::Scheme;
use super::nodal::axis;
use crate::gas::{Condition, join};
use crate::numbers::{Dual, Real, add_scaled, difference, dot, each, scaled};

type Moving<const M: usize> = [Dual<f64, 1>; M];

/// The data of the problem at one time.
#[derive(Clone, Default)]
pub struct Conditions<const D: usize, const M: usize> {
    /// For each patch of the geometry.
    pub boundaries: Vec<Condition<D, M>>,
    /// ∫ φᵢ (0, force, heat) for each owned node, or nothing.
    pub sources: Vec<[f64; M]>,
}

impl<const D: usize, const M: usize> Scheme<D, M> {
    pub fn conditions(&self) -> &Conditions<D, M> {
        &self.conditions
    }

    pub fn set_conditions(&mut self, conditions: Conditions<D, M>) {
        let inflows =
            self.geometry.patches.iter().zip(&conditions.boundaries).filter_map(|(patch, condition)| {
                let Condition::Inflow(state) = condition else { return None };
                let entering = -dot(&self.gas.momentum(state), &patch.normal);
                Some((patch.node as usize, *state, entering.max(1e-6 * state[0] * patch.area())))
            });
        // Where inflows meet, the node takes their mean by the mass that each brings in.
        let mean = |meeting: &[(usize, [f64; M], f64)]| {
            let ((node, first, _), total) = (meeting[0], meeting.iter().map(|inflow| inflow.2).sum::<f64>());
            let mut mean = first;
            meeting.iter().for_each(|(_, state, weight)| {
                add_scaled(&mut mean, weight / total, &difference(state, &first))
            });
            (node, mean)
        };
        self.fixed = inflows.collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0).map(mean).collect();
        self.conditions = conditions;
    }

    /// Gives the nodes on an inflow their states.
    pub fn impose(&self, u: &mut [[f64; M]]) {
        for &(node, state) in &self.fixed {
            u[node] = state;
        }
    }

    /// Swaps the flux f(uᵢ)·n, which the Galerkin term holds, for that of the condition.
    pub(super) fn boundary_term<T: Real>(&self, patch: usize, u: &[T; M]) -> [T; M] {
        let (condition, patch) = (&self.conditions.boundaries[patch], &self.geometry.patches[patch]);
        let normal = patch.unit_normal();
        let own = self.gas.flux(u, &normal.map(T::constant));
        scaled(&difference(&self.gas.boundary_flux(condition, u, &normal), &own), T::constant(patch.area()))
    }

    /// −Gᵢ.
    #[inline(always)]
    pub(super) fn source_term<T: Real>(&self, source: &[f64; M], u: &[T; M]) -> [T; M] {
        let force: [T; D] = each!(d => T::constant(-source[1 + d]));
        join::<T, D, M>(T::zeroed(), force, dot(&force, &self.gas.velocity(u)) - source[M - 1])
    }

    /// The derivatives of these terms at the last state, as (node, columns).
    pub(super) fn local_blocks(&self) -> impl Iterator<Item = (usize, [[f64; M]; M])> {
        let block = |node: usize, term: &dyn Fn(&Moving<M>) -> Moving<M>| {
            let column =
                |k: usize| term(&Dual::moving(&self.now.u[node], &axis(k))).map(|entry| entry.slope[0]);
            (node, std::array::from_fn(column))
        };
        let patches = self.geometry.patches.iter().enumerate();
        let boundaries =
            patches.map(move |(index, patch)| block(patch.node as usize, &|u| self.boundary_term(index, u)));
        let sources = self.conditions.sources.iter().enumerate();
        boundaries.chain(sources.map(move |(node, source)| block(node, &|u| self.source_term(source, u))))
    }

    /// What leaves through each patch at the last state. These fluxes balance exactly.
    ///
    /// Holding an inflow node fixed takes the residual of its own equation as one more flux.
    pub fn patch_fluxes(&self) -> Vec<[f64; M]> {
        let patches: Vec<_> = self.geometry.patches.iter().zip(&self.conditions.boundaries).collect();
        let mut fluxes = Vec::with_capacity(patches.len());
        for at_node in patches.chunk_by(|a, b| a.0.node == b.0.node) {
            let is_inflow = |condition: &Condition<D, M>| matches!(condition, Condition::Inflow(_));
            let inflow_area: f64 = at_node
                .iter()
                .filter(|(_, condition)| is_inflow(condition))
                .map(|(patch, _)| patch.area())
                .sum();
            for (patch, condition) in at_node {
                let node = patch.node as usize;
                let mut flux = self.gas.boundary_flux(condition, &self.now.u[node], &patch.unit_normal());
                if is_inflow(condition) {
                    add_scaled(&mut flux, -1.0 / inflow_area, &self.now.rows[node]);
                }
                fluxes.push(scaled(&flux, patch.area()));
            }
        }
        fluxes
    }
}
