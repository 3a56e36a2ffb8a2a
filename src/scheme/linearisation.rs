//! The blocks of the exact Jacobian.
//!
//! The detector and the gradient widen the stencil to the neighbours' neighbours. So the Jacobian stays
//! in factors on the compact stencil: the node factor gives the changes of the sensors, the gradient
//! and Roe's parameter vector, and after one exchange the edge factor turns them into fluxes.

use super::edge_blocks::EdgeJacobian;
use super::equations::Equations;
use super::evaluation::Evaluation;
use super::few_values::FewValues;
use super::nodal::NodalValues;
use super::switches::detector::{DetectorRows, DetectorWorkspace};
use super::switches::sensing::SwitchSlopes;
use crate::numbers::{Dual, LANES, dispatch, in_lanes};

/// The memory of a Jacobian, which one [`Linearisation`] after another fills. Only they can read it.
pub struct JacobianStorage<const D: usize, const M: usize> {
    /// The first transposed product computes them.
    pub(super) edges: Option<EdgeJacobian<D, M>>,
    pub(super) detector: Vec<DetectorRows<M>>,
    /// Of the nodes whose sensors are on.
    pub(super) switches: FewValues<SwitchSlopes<D, M>>,
    /// Of boundaries and sources, as (node, columns).
    pub(super) local: Vec<(usize, [[f64; M]; M])>,
    /// By the circulation of a far field's vortex, as (node, column).
    pub(super) by_circulation: Vec<(usize, [f64; M])>,
    /// Of the mixing length, as (node, row). `None` where that length does not follow the state.
    pub(super) mixing_length: Option<Vec<(usize, [f64; M])>>,
    /// The workspace of a product.
    pub(super) change: NodalValues<D, M>,
}

impl<const D: usize, const M: usize> JacobianStorage<D, M> {
    /// For any evaluation with the discretisation and the detected quantities of this one.
    pub fn new(evaluation: &Evaluation<D, M>) -> Self {
        let (geometry, quantities) = (evaluation.geometry(), evaluation.parameters().quantities.len());
        let rows = DetectorRows {
            by_neighbour: vec![0.0; geometry.neighbour.len()],
            by_own: vec![[0.0; M]; geometry.owned()],
            quantity_by_state: vec![[0.0; M]; geometry.halo.nodes()],
        };
        JacobianStorage {
            edges: None,
            switches: FewValues::among(geometry.owned()),
            detector: vec![rows; quantities],
            local: Vec::new(),
            by_circulation: Vec::new(),
            mixing_length: None,
            change: NodalValues::zeroed(geometry.halo.nodes(), quantities),
        }
    }

    /// The size of what every scheme reads of it, which leaves out the sensors.
    pub fn bytes(evaluation: &Evaluation<D, M>) -> usize {
        let detector_entries =
            evaluation.geometry().neighbour.len() * evaluation.parameters().quantities.len();
        detector_entries * size_of::<f64>() + size_of_val(&evaluation.nodal.auxiliary[..])
    }
}

/// The exact Jacobian of an evaluation. It borrows the evaluation, so the state cannot change while it exists.
pub struct Linearisation<'a, const D: usize, const M: usize> {
    pub(super) evaluation: &'a Evaluation<'a, D, M>,
    pub(super) storage: &'a mut JacobianStorage<D, M>,
}

impl<'a, const D: usize, const M: usize> Linearisation<'a, D, M> {
    pub fn new(evaluation: &'a Evaluation<'a, D, M>, storage: &'a mut JacobianStorage<D, M>) -> Self {
        let (equations, nodal) = (&evaluation.equations, &evaluation.nodal);
        let mut workspace = DetectorWorkspace::new(equations.discretisation.most_links);
        for (quantity, rows) in equations.parameters.quantities.iter().zip(&mut storage.detector) {
            for (by_state, u) in rows.quantity_by_state.iter_mut().zip(&nodal.u) {
                *by_state = quantity.with_scale(equations.parameters.gas, &Dual::variables(u))[0].slope;
            }
        }
        dispatch!(V => for four in in_lanes(0..equations.geometry().owned()) {
            equations.detect::<V>(nodal, four, &mut workspace, &mut storage.detector);
        });
        storage.switches.clear();
        dispatch!(V => for nodes in evaluation.sensing.chunks(LANES) {
            for (&node, slopes) in nodes.iter().zip(equations.switch_slopes::<V>(nodes, nodal)) {
                storage.switches.insert(node as usize, slopes);
            }
        });
        storage.edges = None;
        storage.local.clear();
        storage.local.extend(equations.local_blocks(&nodal.u));
        storage.by_circulation = equations.vortex_columns(&nodal.u).collect();
        let Equations { discretisation, parameters } = equations;
        storage.mixing_length =
            parameters.active_mixing().filter(|_| !discretisation.is_subdomain).map(|mixing| {
                mixing.length_slopes(
                    parameters.gas,
                    (equations.geometry(), parameters.conditions.boundaries()),
                    &nodal.u,
                )
            });
        Linearisation { evaluation, storage }
    }
}
