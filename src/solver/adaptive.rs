//! The default strategy: Picard on the low-order scheme, then Newton, both with local pseudo-time steps.

use super::driver::{Pilot, Plan, Start, StoppingCriteria};
use super::equations::Equations;
use super::events::{Phase, RestartState};
use super::line_search::{LineSearch, Taken};
use super::linear::Preconditioner;
use super::settings::SolverSettings;
use crate::petsc::{Krylov, LinearSolve};
use crate::scheme::Blend;

/// Where the CFL number starts: from nothing, for Newton, and within an excerpt.
const COLD_CFL: f64 = 10.0;
const NEWTON_CFL: f64 = 300.0;
const LOCAL_CFL: f64 = 10.0;
/// After a coarser level: the shocks must shift along their whole length while they are still thick.
const REFINED_CFL: f64 = 3000.0;
/// High enough to leave no trace of pseudo-time.
const HIGHEST_CFL: f64 = 1e14;
const LOWEST_CFL: f64 = 1e-3;

/// The preconditioner's θ, at first and at most. Lower is closer to the Jacobian, but its incomplete factors can be unstable.
const THETA: (f64, f64) = (0.2, 0.7);
/// Above this relative residual the shocks are still moving, and the detector's response can make the factors unstable.
const COUPLING: f64 = 0.1;
/// Krylov iterations in one solve, at first and at most. Each takes the memory of one more vector.
const KRYLOV_BUDGET: (f64, f64) = (20.0, 120.0);
/// Bounds on the linear tolerance, which between them follows how well the last step was predicted.
const LINEAR_TOLERANCE: (f64, f64) = (1e-3, 0.2);

/// How much a step may raise the residual: on the whole mesh, where shocks must cross cells, and in an excerpt.
const ALLOWANCE: (f64, f64) = (3.0, 1.2);
/// A step is violent if some node could take only this share of it.
const VIOLENT: f64 = 0.3;
/// After this many iterations that do not halve the residual, the solver has stalled.
const PATIENCE: f64 = 12.0;
/// The share of the low-order scheme that a rescue brings back.
const RESCUE_BLEND: f64 = 0.3;
/// A blend falls by this factor after each full step, and is dropped below that share.
const BLEND_FALL: f64 = 0.3;
const LEAST_BLEND: f64 = 0.03;

#[derive(Clone)]
pub struct Adaptive {
    goal: StoppingCriteria,
    picard_tolerance: f64,
    /// A local solve makes none of its own, and leaves the continuation alone.
    is_local: bool,
    phase: Phase,
    cfl: f64,
    blend: Blend,
    theta: f64,
    krylov_budget: f64,
    /// The highest norm of the Picard phase, by which that phase is judged.
    peak: f64,
    /// The norm when it was last halved, and the iterations since.
    milestone: f64,
    idle: f64,
    rescues: f64,
    misfit: f64,
    /// The milestone from which the preconditioner is coupled.
    coupling_norm: f64,
    /// Newton's present preconditioner, and its CFL number.
    factorised: Option<(Preconditioner, f64)>,
}

impl Adaptive {
    pub fn new<const D: usize, const M: usize>(
        settings: &SolverSettings,
        equations: &Equations<D, M>,
        goal: &StoppingCriteria,
        start: Start,
    ) -> Self {
        let (phase, cfl, blend) = match start {
            Start::Cold => (Phase::Picard, COLD_CFL, Blend { low_order: 1.0, scalar: 0.0 }),
            Start::Warm => (Phase::Newton, NEWTON_CFL, Blend::NONE),
            Start::Refined => (Phase::Newton, REFINED_CFL, Blend::NONE),
            Start::Close => (Phase::Newton, HIGHEST_CFL, Blend::NONE),
            Start::Local => (Phase::Newton, LOCAL_CFL, equations.scheme.blend),
        };
        Adaptive {
            goal: *goal,
            picard_tolerance: settings.picard_tolerance,
            is_local: start == Start::Local,
            phase,
            cfl,
            blend,
            theta: THETA.0,
            krylov_budget: KRYLOV_BUDGET.0,
            peak: 0.0,
            milestone: f64::INFINITY,
            idle: 0.0,
            rescues: 0.0,
            misfit: 1.0,
            coupling_norm: match start {
                Start::Close | Start::Local => f64::INFINITY,
                _ => COUPLING * goal.reference,
            },
            factorised: None,
        }
    }

