//! Solves Jᵀ ψ = b, where J is the exact Jacobian of a steady state.

use super::monitor::{Control, StopPoint};
use super::nonlinear::NonlinearProblem;
use super::restart::RestartState;
use crate::error::Result;
use crate::numbers::{add_scaled, difference};
use crate::petsc::{LinearProblem, solve_linear};
use crate::scheme::{ApproximateJacobian, Linearisation};
use crate::sparse::Transposition;
use crate::tuning::adjoint::{ATTEMPTS, Attempt, LEAST_FALL, MARGIN};

pub struct Adjoint<const M: usize> {
    /// ψ, at the owned nodes.
    pub vector: Vec<[f64; M]>,
    pub iterations: u64,
    /// Relative to the right side.
    pub residual: f64,
    pub was_stopped: bool,
    /// The index of the attempt with which the solve would go on.
    attempt: usize,
}

impl<const M: usize> Adjoint<M> {
    /// Stores the adjoint under this `name`, for a later solve to start from.
    pub fn save(&self, name: &str, restart: &mut RestartState) {
        restart.set_field(name, self.vector.iter().copied());
        restart.set_scalars([
            (&*format!("{name}_iterations"), self.iterations as f64),
            (&*format!("{name}_attempt"), self.attempt as f64),
        ]);
    }

    /// Lets a later solve make all attempts again.
    pub fn forget_attempts(name: &str, restart: &mut RestartState) {
        restart.scalars.remove(&format!("{name}_attempt"));
    }
}

/// Keeps its preconditioner from one right side to the next. Every method is collective.
pub struct AdjointSolver<'a, const D: usize, const M: usize> {
    problem: &'a NonlinearProblem<'a, D, M>,
    pub jacobian: Linearisation<'a, D, M>,
    /// The factors, with the index of the attempt that they were made for.
    factors: Option<(usize, ApproximateJacobian<D, M>)>,
}

impl<'a, const D: usize, const M: usize> AdjointSolver<'a, D, M> {
    pub fn new(problem: &'a NonlinearProblem<'a, D, M>, jacobian: Linearisation<'a, D, M>) -> Self {
        AdjointSolver { problem, jacobian, factors: None }
    }

    /// Starts from the adjoint that `restart` has under this `name`, if that is better than 0. Also gives what is left
    /// of the right side.
    fn start(
        &mut self,
        right_side: &[[f64; M]],
        (name, restart): (&str, &RestartState),
    ) -> (Adjoint<M>, Vec<[f64; M]>) {
        let reference = self.problem.norm_of(right_side);
        if let Ok(vector) = restart.field::<M>(name) {
            let left = self.left_of(right_side, vector);
            let residual = self.problem.norm_of(&left) / reference;
            let count = |suffix: &str| restart.scalar(&format!("{name}_{suffix}")).unwrap_or(0.0);
            let (iterations, attempt) = (count("iterations") as u64, count("attempt") as usize);
            if residual <= 1.0 {
                return (
                    Adjoint { vector: vector.to_vec(), iterations, residual, was_stopped: false, attempt },
                    left,
                );
            }
        }
        let (vector, residual) = (vec![[0.0; M]; right_side.len()], f64::from(reference != 0.0));
        (Adjoint { vector, iterations: 0, residual, was_stopped: false, attempt: 0 }, right_side.to_vec())
    }

    /// b − Jᵀ ψ.
    fn left_of(&mut self, right_side: &[[f64; M]], vector: &[[f64; M]]) -> Vec<[f64; M]> {
        let mut left = right_side.to_vec();
        self.jacobian.multiply_transposed(vector, &mut left);
        left.iter_mut().zip(right_side).for_each(|(left, right)| *left = difference(right, left));
        left
    }

