//! One rank's share of the mesh.

use super::Halo;
use crate::mesh::Mesh;

/// The cells that touch a rank's nodes.
///
/// A *point* is a corner of cells; a *node* carries unknowns. They pair one to one, except that
/// the periodic images of a point share one node. Owned nodes come first, then ghosts.
pub struct Part<const D: usize> {
    /// Holds every boundary face of its cells but the periodic ones, and all boundary names.
    pub mesh: Mesh<D>,
    pub node_of_point: Vec<u32>,
    /// Each point's place in the whole mesh: dense from 0, and the same on any number of ranks.
    pub point_ids: Vec<u64>,
    /// Each cell's place in the whole mesh, likewise.
    pub cell_ids: Vec<u64>,
    /// Exactly one rank owns each cell, for sums and output.
    pub owns_cell: Vec<bool>,
    pub halo: Halo,
    pub total_points: u64,
    pub total_cells: u64,
}
