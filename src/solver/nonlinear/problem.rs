//! The iterate of a nonlinear solve, with its evaluation and norms.

use crate::fem::Geometry;
use crate::gas::Gas;
use crate::numbers::{difference, dot, each};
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
    /// The share of the nodes in subsonic gas, which chooses the preconditioner. It is 0 but in steady `roe`: the
    /// published scheme has several solutions, and other factors could change which one is found.
    pub subsonic_share: f64,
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
        problem.update_norms([]);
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
        self.evaluate(change);
        self.update_norms([]);
    }

    fn evaluate(&mut self, change: impl FnOnce(&mut Parameters<D, M>, &mut [[f64; M]])) {
        timed(&mut self.timings.residual, || self.evaluation.update_with(&mut self.u, change));
    }

    /// Gives the sums of `more` over all ranks, from the same reduction.
    fn update_norms<const N: usize>(&mut self, more: [f64; N]) -> [f64; N] {
        let (mut squares, mut subsonic) = ([0.0, self.evaluation.galerkin_squared(), 0.0, 0.0], 0_u32);
        let is_steady_roe = self.evaluation.parameters().regime.is_steady_roe;
        for (node, (u, residual)) in self.u.iter().zip(self.residual()).enumerate() {
            let is_physical = u[0] > 0.0 && self.gas().internal_energy(u) > 0.0;
            squares[0] += if is_physical { dot(residual, residual) } else { f64::INFINITY };
            squares[2] += dot(u, u);
            squares[3] += dot(u, u) * (1.0 + self.evaluation.time_weight(node)).powi(2);
            subsonic += u32::from(is_steady_roe && self.evaluation.is_subsonic(node));
        }
        let mut sums = [&more[..], &squares, &[subsonic.into(), self.u.len() as f64]].concat();
        self.world().sum_each(&mut sums);
        let [residual, galerkin_residual, state, weighted_state] =
            each!(k => if sums[N + k].is_nan() { f64::INFINITY } else { sums[N + k].sqrt() });
        let largest_weight = self.evaluation.parameters().equation_weights().into_iter().fold(1.0, f64::max);
        self.norms = Norms {
            residual,
            galerkin_residual,
            state,
            round_off: ROUND_OFF * weighted_state * largest_weight,
            subsonic_share: sums[N + 4] / sums[N + 5],
        };
        std::array::from_fn(|k| sums[k])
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
        self.try_step_summing((base, step, length), |_| []);
    }

    /// [`Self::try_step`], which also gives the sums over all ranks of what `measure` finds at the new state.
    pub(super) fn try_step_summing<const N: usize>(
        &mut self,
        (base, step, length): (&[[f64; M]], &[[f64; M]], f64),
        measure: impl FnOnce(&Self) -> [f64; N],
    ) -> [f64; N] {
        self.evaluate(|_, u| {
            for ((u, base), step) in u.iter_mut().zip(base).zip(step) {
                *u = difference(base, &step.map(|entry| entry * length));
            }
        });
        self.update_norms(measure(self))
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
