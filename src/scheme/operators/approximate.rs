//! The assembly of the approximate Jacobian.

use crate::numbers::each;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping};
use crate::scheme::terms::terms;
use crate::sparse::identity;

impl<const D: usize, const M: usize> ApproximateJacobian<D, M> {
    /// Assembles at the evaluation's state, with θ + (1 − θ) α for α and `shift` on the diagonal.
    pub fn update(&mut self, evaluation: &Evaluation<D, M>, theta: f64, shift: &[f64]) {
        self.is_multigrid = false;
        terms().iter().for_each(|term| term.approximate(evaluation, self, Damping { theta, shift }));
        let weights = evaluation.parameters().equation_weights().map(|weight| weight as f32);
        if weights != [1.0; M] {
            self.matrix
                .blocks
                .as_flattened_mut()
                .iter_mut()
                .for_each(|column| *column = each!(k => column[k] * weights[k]));
        }
        for &(node, _) in &evaluation.parameters().conditions.dirichlet {
            *self.matrix.diagonal(node) = identity();
        }
        self.fix_axis(evaluation);
    }
}
