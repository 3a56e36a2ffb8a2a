//! The blocks of the exact Jacobian.
//!
//! The detector and the gradient widen the stencil to the neighbours' neighbours. So the Jacobian stays
//! in factors on the compact stencil: the node factor gives the changes of the sensors, the gradient
//! and Roe's parameter vector, and after one exchange the edge factor turns them into fluxes.

use super::detector::{DetectorRows, DetectorWorkspace};
use super::edges::EdgeEnds;
use super::evaluation::Evaluation;
use super::nodal::NodalValues;
use super::sensing::SwitchSlopes;
use super::settings::Dissipation;
use crate::gas::{RoeMatrix, RoeState};
use crate::numbers::{Dual, LANES, Lanes, Simd, dispatch, each, prefetch};
use bytemuck::Zeroable;

/// The derivatives of the diffusive fluxes of a batch of edges.
#[derive(Clone, Copy, Zeroable)]
pub struct EdgeBlocks<const D: usize, const M: usize> {
    /// By the diffused jump.
    pub matrix: RoeMatrix<Lanes>,
    pub by_velocity: [[Lanes; M]; D],
    pub by_enthalpy: [Lanes; M],
    pub by_first_switch: [Lanes; M],
}

/// Values that only a few of many batches or nodes have.
pub struct FewValues<T> {
    /// For each batch or node, an index into `values` or one beyond them.
    places: Vec<u32>,
    values: Vec<T>,
}

impl<T> FewValues<T> {
    fn among(count: usize) -> Self {
        FewValues { places: vec![u32::MAX; count], values: Vec::new() }
    }

    #[inline(always)]
    pub fn of(&self, index: usize) -> Option<&T> {
        self.values.get(self.places[index] as usize)
    }

    #[inline(always)]
    fn insert(&mut self, index: usize, value: T) {
        self.places[index] = self.values.len() as u32;
        self.values.push(value);
    }

    fn clear(&mut self) {
        self.places.fill(u32::MAX);
        self.values.clear();
    }
}

/// The memory of a Jacobian, which one [`Linearisation`] after another fills. Only they can read it.
pub struct JacobianStorage<const D: usize, const M: usize> {
    pub(super) edges: Vec<EdgeBlocks<D, M>>,
    /// Those of `roe` are 0 but for the few batches that β acts on.
    pub(super) by_second_switch: FewValues<[Lanes; M]>,
    pub(super) detector: Vec<DetectorRows<M>>,
    /// Of the nodes whose sensors are on.
    pub(super) switches: FewValues<SwitchSlopes<D, M>>,
    /// Of boundaries and sources, as (node, columns).
    pub(super) local: Vec<(usize, [[f64; M]; M])>,
    /// By the circulation of a far field's vortex, as (node, column).
    pub(super) by_circulation: Vec<(usize, [f64; M])>,
    /// The workspace of a product.
    pub(super) change: NodalValues<M>,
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
        let batches = evaluation.discretisation().edges.batches.len();
        JacobianStorage {
            edges: bytemuck::zeroed_vec(batches),
            by_second_switch: FewValues::among(batches),
            switches: FewValues::among(geometry.owned()),
            detector: vec![rows; quantities],
            local: Vec::new(),
            by_circulation: Vec::new(),
            change: NodalValues::zeroed(geometry.halo.nodes(), quantities),
        }
    }

    /// The size of the blocks that every scheme has, which leaves out the sensors.
    pub fn bytes(evaluation: &Evaluation<D, M>) -> usize {
        let detector_entries =
            evaluation.geometry().neighbour.len() * evaluation.parameters().quantities.len();
        evaluation.discretisation().edges.batches.len() * size_of::<EdgeBlocks<D, M>>()
            + detector_entries * size_of::<f64>()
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
        dispatch!(V => for node in 0..equations.geometry().owned() {
            equations.detect::<V>(nodal, node, &mut workspace, &mut storage.detector);
        });
        storage.switches.clear();
        dispatch!(V => for nodes in evaluation.sensing.chunks(LANES) {
            for (&node, slopes) in nodes.iter().zip(equations.switch_slopes::<V>(nodes, nodal)) {
                storage.switches.insert(node as usize, slopes);
            }
        });
        storage.by_second_switch.clear();
        dispatch!(V => for (index, blocks) in storage.edges.iter_mut().enumerate() {
            prefetch(&equations.discretisation.edges.batches, index + 8);
            if let Some(column) = evaluation.differentiate_edges::<V>(index, blocks) {
                storage.by_second_switch.insert(index, column);
            }
        });
        storage.local.clear();
        storage.local.extend(equations.local_blocks(&nodal.u));
        storage.by_circulation = equations.vortex_columns(&nodal.u).collect();
        Linearisation { evaluation, storage }
    }
}

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// Returns the column of the second switch, if that acts.
    #[inline(always)]
    fn differentiate_edges<V: Simd>(
        &self,
        index: usize,
        blocks: &mut EdgeBlocks<D, M>,
    ) -> Option<[Lanes; M]> {
        let diffusion = self.equations.diffusion();
        let batch = &diffusion.edges.batches[index];
        let ends = EdgeEnds::new(batch.nodes, &self.nodal.auxiliary);
        let (mean, switches) =
            (RoeState::<V, D>::of::<M>(&ends.z()), diffusion.switches::<V>(ends.sensors()));
        let jumps = diffusion.jumps(batch, &ends, &self.nodal.w, &mean).fixed();

        let second_acts =
            diffusion.settings.dissipation == Dissipation::Rusanov || switches[1].store() != [0.0; LANES];
        let mut by_second_switch = [[0.0; LANES]; M];
        // One input at a time: the compiler lifts the values out of the loop, and the slopes fit the registers.
        for input in 0..D + 2 + usize::from(second_acts) {
            let rate = |k: usize| [f64::from(k == input); LANES];
            let mean = RoeState::<Dual<V, 1>, D> {
                velocity: each!(d => Dual { value: mean.velocity[d], slope: [V::load(&rate(d))] }),
                enthalpy: Dual { value: mean.enthalpy, slope: [V::load(&rate(D))] },
            };
            let switches = each!(k => Dual { value: switches[k], slope: [V::load(&rate(D + 1 + k))] });
            let matrix = diffusion.matrix(index, &mean, &switches);
            let flux = diffusion.flux(index, &matrix, &mean, &switches, &jumps);
            let column = match input.checked_sub(D) {
                None => &mut blocks.by_velocity[input],
                Some(0) => &mut blocks.by_enthalpy,
                Some(1) => &mut blocks.by_first_switch,
                Some(_) => &mut by_second_switch,
            };
            *column = each!(k => flux[k].slope[0].store());
            blocks.matrix = matrix.map(
                #[inline(always)]
                |entry| entry.value.store(),
            );
        }
        second_acts.then_some(by_second_switch)
    }
}
