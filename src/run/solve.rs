//! A run from start to end: partition, discretise, solve, write.

use super::cli::SolveArgs;
use super::job_chain::JobChain;
use super::output_choice::{OutputChoice, Resumption, RunStart, resumed_state, seed_hash};
use super::recorder::{Recorder, RunContext};
use super::stop::Stopper;
use super::stopwatch::Stopwatch;
use super::task::Task;
use crate::case::{AdaptSettings, CaseSettings};
use crate::child::Interrupt;
use crate::error::Result;
use crate::output::checkpoint::SweepAttempt;
use crate::output::folder::check_mesh_is_spared;
use crate::output::{Fingerprint, Verbosity};
use crate::parallel::Part;
use crate::simulation::{AdaptationStage, FinalState, Observer, Outcome, Problem, Simulation, Start};
use crate::solver::Status;
use std::path::PathBuf;
use std::rc::Rc;

/// The command that solves one case.
pub struct SolveCommand {
    pub options: SolveArgs,
    pub run: Solve,
}

pub struct Solve {
    pub verbosity: Verbosity,
    pub stopwatch: Stopwatch,
    pub stopper: Stopper,
}

impl SolveCommand {
    fn directory(&self, case: &CaseSettings) -> PathBuf {
        self.options.output.clone().unwrap_or_else(|| case.output.directory.clone())
    }
}

impl Task for SolveCommand {
    fn interrupt(&self) -> Interrupt {
        self.run.stopper.interrupt.clone()
    }

    fn chain(&self, case: &CaseSettings) -> Option<JobChain> {
        self.options.resume.then(|| JobChain { interrupt: self.interrupt(), directory: self.directory(case) })
    }

    fn run<const D: usize, const M: usize>(mut self, problem: Problem<D>) -> Result<u8> {
        self.run.stopwatch.lap("read");
        let (world, case, directory) = (problem.world, &problem.case, self.directory(&problem.case));
        let output = OutputChoice {
            world,
            resumption: if self.options.resume { Resumption::Always } else { Resumption::Never },
            fingerprint: Fingerprint::of(case, seed_hash(world, case, &directory)),
            attempt: SweepAttempt::Alone,
            directory,
        };
        let status = match problem.case.adapt.clone() {
            Some(settings) => self.run.with_adaptation::<D, M>(problem, &settings, &output),
            None => self.run.on_fixed_mesh::<D, M>(problem, &output),
        }?;
        Ok(match status {
            Status::Converged | Status::Finished => 0,
            Status::NotConverged => 3,
            Status::Stopped => 4,
        })
    }
}

impl Solve {
    fn on_fixed_mesh<const D: usize, const M: usize>(
        mut self,
        mut problem: Problem<D>,
        output: &OutputChoice,
    ) -> Result<Status> {
        let mut part = problem.distribute()?;
        self.stopwatch.lap("partition");
        let mut simulation = Simulation::<D, M>::new(&problem.case, &mut part)?;
        self.on_part(&mut problem, &Rc::new(part), &mut simulation, output)
    }

    /// `simulation` must hold the problem's case, on `part`.
    pub fn on_part<const D: usize, const M: usize>(
        self,
        problem: &mut Problem<D>,
        part: &Rc<Part<D>>,
        simulation: &mut Simulation<D, M>,
        output: &OutputChoice,
    ) -> Result<Status> {
        let mut warnings = Vec::new();
        let mut start = output.start(simulation, part, &mut warnings)?;
        if let Some(path) = output.checkpoint() {
            let checkpoint = output.open(&path, &problem.case, &mut start, &mut warnings)?;
            start.state = resumed_state(simulation, &checkpoint, part)?;
            simulation.check_conditions_from(start.position.time)?;
        }
        problem.warnings.extend(warnings);
        self.record(problem, Rc::clone(part), start, |start, recorder| {
            simulation.solve(part, start, recorder)
        })
    }

    pub fn with_adaptation<const D: usize, const M: usize>(
        mut self,
        mut problem: Problem<D>,
        settings: &AdaptSettings,
        output: &OutputChoice,
    ) -> Result<Status> {
        let mmg = problem.find_mmg(settings, &self.stopper.interrupt)?;
        output.world.on_root(|| check_mesh_is_spared(&problem.case, &output.directory))?;
        let first = Rc::new(problem.adaptive_mesh()?);
        self.stopwatch.lap("partition");
        let mut stage = AdaptationStage::<D, M>::new(&problem.case, first, Default::default())?;
        problem.review(&stage.part);
        let mut start = output.start(&stage.simulation, &stage.part, &mut problem.warnings)?;
        if let Some(path) = output.checkpoint() {
            let checkpoint = output.open(&path, &problem.case, &mut start, &mut problem.warnings)?;
            let mesh = Rc::new(checkpoint.mesh_adapted_from(&stage.mesh)?);
            stage = AdaptationStage::new(
                &problem.case,
                mesh,
                start.position.adaptation.clone().unwrap_or_default(),
            )?;
            start.state = resumed_state(&stage.simulation, &checkpoint, &stage.part)?;
        }
        self.record(&problem, Rc::clone(&stage.part), start, |start, recorder| {
            stage.adapt(&mmg, settings.nodes, start, recorder).map(|run| (run.outcome, run.state))
        })
    }

    /// The input is good: only from here on is anything overwritten.
    fn record<const D: usize, const M: usize>(
        self,
        problem: &Problem<D>,
        part: Rc<Part<D>>,
        RunStart { folder, state, position, is_resumed }: RunStart<M>,
        solve: impl FnOnce(Start<M>, &mut Recorder<D>) -> Result<(Outcome, FinalState)>,
    ) -> Result<Status> {
        let Solve { verbosity, mut stopwatch, stopper } = self;
        stopwatch.lap("setup");
        let mut recorder = Recorder::start(
            &problem.case,
            part,
            folder,
            (position, is_resumed),
            RunContext { stopwatch, stopper, verbosity },
        )?;
        problem.notes.iter().for_each(|note| recorder.note(note));
        problem.warnings.iter().for_each(|warning| recorder.warn(warning.clone()));
        let solved = solve(state, &mut recorder)
            .and_then(|(outcome, state)| recorder.finish(&outcome, &state).map(|()| outcome.status));
        solved.inspect_err(|error| recorder.log_failure(error))
    }
}
