//! One rank's share of the mesh.

use super::Halo;
use crate::mesh::Mesh;

/// The cells that touch a rank's nodes.
///
/// A *point* is a corner of cells; a *node* carries unknowns. They pair one to one, except that
/// the periodic images of a point share one node. Owned nodes come first, then ghosts.
/// Points and cells stand in ascending order of their ids.
pub struct Part<const D: usize> {
    /// Holds every boundary face of its cells but the periodic ones, and all boundary names.
    pub mesh: Mesh<D>,
    pub node_of_point: Vec<u32>,
    /// Each point's global id: contiguous from 0, and the same on any number of ranks.
    pub point_ids: Vec<u64>,
    /// Each cell's global id, likewise.
    pub cell_ids: Vec<u64>,
    /// Exactly one rank owns each cell, for sums and output.
    pub owns_cell: Vec<bool>,
    pub halo: Halo,
    pub total_points: u64,
    pub total_cells: u64,
    pub total_nodes: u64,
}

impl<const D: usize> Part<D> {
    /// True on exactly one rank for each point of the whole mesh, periodic images included.
    pub fn owns_point(&self, point: usize) -> bool {
        (self.node_of_point[point] as usize) < self.halo.owned()
    }

    /// Reorders the owned nodes, so that `order[new] == old`. Points and ghosts keep their indices.
    pub fn renumber(&mut self, order: &[u32]) {
        assert_eq!(order.len(), self.halo.owned());
        let mut new_of_old: Vec<u32> = (0..self.halo.nodes() as u32).collect();
        for (new, &old) in order.iter().enumerate() {
            new_of_old[old as usize] = new as u32;
        }
        for node in &mut self.node_of_point {
            *node = new_of_old[*node as usize];
        }
        self.halo.renumber(&new_of_old);
    }
}
