//! The blocks of the exact Jacobian.
//!
//! The detector and the gradient widen the stencil to the neighbours' neighbours. So the Jacobian stays
//! in factors on the compact stencil: the node factor gives the changes of the sensors, the gradient
//! and Roe's parameter vector, and after one exchange the edge factor turns them into fluxes.

use super::evaluation::Evaluation;
use super::few_values::FewValues;
use super::nodal::NodalValues;
use super::switches::detector::DetectorRows;
use super::switches::sensing::SwitchSlopes;
use super::terms::transport::EdgeJacobian;
use crate::numbers::Lanes;

/// The columns of one nodal term's derivative, in the row of its own node.
pub struct NodalBlock<const M: usize> {
    pub node: usize,
    pub by_state: [[f64; M]; M],
    pub by_viscosity: Option<[f64; M]>,
}

/// The derivatives through the pressure of an outlet that follows the flow.
pub struct OutletSlopes<const M: usize> {
    /// Among the conditions' outlets.
    pub index: usize,
    pub patches: Vec<OutletPatchSlopes<M>>,
    /// The rise of the pressure that holds back a unit of mass flow. `None` unless it holds a given flow.
    pub pressure_by_outflow: Option<f64>,
}

pub struct OutletPatchSlopes<const M: usize> {
    pub node: usize,
    pub flux_by_pressure: [f64; M],
    pub mass_by_state: [f64; M],
    /// Of the radial gradient of pressure that the node's swirl needs.
    pub gradient_by_state: [f64; M],
}

/// The memory of a Jacobian, which one [`Linearisation`] after another fills. Only they can read it.
pub struct JacobianStorage<const D: usize, const M: usize> {
    /// The first transposed product computes the edges' derivatives.
    pub(super) edges: Option<EdgeJacobian<D, M>>,
    pub(super) detector: Vec<DetectorRows<M>>,
    /// The switches' derivatives, at the nodes whose sensors are on.
    pub(super) switches: FewValues<SwitchSlopes<D, M>>,
    pub(super) nodal_blocks: Vec<NodalBlock<M>>,
    /// The rows' derivatives by the circulation of a far field's vortex, as (node, column).
    pub(super) vortex_columns: Vec<(usize, [f64; M])>,
    pub(super) outlets: Vec<OutletSlopes<M>>,
    /// In a pull-back, the weighted sum's derivative by the vortex's circulation.
    pub(super) by_circulation: f64,
    /// The mixing length's derivatives, as (node, row). `None` where that length does not follow the state.
    pub(super) mixing_length: Option<Vec<(usize, [f64; M])>>,
    /// The workspace of a product.
    pub(super) change: NodalValues<D, M>,
    /// That for a hot gas's table entries. It is empty in an ideal gas.
    pub(super) entry_changes: Vec<Lanes>,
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
            nodal_blocks: Vec::new(),
            vortex_columns: Vec::new(),
            outlets: Vec::new(),
            by_circulation: 0.0,
            mixing_length: None,
            change: NodalValues::zeroed(geometry.halo.nodes(), quantities),
            entry_changes: vec![Lanes::default(); evaluation.nodal.entries.values().map_or(0, <[_]>::len)],
        }
    }

    /// The size of what every scheme reads of the storage, which leaves out the sensors.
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
