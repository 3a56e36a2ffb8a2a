//! A case on its discretised mesh, ready for any number of solves.

use super::data::{CaseData, with_cure};
use super::integrals;
use super::observer::{FinalState, Observer, ObserverAdapter};
use super::results::{Fields, Outcome};
use super::review::Review;
use super::trend::ResidualTrend;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::fem::{Assembly, Formulation, Geometry, StreamOrder};
use crate::numbers::in_space;
use crate::parallel::Part;
use crate::scheme::{Conditions, Discretisation, FlowRegime, Parameters};
use crate::solver::{
    self, CoarseGrid, IterationCounts, KernelTiming, NonlinearProblem, RestartState, SolveReport,
    SolverSettings, Status, SteadyStart, Strategy, TimeDependence, TimeHistory,
};

/// Peak memory of a solve, as measured on quadrilaterals and hexahedra; simplices take less.
pub fn bytes_per_node(dimension: usize) -> f64 {
    if dimension == 2 { 5000.0 } else { 13_000.0 }
}

/// Where a solve begins. Residuals always refer to the case's initial state.
pub enum Start<const M: usize> {
    Initial,
    /// The solution of another case.
    Warm(Vec<[f64; M]>),
    ResumeSteady(SteadyStart<M>),
    ResumeTransient(TimeHistory<M>),
}

/// Every method is collective, and takes the part that it was built on.
pub struct Simulation<const D: usize, const M: usize> {
    discretisation: Discretisation<D>,
    data: CaseData<D, M>,
    /// Computed ahead of the next solve, to find bad input early. That solve frees them; a later one computes its own.
    inputs: Option<SolveInputs<D, M>>,
}

struct SolveInputs<const D: usize, const M: usize> {
    initial_state: Vec<[f64; M]>,
    conditions: Conditions<D, M>,
    /// Present if the mesh's assembly was at hand.
    coarse_grids: Option<Vec<CoarseGrid<D, M>>>,
}

impl<const D: usize, const M: usize> SolveInputs<D, M> {
    fn new(data: &CaseData<D, M>, part: &Part<D>, geometry: &Geometry<D>) -> Result<Self> {
        let initial_state = data.initial_state(part, geometry)?;
        let conditions = data.conditions(geometry, 0.0)?;
        data.check_conditions_from(geometry, 0.0)?;
        data.check_exact(geometry)?;
        Ok(SolveInputs { initial_state, conditions, coarse_grids: None })
    }
}

fn uses_grid_sequencing(case: &CaseSettings) -> bool {
    case.time.is_none() && case.solver.strategy == Strategy::Adaptive
}

impl<const D: usize, const M: usize> Simulation<D, M> {
    /// Renumbers the part's nodes.
    pub fn new(case: &CaseSettings, part: &mut Part<D>) -> Result<Self> {
        Self::prepared(case, part, true)
    }

    /// Likewise. A warm start needs no coarse grids, so they are built now only for a cold one.
    pub(super) fn prepared(
        case: &CaseSettings,
        part: &mut Part<D>,
        expects_cold_start: bool,
    ) -> Result<Self> {
        let order = StreamOrder::along(case.stream());
        part.renumber(&order.sorted_nodes(part));
        let data = CaseData::new(case, part)?;
        let assembly = Assembly::new(part, order, data.formulation());
        let mut inputs = SolveInputs::new(&data, part, &assembly.geometry)?;
        if expects_cold_start && uses_grid_sequencing(case) {
            inputs.coarse_grids = Some(solver::coarse_grids(data.units.gas, &assembly, &inputs.conditions));
        }
        let discretisation = Discretisation::new(assembly, part);
        Ok(Simulation { discretisation, data, inputs: Some(inputs) })
    }

    pub fn case(&self) -> &CaseSettings {
        &self.data.case
    }

