//! Weak boundary conditions.

use super::nodal::NodalTerm;
use crate::fem::Patch;
use crate::gas::Condition;
use crate::numbers::{Real, difference, dot, scaled};
use crate::scheme::equations::Equations;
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
        let (condition, patch) =
            (&equations.parameters.conditions.boundaries()[patch], &equations.geometry().patches[patch]);
        let velocity = equations.mesh_velocity(patch.node as usize);
        difference(
            &equations.unit_flux(condition, (patch, velocity), u),
            &equations.unit_flux(&Condition::Outflow, (patch, velocity), u),
        )
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    /// What leaves through a unit area of a patch, where the mesh has this `velocity`.
    ///
    /// The facets of a wall that stands still are not quite parallel to that velocity. They pass the undisturbed gas
    /// that they would sweep up, which adds up to nothing round a surface of revolution.
    fn unit_flux<T: Real>(
        &self,
        condition: &Condition<D, M>,
        (patch, velocity): (&Patch<D>, Option<[f64; D]>),
        u: &[T; M],
    ) -> [T; M] {
        let (gas, normal) = (self.parameters.gas, patch.unit_normal());
        let still = self.frame().filter(|frame| frame.motion.is_still[patch.boundary as usize]);
        let Some((frame, velocity)) = still.zip(velocity).filter(|_| condition.is_closed()) else {
            return gas.boundary_flux(condition, u, &normal, self.upwinding(velocity));
        };
        let across = dot(&velocity, &normal);
        let sliding = self.upwinding(Some(difference(&velocity, &scaled(&normal, across))));
        let swept = frame.motion.stream.map(|entry| T::constant(entry * across));
        difference(&gas.boundary_flux(condition, u, &normal, sliding), &swept)
    }

    /// What leaves through a patch at `x`, unless its node is fixed.
    pub(in crate::scheme) fn patch_flux<T: Real>(
        &self,
        condition: &Condition<D, M>,
        (patch, x): (&Patch<D>, &[f64; D]),
        u: &[T; M],
    ) -> [T; M] {
        let velocity = self.frame().map(|frame| frame.motion.velocity_at(x));
        scaled(&self.unit_flux(condition, (patch, velocity), u), T::constant(patch.area()))
    }

    /// What leaves through each patch at the state `nodal`. These fluxes balance exactly.
    pub(in crate::scheme) fn patch_fluxes(&self, nodal: &NodalValues<D, M>) -> Vec<[f64; M]> {
        let (geometry, conditions) = (self.geometry(), &self.parameters.conditions);
        let flux = |(patch, condition): (&Patch<D>, _)| {
            let node = patch.node as usize;
            self.patch_flux(condition, (patch, &geometry.position[node]), &nodal.u[node])
        };
        let mut fluxes: Vec<_> = geometry.patches.iter().zip(conditions.boundaries()).map(flux).collect();
        conditions.report_through_inflows(geometry, &nodal.rows, &mut fluxes);
        fluxes
    }
}
