//! A run from start to end: partition, discretise, solve, write.

use super::cli::SolveArgs;
use super::job_chain::JobChain;
use super::output_choice::{OutputChoice, Resumption, RunStart, seed_hash};
use super::recorder::Recorder;
use super::stop::Stopper;
use super::stopwatch::Stopwatch;
use super::task::Task;
use crate::case::CaseSettings;
use crate::child::Interrupt;
use crate::driver::Driver;
use crate::error::Result;
use crate::output::checkpoint::SweepAttempt;
use crate::output::folder::{CHECKPOINT, check_mesh_is_spared};
use crate::output::{Fingerprint, Verbosity};
use crate::simulation::{Observer, Problem};
use crate::solver::Status;
use std::path::PathBuf;
use std::rc::Rc;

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

    fn checkpoint(&self, case: &CaseSettings) -> Option<PathBuf> {
        self.options.resume.then(|| self.directory(case).join(CHECKPOINT))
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
        let mut driver = self.run.prepare::<D, M>(problem, &output)?;
        Ok(match self.run.solve(&mut driver, &output)? {
            Status::Converged | Status::Finished => 0,
            Status::NotConverged => 3,
            Status::Stopped => 4,
        })
    }
}

impl Solve {
    pub fn prepare<const D: usize, const M: usize>(
        &mut self,
        problem: Problem<D>,
        output: &OutputChoice,
    ) -> Result<Driver<D, M>> {
        if problem.case.adapt.is_some() {
            output.world.on_root(|| check_mesh_is_spared(&problem.case, &output.directory))?;
        }
        Driver::new(problem, &self.stopper.interrupt, &mut || self.stopwatch.lap("partition"))
    }

    /// Solves, and writes the results. Nothing is overwritten until all input has proved good.
    pub fn solve<const D: usize, const M: usize>(
        self,
        driver: &mut Driver<D, M>,
        output: &OutputChoice,
    ) -> Result<Status> {
        let RunStart { folder, state, position, is_resumed } = output.start(driver)?;
        let (case, part) = (&driver.problem.case, Rc::clone(driver.mesh.part()));
        let Solve { verbosity, mut stopwatch, stopper } = self;
        stopwatch.lap("setup");
        let mut recorder = Recorder::start(
            case,
            (part, driver.problem.first_mesh()),
            folder,
            (position, is_resumed),
            stopwatch,
            stopper,
            verbosity,
        )?;
        driver.problem.notes.iter().for_each(|note| recorder.note(note));
        driver.problem.warnings.iter().for_each(|warning| recorder.warn(warning.clone()));
        let solved = driver.mesh.solve(state, &mut recorder);
        let finished =
            solved.and_then(|(outcome, state)| recorder.finish(&outcome, &state).map(|()| outcome.status));
        finished.inspect_err(|error| recorder.log_failure(error))
    }
}
