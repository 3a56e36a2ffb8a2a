//! Signals and the time limit.

use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::solver::StopPoint;
use signal_hook::consts::SIGXFSZ;
use std::sync::Arc;
use std::time::Duration;

/// Remembers a request to stop until the solver reaches a place to stop at.
pub struct Stopper {
    pub interrupt: Interrupt,
    limit: Option<Duration>,
    last_step_end: Option<f64>,
}

impl Stopper {
    /// Catches signals. Call this first, so that none is fatal during set-up.
    pub fn install(limit: Option<Duration>) -> Result<Stopper> {
        let failure = |error| Error::Failure(format!("cannot catch signals: {error}"));
        // Passing a limit on file size then fails the write, and is reported like a full disk.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(failure)?;
        Ok(Stopper { interrupt: Interrupt::install(limit).map_err(failure)?, limit, last_step_end: None })
    }

    /// For a run that starts so many `seconds` into this one's time.
    pub fn after(&self, seconds: f64) -> Stopper {
        let limit = self.limit.map(|limit| limit.saturating_sub(Duration::from_secs_f64(seconds)));
        Stopper { interrupt: self.interrupt.clone(), limit, last_step_end: None }
    }

    /// Why to stop now, `seconds` into the run, if any rank has a reason. Collective.
    pub fn reason(&mut self, world: World, seconds: f64, point: StopPoint) -> Option<String> {
        world.first(self.own_reason(seconds, point))
    }

    /// This rank's share of [`Self::reason`].
    pub fn own_reason(&mut self, seconds: f64, point: StopPoint) -> Option<String> {
        if let StopPoint::EndOfStep = point {
            self.interrupt.advance();
        }
        let out_of_time = self.is_out_of_time(seconds, point).then_some(Interrupt::TIME_LIMIT);
        self.interrupt.signal().or(out_of_time).map(String::from)
    }

    fn is_out_of_time(&mut self, seconds: f64, point: StopPoint) -> bool {
        let Some(limit) = self.limit.map(|limit| limit.as_secs_f64()) else { return false };
        match point {
            // Would one more step like the last pass the limit?
            StopPoint::EndOfStep => {
                seconds + self.last_step_end.replace(seconds).map_or(0.0, |last| seconds - last) >= limit
            }
            // The first step always ends, or a job that requeues itself might never advance.
            StopPoint::MidStep => self.interrupt.has_advanced() && seconds >= limit,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ten_seconds() -> Stopper {
        Stopper { interrupt: Interrupt::default(), limit: Some(Duration::from_secs(10)), last_step_end: None }
    }

    #[test]
    fn the_run_stops_at_the_last_step_end_that_fits() {
        let mut stopper = ten_seconds();
        let stops = [2.0, 5.0, 8.0].map(|seconds| stopper.is_out_of_time(seconds, StopPoint::EndOfStep));
        assert_eq!(stops, [false, false, true]);
    }

    #[test]
    fn a_step_is_abandoned_only_past_the_limit_and_after_some_progress() {
        let mut stopper = ten_seconds();
        assert!(!stopper.is_out_of_time(11.0, StopPoint::MidStep));
        let mut stopper = ten_seconds();
        stopper.reason(World::SERIAL, 1.0, StopPoint::EndOfStep);
        assert_eq!(
            [9.0, 11.0].map(|seconds| stopper.is_out_of_time(seconds, StopPoint::MidStep)),
            [false, true]
        );
    }
}
