//! The operators that the scheme's kernels read, in compressed rows.

use super::diagonals::Diagonals;
use super::ordering::StreamOrder;
use super::patches::Patch;
use super::rays::Ray;
use crate::numbers::{norm, prefetch};
use crate::parallel::Halo;
use std::f64::consts::TAU;
use std::ops::Range;

/// The finite element operators, as one row of *links* for each owned node.
///
/// A link joins a node to another corner of one of its cells, or only to the ends of its edges. Across a thin periodic
/// mesh, a node may link twice to one neighbour, or to itself.
pub struct Geometry<const D: usize> {
    pub halo: Halo,
    pub order: StreamOrder<D>,
    /// The owned nodes in stream order. A coarse grid's nodes follow the order of their first fine nodes.
    pub(super) sweep: Vec<u32>,
    pub position: Vec<[f64; D]>,
    /// The lumped mass mᵢ.
    pub mass: Vec<f64>,
    /// The local mesh size h, of ghosts too.
    pub size: Vec<f64>,
    pub(super) starts: Vec<usize>,
    pub neighbour: Vec<u32>,
    /// ∫ φᵢ ∇φⱼ.
    pub c_ij: Vec<[f64; D]>,
    /// ∫ φᵢ φⱼ. A coarse grid has no cells, and so has none.
    pub m_ij: Vec<f64>,
    /// −∫ ∇φᵢ·H ∇φⱼ, for the shock viscosity. Only the steady formulation has it.
    pub k_ij: Vec<f32>,
    /// The stiffness between nodes that have no link.
    pub diagonals: Diagonals,
    pub rays: Vec<Ray<D>>,
    /// Sorted by node.
    pub patches: Vec<Patch<D>>,
    /// Present if the mesh is axisymmetric. Every integral is then over the whole revolution.
    pub revolution: Option<Revolution>,
    /// The owned nodes that no gas may cross, on the axis of an axisymmetric mesh or a sector. A coarse grid has none.
    pub axis: Vec<usize>,
}

#[derive(Default)]
pub struct Revolution {
    /// ∫ φᵢ / r, of each owned node.
    pub lumped: Vec<f64>,
    /// ∫ φᵢ φⱼ / r, of each link. A coarse grid has none.
    pub links: Vec<f64>,
    /// Σⱼ kᵢⱼ (rⱼ − rᵢ) / rᵢ, or 0 on the axis, of each owned node. It is empty where kᵢⱼ is.
    pub stiffness: Vec<f64>,
}

/// The index of the radial direction in an axisymmetric mesh.
pub const RADIAL: usize = 1;

impl<const D: usize> Geometry<D> {
    /// With no nodes yet.
    pub(super) fn empty(halo: Halo, order: StreamOrder<D>) -> Self {
        Geometry {
            halo,
            order,
            sweep: Vec::new(),
            position: Vec::new(),
            mass: Vec::new(),
            size: Vec::new(),
            starts: vec![0],
            neighbour: Vec::new(),
            c_ij: Vec::new(),
            m_ij: Vec::new(),
            k_ij: Vec::new(),
            diagonals: Diagonals::default(),
            rays: Vec::new(),
            patches: Vec::new(),
            revolution: None,
            axis: Vec::new(),
        }
    }

    pub fn owned(&self) -> usize {
        self.mass.len()
    }

    #[inline(always)]
    pub fn links(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.neighbour[self.links(node)]
    }

    /// As many neighbours of later nodes, to prefetch. They come in no order that the processor could foresee.
    #[inline(always)]
    pub fn neighbours_ahead(&self, node: usize) -> &[u32] {
        const LINKS_AHEAD: usize = 40;
        let links = self.links(node);
        self.neighbour
            .get(links.start + LINKS_AHEAD..links.end + LINKS_AHEAD)
            .unwrap_or(&self.neighbour[links])
    }

    #[inline(always)]
    pub fn prefetch_row(&self, node: usize) {
        prefetch(&self.starts, node);
    }

    /// The neighbours, and the nodes that only a diagonal joins to this one.
    pub fn surroundings(&self, node: usize) -> impl Iterator<Item = usize> {
        let across = self.diagonals.row(node).iter().map(|(other, _)| other);
        self.neighbours(node).iter().chain(across).map(|&other| other as usize)
    }

    /// Σⱼ |cᵢⱼ|, which is about half the surface of the node's dual cell.
    pub fn coefficient_sum(&self, node: usize) -> f64 {
        self.c_ij[self.links(node)].iter().map(norm).sum()
    }

    /// The node's share of the mesh's own area or volume, whether or not that is revolved.
    pub fn measure(&self, node: usize) -> f64 {
        self.revolution.as_ref().map_or(self.mass[node], |revolution| revolution.lumped[node] / TAU)
    }

    /// The coordinates that run across the axis.
    pub fn across_axis(&self) -> impl Iterator<Item = usize> + use<D> {
        let along = self.halo.rotation().map_or(Some(1 - RADIAL), |rotation| rotation.coordinate_axis());
        (0..D).filter(move |&d| Some(d) != along)
    }

    pub fn most_links(&self) -> usize {
        (0..self.owned()).map(|node| self.links(node).len()).max().unwrap_or(0)
    }

    /// The owned nodes and the ghosts of `halo`, in the stream order. Collective.
    pub fn order_with_ghosts(&self, halo: &Halo) -> Vec<u32> {
        self.order.with_ghosts(&self.sweep, &self.position, halo)
    }
}
