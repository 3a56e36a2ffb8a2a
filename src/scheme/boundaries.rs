//! The terms that depend on one node alone: boundary fluxes and sources.

use super::equations::Equations;
use super::given::source::NodeSource;
use super::nodal::{NodalValues, axis};
use crate::fem::Patch;
use crate::gas::{Condition, Upwinding, join};
use crate::numbers::{Dual, Real, difference, dot, scaled};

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

    /// What leaves through a patch, unless its node is fixed.
    pub(super) fn patch_flux<T: Real>(
        &self,
        condition: &Condition<D, M>,
        patch: &Patch<D>,
        u: &[T; M],
    ) -> [T; M] {
        let flux = self.parameters.gas.boundary_flux(condition, u, &patch.unit_normal(), self.upwinding());
        scaled(&flux, T::constant(patch.area()))
    }

    /// The derivatives of those terms by the circulation of a far field's vortex, as (node, column).
    pub(super) fn vortex_columns(&self, u: &[[f64; M]]) -> impl Iterator<Item = (usize, [f64; M])> {
        let (gas, vortex) = (self.parameters.gas, self.parameters.conditions.vortex.as_ref());
        let patches =
            vortex.into_iter().flat_map(|vortex| vortex.patches.iter().map(|far| (far, vortex.circulation)));
        patches.map(move |(far, circulation)| {
            let patch = &self.geometry().patches[far.patch];
            let (node, outside) =
                (patch.node as usize, far.outside(gas, Dual::<f64, 1>::variable(circulation, 0)));
            let (inside, normal) = (u[node].map(Dual::fixed), patch.unit_normal().map(Dual::fixed));
            (
                node,
                gas.upwind_flux(&inside, &outside, &normal, self.upwinding())
                    .map(|flux| flux.slope[0] * patch.area()),
            )
        })
    }

    /// −Gᵢ.
    #[inline(always)]
    pub(super) fn source_term<T: Real>(&self, source: &NodeSource<M>, u: &[T; M]) -> [T; M] {
        let force: [T; D] = scaled(&source.force(u[0]), T::constant(-1.0));
        join::<T, D, M>(T::zeroed(), force, dot(&force, &self.parameters.gas.velocity(u)) - source.heat())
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
    pub(super) fn patch_fluxes(&self, nodal: &NodalValues<D, M>) -> Vec<[f64; M]> {
        let (geometry, conditions) = (self.geometry(), &self.parameters.conditions);
        let flux = |(patch, condition): (&Patch<D>, _)| {
            self.patch_flux(condition, patch, &nodal.u[patch.node as usize])
        };
        let mut fluxes: Vec<_> = geometry.patches.iter().zip(conditions.boundaries()).map(flux).collect();
        conditions.report_through_inflows(geometry, &nodal.rows, &mut fluxes);
        fluxes
    }
}
