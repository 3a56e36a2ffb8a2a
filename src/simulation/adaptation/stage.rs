//! One mesh of an adaptation, and the loop that leads from it to the last.

use super::cycle::{AdaptationProgress, Cycle, ERROR_ESTIMATE, SECONDS};
use super::estimate::error_estimate;
use super::goal::{GoalAnalysis, Watch};
use super::next_mesh::NextMesh;
use super::schedule::Schedule;
use super::sensing::{metric_of, walls_of};
use super::verdict::Ending;
use crate::case::CaseSettings;
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::parallel::Part;
use crate::remesh::{AdaptiveMesh, Donor, GoalError, MetricField};
use crate::simulation::discrete::{Simulation, Start};
use crate::simulation::gradients::SteadyFlow;
use crate::simulation::input::revolution::revolve;
use crate::simulation::observer::{FinalState, FlowState, Observer};
use crate::simulation::results::{Fields, Outcome};
use crate::solver::{SolverSettings, Status};
use crate::tuning::adaptation::*;
use std::rc::Rc;
use std::time::Instant;

/// What the machine and the job allow an adaptation.
pub struct Limits {
    /// The most nodes, for a case that gives none.
    pub nodes: u64,
    pub interrupt: Interrupt,
}

/// Called on every rank alike.
pub trait AdaptationObserver<const D: usize>: Observer {
    /// Before each solve. The states that it shows are on this mesh.
    fn stage(&mut self, _mesh: &Rc<AdaptiveMesh>, _part: &Rc<Part<D>>, _progress: &AdaptationProgress) {}

    /// Once the work on a mesh is done. The user's mesh has number 0.
    fn cycle(&mut self, _number: usize, _cycle: &Cycle) {}

    /// Before the remeshing, which may take long.
    fn before_remeshing(&mut self, _flow: &dyn FlowState) -> Result<()> {
        Ok(())
    }

    /// After this signal or option has ended the remeshing.
    fn remeshing_stopped(&mut self, _cause: String) {}
}

/// Every method is collective.
pub struct AdaptationStage<const D: usize, const M: usize> {
    pub mesh: Rc<AdaptiveMesh>,
    pub part: Rc<Part<D>>,
    pub simulation: Simulation<D, M>,
    progress: AdaptationProgress,
}

impl<const D: usize, const M: usize> AdaptationStage<D, M> {
    pub fn new(case: &CaseSettings, mesh: Rc<AdaptiveMesh>, progress: AdaptationProgress) -> Result<Self> {
        let mut part = mesh.part();
        revolve(case, &mut part)?;
        let simulation = Simulation::prepared(case, &mut part, progress.cycles.is_empty())?;
        Ok(AdaptationStage { mesh, part: Rc::new(part), simulation, progress })
    }

