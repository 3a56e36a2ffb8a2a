//! The default strategy: Picard on the low-order scheme, then Newton with nonlinear elimination.
//!
//! Both phases use pseudo-transient continuation.

use super::cfl::CflControl;
use super::elimination::{eliminate, rescue_locally};
use super::homotopy::HomotopyControl;
use super::problem::NonlinearProblem;
use super::pseudo_transient::PseudoTransient;
use super::stopping::StoppingCriteria;
use super::strategy::{
    InitialGuess, LinearSolveOptions, NonlinearStrategy, PHASE_KEYS, Proposal, TakenStep, saved_phase,
};
use crate::error::Result;
use crate::scheme::Homotopy;
use crate::solver::monitor::Phase;
use crate::solver::restart::RestartState;
use crate::solver::settings::SolverSettings;
use crate::tuning::line_search::ALLOWED_RISE;
use crate::tuning::preconditioner::COUPLING_RESIDUAL;
use crate::tuning::{cfl, elimination};

const PHASE_KEY: &str = PHASE_KEYS[0];

#[derive(Clone)]
pub struct AdaptiveStrategy {
    stepping: PseudoTransient,
    homotopy: HomotopyControl,
}

impl AdaptiveStrategy {
    pub fn new(settings: &SolverSettings, criteria: &StoppingCriteria, guess: InitialGuess) -> Self {
        let settled = COUPLING_RESIDUAL * criteria.reference;
        let (phase, cfl, coupling_norm) = match guess {
            InitialGuess::Cold => (Phase::Picard, cfl::COLD_START, settled),
            InitialGuess::Thickened => (Phase::Picard, cfl::NEWTON_START, settled),
            InitialGuess::Warm | InitialGuess::Prolonged => (Phase::Newton, cfl::NEWTON_START, settled),
            InitialGuess::Near => (Phase::Newton, cfl::NEAR_START, settled),
            InitialGuess::PreviousStep => (Phase::Newton, cfl::HIGHEST, f64::INFINITY),
        };
        let mut homotopy = HomotopyControl::new(phase, settings.picard_tolerance);
        homotopy.keeps_scalar = criteria.accepts_thick_shocks;
        if guess == InitialGuess::Thickened {
            (homotopy.weights.scalar, homotopy.picard_peak) = (1.0, criteria.reference);
        }
        AdaptiveStrategy {
            stepping: PseudoTransient::new(*criteria, cfl, ALLOWED_RISE, coupling_norm),
            homotopy,
        }
    }

    /// Under their names in a checkpoint.
    fn restart_values(&mut self) -> [(&'static str, &mut f64); 10] {
        let AdaptiveStrategy { stepping, homotopy } = self;
        [
            ("adaptive_cfl", &mut stepping.cfl),
            ("adaptive_low_order", &mut homotopy.weights.low_order),
            ("adaptive_scalar", &mut homotopy.weights.scalar),
            ("adaptive_theta", &mut stepping.linear.theta),
            ("adaptive_krylov_budget", &mut stepping.linear.krylov_budget),
            ("adaptive_peak", &mut homotopy.picard_peak),
            ("adaptive_milestone", &mut stepping.progress_norm),
            ("adaptive_idle", &mut stepping.stalled),
            ("adaptive_rescues", &mut homotopy.rescues),
            ("adaptive_misfit", &mut stepping.linear.model_error),
        ]
    }
}

impl<const D: usize, const M: usize> NonlinearStrategy<D, M> for AdaptiveStrategy {
    fn phase(&self) -> Phase {
        self.homotopy.phase
    }

    fn apply_continuation(&mut self, problem: &mut NonlinearProblem<D, M>) {
        problem.set_homotopy(self.homotopy.weights);
    }

    fn prepare(&mut self, problem: &NonlinearProblem<D, M>, shift: &mut [f64]) -> LinearSolveOptions {
        self.stepping.prepare(problem, self.homotopy.phase, shift)
    }

    fn advance(&mut self, problem: &mut NonlinearProblem<D, M>, proposal: Proposal<M>) -> Result<TakenStep> {
        let AdaptiveStrategy { stepping, homotopy } = self;
        let (before, step_cfl, weights) = (problem.norms.residual, stepping.cfl, homotopy.weights);
        let budget = (elimination::BUDGET.0 + stepping.stalled).min(elimination::BUDGET.1);
        let Proposal { base, step, solve } = proposal;
        let (target, proposal) = (solve.residual, Proposal { base, step: &mut *step, solve });
        let correct = |problem: &mut NonlinearProblem<D, M>| eliminate(problem, target, budget);
        let outcome = stepping.advance(problem, proposal, CflControl::WHOLE_MESH, Some(&correct))?;

        if homotopy.phase == Phase::Picard {
            homotopy.picard_peak = homotopy.picard_peak.max(before);
            homotopy.after_picard(&outcome, step_cfl, problem.norms, stepping.stalled, &mut stepping.cfl);
        } else {
            homotopy.after_newton(&outcome, stepping.stalled, &mut stepping.cfl);
        }
        let mut taken = outcome.taken();
        if homotopy.weights != weights {
            stepping.forget_progress();
            // On the whole mesh, a rescue undoes the convergence everywhere. A stall that returns was not local.
            let is_first_rescue = weights == Homotopy::NONE && homotopy.rescues == 1.0;
            if is_first_rescue && rescue_locally(problem, &homotopy.stages())? {
                homotopy.weights = Homotopy::NONE;
                problem.accept_step(base, step);
                taken.norm = problem.norm_of(step);
            }
            self.apply_continuation(problem);
        }
        Ok(taken)
    }

    fn is_on_final_scheme(&self) -> bool {
        self.homotopy.is_final()
    }

    fn recover(&mut self) -> bool {
        self.stepping.recover()
    }

    fn save(&self, restart: &mut RestartState) {
        restart.set_scalars([(PHASE_KEY, f64::from(self.homotopy.phase == Phase::Newton))]);
        restart.set_scalars(self.clone().restart_values().map(|(name, value)| (name, *value)));
    }

    fn restore(&mut self, restart: &RestartState) -> Result<()> {
        if let Some(phase) = saved_phase(restart, PHASE_KEY)? {
            self.homotopy.phase = phase;
            for (name, value) in self.restart_values() {
                *value = restart.scalar(name)?;
            }
        }
        Ok(())
    }
}
