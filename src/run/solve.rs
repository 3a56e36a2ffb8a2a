//! A run from start to end: partition, discretise, solve, write.

use super::cli::SolveArgs;
use super::clock::Clock;
use super::problem::{Problem, Task};
use super::recorder::Recorder;
use super::stop::Stopper;
use crate::case::Case;
use crate::error::Result;
use crate::output::Verbosity;
use crate::output::checkpoint::{Checkpoint, Position};
use crate::output::folder::{CHECKPOINT, Folder};
use crate::parallel::Part;
use crate::simulation::{Fields, Simulation};
use crate::solver::Status;
use std::path::Path;
use std::time::Duration;

/// The ranks of a killed job outlive their launcher for a moment, and so does their lock.
const PATIENCE_ON_RESUME: Duration = Duration::from_secs(5);

pub struct Solve {
    pub options: SolveArgs,
    pub verbosity: Verbosity,
    pub clock: Clock,
    pub stopper: Stopper,
}

impl Task for Solve {
    fn run<const D: usize, const M: usize>(self, mut problem: Problem<D>) -> Result<u8> {
        let Solve { options, verbosity, mut clock, stopper } = self;
        clock.lap("read");
        let mut part = problem.distribute()?;
        clock.lap("partition");
        let Problem { world, case, warnings, .. } = problem;
        let mut simulation = Simulation::<D, M>::new(&case, &mut part)?;

        let directory = options.output.as_ref().unwrap_or(&case.output.directory);
        let checkpoint = directory.join(CHECKPOINT);
        let can_resume = || options.resume && world.any(checkpoint.exists());
        if let Some(seed) = case.seed.as_ref().filter(|_| !can_resume()) {
            simulation.seed(&read_seed(seed, &part)?);
        }
        let patience = if options.resume { PATIENCE_ON_RESUME } else { Duration::ZERO };
        let folder = Folder::claim(world, directory, patience)?;
        let position =
            can_resume().then(|| resume(&mut simulation, &checkpoint, &case, &part)).transpose()?;
        clock.lap("setup");

        // The input is good: only from here on is anything overwritten.
        let mut recorder = Recorder::start(&case, &part, folder, position, clock, stopper, verbosity)?;
        warnings.into_iter().for_each(|warning| recorder.warn(warning));
        let outcome =
            simulation.solve(&part, &mut recorder).inspect_err(|error| recorder.log_failure(error))?;
        recorder.finish(&outcome, &mut simulation).inspect_err(|error| recorder.log_failure(error))?;

        Ok(match outcome.status {
            Status::Converged | Status::Finished => 0,
            Status::NotConverged => 3,
            Status::Stopped => 4,
        })
    }
}

/// The result of another run, from its folder or its checkpoint.
fn read_seed<const D: usize>(seed: &Path, part: &Part<D>) -> Result<Fields> {
    let path = if seed.is_dir() { &seed.join(CHECKPOINT) } else { seed };
    Checkpoint::open(path, part, "`initial.from` must name the output folder of a run on the same mesh")?
        .fields()
}

fn resume<const D: usize, const M: usize>(
    simulation: &mut Simulation<D, M>,
    path: &Path,
    case: &Case,
    part: &Part<D>,
) -> Result<Position> {
    let checkpoint =
        Checkpoint::open(path, part, "leave out --resume to start afresh, or choose another --output")?;
    let position = checkpoint.position(case.time.is_some())?;
    simulation.restore(checkpoint.saved()?)?;
    Ok(position)
}
