//! Gathers the nodes' values into the lanes of a batch of edges, and scatters the fluxes back.

use super::batches::EdgeBatch;
use crate::gas::{PressureSlopes, RoeState, TableEntry};
use crate::numbers::{Batched, Dual, LANES, Lanes, Real, Row, Simd, dot, each, each_lane};
use crate::scheme::nodal::{NodalValues, NodeAuxiliary, combination};

/// The nodes' values at both ends of a batch's edges.
pub struct EdgeEnds<'a, T>([[&'a T; LANES]; 2]);

impl<'a, T> EdgeEnds<'a, T> {
    #[inline(always)]
    pub fn new([first, second]: [[u32; LANES]; 2], values: &'a [T]) -> Self {
        EdgeEnds([
            each_lane!(lane => &values[first[lane] as usize]),
            each_lane!(lane => &values[second[lane] as usize]),
        ])
    }
}

impl<const M: usize> EdgeEnds<'_, [f64; M]> {
    #[inline(always)]
    pub fn values<V: Simd>(&self) -> [[V; M]; 2] {
        let [first, second] = &self.0;
        [
            Row::columns(each_lane!(lane => Row::read(first[lane]))),
            Row::columns(each_lane!(lane => Row::read(second[lane]))),
        ]
    }

    /// The value at the second end, less that at the first.
    #[inline(always)]
    pub fn jump<V: Simd>(&self) -> [V; M] {
        Row::columns(each_lane!(lane => Row::read(self.0[1][lane]) - Row::read(self.0[0][lane])))
    }
}

impl<const D: usize, const M: usize> EdgeEnds<'_, NodeAuxiliary<D, M>> {
    /// [αᵢ, βᵢ, αⱼ, βⱼ].
    #[inline(always)]
    pub fn sensors<V: Simd>(&self) -> [V; 4] {
        V::transposed(
            each_lane!(lane => V::load(self.0[0][lane].sensors()).first_halves(V::load(self.0[1][lane].sensors()))),
        )
    }

    /// zⱼ − zᵢ.
    #[inline(always)]
    pub fn z_jump<V: Simd>(&self) -> [V; M] {
        Row::columns(each_lane!(lane => self.0[1][lane].z_row() - self.0[0][lane].z_row()))
    }

    /// zᵢ + zⱼ.
    #[inline(always)]
    pub fn z<V: Simd>(&self) -> [V; M] {
        let heads = each_lane!(lane => self.0[0][lane].z_row::<V>().head + self.0[1][lane].z_row::<V>().head);
        with_fifth(heads, self.fifth_components()[NodeAuxiliary::<D, M>::FIFTH_OF_Z])
    }

    /// The jump that the gradients predict: ½ (gᵢ + gⱼ)·(xⱼ − xᵢ).
    #[inline(always)]
    pub fn predicted_jump<V: Simd>(&self, batch: &EdgeBatch<D>) -> [V; M] {
        let heads = each_lane!(lane => {
            let (i, j) = (self.0[0][lane], self.0[1][lane]);
            let both: [Row<V, M>; D] = each!(d => i.gradient_row(d) + j.gradient_row(d));
            combination(&each!(d => batch.half_offset[d][lane]), &both).head
        });
        let fifth_components = self.fifth_components();
        with_fifth(heads, dot(&Batched::load_all(&batch.half_offset), &each!(d => fifth_components[d])))
    }

    /// The sums of both ends' [`NodeAuxiliary::fifth_components`].
    #[inline(always)]
    fn fifth_components<V: Simd>(&self) -> [V; LANES] {
        V::transposed(
            each_lane!(lane => V::load(self.0[0][lane].fifth_components()) + V::load(self.0[1][lane].fifth_components())),
        )
    }
}

/// A vector for each component, from each lane's first four components and a vector of the fifth.
#[inline(always)]
fn with_fifth<V: Simd, const M: usize>(heads: [V; LANES], fifth: V) -> [V; M] {
    let square = V::transposed(heads);
    each!(k => if k < LANES { square[k] } else { fifth })
}

/// The differences along an edge on which its flux depends.
#[derive(Clone, Copy)]
pub enum Jump {
    W,
    /// The jump of w that the gradients predict.
    Predicted,
    /// The jump of Roe's parameter vector.
    Z,
}