    /// A solve that stagnates goes on with the next of the [`ATTEMPTS`]. `pause` is called after each iteration.
    pub fn solve(
        &mut self,
        right_side: &[[f64; M]],
        tolerance: f64,
        saved: (&str, &RestartState),
        pause: &mut dyn FnMut(StopPoint) -> Result<Control>,
    ) -> Result<Adjoint<M>> {
        let (problem, reference) = (self.problem, self.problem.norm_of(right_side));
        let (mut adjoint, mut left) = self.start(right_side, saved);
        let first = self.factors.as_ref().map_or(0, |(index, _)| *index).max(adjoint.attempt);
        for (index, attempt) in ATTEMPTS.iter().enumerate().skip(first) {
            if adjoint.residual <= tolerance || adjoint.was_stopped {
                break;
            }
            self.factors.take_if(|(made_for, _)| *made_for != index);
            let (_, factors) =
                self.factors.get_or_insert_with(|| (index, factorise(problem, &self.jacobian, attempt)));
            let mut system = TransposedSystem {
                jacobian: &mut self.jacobian,
                factors,
                target: MARGIN * tolerance * reference,
                restart: attempt.restart.into(),
                residual_at_restart: f64::INFINITY,
                iterations: 0,
                has_ended: false,
                control: Ok(Control::Continue),
                pause,
            };
            let step = solve_linear(
                problem.world(),
                (c"adjoint_", attempt.restart),
                &mut system,
                left.as_flattened(),
            )?;
            adjoint.iterations += system.iterations;
            let (has_ended, has_restarted) = (system.has_ended, system.iterations >= system.restart);
            adjoint.was_stopped = system.control? == Control::Stop;

            let step = step.as_chunks().0;
            let rest = self.left_of(&left, step);
            let residual = problem.norm_of(&rest) / reference;
            let has_stagnated =
                has_restarted && (LEAST_FALL * residual > adjoint.residual || residual.is_nan());
            adjoint.attempt = index + usize::from(!adjoint.was_stopped || has_ended || has_stagnated);
            // Unstable factors can give a step that is worse than none.
            if residual < adjoint.residual {
                for (entries, step) in adjoint.vector.iter_mut().zip(step) {
                    add_scaled(entries, 1.0, step);
                }
                (left, adjoint.residual) = (rest, residual);
            }
        }
        Ok(adjoint)
    }
}

fn factorise<const D: usize, const M: usize>(
    problem: &NonlinearProblem<D, M>,
    jacobian: &Linearisation<D, M>,
    attempt: &Attempt,
) -> ApproximateJacobian<D, M> {
    let evaluation = problem.evaluation();
    let shift = |node| evaluation.pseudo_time_term(node) / attempt.cfl;
    let has_coarse_levels =
        attempt.may_use_multigrid && evaluation.needs_multigrid(evaluation.subsonic_share());
    let fill = attempt.fill[D - 2].max(evaluation.fill_levels(has_coarse_levels)[0]);
    let mut factors = ApproximateJacobian::new(evaluation, fill);
    factors.update(evaluation, attempt.theta, &Vec::from_iter((0..evaluation.geometry().owned()).map(shift)));
    if has_coarse_levels {
        factors.update_coarse_levels(evaluation, Transposition::Transposed);
    }
    factors.couple_detector(jacobian, attempt.theta);
    factors.matrix.factorise(Transposition::Transposed);
    factors
}

struct TransposedSystem<'a, 'b, const D: usize, const M: usize> {
    jacobian: &'a mut Linearisation<'b, D, M>,
    factors: &'a mut ApproximateJacobian<D, M>,
    target: f64,
    restart: u64,
    residual_at_restart: f64,
    iterations: u64,
    /// Whether the solve reached its target or stagnated.
    has_ended: bool,
    control: Result<Control>,
    pause: &'a mut dyn FnMut(StopPoint) -> Result<Control>,
}

impl<const D: usize, const M: usize> LinearProblem for TransposedSystem<'_, '_, D, M> {
    fn multiply(&mut self, vector: &[f64], product: &mut [f64]) {
        self.jacobian.multiply_transposed(vector.as_chunks().0, product.as_chunks_mut().0);
    }

    fn precondition(&mut self, vector: &[f64], solution: &mut [f64]) {
        self.factors.solve(vector.as_chunks().0, solution.as_chunks_mut().0);
    }

    fn goes_on(&mut self, iterations: u64, residual: f64) -> bool {
        // GMRES reports the iteration of a restart twice.
        let ends_cycle =
            iterations.is_multiple_of(self.restart) && (iterations == 0 || iterations > self.iterations);
        let has_stagnated =
            ends_cycle && LEAST_FALL * residual > std::mem::replace(&mut self.residual_at_restart, residual);
        self.has_ended = residual <= self.target || residual.is_nan() || has_stagnated;
        // A stop within a cycle loses its Krylov vectors.
        let loses_nothing = iterations > 0 && (ends_cycle || self.has_ended);
        let point = if loses_nothing { StopPoint::EndOfStep } else { StopPoint::MidStep };
        (self.iterations, self.control) = (iterations, (self.pause)(point));
        !self.has_ended && matches!(self.control, Ok(Control::Continue))
    }
}
