//! Watches the solver, writes what is due, and tells it when to stop.

use super::closing;
use super::output_choice::CURE;
use super::stop::Stopper;
use super::stopwatch::Stopwatch;
use super::summary::{self, RunDetails};
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::checkpoint::{self, Checkpoint, Position};
use crate::output::folder::{
    CHECKPOINT, FORCES, Folder, HISTORY, LOG, MESH, PROBE_HISTORY, SOLUTION, SUMMARY,
};
use crate::output::pictures::Extras;
use crate::output::series::Series;
use crate::output::tables::{self, ExactSolution, ForceHistory, Probes, TableSettings};
use crate::output::walls::{self, PressureHistory, WallResults};
use crate::output::{
    History, Progress, ProgressTarget, Verbosity, derived_fields, msh, pictures, sensitivity_fields, vtkhdf,
    write_json,
};
use crate::parallel::{Part, World};
use crate::remesh::AdaptiveMesh;
use crate::simulation::{
    AdaptationObserver, AdaptationProgress, Control, Cycle, Fields, FinalState, FlowState, Loads,
    NodePressure, Observer, Outcome,
};
use crate::solver::{Iteration, Status, StopPoint, Strategy, TimeStep};
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// The share of the snapshot interval by which round-off may leave a time short of its mark.
const TIME_SLACK: f64 = 1e-9;
/// A solver that shortens every step must not flood the summary; the log has them all.
const MAX_NOTES: usize = 20;

/// What any rank may need of all the others after an iteration.
#[derive(Serialize, Deserialize)]
enum Due {
    Failure(Error),
    Stop(String),
    Checkpoint,
}

/// Every method but `warn` and `log_failure` is collective.
pub struct Recorder<'a, const D: usize> {
    world: World,
    case: &'a CaseSettings,
    part: Rc<Part<D>>,
    /// The mesh of `part`, in an adaptation.
    adapted: Option<Rc<AdaptiveMesh>>,
    /// On the root, the bytes of a geometry's first mesh.
    first_mesh: Rc<[u8]>,
    folder: Folder,
    progress: Progress,
    /// Only the root has a history.
    history: Option<History>,
    /// The probes of a transient case that has some.
    probes: Option<Probes>,
    forces: ForceHistory<'a, D>,
    /// That of a transient case with walls.
    wall_history: Option<PressureHistory>,
    series: Series,
    position: Position,
    /// The iteration and the time at which this run began.
    began_at: (u64, f64),
    stopwatch: Stopwatch,
    stopper: Stopper,
    /// Wall-clock time of the runs before a resume.
    earlier_seconds: f64,
    last_checkpoint: f64,
    /// Whether the checkpoint is that of the place where the run was stopped.
    has_final_checkpoint: bool,
    details: RunDetails,
}

impl<'a, const D: usize> Recorder<'a, D> {
    /// Brings the folder back to `position` if the run is `resumed`, or clears it for a fresh start.
    pub fn start(
        case: &'a CaseSettings,
        (part, first_mesh): (Rc<Part<D>>, Rc<[u8]>),
        mut folder: Folder,
        (position, resumed): (Position, bool),
        stopwatch: Stopwatch,
        stopper: Stopper,
        verbosity: Verbosity,
    ) -> Result<Self> {
        let world = part.halo.world();
        let records_probes = position.transient && !case.output.probes.is_empty();
        let mut wall_history = PressureHistory::new(case, &part);
        if let Some(history) = wall_history.as_mut().filter(|_| resumed) {
            Checkpoint::open(&folder.file(CHECKPOINT), world, CURE)?.restore_walls(
                history,
                &part,
                position.time,
            )?;
        }
        let opened = world.on_root(|| {
            if resumed { folder.prepare_resume() } else { folder.prepare_fresh_start() }?;
            if records_probes {
                folder.make_room(PROBE_HISTORY)?;
            }
            folder.make_room(FORCES)?;
            let series = Series::open(&mut folder, &position.snapshot_times)?;
            Ok((series, History::open(&folder.file(HISTORY), position.iteration)?))
        });
        let (series, history) = opened?.unzip();
        let open_probes = || {
            Probes::open(
                &part,
                (&case.output.probes, case.gas.model.table().is_some()),
                folder.path(),
                resumed.then_some(position.time),
            )
        };
        let probes = records_probes.then(open_probes).transpose()?;
        let reached = if position.transient { position.time } else { position.iteration as f64 };
        let forces = ForceHistory::open(&part, case, folder.path(), resumed.then_some(reached))?;
        let goal = case
            .time
            .map_or(ProgressTarget::Residual(case.solver.tolerance), |time| ProgressTarget::Time(time.end));
        let progress = world.is_root().then(|| Progress::new(&folder.file(LOG), resumed, verbosity, goal));
        let mut recorder = Recorder {
            world,
            case,
            part,
            adapted: None,
            first_mesh,
            folder,
            progress: progress.unwrap_or_default(),
            history,
            probes,
            forces,
            wall_history,
            series: series.unwrap_or_default(),
            began_at: (position.iteration, position.time),
            earlier_seconds: position.seconds,
            position,
            // The first checkpoint comes at once, so that a kill does not lose the mesh.
            last_checkpoint: if case.mesh.meshed_geometry().is_some() && !resumed {
                f64::MIN
            } else {
                stopwatch.seconds()
            },
            has_final_checkpoint: false,
            stopwatch,
            stopper,
            details: RunDetails { resumed, ..RunDetails::default() },
        };
        recorder.announce();
        Ok(recorder)
    }

