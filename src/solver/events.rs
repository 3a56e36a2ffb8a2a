//! What the solver reports as it goes.

use crate::error::Result;
use serde::Serialize;
use std::collections::BTreeMap;
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    Picard,
    Newton,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Converged,
    Finished,
    NotConverged,
    Stopped,
}

/// Iterations of all phases and levels, with those before a resume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub picard: u64,
    pub newton: u64,
    pub linear: u64,
}

/// One nonlinear iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iteration {
    /// From 1, through all levels, time steps and resumes.
    pub number: u64,
    /// The time step being solved, from 1, and the time at its end. Both are 0 when steady.
    pub step: u64,
    pub time: f64,
    pub phase: Phase,
    /// 0 is the user's mesh; higher levels are coarser.
    pub level: usize,
    /// Relative to the initial state's, or to that at the start of the time step.
    pub residual: f64,
    /// The residual without stabilisation, on the same scale.
    pub galerkin_residual: f64,
    /// ‖Δu‖ / ‖u‖.
    pub increment: f64,
    pub step_length: f64,
    /// Infinite without a pseudo-time term.
    pub cfl: f64,
    pub linear_iterations: u64,
}

/// A finished time step; number 0 is the initial state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeStep {
    pub number: u64,
    pub time: f64,
    pub length: f64,
    pub iterations: u64,
}

/// All that the solver needs to go on, on any number of ranks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RestartState {
    /// The same on every rank. Values may be infinite.
    pub scalars: BTreeMap<String, f64>,
    /// A width, and that many values for each owned node.
    pub nodal: BTreeMap<String, (usize, Vec<f64>)>,
}

impl RestartState {
    pub const STATE: &str = "state";
    pub const DETECTOR: &str = "detector";

    /// 0 if absent, as when the run that saved it used another strategy.
    pub fn scalar(&self, name: &str) -> f64 {
        self.scalars.get(name).copied().unwrap_or(0.0)
    }

    pub fn set_scalars<const N: usize>(&mut self, scalars: [(&str, f64); N]) {
        self.scalars.extend(scalars.map(|(name, value)| (name.to_owned(), value)));
    }

    pub fn field<const N: usize>(&self, name: &str) -> Option<&[[f64; N]]> {
        self.nodal.get(name).filter(|(width, _)| *width == N).map(|(_, values)| values.as_chunks().0)
    }

    pub fn set_field<const N: usize>(&mut self, name: &str, values: impl IntoIterator<Item = [f64; N]>) {
        self.nodal.insert(name.to_owned(), (N, values.into_iter().flatten().collect()));
    }

    pub(super) fn with_counts(counts: Counts) -> RestartState {
        let mut saved = RestartState::default();
        saved.set_scalars([
            ("picard", counts.picard as f64),
            ("newton", counts.newton as f64),
            ("linear", counts.linear as f64),
        ]);
        saved
    }

    pub(super) fn counts(&self) -> Counts {
        let [picard, newton, linear] = ["picard", "newton", "linear"].map(|name| self.scalar(name) as u64);
        Counts { picard, newton, linear }
    }
}

impl Counts {
    pub fn nonlinear(self) -> u64 {
        self.picard + self.newton
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Continue,
    Stop,
}

/// Called on every rank alike. `saved` gives a place to resume from, at the cost of a copy.
pub trait Listener {
    fn iteration(&mut self, iteration: &Iteration, saved: &dyn Fn() -> RestartState) -> Result<Control>;
    fn time_step(&mut self, step: &TimeStep, saved: &dyn Fn() -> RestartState) -> Result<Control>;
    fn note(&mut self, text: &str);
}

/// How a solve ended. The equations are left evaluated at the state to report.
pub struct Ending {
    pub status: Status,
    pub residual: f64,
    pub counts: Counts,
    pub time: f64,
    pub time_steps: u64,
    pub saved: RestartState,
    pub seconds: Seconds,
}

/// The local solves of this run, which are a part of its iterations, as a line search is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct LocalWork {
    pub solves: u64,
    pub iterations: u64,
    /// Each iteration counted by the share of the nodes that it worked on.
    pub whole_mesh_iterations: f64,
}

impl LocalWork {
    pub(super) fn add(&mut self, counts: Counts, share: f64) {
        self.solves += 1;
        self.iterations += counts.nonlinear();
        self.whole_mesh_iterations += share * counts.nonlinear() as f64;
    }
}

/// Time by kind of work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seconds {
    pub coarse_levels: f64,
    pub local_solves: f64,
    pub residual: f64,
    pub jacobian: f64,
    pub preconditioner_setup: f64,
    pub jacobian_product: f64,
    pub preconditioner: f64,
}

/// Does `work`, and adds its duration to `total`.
pub fn timed<R>(total: &mut f64, work: impl FnOnce() -> R) -> R {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed().as_secs_f64();
    result
}
