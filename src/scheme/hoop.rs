//! What axisymmetric flow adds to the equations.
//!
//! With r in every integral, the divergence gains Σⱼ bᵢⱼ gⱼ, where bᵢⱼ = ∫ φᵢ φⱼ / r and g is the radial flux
//! without its pressure. That conserves mass, axial momentum and energy, and is exact for linear fluxes, on the axis too.

use crate::fem::{Geometry, RADIAL, Revolution};
use crate::gas::Gas;
use crate::numbers::{Real, add_scaled, difference, each, scaled};

/// The index of the radial momentum in a state.
pub const RADIAL_MOMENTUM: usize = 1 + RADIAL;

/// g = v (ρ, ρv, ρH), where v is the radial velocity.
#[inline(always)]
pub fn hoop_flux<T: Real, const D: usize, const M: usize>(gas: Gas<D, M>, u: &[T; M]) -> [T; M] {
    scaled(&gas.enthalpy_form(u), u[RADIAL_MOMENTUM] / u[0])
}

/// Each node that a row's term depends on, by the link to it if it is another, and its weight.
pub fn hoop_weights<const D: usize>(
    geometry: &Geometry<D>,
    revolution: &Revolution,
    node: usize,
) -> impl Iterator<Item = (Option<usize>, f64)> {
    let links = geometry.links(node).filter_map(|link| Some((Some(link), *revolution.links.get(link)?)));
    let own = revolution.lumped[node] - links.clone().map(|(_, weight)| weight).sum::<f64>();
    links.chain([(None, own)])
}

/// Adds Σⱼ bᵢⱼ gⱼ to the owned nodes' rows. `flux` gives g, or its change, at any node.
pub fn add_hoop_terms<const D: usize, const M: usize>(
    geometry: &Geometry<D>,
    flux: impl Fn(usize) -> [f64; M],
    rows: &mut [[f64; M]],
) {
    let Some(revolution) = &geometry.revolution else { return };
    let fluxes: Vec<[f64; M]> = (0..rows.len()).map(flux).collect();
    for (node, (row, &lumped)) in rows.iter_mut().zip(&revolution.lumped).enumerate() {
        *row = each!(k => row[k] + lumped * fluxes[node][k]);
        let weights = revolution.links.get(geometry.links(node)).unwrap_or_default();
        for (&weight, &j) in weights.iter().zip(geometry.neighbours(node)) {
            add_scaled(row, weight, &difference(&fluxes[j as usize], &fluxes[node]));
        }
    }
}

/// The viscosity's hoop stress adds ε ρv times each of these weights to the radial momentum of its node.
///
/// A radial velocity in proportion to r then feels no diffusive force, as in 3D. Without it the shock pushes gas off the
/// axis, and an eddy forms at a blunt nose. `sensing` are the owned nodes that may have any viscosity.
pub fn hoop_stress_weights<const D: usize>(
    geometry: &Geometry<D>,
    sensing: &[u32],
) -> impl Iterator<Item = (usize, f64)> {
    let weights = geometry.revolution.as_ref().map_or(&[][..], |revolution| &revolution.stiffness);
    sensing.iter().map_while(|&node| Some((node as usize, *weights.get(node as usize)?)))
}
