//! Solves Jᵀ λ = b, where J is the exact Jacobian of a steady state.

use super::monitor::Control;
use super::nonlinear::NonlinearProblem;
use crate::error::Result;
use crate::numbers::{add_scaled, difference};
use crate::petsc::{LinearProblem, solve_linear};
use crate::scheme::{ApproximateJacobian, Linearisation};
use crate::sparse::Transposition;
use crate::tuning::adjoint::{ATTEMPTS, Attempt, LEAST_FALL, MARGIN};

pub struct Adjoint<const M: usize> {
    /// λ, at the owned nodes.
    pub vector: Vec<[f64; M]>,
    pub iterations: u64,
    /// Relative to the right side.
    pub residual: f64,
    pub was_stopped: bool,
}

/// Keeps its preconditioner from one right side to the next. Every method is collective.
pub struct AdjointSolver<'a, const D: usize, const M: usize> {
    problem: &'a NonlinearProblem<'a, D, M>,
    pub jacobian: Linearisation<'a, D, M>,
    /// With the index of the attempt that they were made for.
    factors: Option<(usize, ApproximateJacobian<D, M>)>,
}

impl<'a, const D: usize, const M: usize> AdjointSolver<'a, D, M> {
    pub fn new(problem: &'a NonlinearProblem<'a, D, M>, jacobian: Linearisation<'a, D, M>) -> Self {
        AdjointSolver { problem, jacobian, factors: None }
    }

    /// A solve that stagnates goes on with the next of the [`ATTEMPTS`]. `pause` is called after each iteration.
    pub fn solve(
        &mut self,
        right_side: &[[f64; M]],
        tolerance: f64,
        pause: &mut dyn FnMut() -> Result<Control>,
    ) -> Result<Adjoint<M>> {
        let (problem, reference) = (self.problem, self.problem.norm_of(right_side));
        let (vector, mut left) = (vec![[0.0; M]; right_side.len()], right_side.to_vec());
        let mut adjoint =
            Adjoint { vector, iterations: 0, residual: f64::from(reference != 0.0), was_stopped: false };
        let first = self.factors.as_ref().map_or(0, |(index, _)| *index);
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
            adjoint.was_stopped = system.control? == Control::Stop;

            let (step, mut rest) = (step.as_chunks().0, left.clone());
            self.jacobian.multiply_transposed(step, &mut rest);
            rest.iter_mut().zip(&left).for_each(|(rest, left)| *rest = difference(left, rest));
            // Unstable factors can give a step that is worse than none.
            let residual = problem.norm_of(&rest) / reference;
            if residual < adjoint.residual {
                adjoint
                    .vector
                    .iter_mut()
                    .zip(step)
                    .for_each(|(entries, step)| add_scaled(entries, 1.0, step));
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
    let shift = |(node, u)| evaluation.pseudo_time_term(node, u) / attempt.cfl;
    let has_coarse_levels =
        attempt.may_use_multigrid && evaluation.needs_multigrid(evaluation.subsonic_share());
    let fill = attempt.fill[D - 2].max(evaluation.fill_levels(has_coarse_levels)[0]);
    let mut factors = ApproximateJacobian::new(evaluation, fill);
    factors.update(evaluation, attempt.theta, &Vec::from_iter(problem.state().iter().enumerate().map(shift)));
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
    control: Result<Control>,
    pause: &'a mut dyn FnMut() -> Result<Control>,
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
        (self.iterations, self.control) = (iterations, (self.pause)());
        residual > self.target && !has_stagnated && matches!(self.control, Ok(Control::Continue))
    }
}
