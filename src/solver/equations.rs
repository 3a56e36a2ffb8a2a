//! A scheme together with its present state and residual.

use super::events::{LocalWork, Seconds, timed};
use crate::numbers::{difference, dot};
use crate::parallel::World;
use crate::scheme::Scheme;

/// A residual below this many units of the state's last place is round-off.
const ROUND_OFF: f64 = 4.0 * f64::EPSILON;

pub struct Equations<const D: usize, const M: usize> {
    pub scheme: Scheme<D, M>,
    /// On the owned nodes, like `residual`.
    pub u: Vec<[f64; M]>,
    pub residual: Vec<[f64; M]>,
    /// Of the residual, over all ranks. Infinite if any density or pressure is not positive.
    pub norm: f64,
    pub galerkin_norm: f64,
    pub state_norm: f64,
    /// The norm that round-off alone would give.
    pub noise: f64,
    pub seconds: Seconds,
    pub local_work: LocalWork,
}

impl<const D: usize, const M: usize> Equations<D, M> {
    pub fn new(scheme: Scheme<D, M>, mut u: Vec<[f64; M]>) -> Self {
        scheme.impose(&mut u);
        let residual = vec![[0.0; M]; u.len()];
        let mut equations = Equations {
            scheme,
            u,
            residual,
            norm: 0.0,
            galerkin_norm: 0.0,
            state_norm: 0.0,
            noise: 0.0,
            seconds: Seconds::default(),
            local_work: LocalWork::default(),
        };
        equations.evaluate();
        equations
    }

    pub fn world(&self) -> World {
        self.scheme.geometry.halo.world()
    }

    /// Brings all else up to date with `u` and the scheme's settings. Collective.
    pub fn evaluate(&mut self) {
        timed(&mut self.seconds.residual, || self.scheme.residual(&self.u, &mut self.residual));
        let mut squares = [0.0, self.scheme.galerkin_squared(), 0.0, 0.0];
        for (node, (u, residual)) in self.u.iter().zip(&self.residual).enumerate() {
            let is_physical = u[0] > 0.0 && self.scheme.gas.pressure(u) > 0.0;
            squares[0] += if is_physical { dot(residual, residual) } else { f64::INFINITY };
            squares[2] += dot(u, u);
            squares[3] += dot(u, u) * (1.0 + self.scheme.inertia(node)).powi(2);
        }
        self.world().sum_each(&mut squares);
        let norms = squares.map(|square| if square.is_nan() { f64::INFINITY } else { square.sqrt() });
        [self.norm, self.galerkin_norm, self.state_norm] = [norms[0], norms[1], norms[2]];
        self.noise = ROUND_OFF * norms[3];
    }

    /// Takes a state, with the inflows' own, and evaluates it.
    pub fn start_from(&mut self, u: &[[f64; M]]) {
        self.u.copy_from_slice(u);
        self.scheme.impose(&mut self.u);
        self.evaluate();
    }

    /// Evaluates `u`, unless it is the present state on every rank.
    pub fn move_to(&mut self, u: &[[f64; M]]) {
        if self.world().any(u != self.u) {
            self.u.copy_from_slice(u);
            self.evaluate();
        }
    }

    /// Evaluates `base − length × step`.
    pub fn try_step(&mut self, base: &[[f64; M]], step: &[[f64; M]], length: f64) {
        for ((u, base), step) in self.u.iter_mut().zip(base).zip(step) {
            *u = difference(base, &step.map(|entry| entry * length));
        }
        self.evaluate();
    }

    /// Makes `step` lead from `base` to the present state.
    ///
    /// SNES takes the step itself. Moving `u` onto its result, by a last bit at most, saves an evaluation.
    pub fn settle(&mut self, base: &[[f64; M]], step: &mut [[f64; M]]) {
        for ((u, base), step) in self.u.iter_mut().zip(base).zip(step) {
            *step = difference(base, u);
            *u = difference(base, step);
        }
    }

    pub fn norm_of(&self, vector: &[[f64; M]]) -> f64 {
        self.world().sum(vector.iter().map(|entries| dot(entries, entries)).sum::<f64>()).sqrt()
    }
}
