//! A piece as Mmg takes it: its cells, the tags of its boundary, and what must be held.

use crate::mesh::simplex_kind;
use crate::numbers::{difference, each, scaled};
use crate::remesh::mmg::MeditMesh;
use crate::remesh::shape::BoundaryShape;
use crate::remesh::simplex::{EDGES, Point, angle_between, distance, measure, side_normal};
use crate::remesh::simplex_mesh::{NO_TAG, SimplexCell, SimplexVertex, VertexKey};
use crate::remesh::tensor::{IDENTITY, Tensor};
use crate::tuning::remeshing::FLAT_RIDGE;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Reference numbers start here, since Mmg copies them from one kind of entity to another.
pub(super) const FIRST_EDGE_REFERENCE: u32 = 1 << 24;
pub(super) const FIRST_VERTEX_REFERENCE: u32 = 1 << 25;
/// The reference of the sides that the piece shares with other cells.
pub(super) const HELD: u32 = 1;

/// The tag of a side or an edge, as cells see it that are not shifted, and as those see it that are.
pub type TagPair = [u32; 2];

/// The vertices of a side or an edge, in ascending order, and filled up with the highest.
pub fn sorted<const N: usize>(mut vertices: [u32; N], count: usize) -> [u32; N] {
    vertices[..count].sort_unstable();
    each!(k => vertices[k.min(count - 1)])
}

/// The vertices of each side of a cell, which turn about its outward normal.
pub fn sides_of(corners: [u32; 4], dimension: usize) -> impl Iterator<Item = [u32; 4]> {
    simplex_kind(dimension).faces().iter().map(move |side| each!(k => corners[side[k.min(dimension - 1)]]))
}

#[derive(Default)]
pub struct MeshPiece {
    pub dimension: usize,
    /// The index and the translation of the period that the piece spans.
    pub(super) seam: Option<(usize, Point)>,
    pub medit: MeditMesh,
    /// Each vertex as the cells hold it that are not shifted, and as those do that are.
    pub(super) originals: Vec<[Option<SimplexVertex>; 2]>,
    pub(super) is_held: Vec<bool>,
    /// The patch of each held side, which is none unless it is periodic.
    pub(super) held_sides: FxHashMap<[u32; 4], u32>,
    pub(super) held_edges: FxHashMap<[u32; 2], TagPair>,
    pub(super) side_tags: Vec<TagPair>,
    pub(super) edge_tags: Vec<TagPair>,
}

/// A side of the piece's cells, or the two that meet there.
struct PieceSide {
    vertices: [u32; 4],
    tags: TagPair,
    cells: u8,
}

fn reference_of(tags: &mut Vec<TagPair>, known: &mut BTreeMap<TagPair, u32>, pair: TagPair) -> u32 {
    *known.entry(pair).or_insert_with(|| {
        tags.push(pair);
        tags.len() as u32 - 1
    })
}

impl MeshPiece {
    /// The cells in `groups[1]` are shifted back by the period of `seam`.
    pub fn new(
        groups: &[Vec<SimplexCell>; 2],
        dimension: usize,
        shape: &BoundaryShape,
        seam: Option<usize>,
    ) -> MeshPiece {
        let seam = seam.map(|period| (period, shape.periods[period]));
        let mut piece = MeshPiece { dimension, seam, ..Default::default() };
        let mut indices = FxHashMap::default();
        let (mut sides, mut curves) = (FxHashMap::<_, PieceSide>::default(), BTreeMap::<_, TagPair>::new());
        for (group, cell) in (0..2).flat_map(|group| groups[group].iter().map(move |cell| (group, cell))) {
            let corners = cell.vertices.map(|vertex| piece.index_of(vertex, group, &mut indices));
            piece.medit.cells.push((corners, group as u32 + 1));
            for (vertices, patch) in sides_of(corners, dimension).zip(cell.patches) {
                let new = PieceSide { vertices, tags: [NO_TAG; 2], cells: 0 };
                let side = sides.entry(sorted(vertices, dimension)).or_insert(new);
                (side.tags[group], side.cells) = (patch, side.cells + 1);
            }
            for (edge, curve) in EDGES.into_iter().zip(cell.curves).filter(|&(_, curve)| curve != NO_TAG) {
                curves.entry(sorted(edge.map(|k| corners[k]), 2)).or_insert([NO_TAG; 2])[group] = curve;
            }
        }
        let outer = sides.into_values().filter(|side| side.cells == 1 || side.tags != [NO_TAG; 2]);
        piece.add_sides(outer.collect(), shape);
        piece.add_edges(curves);
        for (index, originals) in (0..).zip(&piece.originals) {
            if piece.is_held[index as usize] || originals.iter().flatten().any(|vertex| vertex.is_corner > 0)
            {
                piece.medit.fixed_vertices.push(index);
                piece.medit.vertices[index as usize].1 = FIRST_VERTEX_REFERENCE + index;
            }
        }
        piece
    }

