//! The linear problem of one iteration: its operator and its preconditioner.

use super::problem::NonlinearProblem;
use crate::error::Result;
use crate::fem::Geometry;
use crate::numbers::{distinct, each};
use crate::parallel::RigidMotion;
use crate::petsc::{Matrix, Operator};
use crate::scheme::{ApproximateJacobian, Evaluation, JacobianStorage, Linearisation};
use crate::solver::statistics::timed;
use crate::sparse::{Block, Transposition};
use std::cell::{Cell, RefCell};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PreconditionerOptions {
    /// The weight of the low-order scheme in the approximate Jacobian.
    pub theta: f64,
    /// Whether the matrix holds the detector's derivative. PETSc's own preconditioners never do.
    pub is_coupled: bool,
    /// The level of fill of the incomplete factors.
    pub fill: u8,
    /// Whether the factors smooth a multigrid cycle.
    pub has_coarse_levels: bool,
}

impl PreconditionerOptions {
    /// With the detector's derivative, the least fill and no coarse levels.
    pub fn plain<const D: usize, const M: usize>(evaluation: &Evaluation<D, M>, theta: f64) -> Self {
        let fill = evaluation.fill_levels(false)[0];
        PreconditionerOptions { theta, is_coupled: true, fill, has_coarse_levels: false }
    }
}

/// The incomplete factors of the approximate Jacobian. They may outlast the state at which they were computed.
pub struct Preconditioner<const D: usize, const M: usize> {
    approximation: RefCell<ApproximateJacobian<D, M>>,
    fill: Cell<u8>,
    /// Spent in `apply`.
    pub seconds: Cell<f64>,
}

impl<const D: usize, const M: usize> Preconditioner<D, M> {
    pub fn bytes(&self) -> usize {
        self.approximation.borrow().matrix.bytes()
    }

    /// Collective.
    pub fn apply(&self, vector: &[f64], solution: &mut [f64]) {
        let (matrix, mut seconds) = (&mut self.approximation.borrow_mut(), self.seconds.get());
        timed(&mut seconds, || matrix.solve(vector.as_chunks().0, solution.as_chunks_mut().0));
        self.seconds.set(seconds);
    }

    /// Factorises the assembled approximation, or else copies it into the matrix of one of PETSc's preconditioners.
    fn set_up(
        &self,
        geometry: &Geometry<D>,
        coupling: Option<(&Linearisation<D, M>, f64)>,
        assembled: Option<&mut Matrix>,
    ) -> Result<()> {
        let approximation = &mut *self.approximation.borrow_mut();
        match (assembled, coupling) {
            (Some(assembled), _) => return export(approximation, geometry, assembled),
            (None, Some((jacobian, theta))) => approximation.couple_detector(jacobian, theta),
            (None, None) => approximation.matrix.drop_scalars(),
        }
        approximation.matrix.factorise(Transposition::Plain);
        Ok(())
    }
}

fn export<const D: usize, const M: usize>(
    approximation: &ApproximateJacobian<D, M>,
    geometry: &Geometry<D>,
    assembled: &mut Matrix,
) -> Result<()> {
    let (matrix, halo) = (&approximation.matrix, &geometry.halo);
    let first = halo.world().offset(geometry.owned() as u64);
    let global_index: Vec<u64> = halo.with_ghosts((first..).take(geometry.owned()).collect());
    for node in 0..geometry.owned() {
        let mut columns = distinct(geometry.neighbours(node).iter().map(|&j| j as usize).chain([node]));
        columns.sort_by_key(|&j| global_index[j]);
        // A node may meet several turned images of another.
        for images in columns.chunk_by(|&a, &b| global_index[a] == global_index[b]) {
            let mut total: Block<M> = [[0.0; M]; M];
            for &j in images {
                let block = &matrix.blocks[matrix.slot(node as u32, j as u32) as usize];
                let motion = halo.motion_of(j).unwrap_or(&RigidMotion::NONE);
                for (k, column) in total.iter_mut().enumerate() {
                    let weights: [f64; M] = motion.state(&each!(other => f64::from(other == k)));
                    *column = each!(row => (0..M).fold(column[row], |sum, l| sum + block[l][row] * weights[l] as f32));
                }
            }
            assembled.set_block(global_index[node], global_index[images[0]], &total)?;
        }
    }
    Ok(())
}

