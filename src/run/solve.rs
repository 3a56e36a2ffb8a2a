//! A run from start to end: partition, discretise, solve, write.

use super::cli::SolveArgs;
use super::recorder::Recorder;
use super::stop::Stopper;
use super::stopwatch::Stopwatch;
use super::task::Task;
use crate::error::{Error, Result};
use crate::output::Verbosity;
use crate::output::checkpoint::{Checkpoint, Position, read_seed};
use crate::output::folder::{CHECKPOINT, Folder};
use crate::parallel::Part;
use crate::simulation::{Observer, Problem, Simulation, Start};
use crate::solver::Status;
use std::path::Path;
use std::time::Duration;

/// The ranks of a killed job outlive their launcher for a moment, and so does their lock.
const LOCK_WAIT_ON_RESUME: Duration = Duration::from_secs(5);

pub struct Solve {
    pub options: SolveArgs,
    pub verbosity: Verbosity,
    pub stopwatch: Stopwatch,
    pub stopper: Stopper,
}

impl Task for Solve {
    fn run<const D: usize, const M: usize>(self, mut problem: Problem<D>) -> Result<u8> {
        let Solve { options, verbosity, mut stopwatch, stopper } = self;
        stopwatch.lap("read");
        let mut part = problem.distribute()?;
        stopwatch.lap("partition");
        let Problem { world, case, warnings, notes, .. } = problem;
        let mut simulation = Simulation::<D, M>::new(&case, &mut part)?;

        let directory = options.output.as_ref().unwrap_or(&case.output.directory);
        let checkpoint = directory.join(CHECKPOINT);
        let can_resume = || options.resume && world.any(checkpoint.exists());
        let start = match case.seed.as_ref().filter(|_| !can_resume()) {
            Some(seed) => simulation.warm_start(&read_seed(seed, &part)?),
            None => Start::Initial,
        };
        let wait = if options.resume { LOCK_WAIT_ON_RESUME } else { Duration::ZERO };
        let folder = Folder::claim(world, directory, wait)?;
        let (start, position) =
            if can_resume() { resume(&simulation, &checkpoint, &part)? } else { (start, None) };
        stopwatch.lap("setup");

        // The input is good: only from here on is anything overwritten.
        let mut recorder = Recorder::start(&case, &part, folder, position, stopwatch, stopper, verbosity)?;
        notes.iter().for_each(|note| recorder.note(note));
        warnings.into_iter().for_each(|warning| recorder.warn(warning));
        let (outcome, state) =
            simulation.solve(&part, start, &mut recorder).inspect_err(|error| recorder.log_failure(error))?;
        recorder
            .finish(&outcome, &state, state.interruption.as_deref())
            .inspect_err(|error| recorder.log_failure(error))?;

        Ok(match outcome.status {
            Status::Converged | Status::Finished => 0,
            Status::NotConverged => 3,
            Status::Stopped => 4,
        })
    }
}

fn resume<const D: usize, const M: usize>(
    simulation: &Simulation<D, M>,
    path: &Path,
    part: &Part<D>,
) -> Result<(Start<M>, Option<Position>)> {
    const CURE: &str = "leave out --resume to start afresh, or choose another --output";
    let checkpoint = Checkpoint::open(path, part, CURE)?;
    let position = checkpoint.position(simulation.case().time.is_some())?;
    let refusal = |reason| Error::Input(format!("the checkpoint {} {reason}; {CURE}", path.display()));
    let start = simulation.resume(checkpoint.saved()?).map_err(refusal)?;
    simulation.check_conditions_from(position.time)?;
    Ok((start, Some(position)))
}
