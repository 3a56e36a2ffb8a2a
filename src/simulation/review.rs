//! What a run says of its own result: its figures of quality, its warnings and its advice.

use super::advice::{self, Stall};
use super::data::CaseData;
use super::quality::{BoundaryLoad, Judgement, NodalFlow};
use super::results::BoundaryFlow;
use super::trend::ResidualTrend;
use crate::parallel::Part;
use crate::petsc;
use crate::scheme::NodeSource;
use crate::solver::{NonlinearProblem, RungeKutta, Status};

pub struct Review {
    pub quality: Option<Vec<(String, f64)>>,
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
        let mut warnings =
            if status == Status::Stopped { Vec::new() } else { advice::doubtful_outflows(&flow) };
        if status == Status::NotConverged {
            warnings.push(advice::vanishing_step(&flow, &stepper.derivative.rates().collect::<Vec<_>>()));
        }
        Review { quality: None, warnings }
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
        let flow = NodalFlow::new(
            problem.gas(),
            part,
            problem.geometry(),
            &data.boundaries,
            &given,
            problem.state(),
        );
        let has_sources =
            flow.world().any(conditions.sources().iter().any(|&source| source != NodeSource::NONE));
        let load = |flow: &BoundaryFlow| BoundaryLoad {
            mass_flow: flow.mass_flow / (data.units.density * data.units.speed),
            force: std::array::from_fn(|d| flow.force[d] / data.units.pressure()),
        };
        let loads: Vec<_> = boundaries.iter().map(load).collect();
        let judgement = is_steady.then(|| Judgement::of(&flow, &loads, has_sources)).flatten();
        let findings = || judgement.iter().flat_map(|judgement| &judgement.findings);

        let mut warnings = Vec::new();
        if status != Status::Stopped {
            warnings.extend(advice::doubtful_outflows(&flow));
            warnings.extend(findings().filter_map(|finding| finding.warning.clone()));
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
        Review { quality: is_steady.then(|| figures.collect()), warnings }
    }
}