    fn announce(&mut self) {
        let (nodes, cells, ranks) = (self.part.total_nodes, self.part.total_cells, self.world.size());
        let plural = if ranks == 1 { "" } else { "s" };
        let case = self.case.path.display();
        // The log is recognised as ours by this line, so it comes first.
        self.progress.say(&format!("{case}: {nodes} nodes, {cells} cells, {ranks} rank{plural}"));
        self.tell_of_folder();
        if self.details.resumed {
            self.progress.say(&format!("resuming after iteration {}", self.position.iteration));
        }
        if let Some(warning) = self.wall_history.as_ref().and_then(PressureHistory::late_start) {
            self.warn(warning);
        }
    }

    /// Says what was moved or removed in the folder since the last call.
    fn tell_of_folder(&mut self) {
        std::mem::take(&mut self.folder.warnings).into_iter().for_each(|warning| self.warn(warning));
        std::mem::take(&mut self.folder.notes).iter().for_each(|note| self.note(note));
    }

    pub fn warn(&mut self, warning: String) {
        self.progress.warn(&warning);
        self.details.warnings.push(warning);
    }

    pub fn log_failure(&self, error: &Error) {
        self.progress.log(&format!("error: {error}"));
    }

    /// Writes the results, the most precious first. The summary comes last, to show that all is there.
    pub fn finish(&mut self, outcome: &Outcome, flow: &FinalState) -> Result<()> {
        let (fields, interruption) = (&flow.reported_fields(), flow.interruption.as_deref());
        self.stopwatch.lap("solve");
        self.progress.finish();
        if outcome.status != Status::Stopped {
            self.details.stopped_by = None;
            self.stopper.interrupt.advance();
        }
        if outcome.status != Status::Stopped || !self.has_final_checkpoint {
            self.write_checkpoint(flow)?;
        }
        let has_advanced = (self.position.iteration, self.position.time) != self.began_at;
        self.world.on_root(|| self.folder.prepare_results(self.case, D, has_advanced))?;
        self.tell_of_folder();
        // A trim may have changed the reference state.
        let numbers = outcome.trim.iter().map(|(key, value)| (&**key, *value));
        let trimmed = (!outcome.trim.is_empty()).then(|| self.case.with_numbers(numbers)).transpose()?;
        let solved = trimmed.as_ref().unwrap_or(self.case);
        let mut arrays = derived_fields(solved, self.world, fields);
        arrays.extend(flow.sensitivities.iter().flat_map(sensitivity_fields));
        vtkhdf::write(&self.folder.file(SOLUTION), &self.part, fields, &arrays)?;
        outcome.warnings.iter().for_each(|warning| self.warn(warning.clone()));
        let on_walls = WallResults {
            fields,
            arrays: &arrays,
            pressures: &flow.wall_pressures,
            sensitivities: &flow.sensitivities,
            history: self.wall_history.as_ref(),
        };
        let report = walls::write(solved, &self.part, &on_walls, self.folder.path())?;
        report.warnings.into_iter().for_each(|warning| self.warn(warning));
        self.details.sections = report.sections;
        self.write_tables(solved, fields, outcome.time)?;
        if let Some(adapted) = &self.adapted {
            msh::write(&self.folder.file(MESH), adapted, self.case.mesh.scale)?;
            let cycles = &self.details.cycles;
            self.world
                .on_root(|| tables::write_cycles(cycles, self.folder.path(), self.case.output.pictures))?;
        }
        self.stopwatch.lap("output");
        if self.case.output.pictures {
            let extras = Extras { mesh: self.adapted.is_some(), schlieren: self.case.time.is_some() };
            let is_wall = |name: &str| self.case.walls.contains_key(name);
            pictures::draw_flow(&self.part, fields, is_wall, self.folder.path(), extras)?;
            if !self.case.is_explicit() {
                let is_published = self.case.solver.strategy == Strategy::Published;
                self.world.on_root(|| pictures::draw_history(self.folder.path(), is_published))?;
            }
            self.stopwatch.lap("pictures");
        }
        let total = self.stopwatch.seconds();
        let seconds = [("total", total), ("with_earlier_runs", self.seconds())];
        self.details.seconds = [&seconds, self.stopwatch.laps()].concat();
        self.details.warnings.extend(interruption.map(String::from));
        let summary = summary::summarise(self.case, &self.part, fields, outcome, &self.details);
        self.world.on_root(|| write_json(&self.folder.file(SUMMARY), &summary))?;
        closing::tell(&self.progress, self.case, outcome, interruption, &summary);
        self.progress.say(&format!("results are in {}", self.folder.path().display()));
        Ok(())
    }

