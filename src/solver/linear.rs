//! The linear problem of one iteration: its operator and its preconditioner.

use super::equations::Equations;
use super::events::{Phase, timed};
use crate::fem::Geometry;
use crate::petsc::Matrix;
use crate::scheme::{ApproximateJacobian, Jacobian, Scheme};
use crate::sparse::Block;

/// Each phase holds only its own operator, which bounds the memory.
enum Operator<const D: usize, const M: usize> {
    Picard(Vec<Block<M>>),
    Newton(Box<Jacobian<D, M>>),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Preconditioner {
    /// How far it leans toward the low-order scheme.
    pub theta: f64,
    /// Whether it holds the detector's response. PETSc's own never do.
    pub is_coupled: bool,
}

impl Preconditioner {
    const PICARD: Self = Preconditioner { theta: 1.0, is_coupled: false };
}

/// Every method is collective.
pub struct Linear<const D: usize, const M: usize> {
    /// The pseudo-time term on each node's diagonal.
    pub shift: Vec<f64>,
    operator: Option<Operator<D, M>>,
    compact: ApproximateJacobian<D, M>,
}

/// For each owned node, bounds on its row's blocks in this rank's columns and in those of others.
pub fn widths<const D: usize>(geometry: &Geometry<D>) -> Vec<[usize; 2]> {
    let (owned, ghosts) = (geometry.owned(), geometry.halo.nodes() - geometry.owned());
    let width = |node: usize| {
        let own = geometry.neighbours(node).iter().filter(|&&j| (j as usize) < owned).count();
        [(1 + own).min(owned), (geometry.links(node).len() - own).min(ghosts)]
    };
    (0..owned).map(width).collect()
}

impl<const D: usize, const M: usize> Linear<D, M> {
    pub fn new(scheme: &Scheme<D, M>) -> Self {
        Linear {
            shift: vec![0.0; scheme.geometry.owned()],
            operator: None,
            compact: ApproximateJacobian::new(scheme),
        }
    }

    pub fn preconditioner_bytes(&self) -> usize {
        self.compact.matrix.bytes()
    }

    /// Linearises at the equations' present state. Without a new `preconditioner`, Newton keeps its last.
    ///
    /// With a matrix of PETSc's, it fills that instead of factorising.
    pub fn update(
        &mut self,
        equations: &mut Equations<D, M>,
        phase: Phase,
        preconditioner: Option<Preconditioner>,
        assembled: Option<&mut Matrix>,
    ) {
        let Equations { scheme, seconds, .. } = equations;
        let preconditioner =
            if phase == Phase::Picard { Some(Preconditioner::PICARD) } else { preconditioner };
        if let Some(Preconditioner { theta, .. }) = preconditioner {
            timed(&mut seconds.preconditioner_setup, || self.compact.update(scheme, theta, &self.shift));
        }
        timed(&mut seconds.jacobian, || self.update_operator(scheme, phase));
        if let Some(preconditioner) = preconditioner {
            timed(&mut seconds.preconditioner_setup, || match assembled {
                None => self.factorise(scheme, preconditioner),
                Some(assembled) => self.export(&scheme.geometry, assembled),
            });
        }
    }

    fn factorise(&mut self, scheme: &Scheme<D, M>, Preconditioner { theta, is_coupled }: Preconditioner) {
        match &self.operator {
            Some(Operator::Newton(jacobian)) if is_coupled => {
                self.compact.couple_detector(scheme, jacobian, theta)
            }
            _ => self.compact.matrix.drop_scalars(),
        }
        self.compact.matrix.factorise();
    }

    fn export(&self, geometry: &Geometry<D>, assembled: &mut Matrix) {
        let (matrix, halo) = (&self.compact.matrix, &geometry.halo);
        let first = halo.world().offset(geometry.owned() as u64);
        let global_index: Vec<u64> = halo.with_ghosts((first..).take(geometry.owned()).collect());
        for node in 0..geometry.owned() {
            for &j in geometry.neighbours(node).iter().chain(&[node as u32]) {
                let block = &matrix.blocks[matrix.slot(node as u32, j) as usize];
                assembled.set_block(global_index[node], global_index[j as usize], block);
            }
        }
    }

    fn update_operator(&mut self, scheme: &mut Scheme<D, M>, phase: Phase) {
        match (phase, &mut self.operator) {
            (Phase::Picard, Some(Operator::Picard(blocks))) => blocks.clone_from(&self.compact.matrix.blocks),
            (Phase::Newton, Some(Operator::Newton(jacobian))) => jacobian.update(scheme),
            (_, operator) => {
                *operator = None;
                *operator = Some(match phase {
                    Phase::Picard => Operator::Picard(Vec::new()),
                    Phase::Newton => Operator::Newton(Box::new(Jacobian::new(scheme))),
                });
                self.update_operator(scheme, phase);
            }
        }
    }

    pub fn multiply(&mut self, scheme: &Scheme<D, M>, vector: &[[f64; M]], product: &mut [[f64; M]]) {
        match self.operator.as_mut().expect("a product follows an update") {
            Operator::Newton(jacobian) => jacobian.multiply(scheme, &self.shift, vector, product),
            Operator::Picard(blocks) => self.compact.matrix.multiply(blocks, vector, product),
        }
    }

    pub fn precondition(&mut self, vector: &[[f64; M]], solution: &mut [[f64; M]]) {
        self.compact.matrix.solve(vector, solution);
    }
}
