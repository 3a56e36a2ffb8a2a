//! A non-monotone backtracking line search, on a step that is first limited node by node.

use super::jump_limiter::confine_at_jumps;
use super::problem::NonlinearProblem;
use super::strategy::TakenStep;
use crate::error::Result;
use crate::gas::LocalGas;
use crate::numbers::{add_scaled, difference, dot, each, scaled};
use crate::tuning::elimination::TRIGGER;
use crate::tuning::line_search::{
    ALLOWED_CHANGE, ALLOWED_STEADY_PRESSURE, ALLOWED_TRANSIENT_PRESSURE, BACKTRACK, LEAST_SHARE,
    LIMITER_FACTOR, SHORTEST, SPARED_PRESSURE, STRONGLY_LIMITED,
};

/// Improves the state after a step that fell short of its prediction.
pub type Correction<'a, const D: usize, const M: usize> =
    &'a dyn Fn(&mut NonlinearProblem<D, M>) -> Result<()>;

pub struct LineSearch {
    pub cfl: f64,
    /// The factor by which the residual may grow.
    pub allowed_rise: f64,
    /// The norm that the linear solve left, which the step would reach if the equations were linear.
    pub predicted: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct StepOutcome {
    /// 0 for a rejected step.
    pub length: f64,
    pub norm: f64,
    /// Whether some node could take only a share of its own update, and whether only a small one.
    pub is_limited: bool,
    pub is_strongly_limited: bool,
    /// The norm reached, with the pseudo-time term, over the norm before.
    pub unsteady_ratio: f64,
    /// The norm reached, without the pseudo-time term, over the norm before.
    pub steady_ratio: f64,
    /// How far the full step's norm lay from the predicted one, over the norm before.
    pub model_error: f64,
}

impl StepOutcome {
    pub fn taken(&self) -> TakenStep {
        TakenStep { length: self.length, norm: self.norm }
    }

