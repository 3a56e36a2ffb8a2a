//! All of the discrete equations that depends on the mesh alone.

use super::edges::Edges;
use super::settings::Dissipation;
use crate::fem::{Assembly, Geometry, SubdomainMap, cell_pairs};
use crate::parallel::Part;

/// One rank's share of a discretised mesh. It never changes, so any number of solves can borrow it.
pub struct Discretisation<const D: usize> {
    geometry: Geometry<D>,
    pub(super) edges: Edges<D>,
    /// 1 / Σⱼ |cᵢⱼ|.
    pub(super) row_scale: Vec<f64>,
    /// Of any node.
    pub(super) most_links: usize,
}

impl<const D: usize> Discretisation<D> {
    /// With the edges that `dissipation` needs. `assembly` must be that of `part`.
    pub fn new(assembly: Assembly<D>, part: &Part<D>, dissipation: Dissipation) -> Self {
        match dissipation {
            Dissipation::Roe => Self::of_links(assembly),
            Dissipation::Rusanov => {
                let edges = Edges::of_cells(&cell_pairs(part), assembly.geometry.owned());
                Self::with_edges(assembly.geometry, edges)
            }
        }
    }

    /// For the `roe` diffusion, which needs no cells.
    pub fn of_links(assembly: Assembly<D>) -> Self {
        let edges = Edges::of_links(&assembly);
        Self::with_edges(assembly.geometry, edges)
    }

    /// The rows of the chosen nodes. Their other neighbours become ghosts that keep their values. Collective.
    pub fn subdomain(&self, chosen: &[bool]) -> (Self, SubdomainMap) {
        let (geometry, map) = self.geometry.subdomain(chosen);
        let edges = self.edges.subdomain(&map, geometry.owned());
        (Self::with_edges(geometry, edges), map)
    }

    fn with_edges(geometry: Geometry<D>, edges: Edges<D>) -> Self {
        let row_scale = (0..geometry.owned()).map(|node| 1.0 / geometry.coefficient_sum(node)).collect();
        Discretisation { most_links: geometry.most_links(), geometry, edges, row_scale }
    }

    #[inline(always)]
    pub fn geometry(&self) -> &Geometry<D> {
        &self.geometry
    }
}
