//! A non-monotone backtracking line search, on a step that is first limited node by node.

use super::jump_limiter::confine_at_jumps;
use super::problem::NonlinearProblem;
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
    /// The least share of its own update that any node could take.
    pub least_share: f64,
    /// The norm reached, with the pseudo-time term, over the norm before.
    pub unsteady_ratio: f64,
    /// The norm reached, without the pseudo-time term, over the norm before.
    pub steady_ratio: f64,
    /// How far the full step's norm lay from the predicted one, over the norm before.
    pub model_error: f64,
}

impl StepOutcome {
    pub fn is_strongly_limited(&self) -> bool {
        self.least_share < STRONGLY_LIMITED
    }

    /// A full step that changed the residual by `ratio`, as predicted.
    #[cfg(test)]
    pub fn full(ratio: f64) -> Self {
        StepOutcome {
            length: 1.0,
            least_share: 1.0,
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
        let (mut length, mut model_error) = (1.0, None);
        let unsteady_ratio = loop {
            problem.try_step(base, step, length);
            let mut reached = unsteady_norm(problem, base, &shifts);
            model_error.get_or_insert((reached - self.predicted).abs() / before);
            let falls_short = TRIGGER.contains(&(reached / before)) && reached > self.predicted;
            if let Some(correct) = correction.take_if(|_| falls_short) {
                correct(problem)?;
                reached = unsteady_norm(problem, base, &shifts);
            }
            if reached <= self.allowed_rise * before {
                break reached / before;
            } else if length <= SHORTEST {
                problem.start_from(base);
                length = 0.0;
                break 1.0;
            }
            length *= BACKTRACK;
        };
        problem.accept_step(base, step);
        // `min` also turns the NaN of a failed linear solve into a number.
        let model_error = model_error.map_or(1.0, |error| error.min(1.0));
        Ok(StepOutcome {
            length,
            least_share,
            unsteady_ratio,
            steady_ratio: problem.norms.residual / before,
            model_error,
        })
    }
}

/// The residual of the pseudo-time step from `base` with these `shifts`, which is what the linear solve reduced.
fn unsteady_norm<const D: usize, const M: usize>(
    problem: &NonlinearProblem<D, M>,
    base: &[[f64; M]],
    shifts: &[f64],
) -> f64 {
    if !problem.norms.residual.is_finite() {
        return problem.norms.residual;
    }
    let (mut total, weights) = (0.0, problem.evaluation().parameters().equation_weights());
    for (((residual, u), base), &shift) in
        problem.residual().iter().zip(problem.state()).zip(base).zip(shifts)
    {
        let mut row = *residual;
        add_scaled(&mut row, shift, &each!(k => (u[k] - base[k]) * weights[k]));
        total += dot(&row, &row);
    }
    problem.world().sum(total).sqrt()
}

/// Shortens the step at each node that it would change too much, and returns the least share left.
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
    problem.world().min(least)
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
