//! The loop over a sweep's points.

use super::point_solver::PointSolver;
use super::points::SweepPoint;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::checkpoint::Checkpoint;
use crate::output::folder::{CHECKPOINT, Folder, read_summary};
use crate::output::tables::{SweepRow, write_sweep};
use crate::output::{Verbosity, print_line, write_line};
use crate::parallel::World;
use crate::run::cli::SweepOptions;
use crate::run::launch::abort_unless_shared;
use crate::run::solve::{LOCK_WAIT_ON_RESUME, OutputChoice, Solve};
use crate::run::stop::{StopPoint, Stopper};
use crate::run::stopwatch::Stopwatch;
use crate::solver::Status;
use serde_json::Value;
use std::path::{Path, PathBuf};

/// Every method is collective.
struct Sweep<'a> {
    options: &'a SweepOptions,
    directory: PathBuf,
    solver: PointSolver,
    stopper: Stopper,
    clock: Stopwatch,
}

/// The overrides of the point that is solved first.
pub fn first_point(options: &SweepOptions) -> Vec<String> {
    options.vary.iter().map(|variation| format!("{}={}", variation.key, variation.values[0])).collect()
}

/// `case_with` gives the case with further overrides. Gives the exit status. Collective.
pub fn sweep(
    world: World,
    options: &SweepOptions,
    stopper: Stopper,
    case_with: impl Fn(&[String]) -> Result<CaseSettings>,
) -> Result<u8> {
    let (clock, variations) = (Stopwatch::start(), &options.vary);
    let points = SweepPoint::all(variations).map_err(Error::Input)?;
    // A mistake in the last value must not wait for all the others.
    points.iter().try_for_each(|point| case_with(&point.overrides(variations)).map(drop))?;
    let first = case_with(&first_point(options))?;
    let directory = options.output.clone().unwrap_or_else(|| first.output.directory.clone());
    let mut folder = Folder::claim(world, &directory, LOCK_WAIT_ON_RESUME)?;
    let mut sweep = Sweep { options, directory, solver: PointSolver::new(world), stopper, clock };

    let row_of =
        |point: &SweepPoint| SweepRow::pending(point.values(variations), point.folder_name(variations));
    let mut rows: Vec<SweepRow> = points.iter().map(row_of).collect();
    let keys: Vec<&str> = variations.iter().map(|variation| variation.key.as_str()).collect();
    let (mut solved, mut exit_status) = (Vec::<usize>::new(), 0);
    for (index, point) in points.iter().enumerate() {
        let mut case = case_with(&point.overrides(variations))?;
        let nearest = solved.iter().rev().min_by_key(|&&other| point.distance(&points[other], variations));
        let neighbour =
            nearest.filter(|_| case.time.is_none()).map(|&other| sweep.directory.join(&rows[other].folder));
        let title =
            format!("point {} of {}, {}", index + 1, points.len(), point.overrides(variations).join(" "));
        let status = sweep.solve_point(&mut case, neighbour, &title, &mut rows[index])?;
        match status {
            Some(Status::Converged | Status::Finished) => solved.push(index),
            _ => exit_status = 3,
        }
        let is_last = index + 1 == points.len();
        let is_stopped = status == Some(Status::Stopped) || !is_last && sweep.must_stop();
        let draws = first.output.pictures && (is_stopped || is_last);
        world.on_root(|| write_sweep(&mut folder, &keys, &rows, draws))?;
        folder
            .warnings
            .drain(..)
            .for_each(|warning| write_line(std::io::stderr(), &format!("warning: {warning}")));
        if is_stopped {
            sweep.say("stopped; the same command goes on from here");
            return Ok(4);
        }
    }
    sweep.say(&format!(
        "{} of {} points solved; the table is in {}",
        solved.len(),
        points.len(),
        sweep.directory.display()
    ));
    Ok(exit_status)
}

impl Sweep<'_> {
    /// Fills in the point's `row`. `None` if its input is at fault.
    fn solve_point(
        &mut self,
        case: &mut CaseSettings,
        neighbour: Option<PathBuf>,
        title: &str,
        row: &mut SweepRow,
    ) -> Result<Option<Status>> {
        let (world, directory, own_seed) =
            (self.solver.world, self.directory.join(&row.folder), case.seed.clone());
        let (is_warm, resumes) = (neighbour.is_some(), has_checkpoint_of(world, &directory, case));
        case.seed = neighbour.or_else(|| own_seed.clone());
        let mut result = self.run(case, &directory, resumes);
        // The checkpoint is of a mesh that has changed since.
        if resumes && matches!(result, Err(Error::Input(_))) {
            result = self.run(case, &directory, false);
        }
        if is_warm && matches!(result, Ok(Status::NotConverged) | Err(Error::Input(_))) {
            self.say(&format!("{title}: trying again from the case's own initial state"));
            case.seed = own_seed;
            result = self.run(case, &directory, false);
        }
        match &result {
            Ok(_) => row.fill(&read_summary(&directory).unwrap_or_default()),
            Err(Error::Input(_)) => row.status = "error".into(),
            Err(error) => abort_unless_shared(world, error),
        }
        match result {
            Ok(status @ (Status::Converged | Status::Finished | Status::Stopped)) => {
                self.say(&format!("{title}: {row}"));
                Ok(Some(status))
            }
            Ok(status) => {
                self.alert(&format!("warning: {title}: {row}"));
                Ok(Some(status))
            }
            Err(Error::Input(reason)) => {
                self.alert(&format!("error: {title}: {reason}"));
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    fn run(&mut self, case: &CaseSettings, directory: &Path, resumes: bool) -> Result<Status> {
        let stopper = self.stopper.after(self.clock.seconds());
        let run = Solve { verbosity: Verbosity::Quiet, stopwatch: Stopwatch::start(), stopper };
        self.solver.solve(
            case,
            run,
            &OutputChoice { world: self.solver.world, directory: directory.to_owned(), resumes },
        )
    }

    /// Between two points. One that was solved already calls nothing that would stop it.
    fn must_stop(&self) -> bool {
        self.stopper
            .after(0.0)
            .reason(self.solver.world, self.clock.seconds(), StopPoint::EndOfStep)
            .is_some()
    }

    fn say(&self, text: &str) {
        if self.solver.world.is_root() && !self.options.quiet {
            print_line(text);
        }
    }

    fn alert(&self, text: &str) {
        if self.solver.world.is_root() {
            write_line(std::io::stderr(), text);
        }
    }
}

/// Whether the folder has a checkpoint of the same settings, but for those of the output. Collective.
fn has_checkpoint_of(world: World, directory: &Path, case: &CaseSettings) -> bool {
    let path = directory.join(CHECKPOINT);
    let physics = |mut settings: Value| {
        settings.as_object_mut().map(|tables| tables.remove("output"));
        settings
    };
    world.any(path.exists())
        && Checkpoint::open(&path, world, "")
            .and_then(|checkpoint| checkpoint.position(case))
            .is_ok_and(|position| physics(position.settings) == physics(case.settings()))
}
