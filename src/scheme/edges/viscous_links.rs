//! The links on which the viscosity acts, in batches of one for each SIMD lane.

use super::ends::EdgeEnds;
use crate::numbers::{LANES, Simd, each};
use crate::scheme::discretisation::Discretisation;
use crate::scheme::nodal::NodeAuxiliary;

/// A link with viscosity for each SIMD lane.
#[derive(Clone, Copy)]
pub struct ViscousBatch {
    /// The first ends, which are owned, and the second ends.
    pub nodes: [[u32; LANES]; 2],
    /// 0 in the lanes that only fill the batch.
    pub stiffness: [f32; LANES],
    /// Whether the links are the diagonals of regular cells, which the approximate Jacobian has no place for.
    pub is_diagonal: bool,
}

/// Lists once each link and diagonal with viscosity at either end. `sensing` are the owned nodes with sensors on.
pub fn list_viscous_links<const D: usize, const M: usize>(
    discretisation: &Discretisation<D>,
    auxiliary: &[NodeAuxiliary<D, M>],
    sensing: &[u32],
    batches: &mut Vec<ViscousBatch>,
) {
    let geometry = discretisation.geometry();
    // These flags fit in the cache, unlike the nodes' records.
    let mut flags = vec![false; auxiliary.len()];
    for node in sensing.iter().map(|&node| node as usize).chain(geometry.owned()..auxiliary.len()) {
        flags[node] = auxiliary[node].viscosity() > 0.0;
    }
    let is_viscous = |node: u32| flags[node as usize];
    batches.clear();
    for is_diagonal in [false, true] {
        let mut lane = 0;
        let mut add = |node: u32, (other, stiffness): (u32, f32)| {
            // A pair of viscous nodes is listed from the first, and an owned node comes before any ghost.
            let is_listed = if is_viscous(node) {
                other > node || !is_viscous(other)
            } else {
                other as usize >= geometry.owned() && is_viscous(other)
            };
            if !is_listed {
                return;
            }
            if lane == 0 {
                batches.push(ViscousBatch {
                    nodes: [[node; LANES], [other; LANES]],
                    stiffness: [0.0; LANES],
                    is_diagonal,
                });
            }
            let batch = batches.last_mut().expect("lane 0 begins a batch");
            (batch.nodes[0][lane], batch.nodes[1][lane], batch.stiffness[lane]) = (node, other, stiffness);
            lane = (lane + 1) % LANES;
        };
        let beside_ghosts = discretisation.beside_ghosts.iter().filter(|&&node| !is_viscous(node));
        for &node in sensing.iter().filter(|&&node| is_viscous(node)).chain(beside_ghosts) {
            if is_diagonal {
                geometry.diagonals.row(node as usize).iter().for_each(|&diagonal| add(node, diagonal));
            } else if !geometry.k_ij.is_empty() {
                geometry
                    .links(node as usize)
                    .for_each(|link| add(node, (geometry.neighbour[link], geometry.k_ij[link])));
            }
        }
    }
}

impl ViscousBatch {
    /// One link in every lane, with a stiffness of 1.
    pub fn unit(nodes: [u32; 2]) -> Self {
        ViscousBatch { nodes: nodes.map(|node| [node; LANES]), stiffness: [1.0; LANES], is_diagonal: false }
    }

    /// The values of w at both ends and the sum of their ν, or else the changes of these.
    #[inline(always)]
    pub fn gather<V: Simd, const D: usize, const M: usize>(
        &self,
        w: &[[f64; M]],
        auxiliary: &[NodeAuxiliary<D, M>],
    ) -> ([[V; M]; 2], V) {
        let viscosity: [V; 2] =
            each!(end => V::load(&each!(lane => auxiliary[self.nodes[end][lane] as usize].viscosity())));
        (EdgeEnds::new(self.nodes, w).values(), viscosity[0] + viscosity[1])
    }
}
