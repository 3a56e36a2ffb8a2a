//! One rank's share of the mesh.

use super::Halo;
use crate::mesh::Mesh;
use std::f64::consts::TAU;

/// A point is on the axis within this share of the greatest radius.
const ON_AXIS: f64 = 1e-14;

/// The cells that touch a rank's nodes.
///
/// A *point* is a corner of cells; a *node* carries unknowns. They pair one to one, except that
/// the translated periodic images of a point share one node. Owned nodes come first, then ghosts.
/// Points and cells stand in ascending order of their ids.
#[derive(Clone)]
pub struct Part<const D: usize> {
    /// Holds every boundary face of its cells but the periodic ones, and all boundary names.
    pub mesh: Mesh<D>,
    pub node_of_point: Vec<u32>,
    /// Each point's global id: contiguous from 0, and the same on any number of ranks.
    pub point_ids: Vec<u64>,
    /// Each cell's global id: contiguous from 0, and the same on any number of ranks.
    pub cell_ids: Vec<u64>,
    /// Exactly one rank owns each cell, for sums and output.
    pub owns_cell: Vec<bool>,
    pub(super) owns_point: Vec<bool>,
    pub halo: Halo,
    pub(super) closed: Option<Box<Part<D>>>,
    /// Whether the mesh is half a section through a body of revolution about the x axis.
    pub is_axisymmetric: bool,
    pub total_points: u64,
    pub total_cells: u64,
    pub total_nodes: u64,
}

impl<const D: usize> Part<D> {
    /// True on exactly one rank for each point of the whole mesh, periodic images included. The node of a
    /// rotated image is a ghost.
    pub fn owns_point(&self, point: usize) -> bool {
        self.owns_point[point]
    }

    /// The point's node, if this rank owns it.
    pub fn owned_node(&self, point: usize) -> Option<usize> {
        Some(self.node_of_point[point] as usize).filter(|&node| node < self.halo.owned())
    }

    /// The part to assemble on. With a periodic rotation it has more cells, which are turned copies and come last.
    pub fn closed(&self) -> &Part<D> {
        self.closed.as_deref().unwrap_or(self)
    }

    /// Sets [`Part::is_axisymmetric`], and puts on the axis the points that only round-off keeps from it. Collective.
    pub fn revolve(&mut self) {
        let extent = self.halo.world().max(self.mesh.points.iter().fold(0.0, |most, x| x[1].max(most)));
        self.mesh.points.iter_mut().filter(|x| x[1] < ON_AXIS * extent).for_each(|x| x[1] = 0.0);
        self.is_axisymmetric = true;
    }

    /// What a unit area of the mesh at `x` stands for: the circumference there, or 1 if it is not axisymmetric.
    pub fn depth_at(&self, x: &[f64; D]) -> f64 {
        if self.is_axisymmetric { TAU * x[1] } else { 1.0 }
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
        self.closed.iter_mut().for_each(|closed| closed.renumber(order));
    }
}
