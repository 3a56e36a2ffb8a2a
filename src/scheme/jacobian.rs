//! The blocks of the exact Jacobian.
//!
//! The detector and the gradient widen the stencil to the neighbours' neighbours. So the Jacobian stays
//! in factors on the compact stencil: the node factor gives the changes of the sensors, the gradient
//! and Roe's parameter vector, and after one exchange the edge factor turns them into fluxes.

use super::detector::DetectorRows;
use super::diffusion::diffusion_of;
use super::edges::Ends;
use super::nodal::Nodal;
use super::{Dissipation, Scheme};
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

/// The derivatives by the second switch. Those of `roe` are 0 but for the few edges that β acts on.
pub struct SecondSwitch<const M: usize> {
    /// For each batch, an index into `columns` or one beyond them.
    places: Vec<u32>,
    columns: Vec<[Lanes; M]>,
}

impl<const M: usize> SecondSwitch<M> {
    #[inline(always)]
    pub fn of(&self, batch: usize) -> Option<&[Lanes; M]> {
        self.columns.get(self.places[batch] as usize)
    }

    #[inline(always)]
    fn push(&mut self, column: Option<[Lanes; M]>) {
        self.places.push(column.map_or(u32::MAX, |_| self.columns.len() as u32));
        self.columns.extend(column);
    }
}

/// The Jacobian at the state where it was last updated. The scheme must stay at that state while it is used.
pub struct Jacobian<const D: usize, const M: usize> {
    pub(super) edges: Vec<EdgeBlocks<D, M>>,
    pub(super) by_second_switch: SecondSwitch<M>,
    pub(super) detector: Vec<DetectorRows>,
    /// Of boundaries and sources, as (node, columns).
    pub(super) local: Vec<(usize, [[f64; M]; M])>,
    pub(super) change: Nodal<D, M>,
}

impl<const D: usize, const M: usize> Jacobian<D, M> {
    pub fn new(scheme: &Scheme<D, M>) -> Self {
        let (geometry, quantities) = (&scheme.geometry, scheme.detector.quantities.len());
        let rows = DetectorRows {
            by_neighbour: vec![0.0; geometry.neighbour.len()],
            by_own: vec![[0.0; 2]; geometry.owned()],
        };
        Jacobian {
            edges: bytemuck::zeroed_vec(scheme.edges.batches.len()),
            by_second_switch: SecondSwitch { places: Vec::new(), columns: Vec::new() },
            detector: vec![rows; quantities],
            local: Vec::new(),
            change: Nodal::new(geometry.halo.nodes(), quantities),
        }
    }

    /// The size of the blocks that every scheme has, which leaves out the second switch.
    pub fn bytes(scheme: &Scheme<D, M>) -> usize {
        let detector_entries = scheme.geometry.neighbour.len() * scheme.detector.quantities.len();
        scheme.edges.batches.len() * size_of::<EdgeBlocks<D, M>>() + detector_entries * size_of::<f64>()
    }

    /// Differentiates the residual at the scheme's last state.
    pub fn update(&mut self, scheme: &mut Scheme<D, M>) {
        let mut scratch = std::mem::take(&mut scheme.scratch);
        dispatch!(V => for node in 0..scheme.geometry.owned() {
            scheme.detect::<V>(node, &mut scratch, &mut self.detector);
        });
        scheme.scratch = scratch;
        self.by_second_switch.places.clear();
        self.by_second_switch.columns.clear();
        dispatch!(V => for (index, blocks) in self.edges.iter_mut().enumerate() {
            prefetch(&scheme.edges.batches, index + 8);
            self.by_second_switch.push(scheme.differentiate_edges::<V>(index, blocks));
        });
        self.local.clear();
        self.local.extend(scheme.local_blocks());
    }
}

impl<const D: usize, const M: usize> Scheme<D, M> {
    /// Returns the column of the second switch, if that acts.
    #[inline(always)]
    fn differentiate_edges<V: Simd>(
        &self,
        index: usize,
        blocks: &mut EdgeBlocks<D, M>,
    ) -> Option<[Lanes; M]> {
        let (diffusion, batch) = (diffusion_of!(self), &self.edges.batches[index]);
        let ends = Ends::new(batch.nodes, &self.now.auxiliary);
        let (mean, switches) =
            (RoeState::<V, D>::of::<M>(&ends.z()), diffusion.switches::<V>(ends.sensors()));
        let (jump, predicted): ([V; M], [V; M]) =
            (Ends::new(batch.nodes, &self.now.u).jump(), ends.predicted_jump(batch));
        let (jump, predicted) = (each!(k => Dual::fixed(jump[k])), each!(k => Dual::fixed(predicted[k])));

        let second_acts =
            self.settings.dissipation == Dissipation::Rusanov || switches[1].store() != [0.0; LANES];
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
            let flux =
                diffusion.apply(index, &matrix, &mean, &diffusion.diffused(&switches, &jump, &predicted));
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