    /// After a linear solve that ran out of iterations with the share `left` of its residual.
    ///
    /// Returns whether the solve was so poor that the CFL number must fall too.
    fn strengthen_linear_solver(&mut self, left: f64) -> bool {
        if left < 0.04 {
            return false;
        }
        let had_reserve = self.krylov_budget < KRYLOV_BUDGET.1;
        self.krylov_budget = (2.0 * self.krylov_budget).min(KRYLOV_BUDGET.1);
        // No progress at all is the mark of unstable factors.
        let is_stuck = left > 0.8 || left.is_nan();
        if is_stuck {
            self.theta = (1.5 * self.theta).min(THETA.1);
        }
        is_stuck || (left > 0.5 && !had_reserve)
    }

    /// `gain` is the steady residual after the step over that before it.
    fn steer_cfl(&mut self, taken: &Taken, gain: f64, is_solve_poor: bool) {
        // Cuts start from a ceiling, or halving a CFL number of 1e12 would never bite.
        let cut = self.cfl.min(if self.is_local { 30.0 } else { 1e3 });
        let is_wary = self.is_local || self.phase == Phase::Picard;
        let fell_short = taken.length < if is_wary || gain > 1.2 { 1.0 } else { 0.5 };
        let cfl = if taken.length == 0.0 {
            0.2 * cut
        } else if fell_short
            || is_solve_poor
            || taken.least_share < VIOLENT
            || (self.is_local && taken.ratio > 0.8)
        {
            0.5 * cut
        } else if taken.length < 1.0 || taken.least_share < 1.0 {
            self.cfl
        } else {
            // Growing faster than the residual falls keeps Newton's quadratic convergence.
            self.cfl * (3.0 / gain).max(4.0)
        };
        self.cfl = cfl.clamp(LOWEST_CFL, HIGHEST_CFL);
    }

    fn continue_picard(&mut self, norm: f64, noise: f64, was_violent_at_low_cfl: bool) {
        let has_stalled = self.idle > if self.cfl > 1e3 { 0.5 * PATIENCE } else { 3.0 * PATIENCE };
        if was_violent_at_low_cfl && self.blend.scalar == 0.0 {
            // A bow shock has far to go, and a thin one moves at most a cell in each iteration.
            self.blend.scalar = 1.0;
        } else if norm < self.picard_tolerance * self.peak || norm <= noise || has_stalled {
            self.phase = Phase::Newton;
            self.cfl = self.cfl.min(NEWTON_CFL);
            self.blend = Blend { low_order: 0.0, scalar: BLEND_FALL * self.blend.scalar };
        }
    }

    fn continue_newton(&mut self, taken: &Taken) {
        let has_stalled = self.idle > PATIENCE * (1.0 + self.rescues);
        if self.blend == Blend::NONE {
            if has_stalled {
                // Smoother equations lead out of the trap, and each rescue returns from them more slowly.
                self.rescues += 1.0;
                self.blend.low_order = RESCUE_BLEND;
                self.cfl = self.cfl.clamp(30.0, NEWTON_CFL);
            }
        } else if taken.length == 1.0 || has_stalled {
            let factor = BLEND_FALL.powf(1.0 / (1.0 + self.rescues));
            let lower = |share: f64| if share * factor < LEAST_BLEND { 0.0 } else { share * factor };
            self.blend = Blend { low_order: lower(self.blend.low_order), scalar: lower(self.blend.scalar) };
        }
    }

    fn numbers(&mut self) -> [(&'static str, &mut f64); 10] {
        [
            ("adaptive_cfl", &mut self.cfl),
            ("adaptive_low_order", &mut self.blend.low_order),
            ("adaptive_scalar", &mut self.blend.scalar),
            ("adaptive_theta", &mut self.theta),
            ("adaptive_krylov_budget", &mut self.krylov_budget),
            ("adaptive_peak", &mut self.peak),
            ("adaptive_milestone", &mut self.milestone),
            ("adaptive_idle", &mut self.idle),
            ("adaptive_rescues", &mut self.rescues),
            ("adaptive_misfit", &mut self.misfit),
        ]
    }
}

impl<const D: usize, const M: usize> Pilot<D, M> for Adaptive {
    fn phase(&self) -> Phase {
        self.phase
    }

