//! The terms that depend on one node alone: boundary fluxes and sources.

use super::equations::Equations;
use super::nodal::{NodalValues, axis};
use crate::gas::{Condition, Upwinding, join};
use crate::numbers::{Dual, Real, add_scaled, difference, dot, each, scaled};

type DualState<const M: usize> = [Dual<f64, 1>; M];

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    fn upwinding(&self) -> Upwinding {
        let keeps_enthalpy = self.parameters.regime.is_steady;
        Upwinding { keeps_enthalpy, acoustic_scale: self.parameters.regime.acoustic_scale }
    }

    /// A weak condition: replaces the flux f(uᵢ)·n, which the Galerkin term holds, by the condition's.
    pub(super) fn boundary_term<T: Real>(&self, patch: usize, u: &[T; M]) -> [T; M] {
        let (condition, patch) =
            (&self.parameters.conditions.boundaries()[patch], &self.geometry().patches[patch]);
        let normal = patch.unit_normal();
        let own = self.parameters.gas.flux(u, &normal.map(T::constant));
        scaled(
            &difference(&self.parameters.gas.boundary_flux(condition, u, &normal, self.upwinding()), &own),
            T::constant(patch.area()),
        )
    }

    /// −Gᵢ.
    #[inline(always)]
    pub(super) fn source_term<T: Real>(&self, source: &[f64; M], u: &[T; M]) -> [T; M] {
        let force: [T; D] = each!(d => T::constant(-source[1 + d]));
        join::<T, D, M>(T::zeroed(), force, dot(&force, &self.parameters.gas.velocity(u)) - source[M - 1])
    }

    /// The derivatives of these terms at `u`, as (node, columns).
    pub(super) fn local_blocks(&self, u: &[[f64; M]]) -> impl Iterator<Item = (usize, [[f64; M]; M])> {
        let block = move |node: usize, term: &dyn Fn(&DualState<M>) -> DualState<M>| {
            let column = |k: usize| term(&Dual::moving(&u[node], &axis(k))).map(|entry| entry.slope[0]);
            (node, std::array::from_fn(column))
        };
        let patches = self.geometry().patches.iter().enumerate();
        let boundaries =
            patches.map(move |(index, patch)| block(patch.node as usize, &|u| self.boundary_term(index, u)));
        let sources = self.parameters.conditions.sources().iter().enumerate();
        boundaries.chain(sources.map(move |(node, source)| block(node, &|u| self.source_term(source, u))))
    }

    /// What leaves through each patch at the state `nodal`. These fluxes balance exactly.
    ///
    /// At a Dirichlet node, the residual of the equation that was replaced counts as one more flux.
    pub(super) fn patch_fluxes(&self, nodal: &NodalValues<M>) -> Vec<[f64; M]> {
        let patches: Vec<_> =
            self.geometry().patches.iter().zip(self.parameters.conditions.boundaries()).collect();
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
                let mut flux = self.parameters.gas.boundary_flux(
                    condition,
                    &nodal.u[node],
                    &patch.unit_normal(),
                    self.upwinding(),
                );
                if is_inflow(condition) {
                    add_scaled(&mut flux, -1.0 / inflow_area, &nodal.rows[node]);
                }
                fluxes.push(scaled(&flux, patch.area()));
            }
        }
        fluxes
    }
}