    fn write_tables(&mut self, case: &CaseSettings, fields: &Fields, time: f64) -> Result<()> {
        let CaseSettings { output, exact, gas, .. } = case;
        let settings = TableSettings {
            probes: output.probes.clone(),
            lines: output.lines.clone(),
            exact: exact.clone().map(|field| ExactSolution { field, time, gas: *gas }),
            pictures: output.pictures,
        };
        let warnings = tables::write(&self.part, fields, &settings, self.folder.path())?;
        warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// The time so far, with the runs before a resume.
    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.stopwatch.seconds()
    }

    fn write_checkpoint(&mut self, flow: &dyn FlowState) -> Result<()> {
        self.stopwatch.lap("solve");
        self.world.agree(self.history.as_ref().map_or(Ok(()), History::sync))?;
        // HDF5 wants the same arguments on every rank.
        self.position.seconds = self.world.max(self.seconds());
        let path = self.folder.file(CHECKPOINT);
        checkpoint::write(
            &path,
            &self.part,
            (self.adapted.as_deref(), &self.first_mesh),
            &self.position,
            flow,
            self.wall_history.as_ref(),
        )?;
        self.stopwatch.lap("output");
        self.last_checkpoint = self.stopwatch.seconds();
        Ok(())
    }

    /// Writes a checkpoint if one is due or the run must stop, as it may wherever the solver calls us.
    fn pause(&mut self, written: Result<()>, point: StopPoint, flow: &dyn FlowState) -> Result<Control> {
        let control = self.check_for_stop(written, point, flow)?;
        self.has_final_checkpoint = control == Control::Stop;
        if self.has_final_checkpoint {
            self.write_checkpoint(flow)?;
        }
        Ok(control)
    }

    /// Writes a checkpoint if one is due, but not for a stop. All ranks learn whether this one's rows were `written`.
    fn check_for_stop(
        &mut self,
        written: Result<()>,
        point: StopPoint,
        flow: &dyn FlowState,
    ) -> Result<Control> {
        let now = self.stopwatch.seconds();
        let is_checkpoint_due =
            now - self.last_checkpoint >= self.case.output.checkpoint_interval.as_secs_f64();
        let (priority, own) = match (written, self.stopper.own_reason(now, point)) {
            (Err(error), _) => (0, Some(Due::Failure(error))),
            (Ok(()), Some(reason)) => (1, Some(Due::Stop(reason))),
            (Ok(()), None) => (2, is_checkpoint_due.then_some(Due::Checkpoint)),
        };
        self.details.stopped_by = None;
        match self.world.first_by_priority(priority, own) {
            Some(Due::Failure(error)) => return Err(error),
            Some(Due::Stop(reason)) => self.details.stopped_by = Some(reason),
            Some(Due::Checkpoint) => self.write_checkpoint(flow)?,
            None => (),
        }
        Ok(if self.details.stopped_by.is_some() { Control::Stop } else { Control::Continue })
    }