    /// A full step that changed the residual by `ratio`, as predicted.
    #[cfg(test)]
    pub fn full(ratio: f64) -> Self {
        StepOutcome {
            length: 1.0,
            norm: 1.0,
            is_limited: false,
            is_strongly_limited: false,
            unsteady_ratio: ratio,
            steady_ratio: ratio,
            model_error: 0.0,
        }
    }
}

impl LineSearch {
    /// Changes `step`, and takes the problem from `base` to `base − step`. It corrects at most once. Collective.
    pub fn search<const D: usize, const M: usize>(
        &self,
        problem: &mut NonlinearProblem<D, M>,
        base: &[[f64; M]],
        step: &mut [[f64; M]],
        mut correction: Option<Correction<D, M>>,
    ) -> Result<StepOutcome> {
        let (before, least_share) = (problem.norms.residual, limit(problem, base, step));
        let shifts = Vec::from_iter(
            (0..base.len()).map(|node| problem.evaluation().pseudo_time_term(node) / self.cfl),
        );
        let measure = |problem: &NonlinearProblem<D, M>| {
            let [unsteady, step] = squared_norms(problem, base, &shifts);
            [unsteady, step, f64::from(least_share < 1.0), f64::from(least_share < STRONGLY_LIMITED)]
        };
        let unsteady_norm = |problem: &NonlinearProblem<D, M>, [squared, ..]: [f64; 4]| {
            if problem.norms.residual.is_finite() { squared.sqrt() } else { problem.norms.residual }
        };
        let (mut length, mut model_error) = (1.0, None);
        let (unsteady_ratio, [_, step_squared, limited, strongly_limited]) = loop {
            let mut sums = problem.try_step_summing((base, step, length), measure);
            let mut reached = unsteady_norm(problem, sums);
            model_error.get_or_insert((reached - self.predicted).abs() / before);
            let falls_short = TRIGGER.contains(&(reached / before)) && reached > self.predicted;
            if let Some(correct) = correction.take_if(|_| falls_short) {
                correct(problem)?;
                sums = measure(problem);
                problem.world().sum_each(&mut sums);
                reached = unsteady_norm(problem, sums);
            }
            if reached <= self.allowed_rise * before {
                break (reached / before, sums);
            } else if length <= SHORTEST {
                problem.start_from(base);
                (length, sums[1]) = (0.0, 0.0);
                break (1.0, sums);
            }
            length *= BACKTRACK;
        };
        problem.accept_step(base, step);
        // `min` also turns the NaN of a failed linear solve into a number.
        let model_error = model_error.map_or(1.0, |error| error.min(1.0));
        Ok(StepOutcome {
            length,
            norm: step_squared.sqrt(),
            is_limited: limited > 0.0,
            is_strongly_limited: strongly_limited > 0.0,
            unsteady_ratio,
            steady_ratio: problem.norms.residual / before,
            model_error,
        })
    }
}

/// This rank's shares of two squared norms: the residual of the pseudo-time step from `base` with these `shifts`, which
/// is what the linear solve reduced, and that step.
fn squared_norms<const D: usize, const M: usize>(
    problem: &NonlinearProblem<D, M>,
    base: &[[f64; M]],
    shifts: &[f64],
) -> [f64; 2] {
    let (mut totals, weights) = ([0.0; 2], problem.evaluation().parameters().equation_weights());
    for (((residual, u), base), &shift) in
        problem.residual().iter().zip(problem.state()).zip(base).zip(shifts)
    {
        let (mut row, step) = (*residual, difference(u, base));
        add_scaled(&mut row, shift, &each!(k => step[k] * weights[k]));
        totals = [totals[0] + dot(&row, &row), totals[1] + dot(&step, &step)];
    }
    totals
}

/// Shortens the step at each node that it would change too much, and returns the least share left on this rank.
///
/// The internal energy is concave in the state, so every shorter step keeps the pressure positive too.
fn limit<const D: usize, const M: usize>(
    problem: &NonlinearProblem<D, M>,
    base: &[[f64; M]],
    step: &mut [[f64; M]],
) -> f64 {
    let (gas, mut least) = (problem.gas(), 1.0_f64);
    let parameters = problem.evaluation().parameters();
    let is_time_step = parameters.time_derivative.is_some() && !problem.evaluation().is_published();
    let (allowed_pressure, spares_pressure) = match (is_time_step, parameters.regime.is_steady_roe) {
        (true, _) => (ALLOWED_TRANSIENT_PRESSURE, true),
        (false, true) => (ALLOWED_STEADY_PRESSURE, true),
        (false, false) => (ALLOWED_CHANGE, false),
    };
    if problem.confines_jumps {
        confine_at_jumps(problem, step);
    }
    for (node, (u, step)) in base.iter().zip(step).enumerate() {
        let (own, mut reached) = (problem.evaluation().gas_at(node), gas.pressure(&difference(u, step)));
        if spares_pressure && step[0] < u[0] && reached < ALLOWED_TRANSIENT_PRESSURE.start() * own.pressure()
        {
            spare_pressure(&own, reached, step);
            reached = gas.pressure(&difference(u, step));
        }
        let is_allowed = |step: &[f64; M], reached: f64| {
            ALLOWED_CHANGE.contains(&((u[0] - step[0]) / u[0]))
                && allowed_pressure.contains(&(reached / own.pressure()))
        };
        let mut share = 1.0;
        while !is_allowed(step, reached) && share > 0.0 {
            (share, *step) = if share > LEAST_SHARE {
                (share * LIMITER_FACTOR, scaled(step, LIMITER_FACTOR))
            } else {
                (0.0, [0.0; M])
            };
            reached = gas.pressure(&difference(u, step));
        }
        least = least.min(share);
    }
    least
}

/// In cold gas the square of a change in velocity, which Newton's linear model lacks, can outweigh the whole
/// pressure. No step would then be allowed, so the node takes the pressure of that model instead.
fn spare_pressure<const D: usize, const M: usize>(
    own: &LocalGas<f64, D, M>,
    reached: f64,
    step: &mut [f64; M],
) {
    let linear = own.pressure() - own.gas.pressure_change(&own.roe_state(), step);
    let (model, density) = (own.gas.model, own.u[0] - step[0]);
    step[M - 1] -=
        model.energy(density, linear.max(SPARED_PRESSURE * own.pressure())) - model.energy(density, reached);
}
