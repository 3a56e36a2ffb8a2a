//! The linear problem of one iteration: its operator and its preconditioner.

use super::equations::Equations;
use super::events::{Phase, timed};
use crate::petsc::Matrix;
use crate::scheme::{Compact, Dissipation, Jacobian, Scheme};
use crate::sparse::Block;

/// How far toward the low-order scheme the preconditioner leans. Incomplete factors of the
/// high-order one are unstable.
fn theta(dissipation: Dissipation) -> f64 {
    match dissipation {
        Dissipation::Roe => crate::numbers::knob("THETA", 0.3),
        Dissipation::Rusanov => crate::numbers::knob("THETA", 0.25),
    }
}

/// Each phase holds only its own operator, which bounds the memory.
enum Operator<const D: usize, const M: usize> {
    Picard { blocks: Vec<Block<M>>, with_ghosts: Vec<[f64; M]> },
    Newton(Jacobian<D, M>),
}

pub struct Linear<const D: usize, const M: usize> {
    /// The pseudo-time term on each node's diagonal.
    pub shift: Vec<f64>,
    operator: Option<Operator<D, M>>,
    compact: Compact<D, M>,
    slot_of: Vec<u32>,
    /// PETSc's block index of each local node.
    global_index: Vec<u64>,
}

impl<const D: usize, const M: usize> Linear<D, M> {
    /// Collective.
    pub fn new(scheme: &Scheme<D, M>) -> Self {
        let (halo, owned) = (&scheme.geometry.halo, scheme.geometry.owned());
        let mut global_index: Vec<u64> = (halo.world().offset(owned as u64)..).take(halo.nodes()).collect();
        halo.exchange(&mut global_index);
        Linear {
            shift: vec![0.0; owned],
            operator: None,
            compact: Compact::new(scheme),
            slot_of: vec![0; owned],
            global_index,
        }
    }

    pub fn preconditioner_bytes(&self) -> usize {
        size_of_val(&self.compact.blocks[..]) + self.compact.blocks.len() * size_of::<u32>()
    }

    pub fn widths(&self) -> Vec<[usize; 2]> {
        (0..self.shift.len()).map(|row| self.compact.pattern.widths(row)).collect()
    }

    /// Linearises at the equations' present state. With a matrix of PETSc's, fills that instead of factorising.
    pub fn update(
        &mut self,
        equations: &mut Equations<D, M>,
        phase: Phase,
        keeps_preconditioner: bool,
        assembled: Option<&mut Matrix>,
    ) {
        let Equations { scheme, seconds, .. } = equations;
        if keeps_preconditioner
            && phase == Phase::Newton
            && matches!(self.operator, Some(Operator::Newton(_)))
        {
            return timed(&mut seconds.jacobian, || self.update_operator(scheme, phase));
        }
        let theta = if phase == Phase::Picard { 1.0 } else { theta(scheme.settings.dissipation) };
        timed(&mut seconds.preconditioner_setup, || self.compact.update(scheme, theta, &self.shift));
        timed(&mut seconds.jacobian, || self.update_operator(scheme, phase));
        let Compact { pattern, blocks, .. } = &mut self.compact;
        timed(&mut seconds.preconditioner_setup, || match assembled {
            None => pattern.factorise(blocks, &mut self.slot_of),
            Some(matrix) => (0..pattern.rows()).for_each(|row| {
                for (slot, column) in pattern.row(row) {
                    matrix.set_block(self.global_index[row], self.global_index[column], &blocks[slot]);
                }
            }),
        });
    }

    fn update_operator(&mut self, scheme: &mut Scheme<D, M>, phase: Phase) {
        match (phase, &mut self.operator) {
            (Phase::Picard, Some(Operator::Picard { blocks, .. })) => {
                blocks.copy_from_slice(&self.compact.blocks)
            }
            (Phase::Newton, Some(Operator::Newton(jacobian))) => jacobian.update(scheme),
            (_, operator) => {
                *operator = None;
                *operator = Some(match phase {
                    Phase::Picard => Operator::Picard {
                        blocks: bytemuck::zeroed_vec(self.compact.blocks.len()),
                        with_ghosts: vec![[0.0; M]; self.global_index.len()],
                    },
                    Phase::Newton => Operator::Newton(Jacobian::new(scheme)),
                });
                self.update_operator(scheme, phase);
            }
        }
    }

    pub fn multiply(&mut self, scheme: &Scheme<D, M>, vector: &[[f64; M]], product: &mut [[f64; M]]) {
        match self.operator.as_mut().expect("a product follows an update") {
            Operator::Newton(jacobian) => jacobian.multiply(scheme, &self.shift, vector, product),
            Operator::Picard { blocks, with_ghosts } => {
                with_ghosts[..vector.len()].copy_from_slice(vector);
                scheme.geometry.halo.exchange(with_ghosts);
                self.compact.pattern.multiply(blocks, with_ghosts, product);
            }
        }
    }

    pub fn precondition(&mut self, vector: &[[f64; M]], solution: &mut [[f64; M]]) {
        self.compact.pattern.solve(&self.compact.blocks, vector, solution);
    }
}
