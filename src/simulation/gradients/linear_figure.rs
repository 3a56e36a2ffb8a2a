//! What the boundary gives to a figure, to first order: a weighted sum over its patches.

use crate::case::Figure;
use crate::numbers::{dot, norm, slopes};
use crate::scheme::PatchSlopes;
use crate::simulation::figures::boundary_flows::{BoundaryIntegrator, BoundarySums, PatchMeasure};
use crate::solver::BoundaryValues;
use crate::tuning::adjoint::STEP;

pub struct LinearFigure<'a, const D: usize, const M: usize> {
    pub integrator: &'a BoundaryIntegrator<'a, D, M>,
    /// The figure's derivatives by each boundary's sums.
    by_sums: Vec<[f64; BoundarySums::COUNT]>,
}

impl<'a, const D: usize, const M: usize> LinearFigure<'a, D, M> {
    /// Collective.
    pub fn new(
        figure: &Figure,
        integrator: &'a BoundaryIntegrator<'a, D, M>,
        values: &BoundaryValues,
    ) -> Self {
        let sums = integrator.sums(values);
        if figure.is_off_body() {
            return LinearFigure { integrator, by_sums: vec![[0.0; BoundarySums::COUNT]; sums.len()] };
        }
        // Other figures are linear in the sums. Those of a recovery may be small in slow flow.
        let is_ratio = match figure {
            Figure::Recovery(_) | Figure::SpecificImpulse => true,
            Figure::Coefficient(name, _) => *name == "centre_of_pressure",
            Figure::MassFlow(_)
            | Figure::Thrust
            | Figure::Torque
            | Figure::Probe(..)
            | Figure::LinePressure(_) => false,
        };
        let by_sums = |(boundary, own): (usize, &BoundarySums)| {
            let (mut sums, step) = (sums.clone(), if is_ratio { 0.01 * STEP } else { 1.0 });
            slopes(&own.numbers(), step * own.area.max(f64::MIN_POSITIVE), |numbers| {
                sums[boundary] = BoundarySums::of_numbers(numbers);
                integrator.loads_of(&sums).figure(figure)
            })
        };
        LinearFigure { integrator, by_sums: sums.iter().enumerate().map(by_sums).collect() }
    }

    /// One patch's share of the figure, with this state and flux.
    pub fn share(&self, patch: &PatchMeasure, u: &[f64; M], flux: &[f64; M]) -> f64 {
        dot(&self.by_sums[patch.boundary], &self.integrator.share(patch, u, flux).numbers())
    }

    pub fn patch_slopes(&self, values: &BoundaryValues) -> Vec<PatchSlopes<M>> {
        let of_patch = |(patch, [u, flux]): (&PatchMeasure, &[[f64; M]; 2])| PatchSlopes {
            by_state: slopes(u, 0.1 * STEP * u[0], |u| self.share(patch, &u, flux)),
            by_flux: slopes(flux, STEP * norm(flux), |flux| self.share(patch, u, &flux)),
        };
        self.integrator.patches.iter().zip(values.by_patch()).map(of_patch).collect()
    }
}
