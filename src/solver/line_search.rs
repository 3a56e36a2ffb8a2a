//! The adaptive strategy's step: limited node by node, relaxed where it fails, and halved if that is not enough.

use super::equations::Equations;
use super::local::relax_trouble;
use crate::numbers::{add_scaled, difference, dot, scaled};
use std::ops::RangeInclusive;

/// What one step may do to a node's density and pressure.
const ALLOWED_RATIO: RangeInclusive<f64> = 0.5..=3.0;
/// A step that would have to be shorter is rejected.
const SHORTEST: f64 = 0.125;
/// A full step whose residual falls by less than this is in trouble, and beyond that one it is past help.
const TROUBLE: RangeInclusive<f64> = 0.4..=1000.0;

pub struct LineSearch {
    pub cfl: f64,
    /// The residual may grow by this factor. A strictly falling one would trap a shock in the wrong cell.
    pub allowance: f64,
    /// The norm that the linear solve left, which the step would reach if the equations were linear.
    pub predicted: f64,
    /// For [`relax_trouble`], if it may be used.
    pub effort: Option<f64>,
}

pub struct Taken {
    /// 0 for a rejected step.
    pub length: f64,
    /// The least share of its own step that any node could take.
    pub least_share: f64,
    /// The norm reached, with the pseudo-time term, over the norm before.
    pub ratio: f64,
    /// How far the full step's norm lay from the predicted one, over the norm before.
    pub misfit: f64,
}

impl LineSearch {
    /// Changes `step`, and leaves the equations evaluated at `base − step`. Collective.
    pub fn take<const D: usize, const M: usize>(
        &self,
        equations: &mut Equations<D, M>,
        base: &[[f64; M]],
        step: &mut [[f64; M]],
    ) -> Taken {
        let (before, least_share) = (equations.norm, limit(equations, base, step));
        let (mut length, mut misfit, mut effort) = (1.0, None, self.effort);
        let ratio = loop {
            equations.try_step(base, step, length);
            let mut reached = self.unsteady_norm(equations, base);
            misfit.get_or_insert((reached - self.predicted).abs() / before);
            if let Some(effort) =
                effort.take_if(|_| TROUBLE.contains(&(reached / before)) && reached > 1.5 * self.predicted)
            {
                relax_trouble(equations, self.predicted, effort);
                reached = self.unsteady_norm(equations, base);
            }
            if reached <= self.allowance * before {
                break reached / before;
            } else if length <= SHORTEST {
                equations.start_from(base);
                length = 0.0;
                break 1.0;
            }
            length *= 0.5;
        };
        equations.settle(base, step);
        // `min` also turns the NaN of a failed linear solve into a number.
        Taken { length, least_share, ratio, misfit: misfit.map_or(1.0, |misfit| misfit.min(1.0)) }
    }

    /// The residual of the pseudo-time step from `base`, which is what the linear solve reduced.
    fn unsteady_norm<const D: usize, const M: usize>(
        &self,
        equations: &Equations<D, M>,
        base: &[[f64; M]],
    ) -> f64 {
        if !equations.norm.is_finite() {
            return equations.norm;
        }
        let mut total = 0.0;
        for ((residual, u), base) in equations.residual.iter().zip(&equations.u).zip(base) {
            let mut row = *residual;
            add_scaled(&mut row, equations.scheme.gas.fastest_wave(base) / self.cfl, &difference(u, base));
            total += dot(&row, &row);
        }
        equations.world().sum(total).sqrt()
    }
}

/// Shortens the step at each node that it would change too much, and returns the least share left.
///
/// Pressure is concave in the state, so every shorter step keeps it positive too.
fn limit<const D: usize, const M: usize>(
    equations: &Equations<D, M>,
    base: &[[f64; M]],
    step: &mut [[f64; M]],
) -> f64 {
    const SHRINK: f64 = 0.7;
    let (gas, mut least) = (equations.scheme.gas, 1.0_f64);
    for (u, step) in base.iter().zip(step) {
        let is_allowed = |step: &[f64; M]| {
            let next = difference(u, step);
            ALLOWED_RATIO.contains(&(next[0] / u[0]))
                && ALLOWED_RATIO.contains(&(gas.pressure(&next) / gas.pressure(u)))
        };
        let mut share = 1.0;
        while !is_allowed(step) && share > 0.0 {
            (share, *step) =
                if share > 1e-6 { (share * SHRINK, scaled(step, SHRINK)) } else { (0.0, [0.0; M]) };
        }
        least = least.min(share);
    }
    equations.world().min(least)
}
