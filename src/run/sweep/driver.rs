//! The loop over a sweep's points.

use super::point_solver::PointSolver;
use super::points::{SweepPoint, Variation};
use super::stored::{Fingerprints, StoredPoint};
use super::values::doubt;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::checkpoint::SweepAttempt;
use crate::output::folder::{Folder, read_summary};
use crate::output::tables::{SweepRow, draw_sweep, write_sweep};
use crate::output::{Fingerprint, Verbosity, print_line, write_line};
use crate::parallel::World;
use crate::run::cli::SweepOptions;
use crate::run::job_chain::JobChain;
use crate::run::launch::abort_unless_shared;
use crate::run::output_choice::{LOCK_WAIT_ON_RESUME, OutputChoice, Resumption};
use crate::run::solve::Solve;
use crate::run::stop::Stopper;
use crate::run::stopwatch::Stopwatch;
use crate::simulation::ENDED_EARLY;
use crate::solver::{Status, StopPoint};
use std::path::PathBuf;

/// Gives the case with further overrides. Collective.
type CaseReader<'a> = &'a dyn Fn(&[String]) -> Result<CaseSettings>;

/// Every method is collective.
struct Sweep<'a> {
    options: &'a SweepOptions,
    case_with: CaseReader<'a>,
    folder: Folder,
    points: Vec<SweepPoint>,
    rows: Vec<SweepRow>,
    solver: PointSolver,
    stopper: Stopper,
    clock: Stopwatch,
}

/// The overrides of the point that is solved first.
pub fn first_point(options: &SweepOptions) -> Vec<String> {
    options.vary.iter().map(|variation| format!("{}={}", variation.key, variation.values[0])).collect()
}

/// Gives the exit status. Collective.
pub fn sweep(world: World, options: &SweepOptions, stopper: Stopper, case_with: CaseReader) -> Result<u8> {
    let (clock, variations) = (Stopwatch::start(), &options.vary);
    let points = SweepPoint::all(variations).map_err(Error::Input)?;
    // A mistake in the last value must not wait for all the others.
    points.iter().try_for_each(|point| case_with(&point.overrides(variations)).map(drop))?;
    check_each_varies(variations, &points[0], case_with)?;
    let first = case_with(&first_point(options))?;
    let directory = options.output.clone().unwrap_or_else(|| first.output.directory.clone());
    let folder = Folder::claim(world, &directory, LOCK_WAIT_ON_RESUME)?;
    let row_of =
        |point: &SweepPoint| SweepRow::pending(point.values(variations), point.folder_name(variations));
    let (rows, chain) =
        (points.iter().map(row_of).collect(), JobChain { interrupt: stopper.interrupt.clone(), directory });
    let mut sweep =
        Sweep { options, case_with, folder, points, rows, solver: PointSolver::new(world), stopper, clock };
    for Variation { key, values, .. } in variations {
        values
            .iter()
            .filter_map(|value| doubt(key, value))
            .for_each(|doubt| sweep.alert(&format!("warning: {doubt}")));
    }
    chain.conclude(world, sweep.solve_all(first.output.pictures))
}

/// Refuses a key that another replaces, as a velocity does a Mach number.
fn check_each_varies(variations: &[Variation], first: &SweepPoint, case_with: CaseReader) -> Result<()> {
    for index in (0..variations.len()).filter(|&index| variations[index].values.len() > 1) {
        let [one, other] = [first, &first.next_along(index)].map(|point| point.overrides(variations));
        let is_same = |count: usize| {
            let settings =
                |overrides: &[String]| case_with(&overrides[..count]).map(|case| case.settings()).ok();
            settings(&one).zip(settings(&other)).is_some_and(|(one, other)| one == other)
        };
        if is_same(variations.len())
            && let Some(later) =
                (index..variations.len()).find(|&later| is_same(later + 1)).filter(|&later| later > index)
        {
            return Err(Error::Input(format!(
                "--vary: `{}` replaces `{}`, whose values would all give the same flow; vary only one of them",
                variations[later].key, variations[index].key
            )));
        }
    }
    Ok(())
}

