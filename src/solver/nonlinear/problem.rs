//! The iterate of a nonlinear solve, with its evaluation and norms.

use crate::fem::Geometry;
use crate::gas::Gas;
use crate::numbers::{difference, dot};
use crate::parallel::World;
use crate::scheme::{Discretisation, Evaluation, Homotopy, Parameters};
use crate::solver::monitor::BoundaryValues;
use crate::solver::statistics::{EliminationWork, Timings, timed};

/// A residual below this many units of the state's last place is round-off.
const ROUND_OFF: f64 = 4.0 * f64::EPSILON;

/// Every method that changes the problem is collective.
pub struct NonlinearProblem<'a, const D: usize, const M: usize> {
    pub(super) evaluation: Evaluation<'a, D, M>,
    u: Vec<[f64; M]>,
    pub norms: Norms,
    pub timings: Timings,
    pub elimination: EliminationWork,
    /// Whether a step stays within the states on the two sides of a shock. That would slow a cold start.
    pub confines_jumps: bool,
}

/// Euclidean, over all ranks.
#[derive(Clone, Copy, Default)]
pub struct Norms {
    /// Infinite if any density or pressure is not positive.
    pub residual: f64,
    pub galerkin_residual: f64,
    pub state: f64,
    /// The residual that round-off alone would give.
    pub round_off: f64,
}

impl<'a, const D: usize, const M: usize> NonlinearProblem<'a, D, M> {
    /// Starts at `u`, with the inflows' own states.
    pub fn new(
        discretisation: &'a Discretisation<D>,
        parameters: Parameters<D, M>,
        mut u: Vec<[f64; M]>,
    ) -> Self {
        parameters.conditions.impose(&mut u);
        Self::at(Evaluation::new(discretisation, parameters, &u), u)
    }

    /// `evaluation` must be that of `u`.
    pub(super) fn at(evaluation: Evaluation<'a, D, M>, u: Vec<[f64; M]>) -> Self {
        let (norms, timings, elimination) = Default::default();
        let mut problem =
            NonlinearProblem { evaluation, u, norms, timings, elimination, confines_jumps: false };
        problem.update_norms();
        problem
    }

    pub fn evaluation(&self) -> &Evaluation<'a, D, M> {
        &self.evaluation
    }

    /// The state of the owned nodes.
    pub fn state(&self) -> &[[f64; M]] {
        &self.u
    }

    pub fn residual(&self) -> &[[f64; M]] {
        self.evaluation.residual()
    }

    pub fn boundary_values(&self) -> BoundaryValues {
        BoundaryValues::new(self.geometry(), &self.u, &self.evaluation.patch_fluxes())
    }

    pub fn gas(&self) -> Gas<D, M> {
        self.evaluation.parameters().gas
    }

    pub fn geometry(&self) -> &'a Geometry<D> {
        self.evaluation.geometry()
    }

    pub fn world(&self) -> World {
        self.geometry().halo.world()
    }

    /// Lets `change` alter the parameters and the state, and evaluates the result.
    pub fn update(&mut self, change: impl FnOnce(&mut Parameters<D, M>, &mut [[f64; M]])) {
        timed(&mut self.timings.residual, || self.evaluation.update_with(&mut self.u, change));
        self.update_norms();
    }

    fn update_norms(&mut self) {
        let mut squares = [0.0, self.evaluation.galerkin_squared(), 0.0, 0.0];
        for (node, (u, residual)) in self.u.iter().zip(self.residual()).enumerate() {
            let is_physical = u[0] > 0.0 && self.gas().internal_energy(u) > 0.0;
            squares[0] += if is_physical { dot(residual, residual) } else { f64::INFINITY };
            squares[2] += dot(u, u);
            squares[3] += dot(u, u) * (1.0 + self.evaluation.time_weight(node)).powi(2);
        }
        self.world().sum_each(&mut squares);
        let [residual, galerkin_residual, state, weighted_state] =
            squares.map(|square| if square.is_nan() { f64::INFINITY } else { square.sqrt() });
        let largest_weight = self.evaluation.parameters().equation_weights().into_iter().fold(1.0, f64::max);
        self.norms = Norms {
            residual,
            galerkin_residual,
            state,
            round_off: ROUND_OFF * weighted_state * largest_weight,
        };
    }

    pub fn set_homotopy(&mut self, homotopy: Homotopy) {
        if self.evaluation.parameters().homotopy != homotopy {
            self.update(|parameters, _| parameters.homotopy = homotopy);
        }
    }

    /// Takes a state, with the inflows' own.
    pub fn start_from(&mut self, state: &[[f64; M]]) {
        self.start_with(state, |_| ());
    }

    /// Takes a state, with the inflows' own, after `change` has altered the parameters.
    pub fn start_with(&mut self, state: &[[f64; M]], change: impl FnOnce(&mut Parameters<D, M>)) {
        self.update(|parameters, u| {
            change(parameters);
            u.copy_from_slice(state);
            parameters.conditions.impose(u);
        });
    }

    /// Evaluates `state`, unless it is the present one on every rank.
    pub(super) fn move_to(&mut self, state: &[[f64; M]]) {
        if self.world().any(state != self.u) {
            self.update(|_, u| u.copy_from_slice(state));
        }
    }

    /// Evaluates `base − length × step`.
    pub fn try_step(&mut self, base: &[[f64; M]], step: &[[f64; M]], length: f64) {
        self.update(|_, u| {
            for ((u, base), step) in u.iter_mut().zip(base).zip(step) {
                *u = difference(base, &step.map(|entry| entry * length));
            }
        });
    }

    /// Makes `step` lead from `base` to the present state.
    ///
    /// SNES takes the step itself. Rounding the state as SNES will, by a last bit at most, saves an evaluation.
    pub(super) fn accept_step(&mut self, base: &[[f64; M]], step: &mut [[f64; M]]) {
        for ((u, base), step) in self.u.iter_mut().zip(base).zip(step) {
            *step = difference(base, u);
            *u = difference(base, step);
        }
    }

    pub fn norm_of(&self, vector: &[[f64; M]]) -> f64 {
        self.world().sum(vector.iter().map(|entries| dot(entries, entries)).sum::<f64>()).sqrt()
    }
}
