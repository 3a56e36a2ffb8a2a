//! What the adjoint of an adaptation's goal says about its error.

use super::cycle::GoalRecord;
use crate::case::Objective;
use crate::error::Result;
use crate::numbers::{add_scaled, dot, each, shifted};
use crate::remesh::GoalError;
use crate::simulation::gradients::SteadyFlow;
use crate::simulation::observer::{FinalState, Observer};
use crate::tuning::adjoint::{TOLERANCE, USABLE_RESIDUAL};

/// Who follows the solve of an adjoint, and the state that keeps it.
pub type Watch<'a> = (&'a mut dyn Observer, &'a mut FinalState);

pub struct GoalAnalysis {
    pub interpolation: GoalError,
    /// `None` unless the adjoint converged.
    pub record: Option<GoalRecord>,
}

impl GoalAnalysis {
    /// `value` is the goal's in this flow. `None` if the adjoint is of no use, or is 0. Collective.
    pub fn of<const D: usize, const M: usize>(
        flow: &SteadyFlow<D, M>,
        (goal, value): (&Objective, f64),
        watch: Watch,
    ) -> Result<Option<Self>> {
        let adjoints = flow.adjoints(std::slice::from_ref(goal), TOLERANCE[1], watch)?;
        let Some(solved) = adjoints
            .iter()
            .find(|solved| solved.adjoint.residual <= USABLE_RESIDUAL && solved.adjoint.iterations > 0)
        else {
            return Ok(None);
        };
        let (evaluation, part, world) = (flow.problem.evaluation(), flow.part, flow.problem.world());
        let flux = |u: &[f64; M]| -> [[f64; M]; D] {
            each!(d => flow.problem.gas().flux(u, &shifted(&[0.0; D], d, 1.0)))
        };
        let mut interpolation = GoalError::new(
            part,
            &part.halo.states_with_ghosts(solved.weights.clone()),
            &evaluation.state().iter().map(flux).collect::<Vec<_>>(),
        );
        let mut diffusion = evaluation.weighted_diffusion(&solved.weights);
        evaluation.add_weighted_wall_pressure(&solved.patch_slopes, &solved.weights, &mut diffusion);
        interpolation.cover(&diffusion);
        let mut sums = [0.0; 4];
        for share in interpolation.shares.iter().zip(&diffusion).map(|(flux, diffusion)| flux - diffusion) {
            add_scaled(&mut sums, share, &[1.0, share, share.signum(), 0.0]);
        }
        sums[3] = solved.adjoint.vector.iter().zip(evaluation.residual()).map(|(a, b)| dot(a, b)).sum();
        world.sum_each(&mut sums);
        let record =
            GoalRecord { value: value - sums[3], sum: sums[0], scatter: sums[1].sqrt(), gross: sums[2] };
        let is_sound = solved.adjoint.residual <= TOLERANCE[1] && (record.value + record.scatter).is_finite();
        Ok(Some(GoalAnalysis { interpolation, record: is_sound.then_some(record) }))
    }
}
