//! The loop over implicit time steps, which retries a failed step at half its length.

use super::history::TimeHistory;
use super::inexact_step::{next_tolerance, predict, restore_totals};
use crate::error::{Error, Result};
use crate::scheme::{Conditions, Homotopy, TimeDerivative};
use crate::solver::monitor::{Control, Iteration, Monitor, SolveReport, Status};
use crate::solver::nonlinear::{
    InitialGuess, NonlinearProblem, NonlinearSolver, SolveView, StoppingCriteria, strategy_for,
};
use crate::solver::settings::{SolverSettings, TimeSettings};
use crate::solver::statistics::IterationCounts;
use crate::tuning::time::MOST_HALVINGS;

/// What a transient run needs to know of time, which it counts in the user's units.
pub struct TimeDependence<'a, const D: usize, const M: usize> {
    pub settings: TimeSettings,
    /// The scheme's units of time in one of the user's.
    pub rate: f64,
    /// Explicit steps land on multiples of this interval.
    pub output_interval: Option<f64>,
    /// The boundary states and sources at a time, or `None` if they never change. Collective.
    pub conditions_at: &'a dyn Fn(f64) -> Result<Option<Conditions<D, M>>>,
}

/// Every method is collective.
struct TimeStepper<'a, 'p, const D: usize, const M: usize> {
    problem: &'a mut NonlinearProblem<'p, D, M>,
    solver: NonlinearSolver<D, M>,
    time: &'a TimeDependence<'a, D, M>,
    settings: &'a SolverSettings,
    monitor: &'a mut dyn Monitor,
    history: TimeHistory<M>,
    counts: IterationCounts,
}

/// Goes on from `history` to the end time. Collective.
///
/// If the conditions of a step are in error, the run ends at the step before, and that error comes with the report.
pub fn solve_transient<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
    time: &TimeDependence<D, M>,
    settings: &SolverSettings,
    history: TimeHistory<M>,
    monitor: &mut dyn Monitor,
) -> Result<(SolveReport, Option<Error>)> {
    let (solver, counts) =
        (NonlinearSolver::with_options(problem, 0)?, history.resumed_counts.unwrap_or_default());
    let mut stepper = TimeStepper { problem, solver, time, settings, monitor, history, counts };
    let (status, bad_conditions) = stepper.run()?;
    let TimeStepper { history, counts, .. } = stepper;
    let TimeHistory { residual, time, steps: time_steps, .. } = history;
    let restart = history.save(counts);
    Ok((SolveReport { status, residual, counts, time, time_steps, restart }, bad_conditions))
}

impl<const D: usize, const M: usize> TimeStepper<'_, '_, D, M> {
    /// Leaves the problem at the last finished step.
    fn run(&mut self) -> Result<(Status, Option<Error>)> {
        self.return_to_history()?;
        self.history.detector = self.problem.evaluation().detector().collect();
        let mut control =
            if self.history.resumed_counts.is_some() { Control::Continue } else { self.report_step(0)? };
        while control == Control::Continue && self.history.time < self.time.settings.end {
            let iterations_before = self.counts.nonlinear();
            let time = self.history.next_time(&self.time.settings);
            let conditions = match (self.time.conditions_at)(time) {
                Ok(conditions) => conditions,
                Err(error) => return self.return_to_history().map(|()| (Status::NotConverged, Some(error))),
            };
            let (status, residual, length) = self.step(time, conditions)?;
            if status == Status::Converged {
                control = self.report_step(self.counts.nonlinear() - iterations_before)?;
            } else if status == Status::Stopped || !self.shorten_step(length, residual) {
                self.return_to_history()?;
                return Ok((status, None));
            }
        }
        Ok((if control == Control::Stop { Status::Stopped } else { Status::Finished }, None))
    }

    /// Solves the step to `time`, and adds it to the history if it converges. Also gives its residual and its length.
    fn step(&mut self, time: f64, conditions: Option<Conditions<D, M>>) -> Result<(Status, f64, f64)> {
        let TimeDependence { settings, rate, .. } = self.time;
        // The paper's steps have no limiter in time, and a fixed tolerance.
        let is_published = self.problem.evaluation().is_published();
        let (step, length) = (self.history.steps + 1, time - self.history.time);
        let limited_in = (!is_published).then(|| self.problem.gas());
        let derivative =
            self.history.derivative(self.problem.geometry(), settings.method, [length, *rate], limited_in);
        self.start_from_history(conditions, Some(derivative));

        let TimeStepper { problem, solver, monitor, history, counts, .. } = self;
        let mut criteria = StoppingCriteria::new(self.settings, problem.norms, counts.nonlinear());
        let is_inexact = self.settings.adapt_tolerance && !is_published;
        if is_inexact && history.has_earlier {
            criteria.tolerance = criteria.tolerance.max(history.tolerance);
            predict(problem, history, length);
        }
        let mut strategy = strategy_for(self.settings, &criteria, InitialGuess::PreviousStep);
        let mut report = |iteration: Iteration, now: SolveView<D, M>| {
            let restart = || history.save(now.counts);
            monitor.iteration(&Iteration { step, time, ..iteration }, &restart, &|| {
                now.problem.boundary_values()
            })
        };
        let status = solver.solve(problem, &mut *strategy, criteria, counts, &mut report)?;
        let residual = problem.norms.residual / criteria.reference;
        if status == Status::Converged {
            if is_inexact {
                history.tolerance = next_tolerance(problem, history, length, settings.method);
                restore_totals(problem);
            }
            history.earlier = std::mem::replace(&mut history.state, problem.state().to_vec());
            history.has_earlier = true;
            history.detector = problem.evaluation().detector().collect();
            (history.steps, history.time, history.length, history.residual) = (step, time, length, residual);
            history.halvings = (history.halvings - 1).max(0);
        }
        Ok((status, residual, length))
    }

    /// After a step of this `length` failed. False if it may not be shorter, which ends the run with that `residual`.
    fn shorten_step(&mut self, length: f64, residual: f64) -> bool {
        let (full, step) = (self.time.settings.step, self.history.steps + 1);
        // Halfway between the shortest length and the next, so that round-off does not matter.
        if length <= full * 0.5_f64.powi(MOST_HALVINGS) * 1.5 {
            self.history.residual = residual;
            return false;
        }
        self.history.halvings = (full / length).log2().round() as i32 + 1;
        self.monitor.note(&format!(
            "time step {step}, of length {length:.3e}, reached only a residual of {residual:.1e}: retrying it shorter"
        ));
        true
    }

    /// Evaluates the last finished state, at its own time.
    fn return_to_history(&mut self) -> Result<()> {
        let conditions = (self.time.conditions_at)(self.history.time)?;
        self.start_from_history(conditions, None);
        Ok(())
    }

    fn start_from_history(
        &mut self,
        conditions: Option<Conditions<D, M>>,
        derivative: Option<TimeDerivative<M>>,
    ) {
        self.problem.start_with(&self.history.state, |parameters| {
            (parameters.time_derivative, parameters.homotopy) = (derivative, Homotopy::NONE);
            if let Some(conditions) = conditions {
                parameters.conditions = conditions;
            }
        });
    }

    fn report_step(&mut self, iterations: u64) -> Result<Control> {
        let step = self.history.last_step(Some(iterations));
        self.monitor.time_step(&step, &|| self.history.save(self.counts), &|| self.problem.boundary_values())
    }
}
