//! A distributed mesh of simplices, whose cells carry all their data and so can move freely between ranks.

use super::simplex::{Point, bounding_box};
use crate::numbers::{difference, dot, each, scaled};
use crate::parallel::{WeightedBox, World, bisect};
use bytemuck::{Pod, Zeroable};

/// A side inside the mesh, or an edge on no curve.
pub const NO_TAG: u32 = u32::MAX;

/// By how many of each period a point is shifted.
pub type Image = [i16; 3];

/// The node and the image, which together identify a point.
pub type VertexKey = (u64, Image);

/// A corner of a cell. All cells that share it hold equal copies.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct SimplexVertex {
    pub position: Point,
    /// The periodic images of a point share one node.
    pub node: u64,
    /// The global id of the point, once the mesh is numbered.
    pub point: u64,
    pub image: Image,
    /// 1 at a corner of the boundary, which never moves.
    pub is_corner: u8,
    /// 1 until a pass of the remesher has been free to change the mesh here.
    pub is_pending: u8,
}

impl SimplexVertex {
    /// A point with no periodic image.
    pub fn new(position: Point, id: u64) -> Self {
        SimplexVertex { position, node: id, point: id, image: [0; 3], is_corner: 0, is_pending: 0 }
    }

    pub fn key(&self) -> VertexKey {
        (self.node, self.image)
    }
}

/// A triangle or a tetrahedron. A triangle repeats its last vertex.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct SimplexCell {
    pub vertices: [SimplexVertex; 4],
    /// The global id, once the mesh is numbered.
    pub id: u64,
    /// The boundary's patch on each side, in the order of `CellKind::faces`.
    pub patches: [u32; 4],
    /// In 3D, the boundary's curve on each edge, in the order of `EDGES`.
    pub curves: [u32; 6],
}

impl SimplexCell {
    pub fn positions(&self) -> [Point; 4] {
        self.vertices.map(|vertex| vertex.position)
    }
}

/// This rank's cells. No cell is on two ranks.
#[derive(Clone)]
pub struct SimplexMesh {
    pub world: World,
    pub dimension: usize,
    pub cells: Vec<SimplexCell>,
}

impl SimplexMesh {
    /// The distinct vertices of this rank's cells, in the order of their keys.
    pub fn vertices(&self) -> Vec<SimplexVertex> {
        distinct_by(self.cells.iter().flat_map(|cell| &cell.vertices).copied(), SimplexVertex::key)
    }

    /// The part of each cell, for `parts` of equal weight. `weigh` gives a cell's weight, and where its corners count as lying.
    /// Each `turn` cuts in other directions. Collective.
    pub fn partition(
        &self,
        parts: usize,
        turn: usize,
        weigh: impl Fn(usize) -> (f64, [Point; 4]),
    ) -> Vec<u32> {
        if parts == 1 {
            return vec![0; self.cells.len()];
        }
        let axes = turned_axes(self.dimension, turn);
        let item = |index: usize| {
            let (weight, corners) = weigh(index);
            let turned = corners.map(|x| axes.map(|axis| dot(&axis, &x)));
            let [lower, upper] = bounding_box(&turned);
            let centre = each!(k => 0.25 * turned.iter().map(|x| x[k]).sum::<f64>());
            WeightedBox { centre, half_size: scaled(&difference(&upper, &lower), 0.5), weight }
        };
        let items = Vec::from_iter((0..self.cells.len()).map(item));
        bisect(self.world, &items, self.dimension, parts)
    }
}

/// One item for each key, in the order of the keys.
pub fn distinct_by<T, K: Ord + std::hash::Hash>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut distinct: Vec<T> = items.filter(|item| seen.insert(key(item))).collect();
    distinct.sort_unstable_by_key(key);
    distinct
}

/// Even the first are tilted a little, so that no cut runs along a row of cells.
fn turned_axes(dimension: usize, turn: usize) -> [Point; 3] {
    let angle = 0.003 + 0.6 * turn as f64;
    let (sin, cos) = angle.sin_cos();
    let (rise, run) = if dimension == 2 { (0.0, 1.0) } else { (1.3 * angle).sin_cos() };
    [[cos * run, sin * run, rise], [-sin, cos, 0.0], [-cos * rise, -sin * rise, run]]
}
