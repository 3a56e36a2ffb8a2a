//! What the edges need of each node: its primitive state, its gradient and its local bounds.

use super::graph::EdgeGraph;
use crate::gas::{Gas, LocalGas, TableEntry, join};
use crate::numbers::{LANES, Real, Row, Simd, add_scaled, dot, each};
use crate::parallel::RigidMotion;
use bytemuck::{Pod, Zeroable};

/// The row (ρ, v, p), and a row with the values that the constants below name.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct NodeGas<const M: usize>(pub [[f64; M]; 2]);

impl<const M: usize> NodeGas<M> {
    /// For a turned ghost, after an exchange.
    pub fn turn(motion: &RigidMotion, NodeGas([w, _]): &mut Self) {
        *w = motion.state(w);
    }

    /// ρe/p, if the `gas` is hot.
    #[inline(always)]
    pub fn energy_ratio<const D: usize>(&self, gas: Gas<D, M>) -> Option<f64> {
        gas.model.table().and(Some(self.0[1][ENERGY_RATIO]))
    }

    /// ρe.
    #[inline(always)]
    pub fn internal_energy<const D: usize>(&self, gas: Gas<D, M>) -> f64 {
        gas.energy_of(&self.0[0], self.energy_ratio(gas))
    }
}

pub const SOUND: usize = 0;
/// p/ρ^γ, which rises with the specific entropy. In a hot gas the specific internal energy takes its place.
pub const ENTROPY: usize = 1;
/// 1/(ρc).
pub const ADMITTANCE: usize = 2;
/// ρ^(γ−2).
pub const DENSITY_POWER: usize = 3;
/// ρe/p. A hot gas has it in place of the density's power.
pub const ENERGY_RATIO: usize = DENSITY_POWER;

/// The D rows of the primitive state's gradient, then the least and the greatest such state among the node and
/// its neighbours. No bound on the velocity is needed, so the least entropy takes its place.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct NodeSlopes<const M: usize>([[f64; M]; M]);

pub const LEAST_ENTROPY: usize = 1;

impl<const M: usize> NodeSlopes<M> {
    /// For a turned ghost, after an exchange.
    pub fn turn(motion: &RigidMotion, NodeSlopes(rows): &mut Self) {
        motion.gradient(&mut rows[..M - 2]);
    }

    /// Twice the change that the gradient predicts along `offset`.
    #[inline(always)]
    pub fn doubled_change<V: Simd, const D: usize>(&self, offset: &[f64; D]) -> Row<V, M> {
        let mut change = Row::read(&self.0[0]).times(offset[0]);
        for (gradient, &length) in self.0[1..].iter().zip(&offset[1..]) {
            change = change.plus(length, Row::read(gradient));
        }
        change + change
    }

    #[inline(always)]
    pub fn least(&self) -> &[f64; M] {
        &self.0[M - 2]
    }

    #[inline(always)]
    pub fn greatest(&self) -> &[f64; M] {
        &self.0[M - 1]
    }

    /// Takes from the gradient along the unit vector `normal` the part that `pick` gives of it.
    #[inline(always)]
    pub fn flatten_along<const D: usize>(&mut self, normal: &[f64; D], pick: impl Fn([f64; M]) -> [f64; M]) {
        let taken = pick(each!(k => dot(normal, &each!(d => self.0[d][k]))));
        (0..D).for_each(|d| add_scaled(&mut self.0[d], -normal[d], &taken));
    }
}

/// Fills the first `records`, from the owned nodes' `state`. False if any density or pressure is not positive.
#[inline(always)]
pub fn derive_gas<V: Simd, const D: usize, const M: usize>(
    gas: Gas<D, M>,
    state: &[[f64; M]],
    records: &mut [NodeGas<M>],
) -> bool {
    let (one, mut is_physical) = (V::constant(1.0), V::constant(1.0));
    for first in (0..state.len()).step_by(LANES) {
        let nodes: [usize; LANES] = each!(lane => (first + lane).min(state.len() - 1));
        let u = Row::<V, M>::columns(each!(lane => Row::read(&state[nodes[lane]])));
        let entry = gas.table_entries(&u).map(
            #[inline(always)]
            |numbers| TableEntry::of(each!(k => numbers[k].value)),
        );
        let local = LocalGas { gas, u, entry };
        let (density, volume, pressure) = (u[0], one / u[0], local.pressure());
        is_physical = density.if_positive(pressure.if_positive(is_physical, V::zeroed()), V::zeroed());
        let mut derived = [local.sound_speed(); M];
        derived[ADMITTANCE] = volume / derived[SOUND];
        if local.entry.is_some() {
            let energy = gas.internal_energy(&u);
            (derived[ENTROPY], derived[ENERGY_RATIO]) = (energy * volume, energy / pressure);
        } else {
            let power = gas.model.isentrope(density, -2.0);
            (derived[ENTROPY], derived[DENSITY_POWER]) = (pressure * volume / (density * power), power);
        }
        let primitive = Row::of_columns(join::<V, D, M>(density, gas.velocity(&u), pressure));
        let derived = Row::of_columns(derived);
        for lane in 0..LANES {
            let [first, second] = &mut records[nodes[lane]].0;
            primitive[lane].write(first);
            derived[lane].write(second);
        }
    }
    is_physical.store() == [1.0; LANES]
}

#[inline(always)]
pub fn find_slopes<V: Simd, const D: usize, const M: usize>(
    graph: &EdgeGraph<D>,
    nodes: &[u32],
    gases: &[NodeGas<M>],
    slopes: &mut [NodeSlopes<M>],
) {
    for &node in nodes {
        let [w, derived] = &gases[node as usize].0;
        let (own, mut gradient) = (Row::<V, M>::read(w), [Row::zeroed(); D]);
        let (mut least, mut greatest, mut entropy) = (own, own, derived[ENTROPY]);
        for (neighbour, coefficient) in graph.links(node as usize) {
            let [w, derived] = &gases[*neighbour as usize].0;
            let other = Row::read(w);
            gradient = each!(d => gradient[d].plus(coefficient[d], other - own));
            (least, greatest) = (least.at_most(other), greatest.at_least(other));
            entropy = entropy.at_most(derived[ENTROPY]);
        }
        let rows = &mut slopes[node as usize].0;
        (0..D).for_each(|d| gradient[d].write(&mut rows[d]));
        least.write(&mut rows[M - 2]);
        greatest.write(&mut rows[M - 1]);
        rows[M - 2][LEAST_ENTROPY] = entropy;
    }
}