/// What an edge takes of a hot gas's table entries: the second end's pressure less the first's, and the mean of the rest.
#[derive(Clone, Copy)]
pub struct EdgeEntry<T>(pub [T; LANES]);

impl<T: Real> EdgeEntry<T> {
    /// The weights of each end's numbers.
    pub const WEIGHTS: [Lanes; 2] = [[-1.0, 0.5, 0.5, 0.5], [1.0, 0.5, 0.5, 0.5]];

    #[inline(always)]
    pub fn moving(entry: Option<Self>, change: Option<Self>) -> Option<EdgeEntry<Dual<T, 1>>> {
        Some(EdgeEntry(Dual::moving(&entry?.0, &change?.0)))
    }

    /// The jump of pressure, and the mean slopes.
    #[inline(always)]
    pub fn parts(entry: Option<Self>) -> (Option<T>, Option<PressureSlopes<T>>) {
        let Some(EdgeEntry(numbers)) = entry else { return (None, None) };
        let TableEntry { pressure, slopes, .. } = TableEntry::of(numbers);
        (Some(pressure), Some(slopes))
    }
}

/// All that the diffusion reads at the ends of a batch's edges: of a state, or of its change.
pub struct EdgeValues<'a, const D: usize, const M: usize> {
    batch: &'a EdgeBatch<D>,
    w: EdgeEnds<'a, [f64; M]>,
    pub ends: EdgeEnds<'a, NodeAuxiliary<D, M>>,
    /// `None` in an ideal gas.
    entries: Option<&'a [Lanes]>,
}

impl<'a, const D: usize, const M: usize> EdgeValues<'a, D, M> {
    #[inline(always)]
    pub fn new(
        batch: &'a EdgeBatch<D>,
        w: &'a [[f64; M]],
        auxiliary: &'a [NodeAuxiliary<D, M>],
        entries: Option<&'a [Lanes]>,
    ) -> Self {
        // Equal lengths let one bounds check serve both arrays.
        let w = EdgeEnds::new(batch.nodes, &w[..auxiliary.len()]);
        EdgeValues { batch, w, ends: EdgeEnds::new(batch.nodes, auxiliary), entries }
    }

    #[inline(always)]
    pub fn of(batch: &'a EdgeBatch<D>, nodal: &'a NodalValues<D, M>) -> Self {
        Self::new(batch, &nodal.w, &nodal.auxiliary, nodal.entries.values())
    }

    #[inline(always)]
    pub fn entry<V: Simd>(&self) -> Option<EdgeEntry<V>> {
        let EdgeEnds([first, second]) = EdgeEnds::new(self.batch.nodes, self.entries?);
        let weights = V::load_all(&EdgeEntry::<V>::WEIGHTS);
        Some(EdgeEntry(V::transposed(
            each_lane!(lane => dot(&weights, &[V::load(first[lane]), V::load(second[lane])])),
        )))
    }

    /// The Roe mean, and in a hot gas the jump of pressure.
    #[inline(always)]
    pub fn mean<V: Simd>(&self) -> (RoeState<V, D>, Option<V>) {
        let (pressure_jump, slopes) = EdgeEntry::parts(self.entry());
        (RoeState::of(&self.ends.z::<V>(), slopes), pressure_jump)
    }

    #[inline(always)]
    pub fn jump<V: Simd>(&self, jump: Jump) -> [V; M] {
        match jump {
            Jump::W => self.w.jump(),
            Jump::Predicted => self.ends.predicted_jump(self.batch),
            Jump::Z => self.ends.z_jump(),
        }
    }
}

/// Subtracts each edge's diffusive flux from the row of its first end, and adds it to that of its second.
#[inline(always)]
pub fn scatter<V: Simd, const M: usize>(nodes: [[u32; LANES]; 2], flux: [V; M], rows: &mut [[f64; M]]) {
    let flux = Row::of_columns(flux);
    each_lane!(lane => {
        let first = &mut rows[nodes[0][lane] as usize];
        (Row::read(first) - flux[lane]).write(first);
        let second = &mut rows[nodes[1][lane] as usize];
        (Row::read(second) + flux[lane]).write(second);
    });
}