    /// The first step at or past each multiple of the interval, and the last step of all.
    fn snapshot_is_due(&self, time: f64) -> bool {
        let (Some(interval), Some(settings)) = (self.case.output.interval, self.case.time) else {
            return false;
        };
        let marks_passed = |time: f64| (time / interval + TIME_SLACK).floor();
        let is_last = time >= settings.end * (1.0 - TIME_SLACK);
        self.position
            .snapshot_times
            .last()
            .is_none_or(|&last| marks_passed(time) > marks_passed(last) || (is_last && time > last))
    }
}

impl<const D: usize> Observer for Recorder<'_, D> {
    fn iteration(
        &mut self,
        iteration: &Iteration,
        flow: &dyn FlowState,
        loads: &dyn Fn() -> Loads,
    ) -> Result<Control> {
        let seconds = self.seconds();
        self.position.iteration = iteration.number;
        self.progress.iteration(iteration, seconds);
        let mut written = self.history.as_mut().map_or(Ok(()), |history| history.append(iteration, seconds));
        if !self.position.transient {
            written = written.and(self.forces.append(iteration.number, 0.0, &loads()));
        }
        self.pause(
            written,
            if self.position.transient { StopPoint::MidStep } else { StopPoint::EndOfStep },
            flow,
        )
    }

    fn time_step(
        &mut self,
        step: &TimeStep,
        flow: &dyn FlowState,
        loads: &dyn Fn() -> Loads,
        wall_pressures: &dyn Fn() -> Vec<NodePressure>,
    ) -> Result<Control> {
        self.position.time = step.time;
        let seconds = self.seconds();
        self.progress.time_step(step, seconds);
        self.stopwatch.lap("solve");
        let mut written = self.forces.append(step.number, step.time, &loads());
        if let Some(history) = &mut self.wall_history {
            history.record(step.time, &wall_pressures());
        }
        if let Some(probes) = &mut self.probes {
            written = written.and(probes.append(step.time, &flow.fields()));
        }
        if self.snapshot_is_due(step.time) {
            let (number, fields) = (self.position.snapshot_times.len(), flow.fields());
            self.series.append(&mut self.folder, number, step.time, &self.part, (&fields, self.case))?;
            self.position.snapshot_times.push(step.time);
            self.tell_of_folder();
        }
        self.stopwatch.lap("output");
        self.pause(written, StopPoint::EndOfStep, flow)
    }

    fn adjoint_iteration(&mut self, flow: &dyn FlowState, point: StopPoint) -> Result<Control> {
        self.has_final_checkpoint = false;
        self.check_for_stop(Ok(()), point, flow)
    }

    fn note(&mut self, text: &str) {
        self.progress.say(&format!("note: {text}"));
        if self.details.notes.len() < MAX_NOTES {
            self.details.notes.push(text.to_owned());
        }
    }
}

impl<const D: usize> AdaptationObserver<D> for Recorder<'_, D> {
    fn stage(&mut self, mesh: &Rc<AdaptiveMesh>, part: &Rc<Part<D>>, progress: &AdaptationProgress) {
        (self.adapted, self.part) = (Some(Rc::clone(mesh)), Rc::clone(part));
        (self.details.cycles, self.position.adaptation) = (progress.cycles.clone(), Some(progress.clone()));
    }

    fn cycle(&mut self, number: usize, cycle: &Cycle) {
        self.progress.cycle(number, cycle);
        self.details.cycles.push(cycle.clone());
    }

    fn before_remeshing(&mut self, flow: &dyn FlowState) -> Result<()> {
        self.write_checkpoint(flow)
    }

    fn remeshing_stopped(&mut self, cause: String) {
        (self.details.stopped_by, self.has_final_checkpoint) = (Some(cause), true);
    }
}
