//! A run from start to end: partition, discretise, solve, write.

use super::cli::SolveArgs;
use super::recorder::{Recorder, RunContext};
use super::stop::Stopper;
use super::stopwatch::Stopwatch;
use super::task::Task;
use crate::case::{AdaptSettings, CaseSettings};
use crate::error::{Error, Result};
use crate::output::Verbosity;
use crate::output::checkpoint::{Checkpoint, Position};
use crate::output::folder::{CHECKPOINT, Folder, check_mesh_is_spared};
use crate::output::seed::Seed;
use crate::parallel::{Part, World};
use crate::simulation::{AdaptationStage, FinalState, Observer, Outcome, Problem, Simulation, Start};
use crate::solver::Status;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// The ranks of a killed job outlive their launcher for a moment, and so does their lock.
pub const LOCK_WAIT_ON_RESUME: Duration = Duration::from_secs(5);
const CURE: &str = "leave out --resume to start afresh, or choose another --output";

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

impl Task for SolveCommand {
    fn run<const D: usize, const M: usize>(mut self, problem: Problem<D>) -> Result<u8> {
        self.run.stopwatch.lap("read");
        let directory = self.options.output.clone().unwrap_or_else(|| problem.case.output.directory.clone());
        let output = OutputChoice { world: problem.world, directory, resumes: self.options.resume };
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
        let mut start = output.fresh_start(simulation, part, &mut problem.warnings)?;
        let (folder, mut position) = (output.claim(&problem.case)?, None);
        if let Some(path) = output.checkpoint() {
            let checkpoint = Checkpoint::open(&path, output.world, CURE)?;
            let stored = checkpoint.position(&problem.case)?;
            start = resume(simulation, &checkpoint, &path, part)?;
            simulation.check_conditions_from(stored.time)?;
            position = Some(stored);
        }
        self.record(problem, Rc::clone(part), folder, position, |recorder| {
            simulation.solve(part, start, recorder)
        })
    }

    pub fn with_adaptation<const D: usize, const M: usize>(
        mut self,
        mut problem: Problem<D>,
        settings: &AdaptSettings,
        output: &OutputChoice,
    ) -> Result<Status> {
        let mmg = problem.find_mmg(settings)?;
        output.world.on_root(|| check_mesh_is_spared(&problem.case, &output.directory))?;
        let first = Rc::new(problem.adaptive_mesh()?);
        self.stopwatch.lap("partition");
        let mut stage = AdaptationStage::<D, M>::new(&problem.case, first, Default::default())?;
        problem.review(&stage.part);
        let mut start = output.fresh_start(&stage.simulation, &stage.part, &mut problem.warnings)?;
        let (folder, mut position) = (output.claim(&problem.case)?, None);
        if let Some(path) = output.checkpoint() {
            let checkpoint = Checkpoint::open(&path, output.world, CURE)?;
            let stored = checkpoint.position(&problem.case)?;
            let mesh = Rc::new(checkpoint.mesh_adapted_from(&stage.mesh)?);
            stage = AdaptationStage::new(&problem.case, mesh, stored.adaptation.clone().unwrap_or_default())?;
            (start, position) = (resume(&stage.simulation, &checkpoint, &path, &stage.part)?, Some(stored));
        }
        self.record(&problem, Rc::clone(&stage.part), folder, position, |recorder| {
            stage.adapt(&mmg, settings.nodes, start, recorder).map(|run| (run.outcome, run.state))
        })
    }

    /// The input is good: only from here on is anything overwritten.
    fn record<const D: usize>(
        self,
        problem: &Problem<D>,
        part: Rc<Part<D>>,
        folder: Folder,
        position: Option<Position>,
        solve: impl FnOnce(&mut Recorder<D>) -> Result<(Outcome, FinalState)>,
    ) -> Result<Status> {
        let Solve { verbosity, mut stopwatch, stopper } = self;
        stopwatch.lap("setup");
        let mut recorder = Recorder::start(
            &problem.case,
            part,
            folder,
            position,
            RunContext { stopwatch, stopper, verbosity },
        )?;
        problem.notes.iter().for_each(|note| recorder.note(note));
        problem.warnings.iter().for_each(|warning| recorder.warn(warning.clone()));
        let solved = solve(&mut recorder)
            .and_then(|(outcome, state)| recorder.finish(&outcome, &state).map(|()| outcome.status));
        solved.inspect_err(|error| recorder.log_failure(error))
    }
}

/// Where a run writes, and whether it goes on from what is there. Every method is collective.
pub struct OutputChoice {
    pub world: World,
    pub directory: PathBuf,
    pub resumes: bool,
}

impl OutputChoice {
    /// The checkpoint to resume, if there is one.
    fn checkpoint(&self) -> Option<PathBuf> {
        Some(self.directory.join(CHECKPOINT)).filter(|path| self.resumes && self.world.any(path.exists()))
    }

    fn claim(&self, case: &CaseSettings) -> Result<Folder> {
        let wait = if self.resumes { LOCK_WAIT_ON_RESUME } else { Duration::ZERO };
        Ok(Folder::claim(self.world, &self.directory, wait)?.sparing_mesh_of(case))
    }

    /// A run that resumes does not need its seed, which may be gone.
    fn fresh_start<const D: usize, const M: usize>(
        &self,
        simulation: &Simulation<D, M>,
        part: &Part<D>,
        warnings: &mut Vec<String>,
    ) -> Result<Start<M>> {
        let Some(path) = simulation.case().seed.as_ref().filter(|_| self.checkpoint().is_none()) else {
            return Ok(Start::Initial);
        };
        let seed = Seed::read(path, part)?;
        warnings.extend(seed.warning);
        Ok(simulation.warm_start(&seed.fields))
    }
}

fn resume<const D: usize, const M: usize>(
    simulation: &Simulation<D, M>,
    checkpoint: &Checkpoint,
    path: &Path,
    part: &Part<D>,
) -> Result<Start<M>> {
    let refusal = |reason| Error::Input(format!("the checkpoint {} {reason}; {CURE}", path.display()));
    simulation.resume(checkpoint.saved(part)?).map_err(refusal)
}
