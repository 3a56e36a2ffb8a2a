//! All of the discrete equations that depends on the mesh alone.

use super::edges::batches::Edges;
use super::edges::geometry::diffusive_edges;
use super::node_shape::{NodeShape, Star};
use crate::fem::{Assembly, Formulation, Geometry, SubdomainMap, cell_pairs};
use crate::parallel::Part;

/// One rank's share of a discretised mesh. It never changes, so any number of solves can borrow it.
pub struct Discretisation<const D: usize> {
    geometry: Geometry<D>,
    pub(super) edges: Edges<D>,
    /// The shape of each owned node. The published scheme has none.
    pub(super) shapes: Vec<NodeShape<D>>,
    /// 1 / Σⱼ |cᵢⱼ|.
    pub(super) row_scale: Vec<f64>,
    /// The owned nodes with a link or a diagonal that ends on a ghost.
    pub(super) beside_ghosts: Vec<u32>,
    pub(super) most_links: usize,
    /// The mean over all ranks.
    pub(super) links_per_node: f64,
    pub(super) is_subdomain: bool,
}

impl<const D: usize> Discretisation<D> {
    /// With the edges that the assembly's formulation needs. `assembly` must be that of `part`. Collective.
    pub fn new(assembly: Assembly<D>, part: &Part<D>) -> Self {
        if assembly.formulation != Formulation::Published {
            return Self::of_links(assembly);
        }
        let edges = Edges::of_cells(&cell_pairs(part), assembly.geometry.owned());
        Self::of_parts(assembly.geometry, edges, Vec::new())
    }

    /// For the `roe` diffusion, which needs no cells. Collective.
    pub fn of_links(assembly: Assembly<D>) -> Self {
        let shapes: Vec<_> =
            (0..assembly.geometry.owned()).map(|node| NodeShape::new(&Star::of(&assembly, node))).collect();
        let edges = Edges::of_links(&diffusive_edges(&assembly, &shapes), shapes.len());
        Self::of_parts(assembly.geometry, edges, shapes)
    }

    /// The rows of the chosen nodes. Their other neighbours become ghosts that keep their values. The rows may move to
    /// other ranks, or all to one, which then works on its own. Collective.
    pub fn subdomain(&self, chosen: &[bool]) -> (Self, SubdomainMap) {
        let (geometry, map) = self.geometry.subdomain(chosen);
        let edges = self.edges.subdomain(&map, geometry.owned());
        let shapes = map.of_rows(&self.shapes);
        (Discretisation { is_subdomain: true, ..Self::of_parts(geometry, edges, shapes) }, map)
    }

    fn of_parts(geometry: Geometry<D>, edges: Edges<D>, shapes: Vec<NodeShape<D>>) -> Self {
        let nodes = 0..geometry.owned();
        let row_scale = nodes.clone().map(|node| 1.0 / geometry.coefficient_sum(node)).collect();
        let is_beside_ghost =
            |&node: &usize| geometry.surroundings(node).any(|other| other >= geometry.owned());
        let beside_ghosts = nodes.filter(is_beside_ghost).map(|node| node as u32).collect();
        let mut counts = [geometry.neighbour.len() as f64, geometry.owned() as f64];
        geometry.halo.world().sum_each(&mut counts);
        let most_links = geometry.most_links();
        Discretisation {
            geometry,
            edges,
            shapes,
            row_scale,
            beside_ghosts,
            most_links,
            links_per_node: counts[0] / counts[1],
            is_subdomain: false,
        }
    }

    #[inline(always)]
    pub fn geometry(&self) -> &Geometry<D> {
        &self.geometry
    }
}
