//! How the far field's fluxes follow the walls' pressures, through the circulation of its vortex.

use super::term::Term;
use crate::numbers::{Dual, add_scaled, dot};
use crate::scheme::equations::Equations;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::JacobianStorage;

/// A term with only derivatives, because the far field's conditions hold the vortex itself.
pub struct VortexResponse;

impl<const D: usize, const M: usize> Term<D, M> for VortexResponse {
    fn linearise(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        storage.vortex_columns = evaluation.equations.vortex_columns(evaluation.state()).collect();
    }

    fn add_changes(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        if evaluation.parameters().conditions.vortex.is_some() {
            let shares = circulation_rows(evaluation).map(|(node, row)| dot(&row, &storage.change.u[node]));
            let change = evaluation.geometry().halo.world().sum(shares.sum());
            for (node, column) in &storage.vortex_columns {
                add_scaled(&mut storage.change.rows[*node], change, column);
            }
        }
    }

    fn pull_back(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        if evaluation.parameters().conditions.vortex.is_some() {
            let shares =
                storage.vortex_columns.iter().map(|(node, column)| dot(column, &storage.change.rows[*node]));
            storage.by_circulation += evaluation.geometry().halo.world().sum(shares.sum::<f64>());
            for (node, row) in circulation_rows(evaluation) {
                add_scaled(&mut storage.change.u[node], storage.by_circulation, &row);
            }
        }
    }
}

/// The derivatives of the circulation by the states on the walls, as (node, row).
fn circulation_rows<const D: usize, const M: usize>(
    evaluation: &Evaluation<D, M>,
) -> impl Iterator<Item = (usize, [f64; M])> {
    let (gas, vortex) = (evaluation.parameters().gas, &evaluation.parameters().conditions.vortex);
    let walls = vortex.iter().flat_map(|vortex| &vortex.walls);
    walls.map(move |&(node, weight)| {
        (node, (gas.pressure(&Dual::variables(&evaluation.state()[node])) * weight).slope)
    })
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    /// The derivatives of the far field's fluxes by the circulation, as (node, column).
    pub(in crate::scheme) fn vortex_columns(
        &self,
        u: &[[f64; M]],
    ) -> impl Iterator<Item = (usize, [f64; M])> {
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
                gas.upwind_flux(&inside, &outside, &normal, self.upwinding(self.mesh_velocity(node)))
                    .map(|flux| flux.slope[0] * patch.area()),
            )
        })
    }
}
