//! Signals and the time limit.

use crate::error::{Error, Result};
use crate::parallel::World;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

const SIGNALS: [(i32, &str); 3] = [(SIGTERM, "SIGTERM"), (SIGINT, "SIGINT"), (SIGUSR1, "SIGUSR1")];

/// Remembers a request to stop until the solver reaches a place to stop at.
pub struct Stopper {
    /// 0, or one more than an index into `SIGNALS`.
    signal: Arc<AtomicUsize>,
    limit: Option<Duration>,
    last_asked: Option<f64>,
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
        Ok(Stopper { signal, limit, last_asked: None })
    }

    /// Why to stop now, `seconds` into the run, if any rank has a reason. Collective.
    ///
    /// The time limit counts as reached when one more iteration like the last would pass it.
    pub fn reason(&mut self, world: World, seconds: f64) -> Option<String> {
        let stride = self.last_asked.replace(seconds).map_or(0.0, |last| seconds - last);
        let out_of_time = self.limit.is_some_and(|limit| seconds + stride >= limit.as_secs_f64());
        let signal = self.signal.load(Ordering::Relaxed).checked_sub(1).map(|index| SIGNALS[index].1);
        world.first(signal.or(out_of_time.then_some("--max-time")).map(String::from))
    }
}
