//! A group of ranks, which solves one point after another until none is left.

use super::board::SweepBoard;
use super::plan::{SweepPlan, alert};
use super::point_solver::PointSolver;
use super::queue::Assignment;
use super::stored::{Fingerprints, StoredPoint};
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::Verbosity;
use crate::output::checkpoint::SweepAttempt;
use crate::output::folder::read_summary;
use crate::run::launch::abort_unless_shared;
use crate::run::output_choice::{OutputChoice, Resumption};
use crate::run::solve::Solve;
use crate::run::stop::Stopper;
use crate::run::stopwatch::Stopwatch;
use crate::solver::{Status, StopPoint};

/// Every method is collective within the group.
pub struct SweepGroup<'a> {
    pub number: usize,
    pub plan: &'a SweepPlan<'a>,
    pub solver: PointSolver,
    pub fingerprints: Fingerprints,
    pub stopper: &'a Stopper,
    pub clock: &'a Stopwatch,
}

impl SweepGroup<'_> {
    /// Gives false if it was stopped. Only the group's first rank uses its `board`.
    pub fn work(mut self, board: &mut SweepBoard) -> Result<bool> {
        let result = self.solve_points(board);
        let halted = if result == Ok(true) { Ok(None) } else { self.solver.world.on_root(|| board.halt()) };
        result.and_then(|has_ended| halted.map(|_| has_ended))
    }

    fn solve_points(&mut self, board: &mut SweepBoard) -> Result<bool> {
        let (world, plan) = (self.solver.world, self.plan);
        while let Some(assignment) = world.first(world.on_root(|| board.take(self.number))?.flatten()) {
            if self.must_stop() {
                return Ok(false);
            }
            let (point, mut row) = (assignment.point, plan.pending_row(assignment.point));
            let result = self.solve_point(assignment);
            match &result {
                Ok(_) if world.is_root() => {
                    row.fill(&read_summary(&plan.directory_of(point)).unwrap_or_default());
                    plan.report(world, point, &row);
                }
                Ok(_) => (),
                Err(Error::Input(reason)) => {
                    row.status = "error".into();
                    alert(world, &format!("error: {}: {reason}", plan.title(point)));
                }
                Err(Error::Stopped(reason)) => alert(world, reason),
                Err(error) => {
                    abort_unless_shared(world, error);
                    return Err(error.clone());
                }
            }
            world.on_root(|| board.end(point, row))?;
            if matches!(result, Ok(Status::Stopped) | Err(Error::Stopped(_))) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn solve_point(&mut self, Assignment { point, neighbour, is_repeat }: Assignment) -> Result<Status> {
        let (world, plan, directory) = (self.solver.world, self.plan, self.plan.directory_of(point));
        let mut case = plan.case_of(world, point)?;
        let (fingerprint, own_seed) = (self.fingerprints.of(world, &case, &directory), case.seed.clone());
        let stored = StoredPoint::read(world, &directory, &case, &fingerprint).filter(|_| !is_repeat);
        let neighbour = neighbour.filter(|_| case.time.is_none()).map(|other| plan.directory_of(other));
        let first_attempt =
            if neighbour.is_some() { SweepAttempt::FromNeighbour } else { SweepAttempt::Alone };
        let (resumption, attempt) = match &stored {
            Some(stored) => (Resumption::IfUnchanged, stored.attempt),
            // A transient point has no other way to start.
            None if is_repeat && neighbour.is_none() => return Ok(Status::NotConverged),
            None => (Resumption::Never, first_attempt),
        };
        let mut output = OutputChoice { world, directory, resumption, fingerprint, attempt };
        let summary = stored.and_then(|stored| stored.summary);
        let mut has_failed = summary.is_some_and(|summary| summary["status"] == "not-converged");
        loop {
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
                    let title = plan.title(point);
                    plan.say(world, &format!("{title}: trying again from the case's own initial state"));
                    SweepAttempt::Second
                }
                // The point had no solved neighbour when it was tried.
                Ok(Status::NotConverged) if output.attempt == SweepAttempt::Alone && neighbour.is_some() => {
                    first_attempt
                }
                _ => return result,
            };
            output.resumption = Resumption::Never;
        }
    }

    fn run(&mut self, case: &CaseSettings, output: &OutputChoice) -> Result<Status> {
        let stopper = self.stopper.after(self.clock.seconds());
        let run = Solve { verbosity: Verbosity::Quiet, stopwatch: Stopwatch::start(), stopper };
        self.solver.solve(case, run, output)
    }

    /// Between two points. A job that has not yet advanced goes on, as within a time step.
    fn must_stop(&self) -> bool {
        let reason =
            self.stopper.after(0.0).reason(self.solver.world, self.clock.seconds(), StopPoint::MidStep);
        reason.is_some() && self.stopper.interrupt.has_advanced()
    }
}
