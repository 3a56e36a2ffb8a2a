//! A case on its discretised mesh, ready for any number of solves.

use super::boundary_flows::BoundaryIntegrator;
use super::data::CaseData;
use super::integrals;
use super::observer::{FinalState, Observer, ObserverAdapter};
use super::outcome::SolveEnd;
use super::results::{Fields, Outcome};
use super::review::Review;
use super::trend::ResidualTrend;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::explicit::{EdgeGraph, ExplicitDerivative};
use crate::fem::{Assembly, Formulation, Geometry, StreamOrder};
use crate::numbers::in_space;
use crate::parallel::Part;
use crate::scheme::{Conditions, Discretisation, FlowRegime, Parameters};
use crate::solver::{
    self, BoundaryValues, CoarseGrid, IterationCounts, KernelTiming, NonlinearProblem, RestartState,
    RungeKutta, SolverSettings, Status, SteadyStart, Strategy, TimeDependence, TimeHistory, Timings,
};

/// Where a solve begins. Residuals always refer to the case's initial state.
pub enum Start<const M: usize> {
    Initial,
    /// The solution of another case.
    Warm(Vec<[f64; M]>),
    ResumeSteady(SteadyStart<M>),
    ResumeTransient(TimeHistory<M>),
}

impl<const M: usize> Start<M> {
    fn into_history(self, initial_state: &[[f64; M]]) -> TimeHistory<M> {
        match self {
            Start::ResumeTransient(history) => history,
            Start::Warm(state) => TimeHistory::starting_at(state),
            _ => TimeHistory::starting_at(initial_state.to_vec()),
        }
    }
}

/// What the case's method needs of the mesh.
enum MeshOperators<const D: usize> {
    Implicit(Discretisation<D>),
    Explicit(EdgeGraph<D>),
}

impl<const D: usize> MeshOperators<D> {
    fn new(assembly: Assembly<D>, part: &Part<D>) -> Self {
        match assembly.formulation {
            Formulation::Explicit => MeshOperators::Explicit(EdgeGraph::new(assembly, part)),
            _ => MeshOperators::Implicit(Discretisation::new(assembly, part)),
        }
    }

    fn geometry(&self) -> &Geometry<D> {
        match self {
            MeshOperators::Implicit(discretisation) => discretisation.geometry(),
            MeshOperators::Explicit(graph) => graph.geometry(),
        }
    }
}

