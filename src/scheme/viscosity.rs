//! The shock viscosity of steady `roe`: the finite element form of −∇·(ρ ε ∇(0, v, H)).
//!
//! Diffusion along links has an effective tensor that changes from node to node. In a strong shock that error is of
//! order one, and it leaves streaks of total pressure, which a true Laplacian does not. Diffusing mass as well would
//! take momentum from the axis of a curved shock, and lower the pressure at the nose by several per cent.

use super::discretisation::Discretisation;
use super::nodal::NodeAuxiliary;
use crate::numbers::{Real, add_scaled, each};

/// One node's half of the viscosity on one of its links.
#[derive(Clone, Copy)]
pub struct ViscousLink {
    /// The node whose ε this is, and the link's other end. At most one is a ghost.
    pub nodes: [u32; 2],
    pub stiffness: f32,
}

/// Lists the halves that are not 0. `owned` are the owned nodes whose sensors are on.
pub fn viscous_links<const D: usize, const M: usize>(
    discretisation: &Discretisation<D>,
    auxiliary: &[NodeAuxiliary<M>],
    owned: impl Iterator<Item = usize>,
    links: &mut Vec<ViscousLink>,
) {
    let (geometry, is_viscous) = (discretisation.geometry(), |node: usize| auxiliary[node].viscosity() > 0.0);
    let half = |nodes, link: usize| ViscousLink { nodes, stiffness: 0.5 * geometry.k_ij[link] };
    links.clear();
    for node in owned.filter(|&node| is_viscous(node)) {
        links.extend(geometry.links(node).map(|link| half([node as u32, geometry.neighbour[link]], link)));
    }
    let ghosts =
        discretisation.ghost_links.iter().filter(|&&(_, link)| is_viscous(geometry.neighbour[link] as usize));
    links.extend(ghosts.map(|&(node, link)| half([geometry.neighbour[link], node], link)));
}

/// ρ̄ Δ(0, v, H) from `other` to `own`, which are values of w, with the mean density ρ̄.
#[inline(always)]
pub fn viscous_jump<T: Real, const M: usize>(own: &[T; M], other: &[T; M]) -> [T; M] {
    let factor = (own[0] + other[0]) * 0.5 / (own[0] * other[0]);
    let (own_factor, other_factor) = (factor * other[0], factor * own[0]);
    each!(k => if k == 0 { T::zeroed() } else { own[k] * own_factor - other[k] * other_factor })
}

impl ViscousLink {
    /// What it adds to the row of its first node, and takes from that of its second.
    #[inline(always)]
    pub fn flux<T: Real, const M: usize>(
        &self,
        w: impl Fn(usize) -> [T; M],
        viscosity: impl Fn(usize) -> T,
    ) -> [T; M] {
        let [own, other] = [self.nodes[0] as usize, self.nodes[1] as usize];
        let (jump, weight) = (viscous_jump(&w(own), &w(other)), viscosity(own) * f64::from(self.stiffness));
        each!(k => jump[k] * weight)
    }

    #[inline(always)]
    pub fn scatter<const M: usize>(&self, flux: &[f64; M], rows: &mut [[f64; M]]) {
        for (node, sign) in self.nodes.into_iter().zip([1.0, -1.0]) {
            add_scaled(&mut rows[node as usize], sign, flux);
        }
    }
}