    /// Adapts as the case asks, and becomes the last stage. The outcome counts the work on all meshes.
    ///
    /// If remeshing fails, the last good mesh is solved to the end.
    pub fn adapt(
        &mut self,
        limits: &Limits,
        mut start: Start<M>,
        observer: &mut dyn AdaptationObserver<D>,
    ) -> Result<(Outcome, FinalState)> {
        let CaseSettings { solver, adapt, .. } = self.simulation.case().clone();
        let settings = adapt.expect("only a case that adapts has stages");
        let schedule = Schedule::new(&settings, D, limits.nodes);
        let (mut failure, mut earlier, mut remeshing_seconds) = (None, None, 0.0);
        let (began, before) =
            (Instant::now(), self.progress.cycles.last().and_then(|last| last.figure(SECONDS)));
        loop {
            let is_last = failure.is_some() || self.progress.last_for == Some(schedule.most_nodes);
            let may_retry = failure.is_none() && self.progress.retries < MOST_RETRIES;
            self.set_solver((&solver, &schedule), is_last, may_retry);
            observer.stage(&self.mesh, &self.part, &self.progress);
            let (mut outcome, mut state) = self.simulation.solve_trimmed(&self.part, start, observer)?;
            self.simulation.set_solver(solver.clone());
            earlier.take().into_iter().for_each(|earlier| outcome.add_work_of(&earlier));
            let mut cycle =
                Cycle::of(self.simulation.case(), &self.part, &self.progress, &outcome, &state.fields);

            // Without a tolerance, a mesh that is about to be solved to the end needs no adjoint yet.
            let is_chosen = |cycle: &Cycle| schedule.is_finished(&self.progress.cycles, cycle);
            let may_wait = !is_last && schedule.tolerance.is_none() && is_chosen(&cycle);
            let mut goal_error = None;
            if outcome.status != Status::Stopped && !may_wait {
                match self.analyse_goal(&mut cycle, is_last, (observer, &mut state)) {
                    Err(Error::Stopped(_)) => outcome.status = Status::Stopped,
                    analysed => goal_error = analysed?,
                }
            }
            let walls = self.mesh.wall_fit(&walls_of(self.simulation.case(), &self.mesh));
            cycle.add_figure("wall_gap", Some(walls.gap));
            let seconds = before.unwrap_or(0.0) + self.part.halo.world().max(began.elapsed().as_secs_f64());
            cycle.add_figure(SECONDS, Some(seconds));

            let is_good = cycle.has_converged && (schedule.tolerance.is_none() || is_chosen(&cycle));
            let is_hopeless = failure.is_some() || (!cycle.has_converged && !may_retry);
            if outcome.status == Status::Stopped || (is_last && (is_good || is_hopeless)) {
                observer.cycle(self.progress.cycles.len(), &cycle);
                outcome.seconds.push(("remeshing".into(), remeshing_seconds));
                let ending = Ending {
                    settings: &settings,
                    schedule: &schedule,
                    earlier: &self.progress.cycles,
                    last: &cycle,
                    failure,
                    loose_face: walls.loose_face,
                };
                return self.conclude(&ending, (outcome, state), observer);
            }
            if !is_last && is_chosen(&cycle) {
                self.progress.last_for = Some(schedule.most_nodes);
            } else {
                observer.cycle(self.progress.cycles.len(), &cycle);
                let (began, is_retry) = (Instant::now(), is_last && !cycle.has_converged);
                let next = self.next((limits, &schedule), cycle, goal_error, (observer, &state));
                remeshing_seconds += began.elapsed().as_secs_f64();
                match next {
                    Err(Error::Stopped(_)) => {
                        outcome.status = Status::Stopped;
                        outcome.seconds.push(("remeshing".into(), remeshing_seconds));
                        return Ok((outcome, state));
                    }
                    Err(error) => return Err(error),
                    Ok(Ok((stage, fields))) => {
                        start = stage.simulation.warm_start_after(&fields, outcome.iterations);
                        (*self, earlier) = (stage, Some(outcome));
                        self.progress.retries += u32::from(is_retry);
                        continue;
                    }
                    Ok(Err(reason)) => failure = Some(reason),
                }
            }
            (start, earlier) = (self.simulation.resume(state.restart)?, Some(outcome));
        }
    }

    /// A mesh that only leads to the next needs only its shocks in place.
    fn set_solver(
        &mut self,
        (given, schedule): (&SolverSettings, &Schedule),
        is_last: bool,
        may_retry: bool,
    ) {
        let mut solver = given.clone();
        let patience = match (is_last, self.progress.cycles.is_empty()) {
            (true, _) if !may_retry => u64::MAX,
            (true, _) | (false, true) => PATIENCE[1],
            (false, false) => PATIENCE[0],
        };
        solver.max_iterations = self.progress.earlier_iterations() + solver.max_iterations.min(patience);
        let rough = ROUGH_TOLERANCE[usize::from(schedule.tolerance.is_some())];
        solver.tolerance = solver.tolerance.max(if is_last { 0.0 } else { rough });
        solver.confines_jumps = !self.progress.cycles.is_empty();
        self.simulation.set_solver(solver);
    }

