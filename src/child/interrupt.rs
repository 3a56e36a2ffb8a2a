//! The signals and the time limit that ask a command to stop.

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

const SIGNALS: [(i32, &str); 3] = [(SIGTERM, "SIGTERM"), (SIGINT, "SIGINT"), (SIGUSR1, Interrupt::WARNING)];
/// How long Gmsh or a remeshing may go on after a stop that is not urgent.
const GRACE: Duration = Duration::from_secs(3);

/// Clones share their state. The default never asks for a stop.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    /// 0, or one more than an index into `SIGNALS`.
    signal: Arc<AtomicUsize>,
    warned_at: Arc<OnceLock<Instant>>,
    deadline: Option<Instant>,
    has_advanced: Arc<AtomicBool>,
}

impl Interrupt {
    pub const TIME_LIMIT: &str = "--max-time";
    /// The signal by which a scheduler announces the end of a job.
    const WARNING: &str = "SIGUSR1";

    /// Catches the signals, and counts the time `limit` from now.
    pub fn install(limit: Option<Duration>) -> io::Result<Interrupt> {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let interrupt = Interrupt { deadline, ..Interrupt::default() };
        for (index, (number, _)) in SIGNALS.into_iter().enumerate() {
            signal_hook::flag::register_usize(number, Arc::clone(&interrupt.signal), index + 1)?;
        }
        Ok(interrupt)
    }

    /// The last signal that this process received.
    pub fn signal(&self) -> Option<&'static str> {
        self.signal.load(Ordering::Relaxed).checked_sub(1).map(|index| SIGNALS[index].1)
    }

    /// Whether a signal demands an immediate end.
    pub fn is_urgent(&self) -> bool {
        self.signal().is_some_and(|signal| signal != Self::WARNING)
    }

    /// Records that the command has done work that the next job need not repeat.
    pub fn advance(&self) {
        self.has_advanced.store(true, Ordering::Relaxed);
    }

    pub fn has_advanced(&self) -> bool {
        self.has_advanced.load(Ordering::Relaxed)
    }

    /// Why work that cannot be kept half done must end now. A job that has not yet advanced gets some more time, or
    /// a chain of short jobs would never get past that work.
    pub fn cause_to_abandon(&self) -> Option<&'static str> {
        let is_overdue = |_: &&str| self.warned_at.get_or_init(Instant::now).elapsed() >= GRACE;
        let grace = if self.has_advanced() { Duration::ZERO } else { GRACE };
        let is_late = self.deadline.is_some_and(|deadline| deadline.elapsed() > grace);
        let signal = self.signal().filter(|signal| self.is_urgent() || is_overdue(signal));
        signal.or(is_late.then_some(Self::TIME_LIMIT))
    }
}
