//! One mesh of an adaptation, and the loop that leads from it to the last.

use super::cycle::{AdaptationProgress, Cycle, SizeRequest};
use super::goal::{GoalAnalysis, Watch};
use super::schedule::Schedule;
use super::sensing::metric_of;
use crate::case::{CaseSettings, Objective};
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::parallel::Part;
use crate::remesh::{AdaptiveMesh, Donor, MetricField, Remesher};
use crate::simulation::discrete::{Simulation, Start};
use crate::simulation::gradients::SteadyFlow;
use crate::simulation::input::revolution::revolve;
use crate::simulation::observer::{FinalState, FlowState, Observer};
use crate::simulation::results::{Fields, Outcome};
use crate::solver::Status;
use crate::tuning::adaptation::*;
use std::rc::Rc;
use std::time::Instant;

/// How the warning of a failed remeshing starts.
pub const ENDED_EARLY: &str = "the adaptation ended early";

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

    /// Adapts to at most `adapt.nodes`, and becomes the last stage. The outcome counts the work on all meshes.
    ///
    /// If remeshing fails, the last good mesh is solved to the end.
    pub fn adapt(
        &mut self,
        interrupt: &Interrupt,
        mut start: Start<M>,
        observer: &mut dyn AdaptationObserver<D>,
    ) -> Result<(Outcome, FinalState)> {
        let mut case = self.simulation.case().clone();
        let most_nodes = case.adapt.as_ref().expect("only a case that adapts has stages").nodes;
        let schedule = Schedule { dimension: D, most_nodes };
        let (mut failure, mut earlier, mut remeshing_seconds) = (None, None, 0.0);
        loop {
            let is_last = failure.is_some() || self.progress.last_for == Some(most_nodes);
            let may_retry = failure.is_none() && self.progress.retries < MOST_RETRIES;
            self.set_stopping(&case, is_last, may_retry);
            observer.stage(&self.mesh, &self.part, &self.progress);
            let (mut outcome, mut state) = self.simulation.solve_trimmed(&self.part, start, observer)?;
            // The next mesh starts from the trimmed numbers.
            case = self.simulation.case().clone().with_solver(case.solver);
            earlier.take().into_iter().for_each(|earlier| outcome.add_work_of(&earlier));
            let cycle = Cycle::of(&case, &self.part, &self.progress, &outcome, &state.fields);

            if outcome.status == Status::Stopped || (is_last && (cycle.has_converged || !may_retry)) {
                observer.cycle(self.progress.cycles.len(), &cycle);
                outcome.warnings.extend(self.doubt(&cycle, failure, outcome.status));
                outcome.seconds.push(("remeshing".into(), remeshing_seconds));
                self.simulation.set_solver(case.solver.clone());
                match self.add_error_estimate(&cycle, &mut outcome, (observer, &mut state)) {
                    Err(Error::Stopped(_)) => outcome.status = Status::Stopped,
                    estimated => estimated?,
                }
                self.simulation.add_gradients(&self.part, &mut outcome, &mut state, observer)?;
                return Ok((outcome, state));
            }
            if !is_last && schedule.is_finished(&self.progress.cycles, &cycle) {
                self.progress.last_for = Some(most_nodes);
            } else {
                observer.cycle(self.progress.cycles.len(), &cycle);
                let began = Instant::now();
                let next = self.next(&case, (interrupt, &schedule), cycle, (observer, &mut state));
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
                        self.progress.retries += u32::from(is_last);
                        continue;
                    }
                    Ok(Err(reason)) => failure = Some(reason),
                }
            }
            (start, earlier) = (self.simulation.resume(state.restart)?, Some(outcome));
        }
    }

    /// A mesh that only leads to the next needs only its shocks in place.
    fn set_stopping(&mut self, case: &CaseSettings, is_last: bool, may_retry: bool) {
        let mut solver = case.solver.clone();
        let patience = match (is_last, self.progress.cycles.is_empty()) {
            (true, _) if !may_retry => u64::MAX,
            (true, _) | (false, true) => PATIENCE[1],
            (false, false) => PATIENCE[0],
        };
        solver.max_iterations = self.progress.earlier_iterations() + solver.max_iterations.min(patience);
        solver.tolerance = solver.tolerance.max(if is_last { 0.0 } else { ROUGH_TOLERANCE });
        self.simulation.set_solver(solver);
    }

    fn metric(&self, (observer, state): Watch) -> Result<MetricField<'_, D>> {
        let flow = SteadyFlow::new(&self.simulation, &self.part, state)?;
        let goal = self.analyse_goal(&flow, (observer, state))?.map(|analysis| analysis.interpolation);
        let (case, evaluation, gas) = (self.simulation.case(), flow.problem.evaluation(), flow.problem.gas());
        let mixing = evaluation.parameters().active_mixing();
        let length = |u| mixing.map_or(0.0, |mixing| mixing.viscous_length(gas, u));
        let lengths: Vec<f64> = evaluation.state().iter().map(length).collect();
        Ok(metric_of(case, &self.mesh, &self.part, (&state.fields, &lengths), goal.as_ref()))
    }

    /// `None` without a goal, or if the goal's adjoint is of no use.
    fn analyse_goal(&self, flow: &SteadyFlow<D, M>, watch: Watch) -> Result<Option<GoalAnalysis>> {
        let (observer, state) = watch;
        let Some(goal) = self.goal() else { return Ok(None) };
        let analysis = GoalAnalysis::of(flow, goal, (observer, state))?;
        if analysis.is_none() {
            observer.note(&format!(
                "the adjoint of `{}` is of no use on the mesh of {} nodes, so any next mesh resolves the whole flow",
                goal.name, self.part.total_nodes
            ));
        }
        Ok(analysis)
    }

    fn goal(&self) -> Option<&Objective> {
        self.simulation.case().adapt.as_ref()?.goal.as_ref()
    }

    fn add_error_estimate(
        &self,
        last: &Cycle,
        outcome: &mut Outcome,
        (observer, state): Watch,
    ) -> Result<()> {
        let Some(goal) = self.goal().filter(|_| outcome.status != Status::Stopped) else { return Ok(()) };
        let mut reason = "the flow did not converge";
        if outcome.status == Status::Converged {
            // Of two meshes that disagree, one is off by at least half the gap. The adjoint misses errors at corners.
            let earlier = self.progress.cycles.last().and_then(|earlier| earlier.figure(&goal.name));
            let values = earlier.zip(last.figure(&goal.name));
            let least = values.map_or(0.0, |(earlier, last)| 0.5 * (last - earlier).abs());
            let flow = SteadyFlow::new(&self.simulation, &self.part, state)?;
            let analysis = self.analyse_goal(&flow, (observer, state))?;
            outcome.error_estimate = analysis.and_then(|analysis| Some(analysis.estimate?.max(least)));
            reason = "its adjoint is 0 or did not converge";
            if outcome.error_estimate.is_some() {
                return Ok(());
            }
        }
        let warning =
            format!("the error of `{}` has no estimate, as {reason}. See adaptation.csv.", goal.name);
        outcome.warnings.push(warning);
        Ok(())
    }

    /// The next stage, and the flow carried over to it. The inner error says why remeshing gave none.
    fn next(
        &self,
        case: &CaseSettings,
        (interrupt, schedule): (&Interrupt, &Schedule),
        cycle: Cycle,
        (observer, state): (&mut dyn AdaptationObserver<D>, &mut FinalState),
    ) -> Result<std::result::Result<(Self, Fields), String>> {
        let metric = self.metric((observer, state))?;
        observer.before_remeshing(state)?;
        let next = self.remeshed(case, (interrupt, &metric), schedule, cycle, &state.fields);
        let cause = interrupt.cause_to_abandon().filter(|_| next.is_err()).map(String::from);
        if let Some(cause) = self.mesh.mesh.world.first(cause) {
            observer.remeshing_stopped(cause);
            return Err(Error::Stopped("stopped while remeshing".into()));
        }
        Ok(next)
    }

    fn remeshed(
        &self,
        case: &CaseSettings,
        remeshing: (&Interrupt, &MetricField<D>),
        schedule: &Schedule,
        cycle: Cycle,
        fields: &Fields,
    ) -> std::result::Result<(Self, Fields), String> {
        let background = Donor::of_part(&self.part);
        let (mesh, request) = self.remesh(remeshing, schedule, schedule.next(&cycle), &background)?;
        let cycles = [&self.progress.cycles[..], &[cycle]].concat();
        let progress = AdaptationProgress { cycles, request, last_for: None, retries: self.progress.retries };
        let stage = Self::new(case, Rc::new(mesh), progress).map_err(|error| error.to_string())?;
        let values: Vec<[f64; 5]> =
            self.part.node_of_point.iter().map(|&node| fields.primitive(node as usize)).collect();
        let found = background.locate(&stage.simulation.points().collect::<Vec<_>>());
        Ok((stage, Fields::from_primitives(&background.interpolate(&values, &found))))
    }

    fn remesh(
        &self,
        (interrupt, metric): (&Interrupt, &MetricField<D>),
        schedule: &Schedule,
        mut request: SizeRequest,
        background: &Donor,
    ) -> std::result::Result<(AdaptiveMesh, SizeRequest), String> {
        let (shape, is_stopped) = (&self.mesh.shape, &|| interrupt.cause_to_abandon().is_some());
        let mut too_large: Option<(AdaptiveMesh, u64)> = None;
        for _ in 0..MOST_SIZE_TRIALS {
            let logarithms = metric.logarithms(request.complexity);
            let from = too_large.as_ref().map_or(&*self.mesh, |(mesh, _)| mesh);
            let (mesh, nodes) = Remesher::<D> { shape, background, logarithms: &logarithms, is_stopped }
                .remesh(&from.mesh)?;
            let mesh = AdaptiveMesh { mesh, shape: Rc::clone(shape), origin: self.mesh.origin };
            match schedule.corrected(request, nodes) {
                Some(smaller) => (request, too_large) = (smaller, Some((mesh, nodes))),
                None => return Ok((mesh, request)),
            }
        }
        let nodes = too_large.map_or(0, |(_, nodes)| nodes);
        Err(format!("this geometry and flow need about {nodes} nodes or more; raise adapt.nodes"))
    }

    fn doubt(&self, last: &Cycle, failure: Option<String>, status: Status) -> Option<String> {
        if let Some(reason) = failure {
            return Some(format!(
                "{ENDED_EARLY}: {reason}. The result is on the last good mesh, of {} nodes.",
                last.nodes
            ));
        }
        let change = last.change_from(self.progress.cycles.last().filter(|_| status == Status::Converged)?);
        (change > UNSETTLED).then(|| {
            format!(
                "the adaptation did not settle: the force on the walls or the mass flow changed by {:.1}% with the last \
                 mesh, and is no more certain than that. See adaptation.csv, and raise adapt.nodes.",
                100.0 * change
            )
        })
    }
}
