//! How an outlet's fluxes follow all of its states, through its back pressure.

use super::term::Term;
use crate::gas::Condition;
use crate::numbers::{Dual, Real, add_scaled, dot, scaled};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::given::back_pressure::BackPressure;
use crate::scheme::linearisation::{JacobianStorage, OutletPatchSlopes, OutletSlopes};

/// A term with only derivatives, because the outlet's conditions hold the pressure itself.
pub struct BackPressureResponse;

impl<const D: usize, const M: usize> Term<D, M> for BackPressureResponse {
    fn linearise(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        storage.outlets = evaluation.outlet_slopes();
    }

    fn add_changes(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        let (world, change) = (evaluation.geometry().halo.world(), &mut storage.change);
        for outlet in &storage.outlets {
            let gradients = outlet.patches.iter().map(|at| dot(&at.gradient_by_state, &change.u[at.node]));
            let rises = match &outlet.of(evaluation).equilibrium {
                Some(equilibrium) => equilibrium.rises(world, gradients),
                None => vec![0.0; outlet.patches.len()],
            };
            let flows =
                outlet.patches.iter().zip(&rises).map(|(at, rise)| {
                    dot(&at.mass_by_state, &change.u[at.node]) + at.flux_by_pressure[0] * rise
                });
            let level = outlet.pressure_by_outflow.map_or(0.0, |slope| slope * world.sum(flows.sum::<f64>()));
            for (at, rise) in outlet.patches.iter().zip(&rises) {
                add_scaled(&mut change.rows[at.node], level + rise, &at.flux_by_pressure);
            }
        }
    }

    fn pull_back(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        let change = &mut storage.change;
        for outlet in &storage.outlets {
            outlet.pull_back(evaluation, |_, node| change.rows[node], &mut change.u);
        }
    }
}

impl<const M: usize> OutletSlopes<M> {
    fn of<'a, const D: usize>(&self, evaluation: &'a Evaluation<D, M>) -> &'a BackPressure<D> {
        &evaluation.parameters().conditions.outlets[self.index]
    }

    pub(in crate::scheme) fn boundary<const D: usize>(&self, evaluation: &Evaluation<D, M>) -> usize {
        self.of(evaluation).rule.boundary as usize
    }

    /// Adds to `by_state` what a weighted sum of the fluxes gains through the pressure. `by_flux` takes a patch and
    /// its node. It gives the sum's derivative by what more would leave at a fixed pressure. Collective.
    pub(in crate::scheme) fn pull_back<const D: usize>(
        &self,
        evaluation: &Evaluation<D, M>,
        by_flux: impl Fn(usize, usize) -> [f64; M],
        by_state: &mut [[f64; M]],
    ) -> f64 {
        let (world, outlet) = (evaluation.geometry().halo.world(), self.of(evaluation));
        let by_pressure = |(&patch, at): (&usize, &OutletPatchSlopes<M>)| {
            dot(&by_flux(patch, at.node), &at.flux_by_pressure)
        };
        let mut by_rises: Vec<f64> = outlet.patches.iter().zip(&self.patches).map(by_pressure).collect();
        let by_outflow =
            self.pressure_by_outflow.map_or(0.0, |slope| slope * world.sum(by_rises.iter().sum::<f64>()));
        for (at, by_rise) in self.patches.iter().zip(&mut by_rises) {
            add_scaled(&mut by_state[at.node], by_outflow, &at.mass_by_state);
            *by_rise += by_outflow * at.flux_by_pressure[0];
        }
        let by_gradients =
            outlet.equilibrium.iter().flat_map(|equilibrium| equilibrium.by_gradients(world, &by_rises));
        for (by_gradient, at) in by_gradients.collect::<Vec<_>>().into_iter().zip(&self.patches) {
            add_scaled(&mut by_state[at.node], by_gradient, &at.gradient_by_state);
        }
        by_outflow
    }
}

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// For each outlet that follows the flow. Collective.
    pub(in crate::scheme) fn outlet_slopes(&self) -> Vec<OutletSlopes<M>> {
        let of_outlet = |(index, outlet): (usize, &BackPressure<D>)| {
            let patches: Vec<_> =
                (0..outlet.patches.len()).map(|k| self.outlet_patch_slopes(outlet, k)).collect();
            let own: f64 = patches.iter().map(|at| at.flux_by_pressure[0]).sum();
            let is_throttled = outlet.rule.mass_flow.is_some() && !outlet.is_choked;
            let by_pressure =
                is_throttled.then(|| self.geometry().halo.world().sum(own)).filter(|&slope| slope < 0.0);
            OutletSlopes { index, patches, pressure_by_outflow: by_pressure.map(|slope| -slope.recip()) }
        };
        self.parameters().conditions.outlets.iter().enumerate().map(of_outlet).collect()
    }

    fn outlet_patch_slopes(&self, outlet: &BackPressure<D>, index: usize) -> OutletPatchSlopes<M> {
        let (patch, gas) = (&self.geometry().patches[outlet.patches[index]], self.parameters().gas);
        let condition = &self.parameters().conditions.boundaries()[outlet.patches[index]];
        let Condition::PressureOutlet(ambient) = condition else { unreachable!("the patch is an outlet's") };
        let (node, normal) = (patch.node as usize, patch.unit_normal());
        let (u, upwinding) =
            (&self.state()[node], self.equations.upwinding(self.equations.mesh_velocity(node)));

        let (fixed, factor) = (u.map(Dual::fixed), Dual::<f64, 1>::variable(1.0, 0));
        let outside = gas.outlet_state(&fixed, &normal, (ambient, factor), upwinding.acoustic_scale);
        let by_factor = gas
            .upwind_flux(&fixed, &outside, &normal.map(Dual::constant), upwinding)
            .map(|flux| flux.slope[0]);
        let varying = Dual::variables(u);
        OutletPatchSlopes {
            node,
            flux_by_pressure: scaled(&by_factor, patch.area() / ambient.pressure),
            mass_by_state: scaled(
                &gas.boundary_flux(condition, &varying, &normal, upwinding)[0].slope,
                patch.area(),
            ),
            gradient_by_state: outlet
                .equilibrium
                .as_ref()
                .map_or([0.0; M], |found| found.gradient(index, &varying).slope),
        }
    }
}
