//! What the operators ask of a term.

use crate::fem::{Assembly, AssemblySensitivity};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::{JacobianStorage, Linearisation};
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping};

/// A part of the rows, before they are scaled. Each method adds the term's share of one operator, and is collective.
///
/// A term that reads only its own node's state is simpler to write as a [`NodalTerm`](super::nodal::NodalTerm).
pub trait Term<const D: usize, const M: usize> {
    fn add_rows(&self, _evaluation: &mut Evaluation<D, M>) {}

    /// Stores the derivatives that the term's products will need.
    fn linearise(&self, _evaluation: &Evaluation<D, M>, _storage: &mut JacobianStorage<D, M>) {}

    /// Adds to the change of the rows, from the changes of the nodal values.
    fn add_changes(&self, _evaluation: &Evaluation<D, M>, _storage: &mut JacobianStorage<D, M>) {}

    /// The transpose of [`Self::add_changes`]: adds to the derivatives by the nodal values, from the rows' weights.
    fn pull_back(&self, _evaluation: &Evaluation<D, M>, _storage: &mut JacobianStorage<D, M>) {}

    /// Adds to the preconditioner's matrix.
    fn approximate(&self, _: &Evaluation<D, M>, _: &mut ApproximateJacobian<D, M>, _: Damping) {}

    /// Adds the derivatives of the last pull-back's weighted sum by the finite element operators, at a fixed state.
    fn add_sensitivity(&self, _: &Linearisation<D, M>, _: &Assembly<D>, _total: &mut AssemblySensitivity<D>) {
    }
}
