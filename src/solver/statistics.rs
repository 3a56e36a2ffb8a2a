//! Counts and timings of the solver's work.

use serde::Serialize;
use std::time::Instant;

/// Iterations of all phases and levels, with those before a resume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct IterationCounts {
    pub picard: u64,
    pub newton: u64,
    pub linear: u64,
}

impl IterationCounts {
    pub fn nonlinear(self) -> u64 {
        self.picard + self.newton
    }
}

/// The subdomain solves of nonlinear elimination. Like a line search, they are a part of an iteration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct EliminationWork {
    pub solves: u64,
    pub iterations: u64,
    /// Each iteration counted by the share of the nodes that it worked on.
    pub whole_mesh_iterations: f64,
}

impl EliminationWork {
    pub(super) fn add(&mut self, iterations: u64, share: f64) {
        self.solves += 1;
        self.iterations += iterations;
        self.whole_mesh_iterations += share * iterations as f64;
    }
}

/// Seconds by kind of work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    pub coarse_grids: f64,
    pub elimination: f64,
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