    fn take_over(&mut self, equations: &mut Equations<D, M>) {
        if equations.scheme.blend != self.blend {
            equations.scheme.blend = self.blend;
            equations.evaluate();
        }
    }

    fn plan(&mut self, equations: &Equations<D, M>, shift: &mut [f64]) -> Plan {
        for (shift, u) in shift.iter_mut().zip(&equations.u) {
            *shift = equations.scheme.gas.fastest_wave(u) / self.cfl;
        }
        let to_finish = (0.5 * self.goal.tolerance * self.goal.reference / equations.norm).min(0.3);
        let tolerance = self.misfit.clamp(LINEAR_TOLERANCE.0, LINEAR_TOLERANCE.1).max(to_finish);
        let wanted = Preconditioner { theta: self.theta, is_coupled: self.milestone <= self.coupling_norm };
        // While steps go as predicted and pseudo-time is negligible, the operator hardly changes.
        let still_serves = self.misfit < 0.2
            && self.factorised.is_some_and(|(present, cfl)| present == wanted && cfl.min(self.cfl) > 1e3);
        if !still_serves {
            self.factorised = (self.phase == Phase::Newton).then_some((wanted, self.cfl));
        }
        Plan {
            cfl: self.cfl,
            krylov: Krylov { tolerance, max_iterations: self.krylov_budget as u32 },
            preconditioner: (!still_serves).then_some(wanted),
        }
    }

    fn advance(
        &mut self,
        equations: &mut Equations<D, M>,
        base: &[[f64; M]],
        step: &mut [[f64; M]],
        solve: LinearSolve,
    ) -> f64 {
        let (before, cfl, blend) = (equations.norm, self.cfl, self.blend);
        let allowance = if self.is_local { ALLOWANCE.1 } else { ALLOWANCE.0 };
        let effort = (!self.is_local).then(|| (2.0 + self.idle).min(10.0));
        let taken =
            LineSearch { cfl, allowance, predicted: solve.residual, effort }.take(equations, base, step);

        let is_solve_poor = !solve.converged && self.strengthen_linear_solver(solve.residual / before);
        self.steer_cfl(&taken, equations.norm / before, is_solve_poor);
        self.misfit = taken.misfit;
        (self.milestone, self.idle) = if equations.norm < 0.5 * self.milestone {
            (equations.norm, 0.0)
        } else {
            (self.milestone, self.idle + 1.0)
        };

        if self.phase == Phase::Picard {
            self.peak = self.peak.max(before);
            self.continue_picard(
                equations.norm,
                equations.noise,
                taken.least_share < VIOLENT && cfl < 5.0 * COLD_CFL,
            );
        } else if !self.is_local {
            self.continue_newton(&taken);
        }
        if self.blend != blend {
            (self.misfit, self.milestone, self.idle) = (1.0, f64::INFINITY, 0.0);
            self.take_over(equations);
        }
        taken.length
    }

    fn is_on_final_scheme(&self) -> bool {
        self.is_local || self.blend == Blend::NONE
    }

    fn recover(&mut self) -> bool {
        (self.cfl, self.theta) = (0.1 * self.cfl.min(100.0), THETA.1);
        self.cfl >= LOWEST_CFL
    }

    fn save(&self, saved: &mut RestartState) {
        saved.set_scalars([("adaptive_newton", f64::from(self.phase == Phase::Newton))]);
        saved.set_scalars(self.clone().numbers().map(|(name, value)| (name, *value)));
    }

    fn restore(&mut self, saved: &RestartState) {
        if let Some(&is_newton) = saved.scalars.get("adaptive_newton") {
            self.phase = if is_newton > 0.0 { Phase::Newton } else { Phase::Picard };
            self.numbers().into_iter().for_each(|(name, value)| *value = saved.scalar(name));
        }
    }
}
