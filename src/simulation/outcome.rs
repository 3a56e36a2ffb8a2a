//! From the end of a solve to its figures, in the user's units.

use super::checks::outflows::choked_outlets;
use super::checks::review::Review;
use super::figures::integrals;
use super::figures::loads::Loads;
use super::figures::wall_gas::WallGas;
use super::figures::wall_pressures::CornerPressure;
use super::input::data::{CaseData, with_cure};
use super::observer::FinalState;
use super::results::{Outcome, StalledForces};
use crate::error::Error;
use crate::fem::Geometry;
use crate::parallel::Part;
use crate::solver::{EliminationWork, SolveReport, Status, Timings};

/// What any method leaves behind. The state and the detector are those of the owned nodes.
pub struct SolveEnd<'a, const D: usize, const M: usize> {
    pub geometry: &'a Geometry<D>,
    pub report: SolveReport,
    pub bad_conditions: Option<Error>,
    pub state: &'a [[f64; M]],
    pub detector: Vec<f64>,
    pub wall_gas: WallGas,
    pub wall_pressures: Vec<CornerPressure>,
    pub initial_totals: [f64; M],
    pub loads: Loads,
    pub stalled_forces: Option<StalledForces>,
    pub review: Review,
    pub timings: Timings,
    pub elimination: EliminationWork,
}

impl<const D: usize, const M: usize> SolveEnd<'_, D, M> {
    /// Collective.
    pub fn conclude(self, data: &CaseData<D, M>, part: &Part<D>) -> (Outcome, FinalState) {
        let SolveEnd {
            geometry,
            report,
            state,
            timings,
            review: Review { quality, mixing, mut warnings },
            ..
        } = self;
        if report.status != Status::Stopped {
            warnings.extend(choked_outlets(data, &self.loads.boundaries, report.time));
        }
        warnings.extend(self.stalled_forces.iter().map(StalledForces::describe));
        let [initial, last] =
            [self.initial_totals, integrals::totals(geometry, state)].map(|sums| data.units.to_user(&sums));
        let totals = [
            ("mass", last[0]),
            ("energy", last[M - 1]),
            ("initial_mass", initial[0]),
            ("initial_energy", initial[M - 1]),
        ];
        let seconds = [
            ("coarse_levels", timings.coarse_grids),
            ("local_solves", timings.elimination),
            ("residual", timings.residual),
            ("jacobian", timings.jacobian),
            ("jacobian_product", timings.jacobian_product),
            ("preconditioner_setup", timings.preconditioner_setup),
            ("preconditioner", timings.preconditioner),
        ];
        let named =
            |values: &[(&str, f64)]| values.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        // A fault in the exact solution must not cost the computed one.
        let errors =
            integrals::errors(data, part, &geometry.halo.states_with_ghosts(state.to_vec()), report.time)
                .unwrap_or_else(|error| {
                    warnings.push(format!(
                        "the errors are left out, since the exact solution is invalid: {error}"
                    ));
                    Vec::new()
                });
        let outcome = Outcome {
            status: report.status,
            residual: report.residual,
            iterations: report.counts,
            elimination: self.elimination,
            time: report.time,
            time_steps: report.time_steps,
            loads: self.loads,
            totals: named(&totals),
            errors,
            seconds: named(&seconds),
            quality,
            mixing,
            stalled_forces: self.stalled_forces,
            gradients: Vec::new(),
            stability: Vec::new(),
            trim: data.trimmed_numbers(),
            error_estimate: None,
            warnings,
        };
        let interruption = self.bad_conditions.map(|error| with_cure(&error, report.time));
        let fields = data.units.fields(&geometry.halo, state, self.detector);
        (
            outcome,
            FinalState {
                fields,
                wall_gas: self.wall_gas,
                wall_pressures: self.wall_pressures,
                restart: data.recorded_in(report.restart),
                interruption,
                sensitivities: Vec::new(),
            },
        )
    }
}
