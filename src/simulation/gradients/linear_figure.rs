//! A figure to first order: a weighted sum over the patches of the boundary.

use crate::case::Figure;
use crate::numbers::{dot, norm, slopes};
use crate::scheme::PatchSlopes;
use crate::simulation::figures::boundary_flows::{BoundaryIntegrator, BoundarySums, PatchMeasure};
use crate::simulation::input::data::CaseData;
use crate::simulation::loads;
use crate::simulation::results::BoundaryFlow;
use crate::solver::BoundaryValues;
use crate::tuning::adjoint::STEP;

pub fn value_of<const D: usize, const M: usize>(
    figure: &Figure,
    data: &CaseData<D, M>,
    flows: &[BoundaryFlow],
) -> f64 {
    let names: Vec<String> = data.boundaries.iter().map(|(name, _)| name.clone()).collect();
    loads::figure::<D>(&data.case, &names, flows, figure)
}

pub struct LinearFigure<'a, const D: usize, const M: usize> {
    pub integrator: &'a BoundaryIntegrator<'a, D, M>,
    /// The figure's derivatives by each boundary's sums.
    by_sums: Vec<[f64; BoundarySums::COUNT]>,
}

impl<'a, const D: usize, const M: usize> LinearFigure<'a, D, M> {
    /// Collective.
    pub fn new(
        figure: &Figure,
        data: &CaseData<D, M>,
        integrator: &'a BoundaryIntegrator<'a, D, M>,
        values: &BoundaryValues,
    ) -> Self {
        let sums = integrator.sums(values);
        let flows: Vec<_> = sums.iter().map(|&sums| integrator.flow(sums)).collect();
        let by_sums = |(boundary, sums): (usize, &BoundarySums)| {
            let mut flows = flows.clone();
            // The figures are linear in all sums but those of a recovery, which may be small in slow flow.
            let step = if matches!(figure, Figure::Recovery(_)) { 0.01 * STEP } else { 1.0 }
                * sums.area.max(f64::MIN_POSITIVE);
            slopes(&sums.numbers(), step, |numbers| {
                flows[boundary] = integrator.flow(BoundarySums::of_numbers(numbers));
                value_of(figure, data, &flows)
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
