//! The terms that depend on one node alone, each with the weight that it needs in a convex combination.

use super::nodal::{ADMITTANCE, NodeGas, NodeSlopes, SOUND};
use super::riemann::{RiemannSide, into_frame, out_of_frame};
use crate::gas::{Condition, Gas, Upwinding, join};
use crate::numbers::{difference, dot, each, norm};
use crate::scheme::{NodeSource, RADIAL_MOMENTUM};

/// A gradient at a boundary is one-sided, so the limiter sees no extremum there. `force` is the node's sources'.
#[inline(always)]
pub fn adjust_slopes<const D: usize, const M: usize>(
    condition: &Condition<D, M>,
    normal: &[f64; D],
    force: &[f64; D],
    slopes: &mut NodeSlopes<M>,
) {
    match condition {
        // Nothing sets the waves that come in, so they would grow if they were extrapolated.
        Condition::Outflow => slopes.flatten_along(normal, |all| all),
        // Extrapolated pressure overshoots where a shock reflects, and extrapolated shear feeds a jet along the wall.
        Condition::Wall | Condition::Symmetry if dot(force, normal) == 0.0 => mirror_slopes(normal, slopes),
        // A floor needs the gradient of pressure that balances gravity.
        Condition::Wall | Condition::Symmetry => {
            slopes.flatten_along(normal, |change| join::<f64, D, M>(0.0, shear(normal, &change), 0.0))
        }
        _ => (),
    }
}

/// In a mirror with this unit `normal`, all but the velocity through it is even.
#[inline(always)]
pub fn mirror_slopes<const D: usize, const M: usize>(normal: &[f64; D], slopes: &mut NodeSlopes<M>) {
    slopes
        .flatten_along(normal, |change| join::<f64, D, M>(change[0], shear(normal, &change), change[M - 1]));
}

/// The part of a `change` of velocity that lies across the unit `normal`.
#[inline(always)]
fn shear<const D: usize, const M: usize>(normal: &[f64; D], change: &[f64; M]) -> [f64; D] {
    let through = dot(normal, &each!(d => change[1 + d]));
    each!(d => change[1 + d] - through * normal[d])
}

/// The outward force of the pressure on a ring whose ∫ φ / r is `hoop`, and a weight for the ring's widening.
///
/// With that weight, gas that moves outward keeps at least half of its density and of its internal energy.
#[inline(always)]
pub fn hoop_force<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    hoop: f64,
    node @ NodeGas([w, _]): &NodeGas<M>,
) -> (f64, f64) {
    let enthalpy_share = 1.0 + w[M - 1] / node.internal_energy(gas);
    (hoop * w[M - 1], 2.0 * enthalpy_share * hoop * w[RADIAL_MOMENTUM].max(0.0))
}

/// The flux out through a unit area, and the speed of the fastest wave that comes in.
///
/// The flux is that of a Riemann fan whose states are all admissible. `frame` starts with the outward normal.
#[inline(always)]
pub fn boundary_flux<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    condition: &Condition<D, M>,
    node @ NodeGas([w, derived]): &NodeGas<M>,
    frame: &[[f64; D]; D],
) -> ([f64; M], f64) {
    let inside =
        RiemannSide { w: into_frame(frame, w), sound: derived[SOUND], admittance: derived[ADMITTANCE] };
    if condition.is_closed() {
        let mut mirrored = inside;
        mirrored.w[1] = -inside.w[1];
        let [bound, _] = gas.wave_speed_bounds(&[inside, mirrored]);
        let pressure = w[M - 1] + w[0] * bound * inside.w[1];
        return (join::<f64, D, M>(0.0, each!(d => pressure * frame[0][d]), 0.0), bound - inside.w[1]);
    }
    let state = gas.at_primitive(w, node.energy_ratio(gas));
    if matches!(condition, Condition::Inflow(_) | Condition::Outflow) {
        return (state.flux(&frame[0]), 0.0);
    }
    let Some(outside) = gas.outer_state(condition, &state.u, &frame[0], 1.0) else {
        let flux = gas.boundary_flux(condition, &state.u, &frame[0], Upwinding::PLAIN);
        let weight = weight_for(gas, &difference(&state.flux(&frame[0]), &flux), node);
        return (flux, weight.max(derived[SOUND] - inside.w[1]));
    };
    let beyond = gas.local(&outside);
    let (sound, primitive) =
        (beyond.sound_speed(), join::<f64, D, M>(outside[0], beyond.velocity(), beyond.pressure()));
    let ratios =
        [node.energy_ratio(gas), beyond.entry.map(|entry| gas.internal_energy(&outside) / entry.pressure)];
    let outside =
        RiemannSide { w: into_frame(frame, &primitive), sound, admittance: (outside[0] * sound).recip() };
    let bounds = gas.wave_speed_bounds(&[inside, outside]);
    let speeds = [inside.w[1] - bounds[0], outside.w[1] + bounds[1]];
    (out_of_frame(frame, &gas.hllc_flux(&[inside.w, outside.w], ratios, speeds)), (-speeds[0]).max(0.0))
}

/// A weight σ such that the `node`'s state plus `gain` over σ keeps at least half of its density and its internal energy.
fn weight_for<const D: usize, const M: usize>(gas: Gas<D, M>, gain: &[f64; M], node: &NodeGas<M>) -> f64 {
    let w = &node.0[0];
    let (velocity, internal): ([f64; D], f64) = (each!(d => w[1 + d]), node.internal_energy(gas));
    // As seen from the gas itself.
    let impulse: [f64; D] = each!(d => gain[1 + d] - gain[0] * velocity[d]);
    let heat = gain[M - 1] - dot(&velocity, &impulse) - 0.5 * gain[0] * dot(&velocity, &velocity);
    2.0 * (-gain[0]).max(0.0) / w[0]
        + 4.0 * (-heat).max(0.0) / internal
        + 2.0 * norm(&impulse) / (w[0] * internal).sqrt()
}

/// What a source adds, and a weight σ such that u plus that over σ keeps at least half of its internal energy.
#[inline(always)]
pub fn source_gain<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    source: &NodeSource<M>,
    node @ NodeGas([w, _]): &NodeGas<M>,
) -> ([f64; M], f64) {
    let (force, heat, internal) = (source.force::<f64, D>(w[0]), source.heat(), node.internal_energy(gas));
    // A forward Euler step takes the square of the impulse, over 2ρ, from the internal energy.
    let weight = norm(&force) * (2.0 / (w[0] * internal)).sqrt() + 4.0 * (-heat).max(0.0) / internal;
    (source.gain::<f64, D>(w[0], &each!(d => w[1 + d])), weight)
}