/// Every method is collective, and takes the part that it was built on.
pub struct Simulation<const D: usize, const M: usize> {
    operators: MeshOperators<D>,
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
        Ok(Simulation { operators: MeshOperators::new(assembly, part), data, inputs: Some(inputs) })
    }

    pub fn case(&self) -> &CaseSettings {
        &self.data.case
    }

    /// The owned nodes' positions.
    pub fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        self.geometry().position.iter().map(in_space)
    }

    fn geometry(&self) -> &Geometry<D> {
        self.operators.geometry()
    }

    /// Takes another case on the same mesh. After an error it keeps the old one.
    pub fn set_case(&mut self, case: &CaseSettings, part: &Part<D>) -> Result<()> {
        let data = CaseData::new(case, part)?;
        let assemble =
            || MeshOperators::new(Assembly::new(part, self.geometry().order, data.formulation()), part);
        let rebuilt = (data.formulation() != self.data.formulation()).then(assemble);
        self.inputs =
            Some(SolveInputs::new(&data, part, rebuilt.as_ref().unwrap_or(&self.operators).geometry())?);
        if let Some(operators) = rebuilt {
            self.operators = operators;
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
        let (data, geometry) = (&self.data, self.geometry());
        inputs.conditions.impose(&mut inputs.initial_state);
        let initial_totals = integrals::totals(
            geometry,
            if let Start::Warm(state) = &start { state } else { &inputs.initial_state },
        );
        let monitor = &mut ObserverAdapter {
            observer,
            units: data.units,
            halo: &part.halo,
            boundaries: BoundaryIntegrator::new(data, part, geometry),
            trend: ResidualTrend::default(),
        };
        let conditions_at = |time| data.varies_in_time().then(|| data.conditions(geometry, time)).transpose();
        let time = data.case.time.map(|settings| TimeDependence {
            settings,
            rate: data.units.speed,
            is_published: data.formulation() == Formulation::Published,
            output_interval: data.case.output.interval,
            conditions_at: &conditions_at,
        });
        match (&self.operators, &time) {
            (MeshOperators::Implicit(discretisation), time) => {
                let coarse_grids = inputs.coarse_grids.take();
                let problem = self.problem(discretisation, inputs);
                self.solve_implicitly(
                    part,
                    (problem, coarse_grids),
                    time.as_ref(),
                    (start, initial_totals),
                    monitor,
                )
            }
            (MeshOperators::Explicit(graph), Some(time)) => {
                let history = start.into_history(&std::mem::take(&mut inputs.initial_state));
                let derivative = ExplicitDerivative::new(graph, data.units.gas);
                let stepper = RungeKutta::new(derivative, inputs.conditions, time, history);
                self.step_explicitly(part, stepper, initial_totals, monitor)
            }
            (MeshOperators::Explicit(_), None) => unreachable!("only a transient case is explicit"),
        }
    }

    fn solve_implicitly(
        &self,
        part: &Part<D>,
        (mut problem, coarse_grids): (NonlinearProblem<D, M>, Option<Vec<CoarseGrid<D, M>>>),
        time: Option<&TimeDependence<D, M>>,
        (start, initial_totals): (Start<M>, [f64; M]),
        monitor: &mut ObserverAdapter<D, M>,
    ) -> Result<(Outcome, FinalState)> {
        let settings = &self.case().solver;
        let (report, bad_conditions) = if let Some(time) = time {
            let history = start.into_history(problem.state());
            solver::solve_transient(&mut problem, time, settings, history, monitor)?
        } else {
            let start = match start {
                Start::ResumeSteady(start) => Some(start),
                Start::Warm(state) => Some(SteadyStart::warm(state)),
                _ => None,
            };
            let coarse_grids = |problem: &NonlinearProblem<D, M>| {
                coarse_grids.unwrap_or_else(|| self.coarse_grids(part, problem))
            };
            (solver::solve_steady(&mut problem, coarse_grids, settings, start, monitor)?, None)
        };

        // The solver did not stall on bad conditions, so they call for no advice on stalls.
        let reviewed_as = if bad_conditions.is_some() { Status::Stopped } else { report.status };
        let boundaries = monitor.boundaries.flows(&problem.boundary_values());
        let end = SolveEnd {
            geometry: self.geometry(),
            report,
            bad_conditions,
            state: problem.state(),
            detector: problem.evaluation().detector().collect(),
            initial_totals,
            review: Review::of(&self.data, part, &problem, &boundaries, reviewed_as, &monitor.trend),
            boundaries,
            timings: problem.timings,
            elimination: problem.elimination,
        };
        Ok(end.conclude(&self.data, part))
    }

    fn step_explicitly(
        &self,
        part: &Part<D>,
        mut stepper: RungeKutta<D, M>,
        initial_totals: [f64; M],
        monitor: &mut ObserverAdapter<D, M>,
    ) -> Result<(Outcome, FinalState)> {
        let (report, bad_conditions) = stepper.run(monitor)?;
        let reviewed_as = if bad_conditions.is_some() { Status::Stopped } else { report.status };
        let (geometry, derivative) = (self.geometry(), &stepper.derivative);
        let end = SolveEnd {
            geometry,
            report,
            bad_conditions,
            state: stepper.state(),
            detector: derivative.low_order_shares().to_vec(),
            initial_totals,
            boundaries: monitor.boundaries.flows(&BoundaryValues::new(
                geometry,
                stepper.state(),
                derivative.patch_fluxes(),
            )),
            review: Review::of_explicit_run(&self.data, part, &stepper, reviewed_as),
            timings: Timings { residual: stepper.seconds, ..Timings::default() },
            elimination: Default::default(),
        };
        Ok(end.conclude(&self.data, part))
    }

    pub fn jacobian_error(&mut self, part: &Part<D>) -> Result<f64> {
        let (inputs, step) =
            (self.take_inputs(part)?, self.case().time.map(|time| time.step * self.data.units.speed));
        let MeshOperators::Implicit(discretisation) = &self.operators else {
            let message = "explicit steps have no Jacobian to check; give a `step` for an implicit method";
            return Err(Error::Input(self.case().warning_at(&["time", "method"], message)));
        };
        Ok(solver::jacobian_error(&mut self.problem(discretisation, inputs), step))
    }

    pub fn time_kernels(&mut self, part: &Part<D>) -> Result<Vec<KernelTiming>> {
        let inputs = self.take_inputs(part)?;
        match &self.operators {
            MeshOperators::Implicit(discretisation) => {
                solver::time_kernels(&mut self.problem(discretisation, inputs))
            }
            MeshOperators::Explicit(graph) => {
                let derivative = ExplicitDerivative::new(graph, self.data.units.gas);
                Ok(solver::time_explicit_stage(derivative, &inputs.conditions, inputs.initial_state))
            }
        }
    }

    fn take_inputs(&mut self, part: &Part<D>) -> Result<SolveInputs<D, M>> {
        self.inputs.take().map_or_else(|| SolveInputs::new(&self.data, part, self.geometry()), Ok)
    }

    fn problem<'a>(
        &self,
        discretisation: &'a Discretisation<D>,
        inputs: SolveInputs<D, M>,
    ) -> NonlinearProblem<'a, D, M> {
        let (gas, world) = (self.data.units.gas, self.geometry().halo.world());
        let regime = match self.data.formulation() {
            Formulation::Steady => FlowRegime::steady(gas, world, inputs.conditions.boundaries()),
            _ => FlowRegime::GENERAL,
        };
        let parameters = Parameters::new(gas, self.case().scheme.clone(), regime, inputs.conditions);
        NonlinearProblem::new(discretisation, parameters, inputs.initial_state)
    }

    fn coarse_grids(&self, part: &Part<D>, problem: &NonlinearProblem<D, M>) -> Vec<CoarseGrid<D, M>> {
        if !uses_grid_sequencing(self.case()) {
            return Vec::new();
        }
        let conditions = &problem.evaluation().parameters().conditions;
        let assembly = Assembly::new(part, self.geometry().order, self.data.formulation());
        solver::coarse_grids(problem.gas(), &assembly, conditions)
    }
}
