//! Convex limiting: the share of an edge's high-order flux that keeps both of its bar states within bounds.

use crate::gas::Gas;
use crate::numbers::{Simd, each};
use crate::tuning::explicit::ROUND_OFF_MARGIN;

/// What the bar state of one end must keep to. They hold for the low-order bar state.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct BarBounds<V> {
    pub density: [V; 2],
    /// The least p/ρ^γ, or in a hot gas the least specific internal energy.
    pub entropy: V,
    /// The end's own ρ and ρ^(γ−2).
    pub own: [V; 2],
}

/// The first end's bar state is `bar` plus the share times `change`, and the second's is `bar` less that.
#[inline(always)]
pub fn high_order_share<V: Simd, const D: usize, const M: usize, const HOT: bool>(
    gas: Gas<D, M>,
    bar: &[V; M],
    change: &[V; M],
    bounds: &[BarBounds<V>; 2],
    mut share: V,
) -> V {
    let [first, second] = [bounds[0].density, bounds[1].density];
    let rise = (first[1] - bar[0]).at_most(bar[0] - second[0]);
    let fall = (bar[0] - first[0]).at_most(second[1] - bar[0]);
    let (room, size) = (change[0].if_positive(rise, fall), change[0].magnitude());
    if (size - room).any_positive() {
        share = (size - room).if_positive((room / size).at_most(share), share);
    }

    let states: [[V; M]; 2] = each!(end => {
        let factor = if end == 0 { share } else { -share };
        each!(k => change[k].mul_add(factor, bar[k]))
    });
    // Below this, round-off in the energy could decide the pressure's sign.
    let least_pressure = bar[M - 1] * ROUND_OFF_MARGIN;
    if HOT {
        return share * share_for_energy(gas, bar, &states, bounds, least_pressure);
    }
    let pressure_shortfall =
        each!(end => pressure_shortfall(gas, &states[end], &bounds[end], least_pressure));
    let [first, second]: [V; 2] = pressure_shortfall;
    if gas.model.has_tangent_above() && !first.at_least(second).any_positive() {
        return share;
    }

    // The excess pressure is concave in the state, so it lies above its chord, whose root is therefore safe.
    let (pressure, power) = (gas.pressure(bar), gas.model.isentrope(bar[0], 0.0));
    let [first, second]: [V; 2] = each!(end => {
        let (state, entropy) = (&states[end], bounds[end].entropy);
        let low = (pressure - (entropy * power).at_least(least_pressure)).at_least(V::zeroed());
        let lack = (entropy * gas.model.isentrope(state[0], 0.0)).at_least(least_pressure) - gas.pressure(state);
        lack.if_positive(low / (low + lack), V::constant(1.0))
    });
    share * first.at_most(second)
}

/// The share of the way from `bar` to the `states` that keeps both internal energies within bounds.
///
/// The excess of ρe is concave in the state in any gas, and the pressure is positive wherever ρe is.
#[inline(always)]
fn share_for_energy<V: Simd, const D: usize, const M: usize>(
    gas: Gas<D, M>,
    bar: &[V; M],
    states: &[[V; M]; 2],
    bounds: &[BarBounds<V>; 2],
    least: V,
) -> V {
    let scaled_lack: [V; 2] = each!(end => (bounds[end].entropy * states[end][0]).at_least(least) * states[end][0] - gas.density_times_energy(&states[end]));
    if !scaled_lack[0].at_least(scaled_lack[1]).any_positive() {
        return V::constant(1.0);
    }
    let [first, second]: [V; 2] = each!(end => {
        let needed = (bounds[end].entropy * bar[0]).at_least(least);
        let (low, lack) = ((gas.internal_energy(bar) - needed).at_least(V::zeroed()), scaled_lack[end] / states[end][0]);
        lack.if_positive(low / (low + lack), V::constant(1.0))
    });
    first.at_most(second)
}

/// If this is not positive, then the pressure is within bounds. It needs no power and no division, because for
/// γ ≤ 2 the tangent of ρ^(γ−1) at the end's own density lies above it.
#[inline(always)]
fn pressure_shortfall<V: Simd, const D: usize, const M: usize>(
    gas: Gas<D, M>,
    u: &[V; M],
    bounds: &BarBounds<V>,
    least_pressure: V,
) -> V {
    let tangent = gas.model.isentrope_tangent(u[0], bounds.own);
    let needed = (bounds.entropy * tangent * u[0]).at_least(least_pressure);
    needed * u[0] - gas.local(u).density_times_pressure()
}
