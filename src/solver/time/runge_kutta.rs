//! Explicit steps by the four-stage, third-order, strong-stability-preserving Runge–Kutta method.
//!
//! Its step is twice as long as the classical three-stage method's, for the same bound on each stage.

use super::history::TimeHistory;
use super::stepper::TimeDependence;
use crate::error::{Error, Result};
use crate::explicit::ExplicitDerivative;
use crate::numbers::each;
use crate::scheme::Conditions;
use crate::solver::monitor::{BoundaryValues, Control, Monitor, SolveReport, Status};
use crate::solver::restart::RestartState;
use crate::solver::statistics::{IterationCounts, timed};
use crate::tuning::explicit::SHORTEST_STEP;

/// Each stage is a forward Euler step of half the length, and keeps this share of its change since the step's start.
const KEPT: [f64; 4] = [1.0, 1.0, 1.0 / 3.0, 1.0];

/// The share of the output interval by which round-off may leave a time short of its mark.
const MARK_SLACK: f64 = 1e-9;

/// Every method is collective.
pub struct RungeKutta<'a, const D: usize, const M: usize> {
    /// At the last finished step, like the conditions.
    pub derivative: ExplicitDerivative<'a, D, M>,
    pub conditions: Conditions<D, M>,
    /// Spent on the derivative.
    pub seconds: f64,
    history: TimeHistory<M>,
    time: &'a TimeDependence<'a, D, M>,
    stage: Vec<[f64; M]>,
    /// The longest forward Euler step from the state that was evaluated last, in the user's units.
    allowed: f64,
}

impl<'a, const D: usize, const M: usize> RungeKutta<'a, D, M> {
    /// `conditions` are those at time 0.
    pub fn new(
        derivative: ExplicitDerivative<'a, D, M>,
        conditions: Conditions<D, M>,
        time: &'a TimeDependence<'a, D, M>,
        mut history: TimeHistory<M>,
    ) -> Self {
        (history.earlier, history.has_earlier) = (Vec::new(), false);
        RungeKutta { derivative, conditions, stage: Vec::new(), history, time, allowed: 0.0, seconds: 0.0 }
    }

    /// The state of the owned nodes.
    pub fn state(&self) -> &[[f64; M]] {
        &self.history.state
    }

    /// Goes on to the end time. If the conditions of a stage are in error, the run ends at the step before, and
    /// that error comes with the report. It also ends there if the steps become too short ever to arrive.
    pub fn run(&mut self, monitor: &mut dyn Monitor) -> Result<(SolveReport, Option<Error>)> {
        self.return_to_history()?;
        let mut control =
            if self.history.resumed_counts.is_some() { Control::Continue } else { self.report(monitor)? };
        let (status, bad_conditions) = loop {
            if control == Control::Stop {
                break (Status::Stopped, None);
            } else if self.history.time >= self.time.settings.end {
                break (Status::Finished, None);
            }
            match self.step() {
                Ok(true) => control = self.report(monitor)?,
                failure => {
                    self.return_to_history()?;
                    break (Status::NotConverged, failure.err());
                }
            }
        };
        let TimeHistory { time, steps: time_steps, .. } = self.history;
        let (counts, restart) = (self.counts(), self.restart());
        Ok((SolveReport { status, residual: 0.0, counts, time, time_steps, restart }, bad_conditions))
    }

    /// False if no step is possible.
    fn step(&mut self) -> Result<bool> {
        let (settings, start, mark) = (self.time.settings, self.history.time, self.next_mark());
        let longest = (2.0 * settings.cfl * self.allowed).min(settings.step);
        // Equal steps up to the mark leave no sliver.
        let steps_to_mark = ((mark - start) / longest - MARK_SLACK).ceil().max(1.0);
        let half = 0.5 * (mark - start) / steps_to_mark;

        self.stage.clone_from(&self.history.state);
        let (mut time, mut lands) = (start, steps_to_mark == 1.0);
        for (number, kept) in (1..).zip(KEPT) {
            // If the waves have sped up since the start, a shorter stage keeps the bounds with no retry. The time is
            // combined as the states are, so this step is still consistent, although only to first order.
            let length = half.min(self.allowed);
            lands &= length == half;
            self.derivative.advance(&mut self.stage, length * self.time.rate);
            if kept < 1.0 {
                for (u, old) in self.stage.iter_mut().zip(&self.history.state) {
                    *u = each!(k => old[k] + kept * (u[k] - old[k]));
                }
            }
            time = if lands && number == KEPT.len() { mark } else { start + kept * (time + length - start) };
            self.evaluate_stage(time)?;
            if self.allowed <= SHORTEST_STEP * time {
                return Ok(false);
            }
        }
        std::mem::swap(&mut self.history.state, &mut self.stage);
        (self.history.steps, self.history.time, self.history.length) =
            (self.history.steps + 1, time, time - start);
        Ok(time > start)
    }

    /// The next multiple of the output interval, or the end.
    fn next_mark(&self) -> f64 {
        let (end, interval) = (self.time.settings.end, self.time.output_interval.unwrap_or(f64::INFINITY));
        let mark = ((self.history.time / interval + MARK_SLACK).floor() + 1.0) * interval;
        if mark < end * (1.0 - MARK_SLACK) { mark } else { end }
    }

    fn evaluate_stage(&mut self, time: f64) -> Result<()> {
        if let Some(conditions) = (self.time.conditions_at)(time)? {
            self.conditions = conditions;
        }
        self.conditions.impose(&mut self.stage);
        self.allowed = timed(&mut self.seconds, || self.derivative.evaluate(&self.stage, &self.conditions))
            / self.time.rate;
        Ok(())
    }

    fn return_to_history(&mut self) -> Result<()> {
        self.stage.clone_from(&self.history.state);
        self.evaluate_stage(self.history.time)?;
        std::mem::swap(&mut self.history.state, &mut self.stage);
        Ok(())
    }

    fn counts(&self) -> IterationCounts {
        self.history.resumed_counts.unwrap_or_default()
    }

    fn restart(&self) -> RestartState {
        self.history.save_with(self.counts(), self.derivative.low_order_shares())
    }

    fn report(&self, monitor: &mut dyn Monitor) -> Result<Control> {
        let boundary =
            || BoundaryValues::new(self.derivative.geometry(), self.state(), self.derivative.patch_fluxes());
        monitor.time_step(&self.history.last_step(None), &|| self.restart(), &boundary)
    }
}
