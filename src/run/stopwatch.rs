//! Wall-clock time, by phase.

use std::time::Instant;

pub struct Stopwatch {
    start: Instant,
    laps: Vec<(&'static str, f64)>,
}

impl Stopwatch {
    pub fn start() -> Stopwatch {
        Stopwatch { start: Instant::now(), laps: Vec::new() }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Counts the time since the last lap towards `phase`.
    pub fn lap(&mut self, phase: &'static str) {
        let lap = self.seconds() - self.laps.iter().map(|(_, seconds)| seconds).sum::<f64>();
        match self.laps.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, seconds)) => *seconds += lap,
            None => self.laps.push((phase, lap)),
        }
    }

    pub fn laps(&self) -> &[(&'static str, f64)] {
        &self.laps
    }
}
