//! Signals and the time limit.

use crate::error::{Error, Result};
use crate::parallel::World;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

const SIGNALS: [(i32, &str); 3] = [(SIGTERM, "SIGTERM"), (SIGINT, "SIGINT"), (SIGUSR1, "SIGUSR1")];

#[derive(Clone, Copy)]
pub enum StopPoint {
    /// The end of a time step or of a steady iteration, where a stop loses no work.
    EndOfStep,
    /// An iteration within a time step, which a resume would begin again.
    MidStep,
}

/// Remembers a request to stop until the solver reaches a place to stop at.
pub struct Stopper {
    /// 0, or one more than an index into `SIGNALS`.
    signal: Arc<AtomicUsize>,
    limit: Option<Duration>,
    last_step_end: Option<f64>,
}

impl Stopper {
    /// Catches signals. Call it first, so that none is fatal during set-up.
    pub fn install(limit: Option<Duration>) -> Result<Stopper> {
        let signal = Arc::new(AtomicUsize::new(0));
        let failure = |error| Error::Failure(format!("cannot catch signals: {error}"));
        for (index, (number, _)) in SIGNALS.into_iter().enumerate() {
            signal_hook::flag::register_usize(number, Arc::clone(&signal), index + 1).map_err(failure)?;
        }
        // Passing a limit on file size then fails the write, and is reported like a full disk.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(failure)?;
        Ok(Stopper { signal, limit, last_step_end: None })
    }

    /// For a run that starts so many `seconds` into this one's time.
    pub fn after(&self, seconds: f64) -> Stopper {
        let limit = self.limit.map(|limit| limit.saturating_sub(Duration::from_secs_f64(seconds)));
        Stopper { signal: Arc::clone(&self.signal), limit, last_step_end: None }
    }

    /// Why to stop now, `seconds` into the run, if any rank has a reason. Collective.
    pub fn reason(&mut self, world: World, seconds: f64, point: StopPoint) -> Option<String> {
        let out_of_time = self.is_out_of_time(seconds, point);
        let signal = self.signal.load(Ordering::Relaxed).checked_sub(1).map(|index| SIGNALS[index].1);
        world.first(signal.or(out_of_time.then_some("--max-time")).map(String::from))
    }

    fn is_out_of_time(&mut self, seconds: f64, point: StopPoint) -> bool {
        let Some(limit) = self.limit.map(|limit| limit.as_secs_f64()) else { return false };
        match point {
            // Would one more step like the last pass the limit?
            StopPoint::EndOfStep => {
                seconds + self.last_step_end.replace(seconds).map_or(0.0, |last| seconds - last) >= limit
            }
            // The first step always ends, or a job that requeues itself might never advance.
            StopPoint::MidStep => self.last_step_end.is_some() && seconds >= limit,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ten_seconds() -> Stopper {
        Stopper { signal: Arc::default(), limit: Some(Duration::from_secs(10)), last_step_end: None }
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
        stopper.is_out_of_time(1.0, StopPoint::EndOfStep);
        assert_eq!(
            [9.0, 11.0].map(|seconds| stopper.is_out_of_time(seconds, StopPoint::MidStep)),
            [false, true]
        );
    }
}