    /// Adds the goal's error to the `cycle`, and gives what the metric needs. `None` without a goal, or if its
    /// adjoint is of no use. A last mesh that has not converged gets no estimate.
    fn analyse_goal(
        &self,
        cycle: &mut Cycle,
        is_last: bool,
        (observer, state): Watch,
    ) -> Result<Option<GoalError>> {
        let Some(goal) = self.simulation.case().adapt.as_ref().and_then(|adapt| adapt.goal.as_ref()) else {
            return Ok(None);
        };
        let flow = SteadyFlow::new(&self.simulation, &self.part, state)?;
        let value = cycle.figure(&goal.name).unwrap_or(f64::NAN);
        let analysis = GoalAnalysis::of(&flow, (goal, value), (observer, state))?;
        if analysis.is_none() {
            observer.note(&format!(
                "the adjoint of `{}` is of no use on the mesh of {} nodes, so any next mesh resolves the whole flow",
                goal.name, self.part.total_nodes
            ));
        }
        cycle.goal = analysis
            .as_ref()
            .and_then(|analysis| analysis.record)
            .filter(|_| cycle.has_converged || !is_last);
        cycle.add_figure(ERROR_ESTIMATE, error_estimate(&self.progress.cycles, cycle, D));
        Ok(analysis.map(|analysis| analysis.interpolation))
    }

    fn conclude(
        &self,
        ending: &Ending,
        (mut outcome, mut state): (Outcome, FinalState),
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, FinalState)> {
        if outcome.status != Status::Stopped {
            outcome.error_estimate = ending.last.error_estimate();
            outcome.warnings.extend(ending.warnings());
        }
        self.simulation.add_gradients(&self.part, &mut outcome, &mut state, observer)?;
        if outcome.status == Status::Converged && ending.misses_tolerance() {
            outcome.status = Status::NotConverged;
        }
        Ok((outcome, state))
    }

    fn metric(&self, state: &FinalState, goal: Option<GoalError>, nodes: u64) -> Result<MetricField<'_, D>> {
        let flow = SteadyFlow::new(&self.simulation, &self.part, state)?;
        let (case, evaluation, gas) = (self.simulation.case(), flow.problem.evaluation(), flow.problem.gas());
        let mixing = evaluation.parameters().active_mixing();
        let length = |u| mixing.map_or(0.0, |mixing| mixing.viscous_length(gas, u));
        let lengths: Vec<f64> = evaluation.state().iter().map(length).collect();
        Ok(metric_of(case, &self.mesh, &self.part, (&state.fields, &lengths), (goal.as_ref(), nodes)))
    }

    /// The next stage, and the flow carried over to it. The inner error says why remeshing gave none.
    fn next(
        &self,
        (Limits { interrupt, .. }, schedule): (&Limits, &Schedule),
        cycle: Cycle,
        goal: Option<GoalError>,
        (observer, state): (&mut dyn AdaptationObserver<D>, &FinalState),
    ) -> Result<std::result::Result<(Self, Fields), String>> {
        let request = schedule.next(&self.progress.cycles, &cycle);
        let (metric, background) = (&self.metric(state, goal, request.budget)?, &Donor::of_part(&self.part));
        observer.before_remeshing(state)?;
        let is_stopped = &|| interrupt.cause_to_abandon().is_some();
        let made = NextMesh { present: &self.mesh, metric, background, is_stopped }.make(schedule, request);
        let cause = interrupt.cause_to_abandon().filter(|_| made.is_err()).map(String::from);
        if let Some(cause) = self.mesh.mesh.world.first(cause) {
            observer.remeshing_stopped(cause);
            return Err(Error::Stopped("stopped while remeshing".into()));
        }
        Ok(made.and_then(|(mesh, request)| {
            let cycles = [&self.progress.cycles[..], &[cycle]].concat();
            let progress =
                AdaptationProgress { cycles, request, last_for: None, retries: self.progress.retries };
            // The case is that of the present simulation, so that a trim goes on from its numbers.
            let stage = Self::new(self.simulation.case(), Rc::new(mesh), progress)
                .map_err(|error| error.to_string())?;
            let values = Vec::from_iter(
                self.part.node_of_point.iter().map(|&node| state.fields.primitive(node as usize)),
            );
            let found = background.locate(&Vec::from_iter(stage.simulation.points()));
            Ok((stage, Fields::from_primitives(&background.interpolate(&values, &found))))
        }))
    }
}
