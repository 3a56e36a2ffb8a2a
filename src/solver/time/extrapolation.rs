//! Limits BDF2, which is a backward Euler step from a state extrapolated beyond the last one.
//!
//! Where a shock has just passed, that state overshoots, and in cold gas its pressure can be negative.

use crate::fem::Geometry;
use crate::gas::Gas;
use crate::numbers::{add_scaled, difference};
use crate::tuning::time::{HEADROOM, LEAST_EXTRAPOLATED, MIXING_SWEEPS, MOST_MIXING, WEAKEST_SHOCK};

/// The share of the way from `state` to `ahead` that keeps every density and pressure well above 0.
///
/// One share serves all nodes, because the step would not conserve otherwise. Collective.
pub fn positive_share<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    geometry: &Geometry<D>,
    state: &[[f64; M]],
    ahead: &[[f64; M]],
) -> f64 {
    let share = |now: f64, then: f64| {
        if then >= LEAST_EXTRAPOLATED * now { 1.0 } else { (1.0 - LEAST_EXTRAPOLATED) * now / (now - then) }
    };
    let of_node = |(u, ahead): (&[f64; M], &[f64; M])| {
        let (by_density, mut reached) = (share(u[0], ahead[0]), *u);
        add_scaled(&mut reached, by_density, &difference(ahead, u));
        // The pressure is concave, so it lies above its chord.
        by_density * share(gas.pressure(u), gas.pressure(&reached))
    };
    geometry.halo.world().min(state.iter().zip(ahead).map(of_node).fold(1.0, f64::min))
}

/// Where a shock has taken the pressure `ahead` above all round the node in `state`, mixes the node with its
/// neighbours of lower pressure, which the shock meets next. That conserves. Collective.
pub fn spread_overshoots<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    geometry: &Geometry<D>,
    state: &[[f64; M]],
    detector: &[f64],
    mut ahead: Vec<[f64; M]>,
) -> Vec<[f64; M]> {
    let pressures = |state: &[[f64; M]]| state.iter().map(|u| gas.pressure(u)).collect::<Vec<_>>();
    let greatest_around = |values: Vec<f64>| {
        let values = geometry.halo.with_ghosts(values);
        let at = |node: usize| {
            geometry.neighbours(node).iter().map(|&j| values[j as usize]).fold(values[node], f64::max)
        };
        (0..geometry.owned()).map(at).collect::<Vec<_>>()
    };
    let (mut ceiling, detector) = (greatest_around(pressures(state)), greatest_around(detector.to_vec()));
    // With the whole headroom, a small overshoot would pass itself on from node to node, and grow.
    for (ceiling, own) in ceiling.iter_mut().zip(pressures(state)) {
        *ceiling = own + HEADROOM * (*ceiling - own);
    }
    for _ in 0..MIXING_SWEEPS {
        let before = geometry.halo.states_with_ghosts(ahead.clone());
        let pressure = pressures(&before);
        let strength = |node: usize| {
            let fall = |link: usize| (pressure[node] - pressure[geometry.neighbour[link] as usize]).max(0.0);
            let room: f64 = geometry.links(node).map(|link| geometry.m_ij[link] * fall(link)).sum();
            let excess = detector[node] * (pressure[node] - ceiling[node]).max(0.0) * geometry.mass[node];
            (excess / (room + WEAKEST_SHOCK * pressure[node] * geometry.mass[node])).min(MOST_MIXING)
        };
        let strengths: Vec<f64> = geometry.halo.with_ghosts((0..geometry.owned()).map(strength).collect());
        for (i, u) in ahead.iter_mut().enumerate() {
            for link in geometry.links(i) {
                let j = geometry.neighbour[link] as usize;
                let from = |high: usize, low: usize| {
                    if pressure[high] > pressure[low] { strengths[high] } else { 0.0 }
                };
                let weight = (from(i, j) + from(j, i)) * geometry.m_ij[link] / geometry.mass[i];
                add_scaled(u, weight, &difference(&before[j], &before[i]));
            }
        }
    }
    ahead
}
