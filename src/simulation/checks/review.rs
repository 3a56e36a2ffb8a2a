//! What a run says of its own result: its figures of quality, its warnings and its advice.

use super::advice::{self, Stall};
use super::outflows::doubtful_outflows;
use super::quality::{BoundaryLoad, Judgement, NodalFlow};
use super::temperatures;
use super::trend::ResidualTrend;
use crate::fem::Formulation;
use crate::parallel::Part;
use crate::petsc;
use crate::scheme::NodeSource;
use crate::simulation::figures::loads::BoundaryFlow;
use crate::simulation::input::data::CaseData;
use crate::simulation::results::MixingReport;
use crate::solver::{NonlinearProblem, RungeKutta, Status};

const MIXING_WARNING: &str = "gas has separated from the walls, and the mixing viscosity acted in it. The pressure in \
    dead air, any base drag and the spreading of a jet are estimates: they rest on a model of turbulent mixing, and may \
    be off by a third.";

pub struct Review {
    pub quality: Option<Vec<(String, f64)>>,
    pub mixing: Option<MixingReport>,
    pub warnings: Vec<String>,
}

impl Review {
    /// Collective.
    pub fn of_explicit_run<const D: usize, const M: usize>(
        data: &CaseData<D, M>,
        part: &Part<D>,
        stepper: &RungeKutta<D, M>,
        status: Status,
    ) -> Review {
        let (geometry, conditions) = (stepper.derivative.geometry(), stepper.conditions.boundaries());
        let flow =
            NodalFlow::new(data.units.gas, part, geometry, &data.boundaries, conditions, stepper.state());
        let mut warnings = if status == Status::Stopped {
            Vec::new()
        } else {
            [doubtful_outflows(&flow, data.ambient_temperature()), temperatures::warnings(data, &flow)]
                .concat()
        };
        if status == Status::NotConverged {
            warnings.push(advice::vanishing_step(&flow, &stepper.derivative.rates().collect::<Vec<_>>()));
        }
        Review { quality: None, mixing: None, warnings }
    }

    /// Collective.
    pub fn of<const D: usize, const M: usize>(
        data: &CaseData<D, M>,
        part: &Part<D>,
        problem: &NonlinearProblem<D, M>,
        boundaries: &[BoundaryFlow],
        status: Status,
        trend: &ResidualTrend,
    ) -> Review {
        let (case, is_steady) = (&data.case, data.case.time.is_none());
        let conditions = &problem.evaluation().parameters().conditions;
        let given = conditions.given_boundaries();
        let mixing = (data.formulation() == Formulation::Steady).then(|| {
            let length =
                problem.evaluation().parameters().active_mixing().map_or(0.0, |mixing| mixing.length);
            MixingReport { acted: length > 0.0, length }
        });
        let mut flow = NodalFlow::new(
            problem.gas(),
            part,
            problem.geometry(),
            &data.boundaries,
            &given,
            problem.state(),
        );
        flow.is_mixed = mixing.is_some_and(|mixing| mixing.acted);
        let has_sources =
            flow.world().any(conditions.sources().iter().any(|&source| source != NodeSource::NONE));
        let load = |flow: &BoundaryFlow| BoundaryLoad {
            mass_flow: flow.mass_flow / (data.units.density * data.units.speed),
            force: std::array::from_fn(|d| flow.force[d] / data.units.pressure()),
        };
        let loads: Vec<_> = boundaries.iter().map(load).collect();
        let turning = conditions.frame.as_ref().filter(|frame| frame.motion.rotation != [0.0; 3]);
        let seen = turning.map(|frame| flow.seen_in(frame));
        let judgement =
            is_steady.then(|| Judgement::of(seen.as_ref().unwrap_or(&flow), &loads, has_sources)).flatten();
        let findings = || judgement.iter().flat_map(|judgement| &judgement.findings);

        let mut warnings = Vec::new();
        if status != Status::Stopped {
            warnings.extend(doubtful_outflows(&flow, data.ambient_temperature()));
            warnings.extend(temperatures::warnings(data, &flow));
            warnings.extend(findings().filter_map(|finding| finding.warning.clone()));
            warnings.extend(flow.is_mixed.then(|| MIXING_WARNING.to_owned()));
        }
        if status == Status::NotConverged {
            let stall = Stall {
                flow: &flow,
                judgement: judgement.as_ref(),
                residual: problem.residual(),
                strategy: case.solver.strategy,
                is_steady,
                has_sources,
                may_still_fall: trend.may_still_fall(),
                petsc_options: flow.world().first(Some(petsc::solver_options())).unwrap_or_default(),
            };
            warnings.push(stall.advice());
        }
        let figures = findings().map(|finding| (finding.key.to_owned(), finding.value));
        Review { quality: is_steady.then(|| figures.collect()), mixing, warnings }
    }
}
