//! Terms that read one node alone. Dual numbers give all their derivatives.

use super::term::Term;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::numbers::{Dual, Portable, Real, add_scaled, dot};
use crate::scheme::equations::Equations;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::{JacobianStorage, Linearisation, NodalBlock};
use crate::scheme::nodal::{NodalValues, axis};
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping};
use crate::sparse::{add_block, to_block};

/// A term that adds, at each of its sites, a weight times a value to the row of an owned node.
pub trait NodalTerm<const D: usize, const M: usize> {
    /// Whether the value is in proportion to the node's viscosity. No other term may read that.
    const IS_VISCOUS: bool = false;

    /// The node and the weight of each site.
    fn sites(equations: &Equations<D, M>) -> impl Iterator<Item = (usize, f64)>;

    /// `site` counts through [`Self::sites`], and `u` is the state of its node.
    fn value<T: Real>(equations: &Equations<D, M>, site: usize, u: &[T; M], viscosity: T) -> [T; M];

    /// Passes the derivative by a site's weight on to the finite element operators that the weight is made of.
    fn pull_back_weight(
        _: &Assembly<D>,
        _node: usize,
        _by_weight: impl Fn() -> f64,
        _: &mut AssemblySensitivity<D>,
    ) {
    }
}

pub struct Nodal<N>(pub N);

/// The derivatives at each site where the term acts.
fn blocks<N: NodalTerm<D, M>, const D: usize, const M: usize>(
    equations: &Equations<D, M>,
    nodal: &NodalValues<D, M>,
) -> impl Iterator<Item = NodalBlock<M>> {
    N::sites(equations).enumerate().filter_map(|(site, (node, weight))| {
        let viscosity = viscosity_where_active::<N, D, M>(nodal, node)?;
        let column = |input: usize| {
            let u = Dual::<f64, 1>::moving(&nodal.u[node], &axis(input));
            let viscosity = Dual { value: viscosity, slope: [f64::from(input == M)] };
            N::value(equations, site, &u, viscosity).map(|entry| weight * entry.slope[0])
        };
        let by_viscosity = N::IS_VISCOUS.then(|| column(M));
        Some(NodalBlock { node, by_state: std::array::from_fn(column), by_viscosity })
    })
}

fn viscosity_where_active<N: NodalTerm<D, M>, const D: usize, const M: usize>(
    nodal: &NodalValues<D, M>,
    node: usize,
) -> Option<f64> {
    if N::IS_VISCOUS {
        Some(nodal.auxiliary[node].viscosity()).filter(|&value| value > 0.0)
    } else {
        Some(0.0)
    }
}

impl<N: NodalTerm<D, M>, const D: usize, const M: usize> Term<D, M> for Nodal<N> {
    fn add_rows(&self, Evaluation { equations, nodal, .. }: &mut Evaluation<D, M>) {
        for (site, (node, weight)) in N::sites(equations).enumerate() {
            if let Some(viscosity) = viscosity_where_active::<N, D, M>(nodal, node) {
                add_scaled(
                    &mut nodal.rows[node],
                    weight,
                    &N::value(equations, site, &nodal.u[node], viscosity),
                );
            }
        }
    }

    /// The product and its transpose apply the stored blocks of all nodal terms together.
    fn linearise(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        storage.nodal_blocks.extend(blocks::<N, D, M>(&evaluation.equations, &evaluation.nodal));
    }

    fn approximate(
        &self,
        evaluation: &Evaluation<D, M>,
        jacobian: &mut ApproximateJacobian<D, M>,
        _: Damping,
    ) {
        for NodalBlock { node, by_state, .. } in blocks::<N, D, M>(&evaluation.equations, &evaluation.nodal) {
            add_block::<Portable, M>(
                jacobian.matrix.diagonal(node),
                jacobian.row_scale[node],
                &to_block(&by_state),
            );
        }
    }

    fn add_sensitivity(
        &self,
        jacobian: &Linearisation<D, M>,
        assembly: &Assembly<D>,
        total: &mut AssemblySensitivity<D>,
    ) {
        let Evaluation { equations, nodal, .. } = jacobian.evaluation;
        for (site, (node, _)) in N::sites(equations).enumerate() {
            if let Some(viscosity) = viscosity_where_active::<N, D, M>(nodal, node) {
                let weights = &jacobian.storage.change.rows[node];
                let by_weight = || dot(weights, &N::value(equations, site, &nodal.u[node], viscosity));
                N::pull_back_weight(assembly, node, by_weight, total);
            }
        }
    }
}
