//! What the user sees: a live bar on a terminal, plain lines elsewhere and in the log.

use super::history::phase_name;
use crate::simulation::Cycle;
use crate::solver::{Iteration, TimeStep};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

/// The residual or time at which the run ends, from which its progress is measured.
#[derive(Clone, Copy, Debug)]
pub enum ProgressTarget {
    Residual(f64),
    Time(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verbosity {
    /// Only warnings.
    Quiet,
    Lines,
    /// A bar, if there is a terminal to show it on.
    Live,
}

const BAR_LENGTH: u64 = 1000;
const SHOWN_STEPS: f64 = 20.0;
/// The most seconds between two explicit steps that are shown.
const BAR_PAUSE: f64 = 1.0;
const LINE_PAUSE: f64 = 10.0;

/// Reports progress. Write errors are ignored, so a closed pipe or an unwritable log never ends a run.
#[derive(Default)]
pub struct Progress {
    log: Option<File>,
    target: Option<ProgressTarget>,
    bar: Option<ProgressBar>,
    prints: bool,
    warns: bool,
    /// The time and the wall-clock seconds of this run's first step, and of the last that was shown.
    first_step: Option<[f64; 2]>,
    shown_step: [f64; 2],
}

impl Progress {
    /// For the first rank. The others use `default`, which says nothing.
    pub fn new(log: &Path, append: bool, verbosity: Verbosity, target: ProgressTarget) -> Progress {
        let log = File::options().write(true).create(true).append(append).truncate(!append).open(log).ok();
        let bar = (verbosity == Verbosity::Live && reaches_a_terminal()).then(|| {
            let style = ProgressStyle::with_template("{bar:16} {msg}").expect("the template is valid");
            ProgressBar::with_draw_target(Some(BAR_LENGTH), ProgressDrawTarget::stdout()).with_style(style)
        });
        let prints = verbosity != Verbosity::Quiet;
        Progress { log, target: Some(target), bar, prints, warns: true, ..Progress::default() }
    }

    pub fn say(&self, text: &str) {
        self.log(text);
        if self.prints {
            self.above_bar(io::stdout(), text);
        }
    }

    /// Shown even when quiet.
    pub fn warn(&self, text: &str) {
        self.alert(&format!("warning: {text}"));
    }

    pub fn error(&self, text: &str) {
        self.alert(&format!("error: {text}"));
    }

    fn alert(&self, text: &str) {
        self.log(text);
        if self.warns {
            self.above_bar(io::stderr(), text);
        }
    }

    pub fn log(&self, text: &str) {
        if let Some(file) = &self.log {
            write_line(file, text);
        }
    }

    pub fn iteration(&self, iteration: &Iteration, seconds: f64) {
        let Some(ProgressTarget::Residual(tolerance)) = self.target else { return };
        let Iteration { number, residual, linear_iterations, level, .. } = iteration;
        let phase = phase_name(iteration.phase);
        let level = if *level > 0 { format!("  level {level}") } else { String::new() };
        let text = format!(
            "{number:4} {phase}  residual {residual:<8.2e}  linear {linear_iterations:3} {seconds:7.1} s{level}"
        );
        self.advance(residual.ln() / tolerance.ln(), text);
    }

    /// Explicit steps are too many to list, so one is shown at each twentieth of the run, and after each pause.
    pub fn time_step(&mut self, step: &TimeStep, seconds: f64) {
        let Some(ProgressTarget::Time(end)) = self.target else { return };
        let TimeStep { number, time, length, iterations } = *step;
        let ([first_time, first_seconds], [shown_time, shown_seconds]) =
            (*self.first_step.get_or_insert([time, seconds]), self.shown_step);
        let pause = if self.bar.is_some() { BAR_PAUSE } else { LINE_PAUSE };
        let share = |time: f64| (SHOWN_STEPS * time / end).floor();
        if iterations.is_none()
            && number > 1
            && share(time) == share(shown_time)
            && seconds - shown_seconds < pause
        {
            return;
        }
        self.shown_step = [time, seconds];
        let iterations = iterations.map_or(String::new(), |count| format!("  iterations {count:2}"));
        let mut text = format!("step {number:4}  t {time:.4e}  dt {length:.2e}{iterations} {seconds:7.1} s");
        if first_time < time && time < end {
            text += &format!(
                "  {} left",
                duration((seconds - first_seconds) * (end - time) / (time - first_time))
            );
        }
        self.advance(time / end, text);
    }

    pub fn cycle(&self, number: usize, cycle: &Cycle) {
        let has = |wanted: &str| cycle.figures.iter().any(|(name, _)| name == wanted);
        let is_hidden = |name: &str| {
            ["residual", "moment", "wall_gap", "seconds"].contains(&name)
                || (has("lift") && name.contains("force"))
        };
        let shown = cycle.figures.iter().filter(|(name, _)| !is_hidden(name));
        let figures: String =
            shown.filter_map(|(name, value)| Some(format!(", {name} {:.4e}", (*value)?))).collect();
        self.say(&format!("cycle {number}: {} nodes, {} iterations{figures}", cycle.nodes, cycle.iterations));
    }

    /// Takes the bar off the screen, as dropping it does too.
    pub fn finish(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    fn advance(&self, fraction: f64, text: String) {
        match &self.bar {
            Some(bar) => {
                self.log(&text);
                bar.set_position((fraction.clamp(0.0, 1.0) * BAR_LENGTH as f64) as u64);
                bar.set_message(text);
            }
            None => self.say(&text),
        }
    }

    fn above_bar(&self, stream: impl Write, text: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| write_line(stream, text)),
            None => write_line(stream, text),
        }
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

pub fn print_line(text: &str) {
    write_line(io::stdout(), text);
}

pub fn print_warning(text: &str) {
    write_line(io::stderr(), &format!("warning: {text}"));
}

/// Unlike `println!`, writes the line in one piece and does not panic when the reader has gone.
pub fn write_line(mut stream: impl Write, text: &str) {
    let _ = stream.write_all(format!("{text}\n").as_bytes());
}

/// Open MPI gives each rank a pseudo-terminal even when `mpirun` itself writes to a file, so what
/// counts there is the output of our parent.
fn reaches_a_terminal() -> bool {
    if std::env::var_os("OMPI_COMM_WORLD_RANK").is_none() {
        return io::stdout().is_terminal();
    }
    let output_of = |process: u32| fs::read_link(format!("/proc/{process}/fd/1")).ok();
    let parents = output_of(std::os::unix::process::parent_id());
    parents != output_of(std::process::id()) && parents.is_some_and(|device| device.starts_with("/dev/pts"))
}
