//! Weak boundary conditions.

use super::nodal::NodalTerm;
use crate::fem::Patch;
use crate::gas::{Condition, Upwinding};
use crate::numbers::{Real, difference, scaled};
use crate::scheme::equations::Equations;
use crate::scheme::given::regime::FlowRegime;
use crate::scheme::nodal::NodalValues;

/// Replaces the flux f(uᵢ)·n at each patch, which the Galerkin term holds, by the condition's.
///
/// A condition depends on the case's formulas, so the simulation differentiates it by the shape.
pub struct WeakBoundary;

impl<const D: usize, const M: usize> NodalTerm<D, M> for WeakBoundary {
    fn sites(equations: &Equations<D, M>) -> impl Iterator<Item = (usize, f64)> {
        equations.geometry().patches.iter().map(|patch| (patch.node as usize, patch.area()))
    }

    fn value<T: Real>(equations: &Equations<D, M>, patch: usize, u: &[T; M], _: T) -> [T; M] {
        let (gas, normal) = (equations.parameters.gas, equations.geometry().patches[patch].unit_normal());
        let condition = &equations.parameters.conditions.boundaries()[patch];
        difference(
            &gas.boundary_flux(condition, u, &normal, equations.upwinding()),
            &gas.flux(u, &normal.map(T::constant)),
        )
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    pub(super) fn upwinding(&self) -> Upwinding {
        let FlowRegime { keeps_enthalpy, acoustic_scale, .. } = self.parameters.regime;
        Upwinding { keeps_enthalpy, acoustic_scale }
    }

    /// What leaves through a patch, unless its node is fixed.
    pub(in crate::scheme) fn patch_flux<T: Real>(
        &self,
        condition: &Condition<D, M>,
        patch: &Patch<D>,
        u: &[T; M],
    ) -> [T; M] {
        let flux = self.parameters.gas.boundary_flux(condition, u, &patch.unit_normal(), self.upwinding());
        scaled(&flux, T::constant(patch.area()))
    }

    /// What leaves through each patch at the state `nodal`. These fluxes balance exactly.
    pub(in crate::scheme) fn patch_fluxes(&self, nodal: &NodalValues<D, M>) -> Vec<[f64; M]> {
        let (geometry, conditions) = (self.geometry(), &self.parameters.conditions);
        let flux = |(patch, condition): (&Patch<D>, _)| {
            self.patch_flux(condition, patch, &nodal.u[patch.node as usize])
        };
        let mut fluxes: Vec<_> = geometry.patches.iter().zip(conditions.boundaries()).map(flux).collect();
        conditions.report_through_inflows(geometry, &nodal.rows, &mut fluxes);
        fluxes
    }
}