/// For each owned node, bounds on its row's blocks in this rank's columns and in those of others. Collective.
pub fn row_widths<const D: usize>(geometry: &Geometry<D>) -> Vec<[usize; 2]> {
    let (owned, ghosts) = (geometry.owned(), geometry.halo.nodes() - geometry.owned());
    let foreign = geometry.halo.world().sum(owned as u64) as usize - owned;
    let width = |node: usize| {
        let neighbours = || geometry.neighbours(node).iter().map(|&j| j as usize);
        let own = neighbours().filter(|&j| j < owned).count();
        // A turned ghost may be either.
        let turned = neighbours().filter(|&j| geometry.halo.motion_of(j).is_some()).count();
        [(1 + own + turned).min(owned), (geometry.links(node).len() - own).min(ghosts).min(foreign)]
    };
    (0..owned).map(width).collect()
}

/// The memory of the operators. Each phase frees the other's, which bounds the peak. Every method is collective.
pub struct LinearSystem<const D: usize, const M: usize> {
    /// The pseudo-time term on each node's diagonal.
    pub shift: Vec<f64>,
    picard: Vec<Block<M>>,
    newton: Option<JacobianStorage<D, M>>,
}

impl<const D: usize, const M: usize> LinearSystem<D, M> {
    pub fn new(problem: &NonlinearProblem<D, M>) -> (Self, Preconditioner<D, M>) {
        let evaluation = problem.evaluation();
        let shift = vec![0.0; evaluation.geometry().owned()];
        let fill = evaluation.fill_levels(evaluation.needs_multigrid(problem.norms.subsonic_share))[0];
        let approximation = RefCell::new(ApproximateJacobian::new(evaluation, fill));
        (
            LinearSystem { shift, picard: Vec::new(), newton: None },
            Preconditioner { approximation, fill: Cell::new(fill), seconds: Cell::new(0.0) },
        )
    }

    /// Picard's matrix at the problem's state: the approximate Jacobian with θ = 1, which also preconditions it.
    pub fn picard<'a>(
        &'a mut self,
        problem: &'a mut NonlinearProblem<D, M>,
        preconditioner: &'a Preconditioner<D, M>,
        assembled: Option<&mut Matrix>,
    ) -> Result<Operator<'a>> {
        let (evaluation, timings, approximation) =
            (&problem.evaluation, &mut problem.timings, &preconditioner.approximation);
        self.newton = None;
        timed(&mut timings.preconditioner_setup, || {
            approximation.borrow_mut().update(evaluation, 1.0, &self.shift)
        });
        timed(&mut timings.jacobian, || self.picard.clone_from(&approximation.borrow().matrix.blocks));
        timed(&mut timings.preconditioner_setup, || {
            preconditioner.set_up(evaluation.geometry(), None, assembled)
        })?;
        Ok(Box::new(|vector, product| {
            let matrix = &mut approximation.borrow_mut().matrix;
            timed(&mut timings.jacobian_product, || {
                matrix.multiply(&self.picard, vector.as_chunks().0, product.as_chunks_mut().0)
            });
        }))
    }

    /// The exact Jacobian at the problem's state. With `options`, it updates the preconditioner too.
    pub fn newton<'a>(
        &'a mut self,
        problem: &'a mut NonlinearProblem<D, M>,
        preconditioner: &Preconditioner<D, M>,
        options: Option<PreconditionerOptions>,
        assembled: Option<&mut Matrix>,
    ) -> Result<Operator<'a>> {
        let (evaluation, timings, shift) = (&problem.evaluation, &mut problem.timings, &self.shift);
        self.picard = Vec::new();
        if let Some(PreconditionerOptions { theta, fill, has_coarse_levels, .. }) = options {
            timed(&mut timings.preconditioner_setup, || {
                let approximation = &mut *preconditioner.approximation.borrow_mut();
                if assembled.is_none() && preconditioner.fill.replace(fill) != fill {
                    // Freed first, which lowers the peak.
                    approximation.matrix.blocks = Vec::new();
                    *approximation = ApproximateJacobian::new(evaluation, fill);
                }
                approximation.update(evaluation, theta, shift);
                if has_coarse_levels && assembled.is_none() {
                    approximation.update_coarse_levels(evaluation, Transposition::Plain);
                }
            });
        }
        let storage = self.newton.get_or_insert_with(|| JacobianStorage::new(evaluation));
        let mut jacobian = timed(&mut timings.jacobian, || Linearisation::new(evaluation, storage));
        if let Some(PreconditionerOptions { theta, is_coupled, .. }) = options {
            let coupling = is_coupled.then_some((&jacobian, theta));
            timed(&mut timings.preconditioner_setup, || {
                preconditioner.set_up(evaluation.geometry(), coupling, assembled)
            })?;
        }
        Ok(Box::new(move |vector, product| {
            timed(&mut timings.jacobian_product, || {
                jacobian.multiply(shift, vector.as_chunks().0, product.as_chunks_mut().0)
            });
        }))
    }
}
