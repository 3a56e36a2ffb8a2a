//! The Galerkin term and the diffusion, with the switches between them.
//!
//! They are one term because each sweep over the nodes or the edges serves both, which saves memory traffic.

mod approximate;
mod diffusion;
mod edge_blocks;
mod edge_sensitivity;
mod product;
mod rows;
mod sensitivity;
mod transpose;

pub use edge_blocks::EdgeJacobian;

use super::term::Term;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::numbers::{Dual, LANES, dispatch, in_lanes};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::{JacobianStorage, Linearisation};
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping};
use crate::scheme::switches::detector::DetectorWorkspace;

pub struct Transport;

impl<const D: usize, const M: usize> Term<D, M> for Transport {
    fn add_rows(&self, evaluation: &mut Evaluation<D, M>) {
        evaluation.set_transport();
    }

    /// Only the switches' derivatives are stored.
    fn linearise(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        let Evaluation { equations, nodal, .. } = evaluation;
        let (geometry, parameters) = (equations.geometry(), &equations.parameters);
        let mut workspace = DetectorWorkspace::new(equations.discretisation.most_links);
        for (quantity, rows) in parameters.quantities.iter().zip(&mut storage.detector) {
            for (node, (by_state, u)) in rows.quantity_by_state.iter_mut().zip(&nodal.u).enumerate() {
                *by_state = quantity.with_scale(&evaluation.gas_with(node, &Dual::variables(u)))[0].slope;
            }
        }
        dispatch!(V => for four in in_lanes(0..geometry.owned()) {
            equations.detect::<V>(nodal, four, &mut workspace, &mut storage.detector);
        });
        storage.switches.clear();
        dispatch!(V => for nodes in evaluation.sensing.chunks(LANES) {
            for (&node, slopes) in nodes.iter().zip(equations.switch_slopes::<V>(nodes, nodal)) {
                storage.switches.insert(node as usize, slopes);
            }
        });
        storage.edges = None;
        let mixing = parameters.active_mixing().filter(|_| !equations.discretisation.is_subdomain);
        let boundaries = parameters.conditions.boundaries();
        storage.mixing_length =
            mixing.map(|mixing| mixing.length_slopes(parameters.gas, (geometry, boundaries), &nodal.u));
    }

    fn add_changes(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        storage.set_transport_changes(evaluation);
    }

    fn pull_back(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        storage.pull_back_transport(evaluation);
    }

    fn approximate(
        &self,
        evaluation: &Evaluation<D, M>,
        jacobian: &mut ApproximateJacobian<D, M>,
        by: Damping,
    ) {
        jacobian.set_transport(evaluation, by.theta, by.shift);
    }

    fn add_sensitivity(
        &self,
        jacobian: &Linearisation<D, M>,
        assembly: &Assembly<D>,
        total: &mut AssemblySensitivity<D>,
    ) {
        jacobian.add_transport_sensitivity(assembly, total);
    }
}
