//! The path from the low-order scheme to the user's: when Picard ends, and how a stalled Newton is rescued.

use super::line_search::StepOutcome;
use super::problem::Norms;
use crate::scheme::Homotopy;
use crate::solver::monitor::Phase;
use crate::tuning::cfl::{NEGLIGIBLE_TERM, NEWTON_START};
use crate::tuning::homotopy::*;

#[derive(Clone)]
pub struct HomotopyControl {
    pub phase: Phase,
    pub weights: Homotopy,
    /// The highest norm of the Picard phase, to which its tolerance refers.
    pub picard_peak: f64,
    pub rescues: f64,
    /// Whether scalar diffusion, once it is on, stays. A thin bow shock on an agglomerated grid grows a carbuncle.
    pub keeps_scalar: bool,
    picard_tolerance: f64,
}

impl HomotopyControl {
    /// Picard starts on the low-order scheme, and Newton on the user's.
    pub fn new(phase: Phase, picard_tolerance: f64) -> Self {
        let weights = Homotopy { low_order: f64::from(phase == Phase::Picard), scalar: 0.0 };
        HomotopyControl {
            phase,
            weights,
            picard_peak: 0.0,
            rescues: 0.0,
            keeps_scalar: false,
            picard_tolerance,
        }
    }

    /// Whether no weight is left to withdraw.
    pub fn is_final(&self) -> bool {
        self.weights.low_order == 0.0 && (self.weights.scalar == 0.0 || self.keeps_scalar)
    }

    /// After a Picard step at `step_cfl`, the last of `stalled` without progress. It may lower the next `cfl`.
    pub fn after_picard(
        &mut self,
        step: &StepOutcome,
        step_cfl: f64,
        norms: Norms,
        stalled: f64,
        cfl: &mut f64,
    ) {
        // One long step among short ones is no stall: a bow shock may still swing about its place.
        let has_stalled =
            stalled > if cfl.min(step_cfl) > NEGLIGIBLE_TERM { PICARD_PATIENCE.0 } else { PICARD_PATIENCE.1 };
        let has_converged =
            norms.residual < self.picard_tolerance * self.picard_peak || norms.residual <= norms.round_off;
        if step.is_strongly_limited && step_cfl < SCALAR_BELOW_CFL && self.weights.scalar == 0.0 {
            // A bow shock has far to go, and a thin one moves at most a cell in each iteration.
            self.weights.scalar = 1.0;
        } else if has_converged || has_stalled {
            self.phase = Phase::Newton;
            *cfl = cfl.min(NEWTON_START);
            self.weights = Homotopy { low_order: 0.0, ..self.after(self.weights) };
        }
    }

    pub fn after_newton(&mut self, step: &StepOutcome, stalled: f64, cfl: &mut f64) {
        if self.weights == Homotopy::NONE {
            if self.has_stalled(stalled) {
                // Smoother equations lead out of a local minimum. Each rescue returns from them more slowly.
                self.rescues += 1.0;
                self.weights.low_order = REDUCTION;
                *cfl = cfl.min(NEWTON_START);
            }
        } else if step.length == 1.0 || self.has_stalled(stalled) {
            self.weights = self.after(self.weights);
        }
    }

    fn has_stalled(&self, stalled: f64) -> bool {
        stalled > NEWTON_PATIENCE * (1.0 + self.rescues)
    }

    /// The next stage toward the user's scheme.
    fn after(&self, stage: Homotopy) -> Homotopy {
        let factor = REDUCTION.powf(1.0 / (1.0 + self.rescues));
        let reduced = |weight: f64| if weight * factor < LEAST_WEIGHT { 0.0 } else { weight * factor };
        let scalar = if self.keeps_scalar { stage.scalar } else { reduced(stage.scalar) };
        Homotopy { low_order: reduced(stage.low_order), scalar }
    }

    /// The stages from the present one to the user's scheme.
    pub fn stages(&self) -> Vec<Homotopy> {
        let next = |&stage: &Homotopy| (stage != Homotopy::NONE).then(|| self.after(stage));
        std::iter::successors(Some(self.weights), next).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The full Newton steps that it takes to reach the user's scheme.
    fn steps_to_return(control: &mut HomotopyControl) -> usize {
        let mut steps = 0;
        while control.weights != Homotopy::NONE {
            let before = control.weights;
            control.after_newton(&StepOutcome::full(0.1), 0.0, &mut 100.0);
            assert!(control.weights.low_order + control.weights.scalar < before.low_order + before.scalar);
            steps += 1;
        }
        steps
    }

    #[test]
    fn each_rescue_waits_longer_and_returns_more_slowly() {
        let (mut control, mut last) = (HomotopyControl::new(Phase::Newton, 0.03), (0, 0));
        for _ in 0..3 {
            let mut cfl = 1e12;
            let wait = (0..100).position(|stalled| {
                control.after_newton(&StepOutcome::full(1.0), f64::from(stalled), &mut cfl);
                control.weights != Homotopy::NONE
            });
            assert_eq!((control.weights.low_order, cfl), (REDUCTION, NEWTON_START));
            let now = (wait.unwrap(), steps_to_return(&mut control));
            assert!(now.0 > last.0 && now.1 > last.1, "{now:?} after {last:?}");
            last = now;
        }
    }

    #[test]
    fn a_short_step_keeps_the_weights_until_newton_stalls() {
        let mut control = HomotopyControl::new(Phase::Newton, 0.03);
        control.weights.low_order = 0.5;
        let short = StepOutcome { length: 0.5, ..StepOutcome::full(1.0) };
        control.after_newton(&short, NEWTON_PATIENCE, &mut 100.0);
        assert_eq!(control.weights.low_order, 0.5);
        control.after_newton(&short, NEWTON_PATIENCE + 1.0, &mut 100.0);
        assert!(control.weights.low_order < 0.5);
    }

    #[test]
    fn picard_thickens_a_shock_that_limits_its_steps_and_newton_undoes_that() {
        let mut control = HomotopyControl { picard_peak: 1.0, ..HomotopyControl::new(Phase::Picard, 0.03) };
        let at = |residual| Norms { residual, ..Norms::default() };
        let (limited, mut cfl) = (StepOutcome { is_strongly_limited: true, ..StepOutcome::full(1.0) }, 1e4);
        control.after_picard(&limited, 10.0, at(0.5), 0.0, &mut cfl);
        assert_eq!(
            (control.phase, control.weights),
            (Phase::Picard, Homotopy { low_order: 1.0, scalar: 1.0 })
        );
        control.after_picard(&StepOutcome::full(0.1), 1e3, at(0.02), 0.0, &mut cfl);
        assert_eq!((control.phase, control.weights.low_order, cfl), (Phase::Newton, 0.0, NEWTON_START));
        assert_eq!(steps_to_return(&mut control), 2);
    }

    #[test]
    fn a_coarse_grid_ends_with_its_shock_thick() {
        let mut control = HomotopyControl::new(Phase::Picard, 0.03);
        (control.keeps_scalar, control.weights.scalar, control.picard_peak) = (true, 1.0, 1.0);
        assert!(!control.is_final());
        let (step, norms) = (StepOutcome::full(0.1), Norms { residual: 0.02, ..Norms::default() });
        control.after_picard(&step, 1e3, norms, 0.0, &mut 1e4);
        control.after_newton(&step, 0.0, &mut 1e4);
        assert!(control.is_final() && control.weights.scalar == 1.0);
    }
}
