//! A hot gas's table, read once at each node. The kernels take its values and their derivatives from here.

use crate::gas::{Gas, LocalGas, PressureSlopes, TableEntry};
use crate::numbers::{LANES, Lanes, Real, Row, Simd, dispatch, dot, each, in_lanes};
use std::ops::Range;

/// For each node, ghosts included. It is empty in an ideal gas.
#[derive(Default)]
pub struct TableEntries {
    /// The numbers of a [`TableEntry`].
    values: Vec<Lanes>,
    /// By ρ and by ρe.
    slopes: Vec<[Lanes; 2]>,
}

impl TableEntries {
    pub fn read<const D: usize, const M: usize>(
        &mut self,
        gas: Gas<D, M>,
        u: &[[f64; M]],
        nodes: Range<usize>,
    ) {
        if gas.model.table().is_none() {
            return;
        }
        self.values.resize(u.len(), Default::default());
        self.slopes.resize(u.len(), Default::default());
        dispatch!(V => for four in in_lanes(nodes) {
            let Some(numbers) = gas.table_entries(&Row::<V, M>::gather(u, four)) else { return };
            let values = V::transposed(each!(k => numbers[k].value));
            let slopes: [_; 2] = each!(by => V::transposed(each!(k => numbers[k].slope[by])));
            for (lane, node) in four.into_iter().enumerate() {
                (self.values[node], self.slopes[node]) = (values[lane].store(), each!(by => slopes[by][lane].store()));
            }
        })
    }

    #[inline(always)]
    pub fn values(&self) -> Option<&[Lanes]> {
        if self.values.is_empty() { None } else { Some(&self.values) }
    }

    /// The gas at `nodes`, one in each lane of `T`. `u` is their state, in any frame and with any slopes.
    #[inline(always)]
    pub fn local<T: Real, const D: usize, const M: usize>(
        &self,
        gas: Gas<D, M>,
        nodes: [usize; LANES],
        u: &[T; M],
    ) -> LocalGas<T, D, M> {
        let Some(values) = self.values() else { return LocalGas { gas, u: *u, entry: None } };
        let arguments = [u[0], gas.internal_energy(u)];
        let numbers = each!(k => {
            let value = T::of_lanes(&each!(lane => values[nodes[lane]][k]));
            match T::HAS_SLOPES {
                true => value.chained(each!(by => T::of_lanes(&each!(lane => self.slopes[nodes[lane]][by][k]))), arguments),
                false => value,
            }
        });
        LocalGas { gas, u: *u, entry: Some(TableEntry::of(numbers)) }
    }

    /// With no derivatives.
    #[inline(always)]
    pub fn pressure_slopes<T: Real>(&self, nodes: [usize; LANES]) -> Option<PressureSlopes<T>> {
        let values = self.values()?;
        Some(TableEntry::of(each!(k => T::of_lanes(&each!(lane => values[nodes[lane]][k])))).slopes)
    }

    /// The change of a node's numbers with these changes of ρ and of ρe.
    #[inline(always)]
    pub fn change<V: Simd>(&self, node: usize, changes: [f64; 2]) -> Lanes {
        dot(&V::load_all(&self.slopes[node]), &each!(by => V::constant(changes[by]))).store()
    }

    /// The transpose of [`Self::change`].
    #[inline(always)]
    pub fn pull_back(&self, node: usize, by_numbers: &Lanes) -> [f64; 2] {
        each!(by => dot(&self.slopes[node][by], by_numbers))
    }
}