    fn index_of(
        &mut self,
        vertex: SimplexVertex,
        group: usize,
        indices: &mut FxHashMap<VertexKey, u32>,
    ) -> u32 {
        let mut joined = vertex;
        if let Some((period, shift)) = self.seam.filter(|_| group == 1) {
            joined.image[period] -= 1;
            joined.position = difference(&vertex.position, &shift);
        }
        let index = *indices.entry(joined.key()).or_insert(self.originals.len() as u32);
        if index as usize == self.originals.len() {
            self.originals.push([None; 2]);
            self.is_held.push(false);
            self.medit.vertices.push((joined.position, 0));
        }
        self.originals[index as usize][group] = Some(vertex);
        index
    }

    fn add_sides(&mut self, sides: Vec<PieceSide>, shape: &BoundaryShape) {
        let mut known = BTreeMap::new();
        for PieceSide { vertices, tags, cells } in sides {
            let patch = tags[0].min(tags[1]);
            let is_held = cells == 1 && (patch == NO_TAG || shape.patches[patch as usize].period().is_some());
            if is_held {
                self.held_sides.insert(sorted(vertices, self.dimension), patch);
                vertices.iter().for_each(|&vertex| self.is_held[vertex as usize] = true);
                self.medit.fixed_sides.push(self.medit.sides.len() as u32);
            }
            let reference =
                if is_held { HELD } else { HELD + 1 + reference_of(&mut self.side_tags, &mut known, tags) };
            self.medit.sides.push((vertices, reference));
        }
    }

    /// In 3D: the edges of held sides, and those on curves.
    fn add_edges(&mut self, mut curves: BTreeMap<[u32; 2], TagPair>) {
        let (mut normals, mut known) = (FxHashMap::<_, Vec<Point>>::default(), BTreeMap::new());
        for &(vertices, reference) in self.medit.sides.iter().filter(|_| self.dimension == 3) {
            for edge in [[0, 1], [1, 2], [2, 0]].map(|edge| sorted(edge.map(|k| vertices[k]), 2)) {
                if reference == HELD {
                    self.held_edges.insert(edge, *curves.entry(edge).or_insert([NO_TAG; 2]));
                } else if curves.contains_key(&edge) {
                    let corners = vertices.map(|vertex| self.medit.vertices[vertex as usize].0);
                    normals.entry(edge).or_default().push(side_normal(&corners[..3]));
                }
            }
        }
        for (index, (edge, tags)) in (0..).zip(curves) {
            let reference = FIRST_EDGE_REFERENCE + reference_of(&mut self.edge_tags, &mut known, tags);
            self.medit.edges.push((each!(k => edge[k.min(1)]), reference));
            if self.held_edges.contains_key(&edge) {
                self.medit.fixed_edges.push(index);
            }
            // Mmg takes a ridge's tangent from the cross product of its two normals.
            let is_flat = matches!(normals.get(&edge).map(Vec::as_slice), Some([a, b]) if angle_between(a, b) < FLAT_RIDGE);
            if !is_flat {
                self.medit.ridges.push(index);
            }
        }
    }

    /// The volume of each cell.
    pub fn volumes(&self) -> impl Iterator<Item = f64> {
        let corners =
            self.medit.cells.iter().map(|(cell, _)| cell.map(|k| self.medit.vertices[k as usize].0));
        corners.map(|corners| measure(&corners[..=self.dimension]))
    }

    /// Where each vertex lies in the whole mesh.
    pub fn true_positions(&self) -> Vec<Point> {
        self.originals.iter().filter_map(|[near, far]| Some(near.or(*far)?.position)).collect()
    }

    /// Gives each held vertex of a 3D piece the size of its longest held edge, in every direction.
    ///
    /// Mmg would take the least size of its metric for all directions, and then refine without end beside the
    /// edges that it may not split.
    pub fn relax_at_held_edges(&self, metric: &mut [Tensor]) {
        let mut longest = FxHashMap::<u32, f64>::default();
        for edge in self.held_edges.keys() {
            let length =
                distance(&self.medit.vertices[edge[0] as usize].0, &self.medit.vertices[edge[1] as usize].0);
            for &end in edge {
                longest.entry(end).and_modify(|known| *known = known.max(length)).or_insert(length);
            }
        }
        longest
            .into_iter()
            .for_each(|(vertex, length)| metric[vertex as usize] = scaled(&IDENTITY, length.powi(-2)));
    }

    /// What to add to the position of a shifted cell's vertex.
    pub fn shift(&self) -> Point {
        self.seam.map_or([0.0; 3], |(_, shift)| shift)
    }
}