    /// The owned nodes' positions.
    pub fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        self.geometry().position.iter().map(in_space)
    }

    fn geometry(&self) -> &Geometry<D> {
        self.discretisation.geometry()
    }

    /// Takes another case on the same mesh. After an error it keeps the old one.
    pub fn set_case(&mut self, case: &CaseSettings, part: &Part<D>) -> Result<()> {
        let data = CaseData::new(case, part)?;
        let assemble =
            || Discretisation::new(Assembly::new(part, self.geometry().order, data.formulation()), part);
        let rebuilt = (data.formulation() != self.data.formulation()).then(assemble);
        self.inputs =
            Some(SolveInputs::new(&data, part, rebuilt.as_ref().unwrap_or(&self.discretisation).geometry())?);
        if let Some(discretisation) = rebuilt {
            self.discretisation = discretisation;
        }
        self.data = data;
        Ok(())
    }

    pub(super) fn set_solver(&mut self, settings: SolverSettings) {
        self.data.case.solver = settings;
    }

    /// The error's text goes on from "the checkpoint".
    pub fn resume(&self, mut restart: RestartState) -> Result<Start<M>> {
        let (gas, geometry) = (self.data.units.gas, self.geometry());
        self.data.units.convert(&mut restart)?;
        let is_whole = restart
            .nodal
            .values()
            .all(|(width, values)| *width > 0 && values.len() == width * geometry.owned());
        let is_physical =
            restart.field(RestartState::STATE)?.iter().all(|u| u[0] > 0.0 && gas.pressure(u) > 0.0);
        if geometry.halo.world().any(!(is_whole && is_physical)) {
            return Err(Error::Input("holds no physical state".into()));
        }
        Ok(match self.case().time {
            None => Start::ResumeSteady(SteadyStart::resumed::<D>(&restart, &self.case().solver)?),
            Some(_) => Start::ResumeTransient(TimeHistory::resumed(&restart)?),
        })
    }

    /// Looks for a boundary value or a source that is unphysical at `time`, or will be before the end.
    pub fn check_conditions_from(&self, time: f64) -> Result<()> {
        self.data.check_conditions_from(self.geometry(), time)
    }

    /// From the result of another case.
    pub fn warm_start(&self, fields: &Fields) -> Start<M> {
        Start::Warm(self.state_of(fields))
    }

    /// Likewise for a steady solve that goes on counting from `counts`.
    pub(super) fn warm_start_after(&self, fields: &Fields, counts: IterationCounts) -> Start<M> {
        Start::ResumeSteady(SteadyStart::warm(self.state_of(fields)).after(counts))
    }

    fn state_of(&self, fields: &Fields) -> Vec<[f64; M]> {
        let state =
            |node| self.data.units.state(fields.density[node], fields.velocity[node], fields.pressure[node]);
        (0..self.geometry().owned()).map(state).collect()
    }

    pub fn solve(
        &mut self,
        part: &Part<D>,
        start: Start<M>,
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, FinalState)> {
        let mut inputs = self.take_inputs(part)?;
        let coarse_grids = inputs.coarse_grids.take();
        let (data, geometry, mut problem) = (&self.data, self.geometry(), self.problem(inputs));
        let initial_totals = integrals::totals(
            geometry,
            if let Start::Warm(state) = &start { state } else { problem.state() },
        );
        let monitor = &mut ObserverAdapter {
            observer,
            units: data.units,
            halo: &part.halo,
            trend: ResidualTrend::default(),
        };

        let (report, bad_conditions) = if let Some(settings) = data.case.time {
            let history = match start {
                Start::ResumeTransient(history) => history,
                Start::Warm(state) => TimeHistory::starting_at(state),
                _ => TimeHistory::starting_at(problem.state().to_vec()),
            };
            let conditions_at =
                |time| data.varies_in_time().then(|| data.conditions(geometry, time)).transpose();
            let time = TimeDependence { settings, rate: data.units.speed, conditions_at: &conditions_at };
            solver::solve_transient(&mut problem, &time, &data.case.solver, history, monitor)?
        } else {
            let start = match start {
                Start::ResumeSteady(start) => Some(start),
                Start::Warm(state) => Some(SteadyStart::warm(state)),
                _ => None,
            };
            let coarse_grids = |problem: &NonlinearProblem<D, M>| {
                coarse_grids.unwrap_or_else(|| self.coarse_grids(part, problem))
            };
            (solver::solve_steady(&mut problem, coarse_grids, &data.case.solver, start, monitor)?, None)
        };

        let interruption = bad_conditions.map(|error| with_cure(&error, report.time));
        // The solver did not stall on bad conditions, so they call for no advice on stalls.
        let reviewed_as = if interruption.is_some() { Status::Stopped } else { report.status };
        let outcome = self.outcome(part, &problem, &report, reviewed_as, &monitor.trend, initial_totals);
        let fields =
            data.units.fields(&geometry.halo, problem.state(), problem.evaluation().detector().collect());
        Ok((outcome, FinalState { fields, restart: data.units.recorded_in(report.restart), interruption }))
    }

    pub fn jacobian_error(&mut self, part: &Part<D>) -> Result<f64> {
        let (inputs, step) =
            (self.take_inputs(part)?, self.case().time.map(|time| time.step * self.data.units.speed));
        Ok(solver::jacobian_error(&mut self.problem(inputs), step))
    }

    pub fn time_kernels(&mut self, part: &Part<D>) -> Result<Vec<KernelTiming>> {
        let inputs = self.take_inputs(part)?;
        solver::time_kernels(&mut self.problem(inputs))
    }

    fn take_inputs(&mut self, part: &Part<D>) -> Result<SolveInputs<D, M>> {
        self.inputs.take().map_or_else(|| SolveInputs::new(&self.data, part, self.geometry()), Ok)
    }

    fn problem(&self, inputs: SolveInputs<D, M>) -> NonlinearProblem<'_, D, M> {
        let (gas, world) = (self.data.units.gas, self.geometry().halo.world());
        let regime = match self.data.formulation() {
            Formulation::Steady => FlowRegime::steady(gas, world, inputs.conditions.boundaries()),
            Formulation::Published | Formulation::Transient => FlowRegime::GENERAL,
        };
        let parameters = Parameters::new(gas, self.case().scheme.clone(), regime, inputs.conditions);
        NonlinearProblem::new(&self.discretisation, parameters, inputs.initial_state)
    }

    fn coarse_grids(&self, part: &Part<D>, problem: &NonlinearProblem<D, M>) -> Vec<CoarseGrid<D, M>> {
        if !uses_grid_sequencing(self.case()) {
            return Vec::new();
        }
        let conditions = &problem.evaluation().parameters().conditions;
        let assembly = Assembly::new(part, self.geometry().order, self.data.formulation());
        solver::coarse_grids(problem.gas(), &assembly, conditions)
    }

    fn outcome(
        &self,
        part: &Part<D>,
        problem: &NonlinearProblem<D, M>,
        report: &SolveReport,
        reviewed_as: Status,
        trend: &ResidualTrend,
        initial_totals: [f64; M],
    ) -> Outcome {
        let (data, timings) = (&self.data, problem.timings);
        let [initial, last] = [initial_totals, integrals::totals(self.geometry(), problem.state())]
            .map(|sums| data.units.to_user(&sums));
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
        let boundaries = integrals::boundary_flows(data, part, problem.evaluation());
        let Review { quality, mut warnings } =
            Review::of(data, part, problem, &boundaries, reviewed_as, trend);
        // A fault in the exact solution must not cost the computed one.
        let errors = integrals::errors(data, part, problem.evaluation().state(), report.time).unwrap_or_else(
            |error| {
                warnings
                    .push(format!("the errors are left out, since the exact solution is invalid: {error}"));
                Vec::new()
            },
        );
        Outcome {
            status: report.status,
            residual: report.residual,
            iterations: report.counts,
            elimination: problem.elimination,
            time: report.time,
            time_steps: report.time_steps,
            boundaries,
            totals: named(&totals),
            errors,
            seconds: named(&seconds),
            quality,
            warnings,
        }
    }
}