impl Sweep<'_> {
    fn solve_all(&mut self, draws: bool) -> Result<u8> {
        let (world, mut fingerprints) = (self.solver.world, Fingerprints::new(self.solver.world));
        let mut look_up = |sweep: &Sweep, index: usize| {
            let (case, directory) = (sweep.case_of(index)?, sweep.directory_of(index));
            let fingerprint = fingerprints.of(&case, &directory);
            Ok((StoredPoint::read(world, &directory, &case, &fingerprint), case, fingerprint))
        };
        // The table is true from the start, so a stop or a kill loses no solved row and leaves no stale one.
        let mut ended_early = Vec::new();
        for index in 0..self.points.len() {
            if world.any(self.directory_of(index).exists())
                && let Some(summary) = look_up(self, index)?.0.and_then(|stored| stored.summary)
            {
                self.rows[index].fill(&summary);
                ended_early.extend(summary["warnings"].to_string().contains(ENDED_EARLY).then_some(index));
            }
        }
        // Remeshing may have failed for a passing cause. It is not tried again while other points wait.
        let has_ended = self.rows.iter().all(|row| row.is_solved() || row.status == "not-converged");
        let retried = if has_ended { ended_early } else { Vec::new() };
        self.write_table(false)?;
        for index in 0..self.points.len() {
            if self.rows[index].is_solved() && !retried.contains(&index) {
                self.report(index);
                continue;
            }
            let (stored, case, fingerprint) = look_up(self, index)?;
            let goes_on = !self.must_stop() && self.solve_point(index, (case, fingerprint), stored)?;
            self.write_table(draws && !goes_on)?;
            if !goes_on {
                self.say("stopped; the same command goes on from here");
                return Ok(4);
            }
        }
        self.write_table(draws)?;
        let (solved, count) = (self.rows.iter().filter(|row| row.is_solved()).count(), self.rows.len());
        self.say(&format!(
            "{solved} of {count} points solved; the table is in {}",
            self.folder.path().display()
        ));
        Ok(if solved == count { 0 } else { 3 })
    }

    /// Fills in the point's row. Gives false if it was stopped.
    fn solve_point(
        &mut self,
        index: usize,
        (mut case, fingerprint): (CaseSettings, Fingerprint),
        stored: Option<StoredPoint>,
    ) -> Result<bool> {
        let (world, directory, own_seed) = (self.solver.world, self.directory_of(index), case.seed.clone());
        let neighbour = self.neighbour_of(index).filter(|_| case.time.is_none());
        let first_attempt =
            if neighbour.is_some() { SweepAttempt::FromNeighbour } else { SweepAttempt::Alone };
        let (resumption, attempt) = match &stored {
            Some(stored) => (Resumption::IfUnchanged, stored.attempt),
            None => (Resumption::Never, first_attempt),
        };
        let mut output = OutputChoice { world, directory, resumption, fingerprint, attempt };
        let mut has_failed = self.rows[index].status == "not-converged";
        let result = loop {
            let is_warm = output.attempt == SweepAttempt::FromNeighbour;
            case.seed = neighbour.clone().filter(|_| is_warm).or_else(|| own_seed.clone());
            let result = if std::mem::take(&mut has_failed) {
                Ok(Status::NotConverged)
            } else {
                self.run(&case, &output)
            };
            output.attempt = match result {
                // The checkpoint is of a mesh that has changed since.
                Err(Error::Input(_)) if output.resumption != Resumption::Never => first_attempt,
                Ok(Status::NotConverged) | Err(Error::Input(_)) if is_warm => {
                    self.say(&format!(
                        "{}: trying again from the case's own initial state",
                        self.title(index)
                    ));
                    SweepAttempt::Second
                }
                // The point had no solved neighbour when it was tried.
                Ok(Status::NotConverged) if output.attempt == SweepAttempt::Alone && neighbour.is_some() => {
                    first_attempt
                }
                _ => break result,
            };
            output.resumption = Resumption::Never;
        };
        self.rows[index] =
            SweepRow::pending(self.points[index].values(&self.options.vary), self.rows[index].folder.clone());
        match result {
            Ok(status) => {
                let summary = world.first(world.is_root().then(|| read_summary(&output.directory)).flatten());
                self.rows[index].fill(&summary.unwrap_or_default());
                self.report(index);
                Ok(status != Status::Stopped)
            }
            Err(Error::Input(reason)) => {
                self.rows[index].status = "error".into();
                self.alert(&format!("error: {}: {reason}", self.title(index)));
                Ok(true)
            }
            Err(Error::Stopped(reason)) => {
                self.alert(&reason);
                Ok(false)
            }
            Err(error) => {
                abort_unless_shared(world, &error);
                Err(error)
            }
        }
    }

    fn run(&mut self, case: &CaseSettings, output: &OutputChoice) -> Result<Status> {
        let stopper = self.stopper.after(self.clock.seconds());
        self.solver.solve(
            case,
            Solve { verbosity: Verbosity::Quiet, stopwatch: Stopwatch::start(), stopper },
            output,
        )
    }

    /// The folder of the nearest solved point among those before this one.
    fn neighbour_of(&self, index: usize) -> Option<PathBuf> {
        let solved = (0..index).rev().filter(|&other| self.rows[other].is_solved());
        let nearest =
            solved.min_by_key(|&other| self.points[index].distance(&self.points[other], &self.options.vary));
        nearest.map(|other| self.directory_of(other))
    }

    fn case_of(&self, index: usize) -> Result<CaseSettings> {
        (self.case_with)(&self.points[index].overrides(&self.options.vary))
    }

    fn directory_of(&self, index: usize) -> PathBuf {
        self.folder.file(&self.rows[index].folder)
    }

    /// Between two points. A job that has not yet advanced goes on, as within a time step.
    fn must_stop(&self) -> bool {
        let is_due = self
            .stopper
            .after(0.0)
            .reason(self.solver.world, self.clock.seconds(), StopPoint::MidStep)
            .is_some();
        is_due && self.stopper.interrupt.has_advanced()
    }

    fn write_table(&mut self, draws: bool) -> Result<()> {
        let keys: Vec<&str> = self.options.vary.iter().map(|variation| variation.key.as_str()).collect();
        self.solver.world.on_root(|| write_sweep(&mut self.folder, &keys, &self.rows))?;
        if draws {
            self.solver.world.on_root(|| draw_sweep(&mut self.folder, &keys, &self.rows))?;
        }
        std::mem::take(&mut self.folder.notes).iter().for_each(|note| self.say(&format!("note: {note}")));
        std::mem::take(&mut self.folder.warnings)
            .iter()
            .for_each(|warning| self.alert(&format!("warning: {warning}")));
        Ok(())
    }

    fn title(&self, index: usize) -> String {
        let overrides = self.points[index].overrides(&self.options.vary).join(" ");
        format!("point {} of {}, {overrides}", index + 1, self.points.len())
    }

    fn report(&self, index: usize) {
        let line = format!("{}: {}", self.title(index), self.rows[index]);
        if self.rows[index].status == "not-converged" {
            self.alert(&format!("warning: {line}"))
        } else {
            self.say(&line)
        }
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
