//! The states at the middle of an edge, limited wave by wave.

use crate::numbers::{Simd, each};
use crate::tuning::explicit::{CONTACT_STEEPNESS, UPWINDING};

/// The mean gas on an edge, which splits a change of (ρ, v, p) into the strengths of its waves.
#[derive(Clone, Copy)]
pub struct WaveBasis<V> {
    pub density: V,
    /// ρc.
    impedance: V,
    pub admittance: V,
    /// 1/c.
    pub slowness: V,
}

impl<V: Simd> WaveBasis<V> {
    #[inline(always)]
    pub fn new(density: V, sound: V) -> Self {
        let impedance = density * sound;
        let admittance = impedance.recip();
        WaveBasis { density, impedance, admittance, slowness: density * admittance }
    }

    /// The entropy wave is first, and the two sound waves are second and last. The shear waves stay in place.
    #[inline(always)]
    fn split<const M: usize>(&self, change: &[V; M]) -> [V; M] {
        let (mut waves, acoustic) = (*change, change[M - 1] * self.admittance);
        waves[0] = change[0] - change[M - 1] * self.slowness.squared();
        (waves[1], waves[M - 1]) = (change[1] + acoustic, change[1] - acoustic);
        waves
    }

    #[inline(always)]
    fn joined<const M: usize>(&self, waves: &[V; M]) -> [V; M] {
        let (mut change, pressure) = (*waves, (waves[1] - waves[M - 1]) * (self.impedance * 0.5));
        change[0] = pressure.mul_add(self.slowness.squared(), waves[0]);
        (change[1], change[M - 1]) = ((waves[1] + waves[M - 1]) * 0.5, pressure);
        change
    }
}

/// The states on the two sides of the middle.
///
/// `predicted` is twice the change along the edge by each end's gradient. Less the jump, it is the jump on the
/// edge before or after, where a grid has one.
#[inline(always)]
pub fn reconstruct<V: Simd, const M: usize>(
    basis: &WaveBasis<V>,
    ends: &[[V; M]; 2],
    predicted: &[[V; M]; 2],
) -> [[V; M]; 2] {
    let jump = basis.split::<M>(&each!(k => ends[1][k] - ends[0][k]));
    let predicted: [[V; M]; 2] = each!(end => basis.split(&predicted[end]));
    let waves: [[V; 2]; M] = each!(k => {
        limited_changes(jump[k], each!(end => predicted[end][k] - jump[k]), if k == 0 { CONTACT_STEEPNESS } else { 1.0 })
    });
    each!(end => {
        let change = basis.joined::<M>(&each!(k => waves[k][end]));
        let mut state: [V; M] = each!(k => if end == 0 { ends[0][k] + change[k] } else { ends[1][k] - change[k] });
        // Waves are linear only for small jumps.
        for k in [0, M - 1] {
            state[k] = state[k].at_least(ends[0][k].at_most(ends[1][k]) * 0.5);
        }
        state
    })
}

/// The change over each half of an edge.
///
/// Unlimited, it is exact for a parabola's cell means on a regular grid. It is at most the whole jump, at most
/// `steepness` times the `outer` one, and 0 at an extremum.
#[inline(always)]
fn limited_changes<V: Simd>(jump: V, outer: [V; 2], steepness: f64) -> [V; 2] {
    const WEIGHTS: [f64; 3] = [(1.0 + UPWINDING) / 12.0, 0.5 - UPWINDING / 6.0, (UPWINDING - 1.0) / 12.0];
    let [near, middle, far]: [V; 3] = each!(k => V::constant(WEIGHTS[k]));
    let zero = V::zeroed();
    each!(end => {
        let (wanted, bound) = (outer[end].mul_add(near, outer[1 - end].mul_add(far, jump * middle)), outer[end] * steepness);
        wanted.at_least(jump.at_least(bound).at_most(zero)).at_most(jump.at_most(bound).at_least(zero))
    })
}

/// A hot gas's ρe/p in the `middle` states. Each goes as far toward the other end's as its p/ρ has gone.
#[inline(always)]
pub fn reconstruct_ratios<V: Simd, const M: usize>(
    w: &[[V; M]; 2],
    middle: &[[V; M]; 2],
    own: [V; 2],
) -> [Option<V>; 2] {
    let [first, second]: [V; 2] = each!(end => {
        let (from, to, reached) = (&w[end], &w[1 - end], &middle[end]);
        let part = (reached[M - 1] * from[0] - from[M - 1] * reached[0]) * to[0];
        let whole = (to[M - 1] * from[0] - from[M - 1] * to[0]) * reached[0];
        let share = (part * whole).if_positive((part / whole).at_most(V::constant(1.0)), V::zeroed());
        share.mul_add(own[1 - end] - own[end], own[end])
    });
    [Some(first), Some(second)]
}
